// SPDX-License-Identifier: GPL-3.0-or-later
// The sidecar's reports, which the pmt module would build an element at a time.
#pragma once

#include "scheduler.h"

#include <cmath>
#include <span>

namespace gr::sdpolar {

/// NumPy's letter for a kind of number chooses the type.
inline pmt::pmt_t typed_number(double value, char kind) {
    if (kind == 'b')
        return pmt::from_bool(value != 0);
    if (kind == 'i' && std::abs(value) < 0x1p63)
        return pmt::from_long(std::lround(value));
    return pmt::from_double(value);
}

/// Publishes a dictionary for each row of a table.
inline void publish_rows(block& block, const pmt::pmt_t& port,
                         const std::vector<std::string>& names, const std::string& kinds,
                         std::span<const double> table) {
    if (!port || names.empty() || kinds.size() != names.size())
        throw std::invalid_argument("expected a port, and a kind for each name");
    std::vector<pmt::pmt_t> keys;
    for (const auto& name : names)
        keys.push_back(pmt::intern(name));
    for (auto row = table; row.size() >= keys.size(); row = row.subspan(keys.size())) {
        pmt::pmt_t dictionary = pmt::make_dict();
        for (size_t i = keys.size(); i-- > 0;)
            dictionary = pmt::dcons(pmt::cons(keys[i], typed_number(row[i], kinds[i])), dictionary);
        block.message_port_pub(port, dictionary);
    }
}

} // namespace gr::sdpolar
