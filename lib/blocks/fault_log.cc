// SPDX-License-Identifier: GPL-3.0-or-later
#include "fault_log.h"

namespace gr::sdpolar {

void fault_log::note(const std::string& kind, const std::string& message, uint64_t count) {
    const std::lock_guard held(d_lock);
    const auto now = std::chrono::steady_clock::now();
    tally& seen = d_kinds[kind];
    seen.count += count;
    if (seen.reported > 0 && now - seen.logged < std::chrono::seconds(5))
        return;
    const uint64_t others = seen.count - seen.reported - 1;
    seen = {seen.count, seen.count, now};
    d_warn(others ? message + " (" + std::to_string(others) + " more like it)" : message);
}

void fault_log::warn_once(const std::string& topic, const std::string& message) {
    const std::lock_guard held(d_lock);
    if (d_said.insert(topic).second)
        d_warn(message);
}

std::map<std::string, uint64_t> fault_log::counts() const {
    const std::lock_guard held(d_lock);
    std::map<std::string, uint64_t> all;
    for (const auto& [kind, seen] : d_kinds)
        all[kind] = seen.count;
    return all;
}

} // namespace gr::sdpolar
