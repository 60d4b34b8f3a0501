// SPDX-License-Identifier: GPL-3.0-or-later
// From status records to the time that the paper's chip would take, and the queue in front of it.
#pragma once

#include "fault_log.h"
#include "record.h"

#include <array>
#include <cmath>

namespace gr::sdpolar {

/// One frame's figures, as docs/sidecar.md names them.
struct latency_row {
    double frame, crc_ok, passes, cycles, b_trans, s_combs, pruning, microseconds;
    double wait_us, latency_us, utilisation, missed_deadline; ///< only with a bit rate
    double long_list;
};

/// What the chip's model says of each design, by its list size and symbol size.
struct design_timing {
    std::string refusal;         ///< why it cannot be built, or empty
    std::vector<double> b_trans; ///< cycles of a codeword, by log2 n
    double s_combs;              ///< of a symbol that is not all frozen
    std::vector<double> pruning; ///< of the same, by q - 1
};
using chip_timing = std::map<std::pair<unsigned, unsigned>, design_timing>;

/// One chip that takes frames in turn, each as soon as its last bit has arrived.
class latency_model {
public:
    /// With a `bit_rate` of 0 there is no queue. A `deadline_us` of 0 is each frame's air time.
    latency_model(std::shared_ptr<fault_log> log, chip_timing chip, double clock_mhz,
                  double bit_rate, double deadline_us);

    /// A row for each record. What no decoder could have made is a fault, and gets none.
    std::vector<latency_row> add(std::span<const uint8_t> records);

    /// Expects offsets that count from zero again.
    void restart() { d_end.reset(); }

    /// Counts, means and maxima over all frames so far. Any thread may call it.
    std::vector<std::pair<std::string, double>> summary() const;

private:
    latency_row charge(const frame_record& record);
    void admit(const frame_record& record, latency_row& row);

    const std::shared_ptr<fault_log> d_log;
    const chip_timing d_chip;
    const double d_clock_mhz, d_bit_us, d_deadline_us;

    std::optional<uint64_t> d_end; ///< of the last frame, in the stream
    double d_elapsed = 0;          ///< from the start of the first frame to the arrival of the last
    double d_work = 0;             ///< that all those frames brought
    double d_backlog = 0;          ///< the work that was left just after the last frame arrived

    mutable std::mutex d_lock;
    uint64_t d_frames = 0, d_charged = 0;
    latency_row d_sums{}, d_peaks{};
    double d_utilisation = NAN;
};

} // namespace gr::sdpolar
