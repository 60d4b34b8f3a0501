// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/sdpolar/decoder.h>

#include "address_check.h"
#include "batch.h"
#include "code/footprint.h"
#include "code/payload_map.h"
#include "precision.h"

#include <atomic>
#include <bit>
#include <future>
#include <stdexcept>

namespace gr::sdpolar {

namespace {

using std::to_string;

/// Starting a thread costs about as much as decoding this many path positions.
constexpr size_t work_for_a_thread = 1 << 18;

/// A shorter CRC passes so many wrong frames that they would make an error floor.
constexpr size_t crc_bits_for_proof = 16;

void validate(const decoder_options& options, const code& description) {
    if (!std::has_single_bit(options.list_size) || options.list_size > max_list_size)
        throw std::invalid_argument("list_size=" + to_string(options.list_size) +
                                    " is not supported; use a power of two from 1 to " +
                                    to_string(max_list_size));
    if (!std::has_single_bit(options.symbol_size) || options.symbol_size > 8)
        throw std::invalid_argument("symbol_size=" + to_string(options.symbol_size) +
                                    " is not supported; use one of 1, 2, 4, 8");
    if (options.threads == 0)
        throw std::invalid_argument("threads=0 is too small; use threads >= 1");
    if (uint64_t(options.list_size) * description.n * options.threads > max_path_positions)
        throw std::invalid_argument(
            "list_size=" + to_string(options.list_size) + " with n=" + to_string(description.n) +
            " and threads=" + to_string(options.threads) + " needs too much memory; their " +
            "product may be up to 2**28, about 1.2 GB, so use fewer threads or a shorter list");
    if (options.adaptive && description.checks.empty() && description.precoder.empty())
        throw std::invalid_argument("adaptive decoding needs a CRC to tell when a short list has "
                                    "failed; give the code one, or use adaptive=False and, with a "
                                    "list over 32, no max_delay");
}

/// The named instruction set alone, or all of them.
std::span<const instruction_set_entry> instruction_sets_for(const std::string& name) {
    const std::span all(usable_instruction_sets());
    if (all.empty())
        throw std::runtime_error("the decoder needs a CPU with SSE4 or 64-bit NEON");
    if (name.empty())
        return all;
    std::string names;
    for (const instruction_set_entry& entry : all) {
        if (entry.name == name)
            return {&entry, 1};
        names += (names.empty() ? "" : ", ") + std::string(entry.name);
    }
    throw std::invalid_argument("this CPU has no instruction set '" + name + "'; use one of " +
                                names);
}

/// Each pass gives a wrong path another chance at the CRC, so the ladder has few rungs.
///
/// A long list, or a precoded code, loses so few frames that a short CRC's false passes would
/// outnumber them. So each two bits that it lacks halve the share of the list in which a pass ends
/// the climb, and a rung whose share is under one path is left out.
std::vector<pass> compile_passes(const code& description, const decoder_options& options) {
    const unsigned top = options.list_size;
    const bool is_long = top > max_short_list;
    const size_t lacking =
        crc_bits_for_proof - std::min(crc_bits_for_proof, description.checks.size());
    const unsigned doubt = is_long || !description.precoder.empty() ? (lacking + 1) / 2 : 0;
    std::vector<unsigned> sizes;
    const unsigned highest = std::max(top / 4, std::min(std::max(4u, 1u << doubt), top - 1));
    for (unsigned size = 1 << doubt; options.adaptive && size <= highest; size *= 4)
        sizes.push_back(size);
    sizes.push_back(top);
    std::vector<pass> passes;
    for (const schedule& it : compile(description, sizes, options.symbol_size, options.q))
        passes.push_back({it.list_size, it, it.list_size >> doubt});
    return passes;
}

/// Long lists have no engine for int8.
precision precision_for(const pass& it, precision wanted) {
    return it.list_size > max_short_list && wanted == precision::int8 ? precision::int16 : wanted;
}

void choose_engines(pass& it, const code& description, size_t distinct_sent, precision arithmetic,
                    std::span<const instruction_set_entry> sets) {
    arithmetic = precision_for(it, arithmetic);
    it.kernels = &sets[0].of(arithmetic);
    it.level = quantiser_level(description, distinct_sent, arithmetic);
    if (it.list_size > max_short_list)
        return it.engines.push_back(it.kernels->one_path());
    const unsigned index = std::countr_zero(it.list_size);
    for (const instruction_set_entry& set : sets)
        it.engines.push_back(set.of(arithmetic).wide[index]);
    const engine& narrow = sets[0].of(arithmetic).narrow[index];
    if (narrow.frames <= it.engines.back().frames)
        it.engines.push_back(narrow);
    const auto one_frame = sets[0].of(arithmetic).one_frame;
    if (one_frame && description.n >= 64 && description.parity_bits.empty())
        it.one_frame = one_frame(it.list_size);
}

/// Runs `work` on so many threads, of which the caller's is one. They last for one call: none is
/// left to be lost in a fork, or to outlive the decoder.
void share(const std::function<void(const stop_request*)>& work, size_t threads,
           const stop_request* stop) {
    std::atomic<bool> failed = false;
    const stop_request has_failed = [&] { return failed.load(); };
    std::vector<std::future<void>> others;
    try {
        for (size_t i = 1; i < threads; i++)
            others.push_back(std::async(std::launch::async, work, &has_failed));
        work(stop);
        for (std::future<void>& other : others) {
            while (stop &&
                   other.wait_for(std::chrono::milliseconds(5)) != std::future_status::ready)
                if ((*stop)())
                    throw stopped();
            other.get();
        }
    } catch (...) {
        failed = true;
        throw;
    }
}

} // namespace

struct decoder::plan : decoding_plan {
    precision arithmetic;
    const char* instruction_set;
    size_t threads;
    std::optional<address_check> addresses = {};
};

decoder::decoder(const code& description, const decoder_options& options) {
    description.validate();
    validate(options, description);
    const auto sets = instruction_sets_for(options.instruction_set);
    const size_t unfrozen = description.payload.size() + description.checks.size();
    channel_map channel(description);
    precision arithmetic = options.arithmetic == precision::automatic
                               ? automatic_precision(description, channel.length)
                               : options.arithmetic;
    const std::vector<pass> passes = compile_passes(description, options);
    arithmetic = precision_for(passes[0], arithmetic);
    const auto ladder_in = [&, sent = channel.length](precision kind) {
        ladder made = passes;
        for (pass& it : made)
            choose_engines(it, description, sent, kind, sets);
        return made;
    };
    plan made{{std::move(channel), readout(description), unfrozen,
               description.checks.size() >= crc_bits_for_proof, rounding_check(description),
               ladder_in(arithmetic),
               arithmetic == precision::float32 ? std::nullopt
                                                : std::optional(ladder_in(precision::float32))},
              arithmetic,
              sets[0].name,
              options.threads};
    if (description.address_bits)
        made.addresses.emplace(description);
    d_plan = std::make_shared<plan>(std::move(made));
}

size_t decoder::payload_length() const {
    return d_plan->output.k;
}

size_t decoder::sent_length() const {
    return d_plan->channel.sent_length;
}

size_t decoder::check_length() const {
    return d_plan->unfrozen - payload_length();
}

precision decoder::arithmetic() const {
    return d_plan->arithmetic;
}

std::string decoder::instruction_set() const {
    return d_plan->instruction_set;
}

std::vector<unsigned> decoder::list_sizes() const {
    std::vector<unsigned> sizes;
    for (const pass& it : d_plan->usual)
        sizes.push_back(it.list_size);
    return sizes;
}

size_t decoder::table_bytes() const {
    const readout& output = d_plan->output;
    size_t bytes = sizeof(plan) + d_plan->channel.table_bytes() +
                   d_plan->channel.sources.size() / 8 +
                   heap_bytes(output.check_rows, output.check_tables, output.check_bits,
                              output.payload_rows, output.order);
    // The ladder in float32 shares the schedules, and a rung may share with the one before.
    schedule last;
    for (const pass& it : d_plan->usual) {
        bytes += (d_plan->exact ? 2 : 1) * (sizeof(pass) + heap_bytes(it.engines)) +
                 (it.program.owners[0] != last.owners[0]) * it.program.steps.size_bytes() +
                 (it.program.owners[1] != last.owners[1]) * it.program.tables.size_bytes();
        last = it.program;
    }
    return bytes;
}

bool decoder::is_final(const frame_status& status) const {
    const ladder& passes = d_plan->usual;
    return status.passes >= passes.size() ||
           (status.passes > 0 && status.crc_ok && status.rank < passes[status.passes - 1].trusted);
}

void decoder::decode(std::span<const float> soft, std::span<uint8_t> payload,
                     std::span<frame_status> status, const acceptance& accept,
                     const effort& work) const {
    const size_t frames = status.size();
    check_batch(frames, payload.size(), payload_length(), soft.size(), sent_length());
    if (frames == 0)
        return;

    // A long ladder spends its time at the top.
    const ladder& passes = d_plan->usual;
    const size_t first = work.first_pass, end = std::min(work.end_pass, passes.size());
    if (first >= end)
        throw std::invalid_argument("the range of passes is empty");
    const pass& heaviest = passes[passes[end - 1].list_size > max_short_list ? end - 1 : first];
    const size_t group = heaviest.engines[0].frames;
    const size_t positions = frames * d_plan->channel.sources.size() * heaviest.list_size;
    size_t threads = std::min(d_plan->threads, positions / work_for_a_thread);
    if (threads > 1)
        threads = std::min(threads, frames / (2 * group));

    const auto take_part = [&](const stop_request* stop, auto claim) {
        work_meter meter(stop);
        const batch all{soft.data(), payload.data(), status.data(), accept, first, end, meter};
        batch_worker worker(*d_plan, all);
        claim(worker);
        worker.finish();
    };
    if (threads > 1) {
        // Long stretches, so that threads seldom share a cache line, yet finish together.
        const size_t stretch = group * (1 + frames / (32 * threads * group));
        std::atomic<size_t> unclaimed = 0;
        const auto claim = [&](batch_worker& worker) {
            for (size_t start; (start = unclaimed.fetch_add(stretch)) < frames;)
                worker.add(start, std::min(start + stretch, frames));
        };
        share([&](const stop_request* stop) { take_part(stop, claim); }, threads, work.stop);
    } else {
        take_part(work.stop, [&](batch_worker& worker) { worker.add(0, frames); });
    }
    if (d_plan->addresses)
        d_plan->addresses->fail_misaddressed(*this, soft, payload, status, accept, work);
}

} // namespace gr::sdpolar
