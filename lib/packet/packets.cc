// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/sdpolar/packets.h>

#include "bytes.h"
#include "sizes.h"

#include <cmath>
#include <locale>
#include <sstream>
#include <stdexcept>

namespace gr::sdpolar {

namespace {

constexpr unsigned max_denominator = 1000;

[[noreturn]] void refuse_rate(double rate) {
    std::ostringstream text;
    text.imbue(std::locale::classic());
    text << "rate=" << rate << " is not supported; use a rate from 1/8 to 9/10";
    throw std::invalid_argument(text.str());
}

bool is_supported(code_rate it) {
    return it.denominator > 0 && it.denominator <= max_denominator &&
           it.numerator < it.denominator && 8 * it.numerator >= it.denominator &&
           10 * it.numerator <= 9 * it.denominator;
}

} // namespace

code_rate code_rate::nearest(double rate) {
    if (!(rate > 0x1p-4 && rate < 1))
        refuse_rate(rate);
    // In units of 2^-56 such a double is whole, so the comparisons are exact.
    const __int128 one = __int128(1) << 56, wanted = int64_t(std::ldexp(rate, 56));
    code_rate best{0, 1};
    __int128 best_error = wanted;
    for (unsigned q = 1; q <= max_denominator && best_error > 0; q++) {
        const unsigned p = (wanted * q + one / 2) >> 56;
        const __int128 error = std::max(wanted * q - p * one, p * one - wanted * q);
        if (error * best.denominator < best_error * q)
            best = {p, q}, best_error = error;
    }
    if (!is_supported(best))
        refuse_rate(rate);
    return best;
}

code_rate code_rate::parse(std::string_view text) {
    std::istringstream in{std::string(text)};
    in.imbue(std::locale::classic());
    double above = 0, below = 1;
    char next = 0;
    if (!(in >> above) || (in >> next && (next != '/' || !(in >> below) || in >> next)) || !below)
        throw std::invalid_argument("rate='" + std::string(text.substr(0, 40)) +
                                    "' is not a rate; use a number or a fraction such as '2/3'");
    return nearest(above / below);
}

std::string code_rate::text() const {
    return std::to_string(numerator) + "/" + std::to_string(denominator);
}

packet_code::packet_code(code_rate rate, bool interleave, unsigned version)
    : d_rate(is_supported(rate) ? rate : code_rate::nearest(rate.value())),
      d_interleave(interleave), d_version(version) {
    if (version < 1 || version > last_packet_version)
        throw std::invalid_argument("version=" + std::to_string(version) +
                                    " is not supported; use 1 to " +
                                    std::to_string(last_packet_version));
}

std::vector<uint8_t> packet_code::encode(std::span<const uint8_t> payload) const {
    const frame_encoder how = sizes_for(*this, payload.size()).encoder();
    std::vector<uint8_t> bits(how.frame->k), coded(how.frame->coded_length);
    unpack_msb_first(payload, bits.data());
    how.encode(bits.data(), coded.data(), 1);
    return coded;
}

packet_decoder::packet_decoder(const packet_code& packets, const decoder_options& options)
    : d_packets(packets), d_options(options) {
    sizes_for(packets, 1).decoder(options); // which checks the options
}

std::optional<std::vector<uint8_t>> packet_decoder::decode(std::span<const float> soft) const {
    const packet_sizes sizes = sizes_for(d_packets, d_packets.payload_size(soft.size()));
    held_frames packet(sizes.decoder(d_options), 1);
    const frame_run run = packet.run(soft.data());
    run_decoder decoding;
    decoding.gives_up = true;
    decoding.decode({&run, 1});
    return packet.passed() ? std::optional(packet.bytes()) : std::nullopt;
}

} // namespace gr::sdpolar
