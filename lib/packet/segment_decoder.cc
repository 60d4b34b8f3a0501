// SPDX-License-Identifier: GPL-3.0-or-later
#include "segment_decoder.h"

#include "code/footprint.h"
#include "decoder/schedule.h"

#include <gnuradio/sdpolar/encoder.h>

#include <algorithm>
#include <stdexcept>

namespace gr::sdpolar {

// The code is affine, so the change is the same for every codeword, and one clean decoding finds
// it.
inversion inversion_of(const code& description) {
    if (description.checks.empty())
        throw std::invalid_argument("only a CRC can tell a frame from its inverse; use a code that "
                                    "has one, such as a TunedCode with detection_bits");
    std::vector<uint8_t> payload(description.payload.size()), sent(description.sent.size());
    encoder(description).encode(payload, sent);
    std::vector<float> inverse(sent.size());
    std::ranges::transform(sent, inverse.begin(), [](uint8_t bit) { return 1 - 2 * bit; });
    decoder_options plain;
    plain.list_size = 1;
    plain.arithmetic = precision::float32;
    frame_status status;
    decoder(description, plain).decode(inverse, payload, {&status, 1});
    if (status.metric == 0 && status.syndrome == 0)
        throw std::invalid_argument("the inverse of every frame of this code passes its CRC too, "
                                    "so the sign cannot be found; use another CRC or payload size");
    return {std::move(payload), status.metric > 0 ? 0 : status.syndrome};
}

uint32_t decided_symbols(const code& description, unsigned symbol_size) {
    std::vector<uint8_t> varies = description.information_mask();
    for (const parity_bit& bit : description.parity_bits)
        varies[bit.position] = 1;
    for (size_t i = 0; i < description.precoder.size(); i++)
        varies[i] |= description.precoder[i];
    uint32_t count = 0;
    for (size_t start = 0; start + symbol_size <= varies.size(); start += symbol_size)
        count += std::any_of(&varies[start], &varies[start] + symbol_size, std::identity());
    return count;
}

segment_decoder::segment_decoder(const code& description, const decoder_options& options,
                                 bool both_signs)
    : inner(description, options), options(options), list_sizes(inner.list_sizes()),
      short_passes(passes_up_to(max_short_list)), n(description.n),
      decided(decided_symbols(description, options.symbol_size)) {
    if (both_signs)
        either_sign = inversion_of(description);
}

size_t segment_decoder::passes_up_to(unsigned list_size) const {
    return std::max<size_t>(std::ranges::upper_bound(list_sizes, list_size) - list_sizes.begin(),
                            1);
}

size_t segment_decoder::table_bytes() const {
    return sizeof(*this) + inner.table_bytes() +
           (either_sign ? heap_bytes(either_sign->payload) : 0);
}

} // namespace gr::sdpolar
