// SPDX-License-Identifier: GPL-3.0-or-later
// A stream of samples to packets. The result does not depend on how the stream is cut up.
#pragma once

#include "payload_reader.h"

namespace gr::sdpolar::modem {

class burst_receiver {
public:
    /// The options are those of a `burst_modem`, which has checked them.
    burst_receiver(const burst_options& options, const pace& how);

    /// Takes samples until a packet is ready, and returns their number.
    size_t push(std::span<const sample> samples, std::vector<received_burst>& out);
    /// Ends the stream: a burst that was cut short is decoded from what there is of it.
    void finish(std::vector<received_burst>& out);

    /// The samples so far.
    int64_t taken() const { return d_samples.end(); }
    /// No packet that is still to come starts before this sample.
    int64_t horizon() const { return std::min(first_needed(), payloads.oldest_start()); }

    /// The bursts whose header has come, and not yet their packet.
    size_t open_count() const { return d_open.size() + bool(d_late) + payloads.pending_count(); }
    /// Whether `finish` could give anything.
    bool in_burst() const { return !d_sightings.empty() || open_count() > 0; }

private:
    /// Does all that the samples so far allow, in the order of what it needs.
    void work();
    int64_t next_need() const;
    int64_t next_wish() const;
    int64_t needs(const burst& it) const;
    int64_t first_needed() const;
    void read_header();
    /// Whether the burst is done with.
    bool complete(burst& it);
    void hand_on();
    void wait(std::vector<received_burst>& out);

    const std::shared_ptr<const waveform> d_form;
    history d_samples;
    header_reader d_headers;
    detector d_detector;
    demodulator d_demodulator;

    std::deque<sighting> d_sightings;
    std::deque<burst> d_open;
    /// A burst whose slow clock takes it past its expected end. All else waits for it, so that the
    /// packets' order does not depend on where its clock was found.
    std::optional<burst> d_late;

public:
    payload_reader payloads;
};

} // namespace gr::sdpolar::modem
