// SPDX-License-Identifier: GPL-3.0-or-later
// modem_tx's work: PDUs to tagged bursts, each shaped as the output has room for it.
#pragma once

#include "modem/burst/waveform.h"
#include "pdu_inbox.h"

namespace gr::sdpolar {

class modem_tx final : public pdu_inbox {
public:
    modem_tx(block& block, std::shared_ptr<fault_log> log, const burst_modem& modem, size_t gap,
             const std::string& key, size_t max_backlog)
        : pdu_inbox(block, "in", log, 0),
          d_form(modem.options().samples_per_symbol, modem.options().preamble_scale),
          d_fields(modem::mode_of(modem.options())), d_gap(gap), d_max_queued(max_backlog),
          d_key(key.empty() ? nullptr : pmt::intern(key)) {}

    /// A stop empties the flowgraph's buffers, so a burst that it cut short is sent again.
    void rewind() { d_sent = 0; }
    /// One call of the block. Returns the number of samples.
    size_t work(std::span<modem::sample> output);

    size_t queued() const { return d_queued; }
    uint64_t begun() const { return d_begun; }

private:
    struct waiting_burst {
        std::vector<std::pair<pmt::pmt_t, pmt::pmt_t>> tags;
        pmt::pmt_t data;
    };

    size_t batch_items() const override { return 1 << 16; }
    void handle(std::span<letter> batch) override;
    void accept(const pdu& parts);
    void encode(const pmt::pmt_t& data);
    /// Writes as much of the burst in hand as fits, and returns its number of samples.
    size_t send(std::span<modem::sample> room, uint64_t offset);

    const modem::waveform d_form;
    modem::header d_fields;
    const size_t d_gap, d_max_queued;
    const pmt::pmt_t d_key, d_time = pmt::intern("tx_time");
    const pmt::pmt_t d_start = pmt::intern("tx_sob"), d_end = pmt::intern("tx_eob");
    std::deque<waiting_burst> d_queue;
    std::atomic<size_t> d_queued = 0;
    std::atomic<uint64_t> d_begun = 0;
    std::vector<modem::sample> d_symbols; ///< of the first in the queue, once it has begun
    size_t d_sent = 0;                    ///< its samples so far
};

} // namespace gr::sdpolar
