// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/sdpolar/decoder.h>

#include <optional>

namespace gr::sdpolar {

/// What inverting a codeword does to its payload and its syndrome. The syndrome is zero if the
/// inverse is no codeword, as with a shortened code: then a frame is decoded once for each sign.
struct inversion {
    std::vector<uint8_t> payload;
    uint32_t syndrome;
};

/// Throws std::invalid_argument if the code's CRC cannot tell the signs apart.
inversion inversion_of(const code& description);

/// The symbols of a codeword that are not all frozen. The paper's chip skips the others.
uint32_t decided_symbols(const code& description, unsigned symbol_size);

/// A decoder, with all else that whole frames and their records need of its code.
struct segment_decoder {
    segment_decoder(const code& description, const decoder_options& options, bool either_sign);

    size_t table_bytes() const;

    /// The passes with a list no longer than this, but at least one.
    size_t passes_up_to(unsigned list_size) const;

    decoder inner;
    decoder_options options;
    std::vector<unsigned> list_sizes; ///< of each pass
    size_t short_passes; ///< those that every frame gets, whatever the time: at least one
    uint32_t n, decided;
    std::optional<inversion> either_sign;
};

} // namespace gr::sdpolar
