// SPDX-License-Identifier: GPL-3.0-or-later
// Packets of any length. Whatever is wrong with an argument throws std::invalid_argument.
#pragma once

#include <gnuradio/sdpolar/decoder.h>

#include <optional>
#include <string_view>

namespace gr::sdpolar {

inline constexpr size_t max_payload = 65535;
inline constexpr unsigned last_packet_version = 2;

struct code_rate {
    unsigned numerator = 1, denominator = 2;

    /// The nearest fraction with a denominator up to 1000. It must lie from 1/8 to 9/10.
    static code_rate nearest(double rate);
    /// The same, for a number or a fraction such as "2/3".
    static code_rate parse(std::string_view text);

    double value() const { return double(numerator) / denominator; }
    std::string text() const;
};

/// Carries packets of 1 to 65,535 bytes. Both ends of a link need the same three values.
class packet_code {
public:
    /// Version 2 has the same lengths as version 1, and with a long list it needs a weaker signal.
    explicit packet_code(code_rate rate = {}, bool interleave = true, unsigned version = 1);

    code_rate rate() const { return d_rate; }
    bool interleave() const { return d_interleave; }
    unsigned version() const { return d_version; }

    /// The bits on the air for a payload of `size` bytes. No two sizes have the same.
    size_t coded_length(size_t size) const;
    size_t payload_size(int64_t coded_length) const;

    /// Bytes to the bits on the air, one to a byte.
    std::vector<uint8_t> encode(std::span<const uint8_t> payload) const;

private:
    code_rate d_rate;
    bool d_interleave;
    unsigned d_version;
};

/// Cheap to copy, and safe to share between threads.
class packet_decoder {
public:
    explicit packet_decoder(const packet_code& packets, const decoder_options& options = {});

    /// One packet's soft values, positive for 1, to its payload; or nothing, if it fails its check.
    std::optional<std::vector<uint8_t>> decode(std::span<const float> soft) const;

private:
    packet_code d_packets;
    decoder_options d_options;
};

/// The code of a size is made when that size first comes. The process keeps those that it used
/// last, up to so many bytes: 128 MB at first. Returns the limit before.
size_t set_cache_limit(size_t bytes);
/// What they take now.
size_t cache_bytes();

} // namespace gr::sdpolar
