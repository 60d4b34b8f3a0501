// SPDX-License-Identifier: GPL-3.0-or-later
#include "framing.h"
#include "releases.h"

#include <gnuradio/sdpolar/fec_decoder.h>

#include <algorithm>
#include <utility>

namespace gr::sdpolar {
namespace {

/// This many failures in a row are more likely a mistake than a fade.
constexpr uint64_t failures_before_hint = 100;

class fec_decoder_impl final : public fec_decoder {
public:
    explicit fec_decoder_impl(const decoder& inner)
        : fec_decoder("sdpolar_fec_decoder"), d_decoder(inner), d_k(d_decoder.payload_length()),
          d_n(d_decoder.sent_length()), d_rate(rate_not_below(d_k, d_n)), d_packet_bits(d_k) {}

    double rate() override { return d_rate; }
    // gr-fec takes rate * input - output for a tail to strip from the next packet, so it is 0.
    int get_input_size() override { return int(std::lround(double(d_packet_bits) / d_rate)); }
    int get_output_size() override { return int(d_packet_bits); }

    // After `false` the asynchronous block skips its MTU check, and throws on a partial frame. The
    // tagged one calls this with its MTU, which is no packet, so a bad size is reported with the
    // data.
    bool set_frame_size(unsigned bits) override {
        d_packet_bits = bits;
        d_in_packets = true;
        return true;
    }

    void generic_work(work_input in, void* out) override {
        const size_t count = d_packet_bits / d_k;
        const std::span bits(static_cast<uint8_t*>(out), d_packet_bits);
        d_status.resize(count);
        d_decoder.decode(std::span(static_cast<const float*>(in), count * d_n),
                         bits.first(count * d_k), d_status);
        const auto rest = bits.subspan(count * d_k);
        std::ranges::fill(rest, 0);

        if (!rest.empty())
            report_size(count, rest.size());
        else if (d_in_packets)
            warn_of_hidden_size();
        for (const frame_status& status : d_status)
            record(status);
    }

    uint64_t frames() const override { return d_frames; }
    uint64_t failures() const override { return d_failures; }
    uint64_t bad_packets() const override { return d_bad.total(); }

private:
    void report_size(size_t count, size_t zeros) {
        const size_t size = size_t(get_input_size());
        if (d_bad.count(size))
            log_of(d_logger).error(
                "a packet of about {} soft values ({} so far) is not whole frames of {}. It was "
                "decoded as {} frame{}, and its last {} bits are zeros, not data. For packets of "
                "any length use sdpolar.PacketCode with sdpolar.decoder_fb or sdpolar.pdu_decoder",
                size, d_bad.total(), d_n, count, count == 1 ? "" : "s", zeros);
    }

    /// gr-fec tells a decoder only the length times the rate, as a whole number, so the lengths
    /// next to whole frames look like whole frames, and only a failed CRC shows them.
    void warn_of_hidden_size() {
        const bool has_crc = d_decoder.check_length() > 0;
        if (has_crc && std::ranges::all_of(d_status, &frame_status::crc_ok))
            return;
        if (!std::exchange(d_warned_of_size, true))
            log_of(d_logger).warn(
                "{}. Damaged frames are passed on with errors, and not logged again. The cause can "
                "be noise, or a packet just off whole frames of {} soft values, which gr-fec "
                "rounds. To drop such packets, or for any length, use sdpolar.PacketCode with "
                "sdpolar.decoder_fb or sdpolar.pdu_decoder",
                has_crc ? "a frame failed its CRC" : "this code has no CRC to show damage", d_n);
    }

    void record(const frame_status& status) {
        ++d_frames;
        d_failures += !status.crc_ok;
        d_failures_in_a_row = status.crc_ok ? 0 : d_failures_in_a_row + 1;
        if (status.hard_input && !std::exchange(d_warned_of_bits, true))
            log_of(d_logger).warn(
                "the soft values are all 0 or 1, which looks like hard bits; 0 is an "
                "erasure here, so map the bits to -1 and +1");
        if (d_failures_in_a_row == failures_before_hint && !std::exchange(d_hinted, true))
            log_of(d_logger).warn(
                "{} frames in a row failed. Unless the signal is too weak, check that "
                "positive means 1, the bit order, the frame boundary, and that both ends "
                "use the same code; `sdpolar decode --diagnose` tries these on a recording",
                failures_before_hint);
    }

    const decoder d_decoder;
    const size_t d_k, d_n;
    const double d_rate;
    size_t d_packet_bits;
    std::vector<frame_status> d_status;
    uint64_t d_failures_in_a_row = 0;
    bool d_in_packets = false; ///< the streaming block never sets a size
    bool d_warned_of_bits = false, d_warned_of_size = false, d_hinted = false;
    std::atomic<uint64_t> d_frames = 0, d_failures = 0;
    bad_packet_log d_bad;
};

} // namespace

fec_decoder::sptr fec_decoder::make(const code& description, const decoder_options& options) {
    return make(decoder(description, options));
}

fec_decoder::sptr fec_decoder::make(const decoder& inner) {
    return std::make_shared<fec_decoder_impl>(inner);
}

} // namespace gr::sdpolar
