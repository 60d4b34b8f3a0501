// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/sdpolar/decoder.h>
#include <gnuradio/sdpolar/encoder.h>

namespace gr::sdpolar {

/// Tells a message from its copies for other addresses.
///
/// The check bits that an address masks are decoded last, so behind a true message the list holds
/// its copies for neighbouring addresses, and one of them passes however clean the signal is.
class address_check {
public:
    explicit address_check(const code& description)
        : d_encoder(description), d_address_bits(description.address_bits) {}

    /// Fails each decoded frame that fits another address far better than the one it passed for.
    void fail_misaddressed(const decoder& again, std::span<const float> soft,
                           std::span<const uint8_t> payload, std::span<frame_status> status,
                           const acceptance& accept, const effort& work) const;

private:
    encoder d_encoder;
    uint32_t d_address_bits;
};

} // namespace gr::sdpolar
