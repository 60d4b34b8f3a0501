// SPDX-License-Identifier: GPL-3.0-or-later
#include "cache.h"

#include "decoder/process_lock.h"
#include "segment_code.h"

#include <gnuradio/sdpolar/packets.h>

#include <list>
#include <map>
#include <utility>

namespace gr::sdpolar {

class code_cache {
public:
    enum class kind { encoder, decoder, decoder_of_either_sign };
    using key = std::tuple<segment_spec, kind, decoder_options>;

    /// `make` takes the segment's code. It runs unlocked, so a new size stops no other thread.
    template <class T, class Make>
    std::shared_ptr<const T> find(const key& wanted, Make make) {
        const segment_spec& spec = std::get<0>(wanted);
        std::unique_lock held(d_lock);
        if (const auto known = d_index.find(wanted); known != d_index.end())
            return use<T>(known->second);
        auto description = d_last_spec == spec ? d_last_code : nullptr;
        held.unlock();
        if (!description)
            description = std::make_shared<code>(segment_code(spec));
        const auto made = std::make_shared<const T>(make(*description));

        held.lock();
        d_last_spec = spec, d_last_code = description;
        if (const auto known = d_index.find(wanted); known != d_index.end())
            return use<T>(known->second);
        std::list<entry> added{{wanted, made, made->table_bytes() + entry_bytes}};
        d_index.emplace(wanted, added.begin());
        d_bytes += added.front().bytes;
        d_entries.splice(d_entries.begin(), added);
        trim();
        return made;
    }

    size_t set_limit(size_t bytes) {
        const std::lock_guard held(d_lock);
        std::swap(d_limit, bytes);
        trim();
        return bytes;
    }

    size_t bytes() {
        const std::lock_guard held(d_lock);
        return d_bytes;
    }

private:
    struct entry {
        key name;
        std::shared_ptr<const void> value;
        size_t bytes;
    };
    /// With its nodes in the list and the index.
    static constexpr size_t entry_bytes = sizeof(entry) + sizeof(key) + 128;

    template <class T>
    std::shared_ptr<const T> use(std::list<entry>::iterator it) {
        d_entries.splice(d_entries.begin(), d_entries, it);
        return std::static_pointer_cast<const T>(it->value);
    }

    void trim() {
        for (; d_bytes > d_limit; d_entries.pop_back()) {
            d_bytes -= d_entries.back().bytes;
            d_index.erase(d_entries.back().name);
        }
    }

    std::mutex& d_lock = process_lock<code_cache>();
    std::list<entry> d_entries; ///< the last used first
    std::map<key, std::list<entry>::iterator> d_index;
    size_t d_bytes = 0, d_limit = 128'000'000;
    // A modem asks for a new size's decoder, and then for its encoder.
    segment_spec d_last_spec{};
    std::shared_ptr<const code> d_last_code;
};

namespace {

/// Never destroyed: a flowgraph's thread may still be decoding while the process exits.
code_cache*& cache_in_use() {
    static code_cache* instance = new code_cache;
    return instance;
}

} // namespace

code_cache& the_cache() {
    return *cache_in_use();
}

void share_cache(code_cache& other) {
    cache_in_use() = &other;
}

encoder cached_encoder(const segment_spec& spec) {
    return *the_cache().find<encoder>({spec, code_cache::kind::encoder, {}},
                                      [](const code& it) { return encoder(it); });
}

std::shared_ptr<const segment_decoder>
cached_decoder(const segment_spec& spec, const decoder_options& options, bool either_sign) {
    using enum code_cache::kind;
    return the_cache().find<segment_decoder>(
        {spec, either_sign ? decoder_of_either_sign : decoder, options},
        [&](const code& it) { return segment_decoder(it, options, either_sign); });
}

size_t set_cache_limit(size_t bytes) {
    return the_cache().set_limit(bytes);
}

size_t cache_bytes() {
    return the_cache().bytes();
}

} // namespace gr::sdpolar
