// SPDX-License-Identifier: GPL-3.0-or-later
#include "calling_block.h"

#include <gnuradio/block_registry.h>

#include <pthread.h>

namespace gr::sdpolar {
namespace {

/// The registry cannot be listed, but it gives each block of a name the lowest free number.
constexpr int most_blocks_of_a_name = 4096;

/// The scheduler names a thread for its block and id. It cuts the name to fit 15 characters, or in
/// older releases 16, of which the system keeps 15.
bool is_named_for(const std::string& thread, const basic_block& block) {
    const std::string id = std::to_string(block.unique_id());
    const auto cut_to = [&](size_t room) {
        return (block.name().substr(0, room - id.size()) + id).substr(0, 15);
    };
    return thread == cut_to(15) || thread == cut_to(16);
}

} // namespace

basic_block_sptr calling_block(const std::string& name,
                               const std::function<bool(const basic_block&)>& confirm) {
    char text[16] = "";
    pthread_getname_np(pthread_self(), text, sizeof text);
    const std::string thread = text;
    if (!thread.starts_with(name.substr(0, 7)))
        return nullptr;
    for (int number = 0; number < most_blocks_of_a_name; ++number) {
        try {
            const basic_block_sptr block =
                global_block_registry.block_lookup(pmt::intern(name + std::to_string(number)));
            if (is_named_for(thread, *block) && confirm(*block))
                return block;
        } catch (const std::exception&) {
            // The number is free.
        }
    }
    return nullptr;
}

} // namespace gr::sdpolar
