// SPDX-License-Identifier: GPL-3.0-or-later
// The polar code of a packet's segments. docs/packets.md has the format.
#pragma once

#include "segment_decoder.h"

#include <gnuradio/sdpolar/encoder.h>

#include <compare>

namespace gr::sdpolar {

/// All that decides a segment's code.
struct segment_spec {
    unsigned version;
    uint32_t k;
    unsigned crc_bits; ///< 16, 24 or 32 in version 1; in version 2, the least
    uint32_t length;   ///< on the air
    bool interleave;

    auto operator<=>(const segment_spec&) const = default;
};

code segment_code(const segment_spec& spec);

// These make what the process's cache lacks. Any thread may call them.
encoder cached_encoder(const segment_spec& spec);
std::shared_ptr<const segment_decoder>
cached_decoder(const segment_spec& spec, const decoder_options& options, bool either_sign = false);

} // namespace gr::sdpolar
