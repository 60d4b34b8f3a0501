// SPDX-License-Identifier: GPL-3.0-or-later
// A stream of samples to packets. The result does not depend on how the stream is cut up.
#pragma once

#include "demodulator.h"
#include "packet/frame_decoder.h"

namespace gr::sdpolar::modem {

inline decoder_options payload_options(const burst_options& options) {
    return {.list_size = options.list_size,
            .adaptive = true,
            .instruction_set = options.instruction_set};
}

struct received_burst : received_packet {
    header fields;
    frame_decoder how = {}; ///< unless `status` is empty
    /// Of each codeword, or empty if the signal was far too weak to try. Those after the first to
    /// fail are not tried, and have no passes.
    std::vector<frame_status> status = {};
    std::vector<sample> symbols = {}; ///< its data symbols, if they were asked for
};

class burst_receiver {
public:
    /// The options are those of a `burst_modem`, which has checked them.
    explicit burst_receiver(const burst_options& options);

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
    const decoder_options d_payload_options;
    history d_samples;
    header_reader d_headers;
    detector d_detector;
    demodulator d_demodulator;

    std::deque<sighting> d_sightings;
    std::deque<burst> d_open;
    int64_t d_passed_end = 0; ///< of the last burst that passed
    std::vector<uint8_t> d_passed_payload;
};

} // namespace gr::sdpolar::modem
