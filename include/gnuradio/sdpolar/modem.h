// SPDX-License-Identifier: GPL-3.0-or-later
// The burst modem. Whatever is wrong with an argument throws std::invalid_argument.
#pragma once

#include <gnuradio/sdpolar/packets.h>

#include <complex>

namespace gr::sdpolar {

/// Both ends need the same symbol rate and `preamble_scale`. The header tells the receiver the
/// modulation and the rate.
struct burst_options {
    std::string modulation = "qpsk"; ///< or "bpsk" or "16qam"
    code_rate rate = {1, 2};         ///< 1/8, 1/4, 1/3, 1/2, 2/3, 3/4, 5/6 or 9/10
    int samples_per_symbol = 4;      ///< 2 to 16
    double max_offset = 0.05;  ///< the frequency offset to search, up to 0.25 of the symbol rate
    int preamble_scale = 1;    ///< 1 to 16: lengthens the preamble and the header
    unsigned list_size = 1024; ///< the longest list that the receiver tries
    std::string instruction_set = {}; ///< as in decoder_options
};

/// A burst whose header was heard.
struct received_packet {
    std::vector<uint8_t> data; ///< right only if `crc_ok`
    int64_t start;             ///< the index of the burst's first sample
    double snr_db;             ///< Es/N0
    double frequency;          ///< the carrier's mean offset, in symbol rates
    double clock_ppm; ///< by how much the sender's clock is faster; rough for a short burst
    bool crc_ok;
    const char* modulation;
    code_rate rate;
};

/// How a receiver spends its time.
struct pace {
    /// The most seconds from a burst's last sample to its packet. Lists over 32 are then tried only
    /// in the time that is left over. Without it, the clock decides nothing.
    std::optional<double> max_delay = {};
    int threads = 1; ///< 1 to 256; they change no packet
};

/// Takes a stream in pieces. Its packets do not depend on how the stream is cut up.
class stream_receiver {
public:
    virtual ~stream_receiver() = default;

    /// The bursts that end in these samples, whether or not they passed. With a `max_delay` or more
    /// threads, they may come from a later call instead, which needs no samples.
    virtual std::vector<received_packet> push(std::span<const std::complex<float>> samples) = 0;
    /// Ends the stream, and decodes what there is of a burst that it cut short.
    virtual std::vector<received_packet> finish() = 0;
};

/// Sends packets of 1 to 65,535 bytes as bursts of complex samples, and finds them in noise. Cheap
/// to copy, and safe to share between threads.
class burst_modem {
public:
    explicit burst_modem(const burst_options& options = {});

    /// With the modulation and the rate as a header names them.
    const burst_options& options() const;
    /// The least `preamble_scale` at which this modulation and rate give all their range.
    int advised_preamble_scale() const;

    /// The samples in the burst of a payload of `size` bytes.
    size_t burst_length(size_t size) const;
    /// One whole burst, with no silence. Every sample's magnitude is under 1.
    std::vector<std::complex<float>> modulate(std::span<const uint8_t> payload) const;
    /// The same, into a buffer of `burst_length` samples.
    void modulate(std::span<const uint8_t> payload, std::span<std::complex<float>> samples) const;

    /// For one stream, and one thread at a time.
    std::unique_ptr<stream_receiver> receiver(const pace& how = {}) const;

private:
    struct parts;
    std::shared_ptr<const parts> d_parts;
};

} // namespace gr::sdpolar
