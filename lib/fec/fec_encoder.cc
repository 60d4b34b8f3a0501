// SPDX-License-Identifier: GPL-3.0-or-later
#include "any_length.h"
#include "framing.h"
#include "releases.h"

#include <gnuradio/sdpolar/encoder.h>
#include <gnuradio/sdpolar/fec_encoder.h>

#include <utility>

namespace gr::sdpolar {
namespace {

class counting_encoder : public fec_encoder {
public:
    int get_input_size() override { return int(d_packet_bits); }

    // The asynchronous block answers `false` with an exception that ends its thread. The tagged one
    // calls this with its MTU, which is no packet, so a bad size is reported when the data comes.
    bool set_frame_size(unsigned bits) override {
        d_packet_bits = bits;
        return true;
    }

    void generic_work(work_input in, void* out) override {
        if (const size_t length = get_output_size())
            d_frames += encode(low_bits({static_cast<const uint8_t*>(in), d_packet_bits}),
                               {static_cast<uint8_t*>(out), length});
        else if (d_packet_bits > 0 && d_bad.count(d_packet_bits))
            log_of(d_logger).error("dropped a packet of {} bits ({} so far): {}", d_packet_bits,
                                   d_bad.total(), good_sizes());
    }

    uint64_t frames() const override { return d_frames; }
    uint64_t bad_packets() const override { return d_bad.total(); }

protected:
    explicit counting_encoder(size_t stream_bits)
        : fec_encoder("sdpolar_fec_encoder"), d_packet_bits(stream_bits) {}

    size_t d_packet_bits;

private:
    /// Returns the number of frames.
    virtual size_t encode(std::span<const uint8_t> bits, std::span<uint8_t> coded) = 0;
    virtual std::string good_sizes() const = 0;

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

    std::vector<uint8_t> d_bits;
    bool d_warned = false;
    std::atomic<uint64_t> d_frames = 0;
    bad_packet_log d_bad;
};

class one_size_encoder final : public counting_encoder {
public:
    explicit one_size_encoder(const encoder& inner)
        : counting_encoder(inner.payload_length()), d_encoder(inner), d_k(inner.payload_length()),
          d_n(inner.sent_length()) {}

    double rate() override { return rate_not_below(d_n, d_k); }
    // Padding could overrun the buffer that the asynchronous block sizes by rate().
    int get_output_size() override { return d_packet_bits % d_k ? 0 : d_packet_bits / d_k * d_n; }

private:
    size_t encode(std::span<const uint8_t> bits, std::span<uint8_t> coded) override {
        d_encoder.encode(bits, coded);
        return bits.size() / d_k;
    }

    std::string good_sizes() const override {
        return "this code takes whole frames of " + std::to_string(d_k) + " bits. " +
               use_any_length;
    }

    const encoder d_encoder;
    const size_t d_k, d_n;
};

class any_length_encoder final : public counting_encoder {
public:
    explicit any_length_encoder(const any_length& format)
        : counting_encoder(format.stream_bits()), d_format(format) {}

    // The asynchronous block sizes its buffer by this and its MTU, and never checks it. So it is
    // the most that any packet grows, which is that of one byte.
    double rate() override { return d_format.coded_bits(1) / 8; }

    int get_output_size() override {
        const bool fits = d_packet_bits % 8 == 0 && d_packet_bits / 8 <= max_payload;
        return fits ? d_format.coded_bits(d_packet_bits / 8) : 0;
    }

private:
    size_t encode(std::span<const uint8_t> bits, std::span<uint8_t> coded) override {
        d_format.sizes(bits.size() / 8).encoder().encode(bits.data(), coded.data(), 1);
        return 1;
    }

    std::string good_sizes() const override {
        return "a packet must be 1 to " + std::to_string(max_payload) + " whole bytes";
    }

    const any_length d_format;
};

} // namespace

fec_encoder::sptr fec_encoder::make(const code& description) {
    return std::make_shared<one_size_encoder>(encoder(description));
}

fec_encoder::sptr fec_encoder::make(code_rate rate) {
    return std::make_shared<any_length_encoder>(any_length(rate));
}

} // namespace gr::sdpolar
