// SPDX-License-Identifier: GPL-3.0-or-later
// Which lists have a chance with a burst, judged from its symbols alone.
#pragma once

#include "demodulator.h"

namespace gr::sdpolar::modem {

/// The longest list that is worth its time. It is 0 if none is, and otherwise at least 32.
unsigned longest_useful_list(const burst_layout& layout, const demodulated& heard);

} // namespace gr::sdpolar::modem
