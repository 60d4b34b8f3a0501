// SPDX-License-Identifier: GPL-3.0-or-later
// Which arithmetic a code gets, and at what scale. docs/decoder.md has the measurements.
#pragma once

#include <gnuradio/sdpolar/decoder.h>

namespace gr::sdpolar {

/// The fastest precision that loses under 0.05 dB to float32.
precision automatic_precision(const code& description, size_t distinct_sent);

/// The value to which the quantiser brings a frame's typical magnitude.
float quantiser_level(const code& description, size_t distinct_sent, precision arithmetic);

} // namespace gr::sdpolar
