// SPDX-License-Identifier: GPL-3.0-or-later
#include "latency_model.h"

#include <algorithm>
#include <bit>
#include <cstring>

namespace gr::sdpolar {

namespace {

struct averaged_figure {
    const char* name;
    double latency_row::*field;
    bool peaked, of_queue;
};

constexpr averaged_figure averaged[] = {{"cycles", &latency_row::cycles, true, false},
                                        {"b_trans", &latency_row::b_trans, false, false},
                                        {"s_combs", &latency_row::s_combs, false, false},
                                        {"pruning", &latency_row::pruning, false, false},
                                        {"microseconds", &latency_row::microseconds, true, false},
                                        {"wait_us", &latency_row::wait_us, true, true},
                                        {"latency_us", &latency_row::latency_us, true, true}};

/// Others may come from a file, or a wrong connection.
bool made_by_a_decoder(const frame_record& it) {
    const unsigned bits = it.decided_symbols * it.symbol_size;
    return (it.version == 1 || it.version == 2) && it.n >= 8 && std::has_single_bit(it.n) &&
           it.coded_length > 0 && it.offset >= 0 && bits > 0 && bits <= it.n && it.q > 0 &&
           it.symbol_size <= 8 && std::has_single_bit(it.symbol_size);
}

} // namespace

latency_model::latency_model(std::shared_ptr<fault_log> log, chip_timing chip, double clock_mhz,
                             double bit_rate, double deadline_us)
    : d_log(std::move(log)), d_chip(std::move(chip)), d_clock_mhz(clock_mhz),
      d_bit_us(bit_rate ? 1e6 / bit_rate : 0), d_deadline_us(deadline_us) {}

std::vector<latency_row> latency_model::add(std::span<const uint8_t> records) {
    const size_t count = records.size() / sizeof(frame_record);
    std::vector<latency_row> rows;
    rows.reserve(count);
    for (size_t i = 0; i < count; i++) {
        frame_record record;
        std::memcpy(&record, &records[i * sizeof(record)], sizeof(record));
        if (!made_by_a_decoder(record))
            continue;
        rows.push_back(charge(record));
        if (d_bit_us)
            admit(record, rows.back());
    }
    if (rows.size() < count)
        d_log->note("malformed",
                    "the input is not a decoder's status, version 1 or 2; it is skipped",
                    count - rows.size());

    const std::lock_guard held(d_lock);
    for (const latency_row& row : rows) {
        d_frames++;
        d_sums.crc_ok += row.crc_ok;
        d_sums.long_list += row.long_list;
        d_utilisation = row.utilisation;
        if (std::isnan(row.cycles))
            continue;
        d_charged++;
        d_sums.missed_deadline += row.missed_deadline;
        for (const averaged_figure& it : averaged) {
            d_sums.*it.field += row.*it.field;
            d_peaks.*it.field = std::max(d_peaks.*it.field, row.*it.field);
        }
    }
    return rows;
}

latency_row latency_model::charge(const frame_record& record) {
    latency_row row{};
    row.frame = record.frame;
    row.crc_ok = record.crc_ok != 0;
    row.passes = record.passes;
    for (size_t i = 0; i < std::size(record.decodings); i++) {
        const unsigned times = record.decodings[i], paths = 1 << i;
        if (times == 0)
            continue;
        const design_timing& design = d_chip.at({paths, record.symbol_size});
        if (!design.refusal.empty()) {
            d_log->warn_once(design.refusal,
                             "no such chip can be built, so these frames get NaN: " +
                                 design.refusal);
            row.b_trans = row.s_combs = row.pruning = NAN;
            continue;
        }
        const double symbols = double(times) * record.decided_symbols;
        row.b_trans += times * design.b_trans.at(std::countr_zero(record.n));
        row.s_combs += symbols * design.s_combs;
        row.pruning += symbols * design.pruning.at(std::min<unsigned>(record.q, paths) - 1);
    }
    if ((row.long_list = record.version > 1 && record.long_decodings)) {
        d_log->warn_once("long_list",
                         "the chip's lists stop at 32, so frames that went on to a longer "
                         "one are charged only their passes up to there; long_list marks them");
        if (std::ranges::max(record.decodings) == 0)
            row.b_trans = row.s_combs = row.pruning = NAN;
    }
    row.cycles = row.b_trans + row.s_combs + row.pruning;
    row.microseconds = row.cycles / d_clock_mhz;
    return row;
}

void latency_model::admit(const frame_record& record, latency_row& row) {
    const uint64_t end = uint64_t(record.offset) + record.coded_length;
    // An offset that goes back, as when the boundary moves or a recording repeats, takes air time.
    const double gap = (d_end && end > *d_end ? end - *d_end : record.coded_length) * d_bit_us;
    d_end = end;
    d_elapsed += gap;
    d_backlog = std::max(0.0, d_backlog - gap);
    if (std::isnan(row.cycles)) {
        row.wait_us = row.latency_us = row.utilisation = NAN;
        return;
    }
    row.wait_us = d_backlog;
    row.latency_us = d_backlog += row.microseconds;
    row.utilisation = (d_work += row.microseconds) / d_elapsed;
    row.missed_deadline =
        row.latency_us > (d_deadline_us ? d_deadline_us : record.coded_length * d_bit_us);
}

std::vector<std::pair<std::string, double>> latency_model::summary() const {
    using namespace std::string_literals;
    const std::lock_guard held(d_lock);
    std::vector<std::pair<std::string, double>> all{{"frames", d_frames},
                                                    {"failures", d_frames - d_sums.crc_ok},
                                                    {"long_lists", d_sums.long_list}};
    for (const averaged_figure& it : averaged)
        if (d_bit_us || !it.of_queue)
            all.emplace_back("mean_"s + it.name, d_charged ? d_sums.*it.field / d_charged : NAN);
    for (const averaged_figure& it : averaged)
        if (it.peaked && (d_bit_us || !it.of_queue))
            all.emplace_back("max_"s + it.name, d_charged ? d_peaks.*it.field : NAN);
    if (d_bit_us) {
        all.emplace_back("utilisation", d_utilisation);
        all.emplace_back("missed_deadlines", d_sums.missed_deadline);
    }
    return all;
}

} // namespace gr::sdpolar
