// SPDX-License-Identifier: GPL-3.0-or-later
// A stream of samples to packets. The result does not depend on how the stream is cut up.
#pragma once

#include "demodulator.h"
#include "packet/frame_decoder.h"
#include "packet/lengths.h"

namespace gr::sdpolar::modem {

struct payload_code {
    std::shared_ptr<const frame_decoder> how;
    encoder segment;
};

struct received_burst {
    header fields;
    int64_t start; ///< the index of its first sample
    double snr_db, frequency, clock_ppm;
    bool passed;
    std::vector<uint8_t> payload;
    /// Of each codeword, or empty if the signal was far too weak to try. Those after the first to
    /// fail are not tried, and have no passes.
    std::vector<frame_status> status;
    std::vector<sample> symbols; ///< its data symbols, if they were asked for
};

class burst_receiver {
public:
    /// Both take a rate's place in the list, and a payload's bytes.
    using length_finder = std::function<size_t(unsigned, unsigned)>;
    using code_finder = std::function<payload_code(unsigned, unsigned)>;

    burst_receiver(std::shared_ptr<const waveform> form, decoder header_decoder, double max_offset,
                   length_finder coded_bits, code_finder code);

    /// Takes samples up to the end of the first burst that ends in them, and returns their number.
    size_t push(std::span<const sample> samples, std::vector<received_burst>& out);
    /// Ends the stream: a burst that was cut short is decoded from what there is of it.
    void finish(std::vector<received_burst>& out);

    /// The samples so far.
    int64_t taken() const { return d_samples.end(); }
    /// No burst that is still to come starts before this sample.
    int64_t horizon() const;

    /// The bursts whose header has come, and not yet their end.
    size_t open_count() const { return d_open.size(); }
    /// Whether `finish` could give anything.
    bool in_burst() const { return !d_sightings.empty() || !d_open.empty(); }

    bool keep_symbols = false;

private:
    /// Does all that needs no samples past `limit`, in the order of what it needs.
    void work(int64_t limit, std::vector<received_burst>& out);
    int64_t next_need() const;
    int64_t needs(const burst& it) const;
    void read_header(std::vector<received_burst>& out);
    /// A burst's result until it has been demodulated.
    received_burst failure(const burst& it) const;
    /// Whether the burst is done with.
    bool complete(burst& it, std::vector<received_burst>& out);
    void decode(const burst& it, std::span<const sample> symbols, received_burst& result);

    const std::shared_ptr<const waveform> d_form;
    history d_samples;
    detector d_detector;
    header_reader d_headers;
    demodulator d_demodulator;
    length_cache<size_t, uint32_t> d_lengths;
    length_cache<payload_code, uint32_t> d_codes;

    std::deque<sighting> d_sightings;
    std::deque<burst> d_open;
    int64_t d_passed_end = 0; ///< of the last burst that passed
    std::vector<uint8_t> d_passed_payload;
};

} // namespace gr::sdpolar::modem
