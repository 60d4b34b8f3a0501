// SPDX-License-Identifier: GPL-3.0-or-later
#include "async_length.h"

#include "calling_block.h"

#include <gnuradio/constants.h>
#include <gnuradio/fec/async_decoder.h>

#include <cmath>
#include <string>

namespace gr::sdpolar {
namespace {

/// The x of each GNU Radio 3.10.x that matters here.
constexpr int first_to_ask_rate_twice = 6, first_to_round = 10, last_checked = 12;

/// The x of GNU Radio 3.10.x in an asynchronous decoder's thread, and else nothing.
std::optional<int> find_calling_release() {
    const auto is_gr_fec_s = [](const basic_block& block) {
        return dynamic_cast<const fec::async_decoder*>(&block) != nullptr;
    };
    if (major_version() != "3" || api_version() != "10" ||
        !calling_block("async_decoder", is_gr_fec_s))
        return {};
    const int release = std::stoi(minor_version());
    return release <= last_checked ? std::optional(release) : std::nullopt;
}

std::optional<int> calling_release() {
    thread_local const std::optional<int> release = find_calling_release();
    return release;
}

/// A PDU over the MTU ends the block's thread between begin() and finish(), and this goes with it.
thread_local bool packet_begun = false;

} // namespace

bool async_length::wants_rate_of_one() const {
    return calling_release() >= first_to_ask_rate_twice && !packet_begun;
}

size_t async_length::begin(size_t size, double rate) {
    const std::optional<int> release = calling_release();
    d_length = wants_rate_of_one() ? std::optional(size) : std::nullopt;
    d_shifts = release && release < first_to_ask_rate_twice ? std::optional(0) : std::nullopt;
    packet_begun = true;
    if (!d_length)
        return size;
    const double bits = double(size) * rate;
    return size_t(release >= first_to_round ? std::round(bits) : bits);
}

std::optional<size_t> async_length::finish() {
    const std::optional<size_t> length = d_shifts > 0u ? *d_shifts - 1 : d_length;
    *this = {};
    packet_begun = false;
    return length;
}

} // namespace gr::sdpolar
