// SPDX-License-Identifier: GPL-3.0-or-later
// modem_rx's work: samples to PDUs, status records and corrected symbols.
#pragma once

#include "fault_log.h"
#include "modem/burst/receiver.h"
#include "outlet.h"
#include "stream_clock.h"
#include "wasted_work.h"

#include <atomic>

namespace gr::sdpolar {

class modem_rx {
public:
    /// A `sample_rate` of zero leaves it to the stream's tags.
    modem_rx(block& block, std::shared_ptr<fault_log> log, const burst_modem& modem,
             double sample_rate, const pace& how)
        : d_block(block), d_log(log), d_options(modem.options()), d_pace(how),
          d_sample_rate(sample_rate) {}

    /// Both start() and unlock() empty the flowgraph's buffers and count items from zero again.
    void start();
    void stop();
    /// The input items that the next call needs.
    int needs() const;
    /// One call of the block. It consumes and produces by itself.
    void work(std::span<const modem::sample> input, size_t noutput_items);

    std::atomic<uint64_t> bursts = 0, failures = 0, dropped = 0, cut_short = 0;
    std::atomic<double> snr_db = NAN, frequency = NAN;

private:
    bool blocked() const { return d_symbols && d_symbols->waiting(); }
    bool pending() const { return d_receiver->payloads.pending_count() > 0; }
    size_t take(std::span<const modem::sample> samples, uint64_t offset);
    void publish(std::vector<modem::received_burst>& received);
    void publish_packet(const modem::received_burst& it);
    void publish_status(modem::received_burst& it, uint64_t number);

    block& d_block;
    const std::shared_ptr<fault_log> d_log;
    const burst_options d_options;
    const pace d_pace;
    const double d_sample_rate;
    const pmt::pmt_t d_out = pmt::intern("out"), d_fail = pmt::intern("fail");
    const pmt::pmt_t d_status = pmt::intern("status");
    std::optional<modem::burst_receiver> d_receiver;
    std::optional<stream_clock> d_clock;
    std::optional<outlet> d_symbols;
    wasted_work d_waste;
    size_t d_held = 0; ///< the samples that the receiver has taken, and the block not consumed
    size_t d_idle_calls = 0; ///< in a row, with no new input
};

} // namespace gr::sdpolar
