// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <mutex>

#if __has_include(<pthread.h>) && !defined(_WIN32)
#include <pthread.h>
#endif

namespace gr::sdpolar {

/// The mutex of a process-wide `Owner`. A fork waits for it, so no child inherits it locked.
/// Nothing may take one of these while it holds another.
template <class Owner>
std::mutex& process_lock() {
    static std::mutex& lock = *new std::mutex; // never destroyed, as threads may outlast main()
#if __has_include(<pthread.h>) && !defined(_WIN32)
    [[maybe_unused]] static const int registered =
        pthread_atfork([] { lock.lock(); }, [] { lock.unlock(); }, [] { lock.unlock(); });
#endif
    return lock;
}

} // namespace gr::sdpolar
