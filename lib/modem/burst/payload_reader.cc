// SPDX-License-Identifier: GPL-3.0-or-later
#include "payload_reader.h"

#include "code/range.h"
#include "packet/sizes.h"
#include "prospects.h"

namespace gr::sdpolar::modem {

namespace {

unsigned checked_threads(const pace& how) {
    check_range("threads", how.threads, 1, 256);
    if (how.max_delay && !(*how.max_delay >= 0))
        throw std::invalid_argument(
            "max_delay is out of range; use a number of seconds, such as 0.1");
    return how.threads;
}

} // namespace

struct payload_reader::job {
    burst heard;
    std::optional<int64_t> end;
    received_burst result;
    history samples = {};
    moment deadline = {};

    std::vector<sample> symbols = {};
    std::shared_ptr<climb> climbing = {};
    std::exception_ptr error = {};
    bool was_stopped = false;
    std::atomic<bool> done = false; ///< but for its climb
};

payload_reader::payload_reader(std::shared_ptr<const waveform> form, kernel_set kernels,
                               const burst_options& options, const pace& how)
    : d_form(form), d_options(payload_options(options)), d_max_delay(how.max_delay),
      d_demodulators(checked_threads(how) + 1, demodulator(kernels, form)),
      d_climber(new climber(how.threads)),
      // A radio's buffers are shorter than a long burst takes, so with a deadline the caller only
      // searches.
      d_queue(new work_queue(how.threads, !how.max_delay)) {}

payload_reader::~payload_reader() {
    d_closing = true;
}

std::shared_ptr<payload_reader::job> payload_reader::add(const burst& it,
                                                         std::optional<int64_t> end) {
    const int64_t lead = pulse_reach * d_form->samples_per_symbol;
    const header& fields = it.head.fields;
    const received_packet failure{.data = std::vector<uint8_t>(fields.size),
                                  .start = std::max<int64_t>(std::llround(it.head.time) - lead, 0),
                                  .snr_db = 10 * std::log10(it.head.carrier.snr()),
                                  .frequency = it.head.carrier.rate / two_pi,
                                  .clock_ppm = 0,
                                  .crc_ok = false,
                                  .modulation = modulation_names[fields.modulation],
                                  .rate = burst_rates[fields.rate]};
    d_jobs.emplace_back(new job{it, end, {failure, fields}});
    d_pending_symbols += it.layout.symbols;
    return d_jobs.back();
}

void payload_reader::give_up(const burst& it, std::optional<int64_t> end) {
    add(it, end)->done = true;
}

void payload_reader::read(const burst& heard, const history& stream, int64_t end) {
    history samples = stream;
    const std::shared_ptr<job> it = add(heard, end);
    it->samples = std::move(samples);
    if (d_max_delay)
        it->deadline = deadline_for(std::chrono::steady_clock::now(), *d_max_delay);
    d_queue->add([this, it](unsigned thread) {
        try {
            work(*it, thread);
        } catch (const stopped&) {
            it->was_stopped = true;
            if (thread == 0)
                d_stopped = true;
        } catch (...) {
            it->error = std::current_exception();
        }
        it->done = true;
    });
    pass_on_stop();
}

void payload_reader::pass_on_stop() {
    if (std::exchange(d_stopped, false))
        throw stopped();
}

void payload_reader::work(job& it, unsigned thread) {
    const burst_layout& layout = it.heard.layout;
    received_burst& result = it.result;
    const stop_request is_closing = [&] { return d_closing.load(); };
    const stop_request* const asks = thread == 0 ? stop : &is_closing;
    work_meter meter(asks);
    demodulated heard = d_demodulators[thread].demodulate(it.samples, it.heard, meter);
    it.samples = {};
    result.snr_db = 10 * std::log10(std::max(heard.snr, 1e-6));
    result.frequency = heard.frequency;
    result.clock_ppm = 1e6 * heard.clock;
    const unsigned longest = longest_useful_list(layout, heard);
    it.symbols = std::move(heard.symbols);
    if (keep_symbols)
        layout.for_each_in_body([&](size_t k, bool pilot) {
            if (!pilot)
                result.symbols.push_back(it.symbols[k]);
        });
    if (longest == 0)
        return;

    const std::vector<float> soft = demodulator::soft_values(layout, it.symbols);
    held_frames& frame = result.decoded.emplace(
        sizes_for(layout.fields.packets(), layout.fields.size).decoder(d_options), 1);
    const segment_decoder& segment = *frame.how.segment;
    const size_t passes = segment.passes_up_to(longest);
    const frame_run run = frame.run(soft.data());
    run_decoder decoding;
    decoding.gives_up = true;
    decoding.stop = asks;
    decoding.end_pass = d_max_delay ? std::min(passes, segment.short_passes) : passes;
    decoding.decode({&run, 1});
    if (decoding.end_pass < passes && run.open_codewords() > 0)
        d_climber->add(it.climbing = std::make_shared<climb>(run, passes, it.deadline));
    else
        settle(it);
}

void payload_reader::settle(job& it) const {
    received_burst& result = it.result;
    result.data = result.decoded->bytes();
    // With the payload known, every symbol tells of the SNR.
    if ((result.crc_ok = result.decoded->passed()))
        result.snr_db =
            10 * std::log10(
                     gain_and_snr(it.symbols, d_form->symbols(result.fields, result.data)).second);
}

void payload_reader::collect(std::vector<received_burst>& out) {
    const auto is_ready = [&](const job& it) {
        return it.done && (!it.climbing || it.error || d_climber->is_over(*it.climbing));
    };
    while (!d_jobs.empty() && is_ready(*d_jobs.front())) {
        const std::shared_ptr<job> it = std::move(d_jobs.front());
        d_jobs.pop_front();
        d_pending_symbols -= it->heard.layout.symbols;
        d_lost += it->error || it->was_stopped;
        if (it->was_stopped)
            continue;
        if (it->error)
            std::rethrow_exception(it->error);
        received_burst& result = it->result;
        if (it->climbing) {
            result.decoded = it->climbing->result;
            result.cut_short = it->climbing->cut_short();
            settle(*it);
        }
        // A late echo is a second burst, on top of the first.
        const int64_t half_head = it->heard.layout.head * d_form->samples_per_symbol / 2;
        if (it->end && result.start + half_head < d_passed_end && result.data == d_passed_payload)
            continue;
        if (result.crc_ok) {
            d_passed_end = *it->end;
            d_passed_payload = result.data;
        }
        out.push_back(std::move(result));
    }
}

void payload_reader::wait() {
    if (!d_jobs.empty() && !d_jobs.front()->done)
        d_queue->help();
    else if (!d_jobs.empty() && d_jobs.front()->climbing)
        d_climber->wait();
    pass_on_stop();
}

int64_t payload_reader::oldest_start() const {
    int64_t start = INT64_MAX;
    for (const auto& it : d_jobs)
        start = std::min(start, it->result.start);
    return start;
}

} // namespace gr::sdpolar::modem
