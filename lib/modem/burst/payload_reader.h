// SPDX-License-Identifier: GPL-3.0-or-later
// From bursts that have ended to packets, in order, on any number of threads.
#pragma once

#include "demodulator.h"
#include "modem/work_queue.h"
#include "packet/climber.h"

namespace gr::sdpolar::modem {

inline decoder_options payload_options(const burst_options& options) {
    return {.list_size = options.list_size,
            .adaptive = true,
            .instruction_set = options.instruction_set};
}

struct received_burst : received_packet {
    header fields;
    /// Nothing, if the signal was far too weak to try. The codewords after the first to fail a long
    /// list are not tried, and have no passes.
    std::optional<held_frames> decoded = {};
    bool cut_short = false;           ///< by its deadline, with longer lists left untried
    std::vector<sample> symbols = {}; ///< its data symbols, if they were asked for
};

class payload_reader {
public:
    /// Throws std::invalid_argument for a bad pace.
    payload_reader(std::shared_ptr<const waveform> form, kernel_set kernels,
                   const burst_options& options, const pace& how);
    ~payload_reader();

    /// Takes a burst that ends near `end`, with all the samples that it needs or will ever get.
    void read(const burst& it, const history& samples, int64_t end);
    /// Takes a burst of which too little was heard. Without an `end`, it cannot be an echo.
    void give_up(const burst& it, std::optional<int64_t> end = {});

    /// Adds the packets that are ready. It throws what their decoding threw, for one burst only.
    void collect(std::vector<received_burst>& out);
    /// Lends a hand, or waits a moment for the next packet.
    void wait();

    /// The bursts that it has taken, and `collect` has not given.
    size_t pending_count() const { return d_jobs.size(); }
    /// Those whose decoding threw, or was stopped.
    size_t lost_count() const { return d_lost; }
    /// Whether so much is pending that it should be given no more.
    bool is_full() const {
        return d_pending_symbols > 1 << 22 && d_jobs.size() > d_demodulators.size();
    }
    /// Where the first pending one starts.
    int64_t oldest_start() const;

    bool keep_symbols = false;
    /// For the decodings on the caller's thread. `read` or `wait` then throws, and that burst is
    /// lost.
    const stop_request* stop = nullptr;

private:
    struct job;

    std::shared_ptr<job> add(const burst& it, std::optional<int64_t> end);
    void work(job& it, unsigned thread);
    void settle(job& it) const;
    void pass_on_stop();

    const std::shared_ptr<const waveform> d_form;
    const decoder_options d_options;
    const std::optional<double> d_max_delay;
    std::vector<demodulator> d_demodulators; ///< one for each thread
    std::deque<std::shared_ptr<job>> d_jobs;
    size_t d_pending_symbols = 0, d_lost = 0;
    int64_t d_passed_end = 0; ///< of the last burst that passed
    std::vector<uint8_t> d_passed_payload;
    std::atomic<bool> d_closing = false;
    bool d_stopped =
        false; ///< a decoding on the caller's thread was, and the caller is yet to hear
    crewed<climber> d_climber;
    crewed<work_queue> d_queue;
};

} // namespace gr::sdpolar::modem
