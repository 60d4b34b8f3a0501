// SPDX-License-Identifier: GPL-3.0-or-later
// Which lengths a packet may have, and the code for each.
#pragma once

#include <cstdint>
#include <functional>
#include <unordered_map>

namespace gr::sdpolar {

/// A good length is a multiple of `unit` up to `most`, and then up to `surplus` items to ignore.
struct length_rule {
    uint64_t unit, most, surplus = 0;

    uint64_t used(uint64_t length) const { return length - length % unit; }

    /// The kind of fault in a length, or null.
    const char* objection(uint64_t length) const {
        if (length == 0)
            return "not_positive";
        if (length > most + surplus)
            return "too_long";
        return length < unit || length % unit > surplus ? "wrong_size" : nullptr;
    }
};

/// Remembers what `find` gave for each length, since that call goes through Python.
template <class Entry, class Length = size_t>
class length_cache {
public:
    using finder = std::function<Entry(Length)>;

    explicit length_cache(finder find) : d_find(std::move(find)) {}

    /// The entry lasts until `trim`.
    const Entry& operator[](Length length) {
        if (const auto known = d_entries.find(length); known != d_entries.end())
            return known->second;
        return d_entries.emplace(length, d_find(length)).first->second;
    }

    /// Bounds the memory. So many sizes must include long packets, which dwarf a call of `find`.
    void trim() {
        if (d_entries.size() > 4096)
            d_entries.clear();
    }

private:
    const finder d_find;
    std::unordered_map<Length, Entry> d_entries;
};

} // namespace gr::sdpolar
