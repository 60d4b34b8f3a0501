// SPDX-License-Identifier: GPL-3.0-or-later
// What a FECAPI coder must spell differently in different releases of GNU Radio 3.10.
#pragma once

#include <gnuradio/fec/generic_decoder.h>
#include <gnuradio/logger.h>

namespace gr::sdpolar {

template <class Input>
Input input_of(void (fec::generic_decoder::*)(Input, void*));

/// The first parameter of generic_work(), in both coders: it points to const from 3.10.11 on.
using work_input = decltype(input_of(&fec::generic_decoder::generic_work));

/// In C++20, GNU Radio's logger takes a format and values only in later releases, and a finished
/// string only in earlier ones. The logger inside it takes both.
inline spdlog::logger& log_of(const logger_ptr& logger) {
    return *logger->d_logger;
}

} // namespace gr::sdpolar
