// SPDX-License-Identifier: GPL-3.0-or-later
#include "framing.h"
#include "releases.h"

#include <gnuradio/sdpolar/encoder.h>
#include <gnuradio/sdpolar/fec_encoder.h>

#include <utility>

namespace gr::sdpolar {
namespace {

class fec_encoder_impl final : public fec_encoder {
public:
    explicit fec_encoder_impl(const code& description)
        : fec_encoder("sdpolar_fec_encoder"), d_encoder(description),
          d_k(d_encoder.payload_length()), d_n(d_encoder.sent_length()), d_packet_bits(d_k) {}

    double rate() override { return rate_not_below(d_n, d_k); }
    int get_input_size() override { return int(d_packet_bits); }
    int get_output_size() override { return int(whole_frames() * d_n); }

    // The asynchronous block answers `false` with an exception that ends its thread. The tagged one
    // calls this with its MTU, which is no packet, so a bad size is reported when the data comes.
    bool set_frame_size(unsigned bits) override {
        d_packet_bits = bits;
        return true;
    }

    void generic_work(work_input in, void* out) override {
        const size_t count = whole_frames();
        if (count > 0) {
            d_encoder.encode(low_bits({static_cast<const uint8_t*>(in), d_packet_bits}),
                             {static_cast<uint8_t*>(out), count * d_n});
            d_frames += count;
        } else if (d_packet_bits > 0 && d_bad.count(d_packet_bits)) {
            log_of(d_logger).error(
                "dropped a packet of {} bits ({} so far): this code takes whole frames "
                "of {} bits. For packets of any length use sdpolar.PacketCode with "
                "sdpolar.encoder_bb or sdpolar.pdu_encoder",
                d_packet_bits, d_bad.total(), d_k);
        }
    }

    uint64_t frames() const override { return d_frames; }
    uint64_t bad_packets() const override { return d_bad.total(); }

private:
    // Padding could overrun the buffer that the asynchronous block sizes by rate().
    size_t whole_frames() const { return d_packet_bits % d_k ? 0 : d_packet_bits / d_k; }

    std::span<const uint8_t> low_bits(std::span<const uint8_t> bytes) {
        uint8_t any = 0;
        for (const uint8_t byte : bytes)
            any |= byte;
        if (any <= 1)
            return bytes;
        if (!std::exchange(d_warned, true))
            log_of(d_logger).warn(
                "the input holds bytes other than 0 and 1, and only their lowest bit is "
                "sent. Unpack the bytes first, with Unpack K Bits or Repack Bits");
        d_bits.assign(bytes.begin(), bytes.end());
        for (uint8_t& bit : d_bits)
            bit &= 1;
        return d_bits;
    }

    const encoder d_encoder;
    const size_t d_k, d_n;
    size_t d_packet_bits;
    std::vector<uint8_t> d_bits;
    bool d_warned = false;
    std::atomic<uint64_t> d_frames = 0;
    bad_packet_log d_bad;
};

} // namespace

fec_encoder::sptr fec_encoder::make(const code& description) {
    return std::make_shared<fec_encoder_impl>(description);
}

} // namespace gr::sdpolar
