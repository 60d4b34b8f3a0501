// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/sdpolar/decoder.h>

#include <chrono>
#include <cstdint>
#include <functional>
#include <map>
#include <mutex>
#include <set>
#include <string>

namespace gr::sdpolar {

/// Counts a block's faults by kind, and keeps them from flooding its log. Any thread may use it.
class fault_log {
public:
    explicit fault_log(std::function<void(const std::string&)> warn) : d_warn(std::move(warn)) {}

    /// Counts faults, and logs one unless its kind was logged in the last five seconds.
    void note(const std::string& kind, const std::string& message, uint64_t count = 1);

    /// Logs a message the first time that its topic comes up.
    void warn_once(const std::string& topic, const std::string& message);

    std::map<std::string, uint64_t> counts() const;

    /// Counts and logs an exception, which would otherwise end a block's thread and hang its
    /// flowgraph. Returns false if a decoding was stopped.
    template <class Work>
    bool surviving(Work&& work) {
        try {
            work();
        } catch (const stopped&) {
            return false;
        } catch (const std::exception& error) {
            note("internal", std::string("data was lost to an unexpected error: ") + error.what());
        }
        return true;
    }

private:
    struct tally {
        uint64_t count = 0, reported = 0;
        std::chrono::steady_clock::time_point logged;
    };

    const std::function<void(const std::string&)> d_warn;
    mutable std::mutex d_lock;
    std::map<std::string, tally> d_kinds;
    std::set<std::string> d_said;
};

} // namespace gr::sdpolar
