// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/basic_block.h>

#include <functional>
#include <string>

namespace gr::sdpolar {

/// The block that the scheduler runs in this thread if it has this name, and else null. A thread's
/// name can fit blocks whose ids differ in the last digit, so `confirm` has the last word. It is a
/// search, so keep the answer for the thread's life.
basic_block_sptr calling_block(const std::string& name,
                               const std::function<bool(const basic_block&)>& confirm);

} // namespace gr::sdpolar
