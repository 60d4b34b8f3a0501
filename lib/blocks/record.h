// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "packet/frame_decoder.h"

namespace gr::sdpolar {

/// The status record. docs/sidecar.md describes the fields. The bytes `rank`, `q` and `list_size`
/// stop at 255.
struct frame_record {
    uint8_t version, crc_ok, inverted, rank;
    float metric;
    int64_t frame, offset;
    uint32_t k, coded_length;
    uint16_t n, decided_symbols;
    uint8_t symbol_size, q, list_size, passes;
    uint16_t decodings[6]; ///< of codewords, with each list size from 1 to 32
    // The rest is zero in version 1, which decoders with lists of up to 32 make.
    uint16_t wide_rank, wide_q, wide_list_size;
    uint16_t long_decodings; ///< of codewords, with lists over 32
    uint16_t longest_list;   ///< that was tried
    uint16_t reserved;
};
static_assert(sizeof(frame_record) == 64);

/// The record of a run's first frame, whose status is `all`, but for its number and offset.
frame_record record_of(const frame_run& run, const frame_status& all);

} // namespace gr::sdpolar
