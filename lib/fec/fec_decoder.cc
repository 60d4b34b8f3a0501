// SPDX-License-Identifier: GPL-3.0-or-later
#include "any_length.h"
#include "framing.h"
#include "releases.h"

#include <gnuradio/sdpolar/fec_decoder.h>

#include <algorithm>
#include <utility>

namespace gr::sdpolar {
namespace {

/// This many failures in a row are more likely a mistake than a fade.
constexpr uint64_t failures_before_hint = 100;

class counting_decoder : public fec_decoder {
public:
    double rate() override { return d_rate; }
    // gr-fec takes rate * input - output for a tail to strip from the next packet, so it is 0.
    int get_input_size() override { return int(std::lround(get_output_size() / d_rate)); }

    // After `false` the asynchronous block skips its MTU check, and throws on a partial frame. The
    // tagged one calls this with its MTU, which is no packet, so a bad size is reported with the
    // data.
    bool set_frame_size(unsigned bits) override {
        d_packet_bits = bits;
        d_in_packets = true;
        return true;
    }

    uint64_t frames() const override { return d_frames; }
    uint64_t failures() const override { return d_failures; }
    uint64_t bad_packets() const override { return d_bad.total(); }

protected:
    counting_decoder(double rate, size_t stream_bits)
        : fec_decoder("sdpolar_fec_decoder"), d_packet_bits(stream_bits), d_rate(rate) {}

    void report_size(const std::string& fault) {
        const size_t size = std::lround(d_packet_bits / d_rate);
        if (d_bad.count(size))
            log_of(d_logger).error("a packet of about {} soft values ({} so far) {}", size,
                                   d_bad.total(), fault);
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
                "use the same code{}",
                failures_before_hint, d_advice);
    }

    /// The packet's soft values times the rate, which some blocks truncate and others round.
    size_t d_packet_bits;
    bool d_in_packets = false; ///< the streaming block never sets a size
    std::vector<frame_status> d_status;
    const char* d_advice = ""; ///< for a run of failures

private:
    const double d_rate;
    uint64_t d_failures_in_a_row = 0;
    bool d_warned_of_bits = false, d_hinted = false;
    std::atomic<uint64_t> d_frames = 0, d_failures = 0;
    bad_packet_log d_bad;
};

class one_size_decoder final : public counting_decoder {
public:
    explicit one_size_decoder(const decoder& inner)
        : counting_decoder(rate_not_below(inner.payload_length(), inner.sent_length()),
                           inner.payload_length()),
          d_decoder(inner), d_k(inner.payload_length()), d_n(inner.sent_length()) {
        d_advice = "; `sdpolar decode --diagnose` tries these on a recording";
    }

    int get_output_size() override { return int(d_packet_bits); }

    void generic_work(work_input in, void* out) override {
        const size_t count = d_packet_bits / d_k;
        const std::span bits(static_cast<uint8_t*>(out), d_packet_bits);
        d_status.resize(count);
        d_decoder.decode(std::span(static_cast<const float*>(in), count * d_n),
                         bits.first(count * d_k), d_status);
        const auto rest = bits.subspan(count * d_k);
        std::ranges::fill(rest, 0);

        using std::to_string;
        if (!rest.empty())
            report_size("is not whole frames of " + to_string(d_n) + ". It was decoded as " +
                        to_string(count) + (count == 1 ? " frame" : " frames") + ", and its last " +
                        to_string(rest.size()) + " bits are zeros, not data. " + use_any_length);
        else if (d_in_packets)
            warn_of_hidden_size();
        for (const frame_status& status : d_status)
            record(status);
    }

private:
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

    const decoder d_decoder;
    const size_t d_k, d_n;
    bool d_warned_of_size = false;
};

class any_length_decoder final : public counting_decoder {
public:
    any_length_decoder(const any_length& format, const decoder_options& options)
        : counting_decoder(rate_not_below(format.rate.numerator, format.rate.denominator),
                           format.stream_bits()),
          d_format(format), d_options(options) {
        // Options that suit the longest codeword suit all, and an exception later ends the block.
        format.sizes(max_payload).decoder(options);
    }

    int get_output_size() override { return int(d_packet_bits / 8 * 8); }

    void generic_work(work_input in, void* out) override {
        if (d_packet_bits == 0)
            return;
        const size_t bytes = d_packet_bits / 8, coded = d_format.coded_bits(bytes);
        const size_t p = d_format.rate.numerator, q = d_format.rate.denominator;
        const size_t truncated = coded * p / q, rounded = (2 * coded * p + q) / (2 * q);
        if (bytes > max_payload || (d_packet_bits != truncated && d_packet_bits != rounded)) {
            // The packed asynchronous block would otherwise send the last packet's bits again.
            std::fill_n(static_cast<uint8_t*>(out), 8 * bytes, 0);
            return report_size("has a length that no packet has at rate " + d_format.rate.text() +
                               ". It came out as zeros, not data. Check its length, and that both "
                               "ends use the same rate");
        }
        if (d_packet_bits % 8 && !std::exchange(d_told_of_zeros, true))
            log_of(d_logger).info(
                "at rate {}, gr-fec's Async Decoder adds up to 7 zeros to a packet unless it is "
                "packed. The packed and the tagged decoders give the exact length",
                d_format.rate.text());

        auto soft = static_cast<const float*>(in);
        // A packet that was cut short can look like one of the MTU, whose last values would lie
        // past the asynchronous block's buffer. Only a denominator over 8 has such sizes.
        if (d_packet_bits % 8 == 0 && coded * p % q) {
            d_soft.assign(soft, soft + d_packet_bits * q / p);
            d_soft.resize(coded);
            soft = d_soft.data();
        }
        const frame_decoder how = d_format.sizes(bytes).decoder(d_options);
        d_status.resize(how.frame->segments);
        const frame_run run{&how, soft, 1, static_cast<uint8_t*>(out), d_status.data()};
        d_runs.decode({&run, 1});
        record(whole_frame(d_status));
    }

private:
    const any_length d_format;
    const decoder_options d_options;
    run_decoder d_runs;
    std::vector<float> d_soft;
    bool d_told_of_zeros = false;
};

} // namespace

fec_decoder::sptr fec_decoder::make(const code& description, const decoder_options& options) {
    return make(decoder(description, options));
}

fec_decoder::sptr fec_decoder::make(const decoder& inner) {
    return std::make_shared<one_size_decoder>(inner);
}

fec_decoder::sptr fec_decoder::make(code_rate rate, const decoder_options& options) {
    return std::make_shared<any_length_decoder>(any_length(rate), options);
}

} // namespace gr::sdpolar
