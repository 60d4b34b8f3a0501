// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "waveform.h"

namespace gr::sdpolar::modem {

/// After a fade or a jump in phase, the data can hold the carrier a quarter or half turn off. This
/// turns each run back as the pilots ask, and erases a run in which the turn changes.
void undo_phase_jumps(const burst_layout& layout, double snr, std::span<sample> symbols);

} // namespace gr::sdpolar::modem
