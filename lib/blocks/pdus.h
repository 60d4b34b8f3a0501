// SPDX-License-Identifier: GPL-3.0-or-later
// The work of the blocks that take PDUs. Each function makes the block's input port, and handles
// it.
#pragma once

#include "inbox.h"
#include "receiver.h"
#include "transmitter.h"

namespace gr::sdpolar {

std::shared_ptr<inbox> encode_pdus(block& block, std::shared_ptr<transmitter> end);
std::shared_ptr<inbox> decode_pdus(block& block, std::shared_ptr<receiver> end, size_t max_backlog);

/// Gives `take` the status records of all waiting messages in one call.
std::shared_ptr<inbox> gather_status(block& block, std::shared_ptr<fault_log> log,
                                     std::function<void(const std::string&)> take);

} // namespace gr::sdpolar
