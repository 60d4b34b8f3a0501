// SPDX-License-Identifier: GPL-3.0-or-later
#include "async_length.h"

#include <gnuradio/constants.h>

#include <pthread.h>

#include <cmath>
#include <string>

namespace gr::sdpolar {
namespace {

/// The x of each GNU Radio 3.10.x that matters here.
constexpr int first_to_ask_rate_twice = 6, first_to_round = 10, last_checked = 12;

/// The x of GNU Radio 3.10.x in an asynchronous decoder's thread, and else nothing.
std::optional<int> find_calling_release() {
    if (major_version() != "3" || api_version() != "10")
        return {};
    // The scheduler names a thread for its block and id, and cuts the name to fit 15 characters.
    char text[16] = "";
    pthread_getname_np(pthread_self(), text, sizeof text);
    const std::string name = text, id = name.substr(name.find_last_not_of("0123456789") + 1);
    const int release = std::stoi(minor_version());
    if (name != std::string("async_decoder").substr(0, 15 - id.size()) + id ||
        release > last_checked)
        return {};
    return release;
}

std::optional<int> calling_release() {
    thread_local const std::optional<int> release = find_calling_release();
    return release;
}

} // namespace

bool async_length::wants_rate_of_one() const {
    return calling_release() >= first_to_ask_rate_twice && !d_begun;
}

size_t async_length::begin(size_t size, double rate) {
    const std::optional<int> release = calling_release();
    d_length = wants_rate_of_one() ? std::optional(size) : std::nullopt;
    d_shifts = release && release < first_to_ask_rate_twice ? std::optional(0) : std::nullopt;
    d_begun = release.has_value();
    if (!d_length)
        return size;
    const double bits = double(size) * rate;
    return size_t(release >= first_to_round ? std::round(bits) : bits);
}

std::optional<size_t> async_length::finish() {
    const std::optional<size_t> length = d_shifts > 0u ? *d_shifts - 1 : d_length;
    *this = {};
    return length;
}

} // namespace gr::sdpolar
