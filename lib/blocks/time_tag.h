// SPDX-License-Identifier: GPL-3.0-or-later
// The value of a `tx_time` or `rx_time` tag: whole seconds, and a fraction of one.
#pragma once

#include <pmt/pmt.h>

#include <cmath>
#include <optional>

namespace gr::sdpolar {

struct time_tag {
    uint64_t seconds;
    double fraction;

    /// Takes UHD's tuple, the same as a pair, or a plain number of seconds.
    static std::optional<time_tag> read(const pmt::pmt_t& value) {
        pmt::pmt_t whole = pmt::from_long(0), part = value;
        if (pmt::is_tuple(value) && pmt::length(value) == 2)
            whole = pmt::tuple_ref(value, 0), part = pmt::tuple_ref(value, 1);
        else if (pmt::is_pair(value))
            whole = pmt::car(value), part = pmt::cdr(value);
        const auto counts = [](const pmt::pmt_t& it) {
            return pmt::is_uint64(it) || (pmt::is_integer(it) && pmt::to_long(it) >= 0);
        };
        if (!counts(whole) || !(counts(part) || pmt::is_real(part)))
            return {};
        const double more = counts(part) ? pmt::to_uint64(part) : pmt::to_double(part);
        if (!(more >= 0 && more < 1e18))
            return {};
        return time_tag{pmt::to_uint64(whole), 0}.after(more);
    }

    time_tag after(double time) const {
        const double whole = std::floor(fraction + time);
        if (whole < -double(seconds))
            return {};
        return {seconds + int64_t(whole), fraction + time - whole};
    }

    pmt::pmt_t value() const {
        return pmt::make_tuple(pmt::from_uint64(seconds), pmt::from_double(fraction));
    }
};

} // namespace gr::sdpolar
