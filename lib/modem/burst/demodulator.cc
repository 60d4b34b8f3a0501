// SPDX-License-Identifier: GPL-3.0-or-later
#include "demodulator.h"

#include "modem/demapper.h"
#include "phase_jumps.h"

namespace gr::sdpolar::modem {

namespace {

/// The symbols that share a clue to the clock, and a clue to the carrier.
constexpr size_t clock_step = 32, carrier_block = 16;
/// The last symbol needs so much of its pulse, which is less than the burst holds.
constexpr double last_reach = 3;
constexpr size_t most_clocks = 4;
/// A pass over a symbol takes about as long as so many positions of a decoder.
constexpr size_t symbol_work = 16;
/// A pilot with less power was not heard, and says nothing of the level.
constexpr float missing_power = 0.003f;

/// Most clocks are within about this of each other. The rest may be far more, as sound cards are.
constexpr double usual_clock_error = 80e-6, most_clock_error = 3000e-6;
/// In radians: rms for each symbol, and each symbol squared. The first is 0.2 degrees.
constexpr double phase_noise = 0.0035, most_drift = two_pi * 3e-6;

double square(double value) {
    return value * value;
}

/// The weight of a stretch with this power, at the head's scale. One much louder than the head is
/// mostly interference.
double trust_in(double power, double snr) {
    return std::min(1.0, 2.5 * (1 + 1 / snr) / (power + 1e-200));
}

/// The further a value lies beyond its limit, as a click's does, the less it counts.
phasor tamed(phasor value, double limit) {
    return std::norm(value) > limit * limit ? value * (limit * limit / std::norm(value)) : value;
}

four_samples tamed(four_samples values, float limit) {
    return values * (limit * limit / at_least(values.norm(), limit * limit));
}

/// A burst's symbols are worked on with zeros after them, up to a whole block.
size_t padded(size_t count) {
    return (count + quiet_block - 1) / quiet_block * quiet_block;
}

/// A clock track's time for a place in the burst, in symbols.
double in_clock_steps(const burst& it, double place) {
    return (place - it.layout.head) / clock_step - 0.5;
}

} // namespace

std::pair<double, double> gain_and_snr(std::span<const sample> heard,
                                       std::span<const sample> sent) {
    double product = 0, sent_energy = 0, energy = 1e-30;
    for (size_t k = 0; k < sent.size(); k++) {
        product += std::real(heard[k] * std::conj(sent[k]));
        sent_energy += std::norm(sent[k]);
        energy += std::norm(heard[k]);
    }
    const double gain = product / sent_energy;
    return {gain, gain * gain * sent.size() / std::max(energy - gain * product, 1e-6 * energy)};
}

demodulator::demodulator(kernel_set kernels, std::shared_ptr<const waveform> form)
    : d_form(form), d_filter(kernels, form->samples_per_symbol, 0, 128) {}

int64_t demodulator::end_of(const burst& it, double late) const {
    return it.head.time + (it.layout.symbols - 1 + last_reach + late) * d_form->samples_per_symbol;
}

int64_t demodulator::most_needed(const burst& it) const {
    return end_of(it, most_clock_error * it.layout.symbols);
}

int64_t demodulator::needs(const burst& it) const {
    const double time = time_of(it, it.clocks[0], it.layout.symbols - 1) +
                        (last_reach - 1) * d_form->samples_per_symbol;
    return std::clamp<double>(time, end_of(it), most_needed(it));
}

double demodulator::time_of(const burst& it, const track& clock, double symbol) const {
    const auto late = [&](double place) {
        return clock.angle_at(in_clock_steps(it, place)) / two_pi;
    };
    return it.head.time +
           (symbol + late(symbol + late(symbol + late(symbol)))) * d_form->samples_per_symbol;
}

bool demodulator::has_vanished(stream_view stream, const burst& it, double from) {
    const fit& carrier = it.head.carrier;
    sample heard[512];
    const double step = (stream.limit - from) / std::size(heard);
    d_filter.tune(carrier.rate / two_pi);
    d_filter.read(stream, heard, from, step);
    double power = 0;
    for (const sample one : heard)
        power += std::norm(phasor(one) - carrier.offset) / std::size(heard);
    const double signal = std::norm(carrier.gain);
    return power < std::min((signal + carrier.noise) / 3, 1.4 * carrier.noise + 1e-4 * signal);
}

/// The filter's output is strongest at the symbols' centres, whatever the data and the carrier's
/// phase (Oerder and Meyr). Two readings a symbol give one part of that ripple by their powers, and
/// the other by their products (Gardner).
void demodulator::find_clock(const history& samples, burst& it, work_meter& meter) {
    const stream_view stream{samples, std::min(end_of(it), samples.end())};
    const fit& carrier = it.head.carrier;
    const double head_snr = carrier.snr(), period = d_form->samples_per_symbol;
    // At high SNR the data's own ripple is what limits a clue.
    const double snr = std::min(head_snr, 3.0), weight = 2 * snr * snr / (1 + snr);
    const leveller level(carrier);
    d_filter.tune(carrier.rate / two_pi);
    // A product's ripple is a little weaker than a power's.
    const phasor back = std::polar(1 / 0.98, -carrier.rate / 2);

    std::vector<clue> clues;
    sample heard[2 * clock_step + 1];
    for (size_t first = it.layout.head; first < it.layout.symbols; first += clock_step) {
        const size_t count = std::min(clock_step, it.layout.symbols - first) / 2 * 2;
        meter.spend(symbol_work * count);
        d_filter.read(stream, {heard, 2 * count + 1}, it.head.time + first * period, period / 2);
        four_floats powers{};
        four_samples products{};
        for (size_t i = 0; i < 2 * count; i += 4) {
            const four_samples now = level(heard + i);
            powers += now.norm();
            products = products + level(heard + i + 1) * now.conj();
        }
        constexpr four_floats signs = {0.25, -0.25, 0.25, -0.25};
        const phasor ripple(total(powers * signs), real(phasor((products * signs).sum()) * back));
        const double trust = trust_in(total(powers) / (2 * clock_step), head_snr);
        const float information = count * roll_off / 4 * snr * snr / (1 + snr) * trust;
        const double limit = information + 2.5 * std::sqrt(2 * information);
        clues.push_back(
            {sample(tamed(ripple * weight * trust * trust, limit)), information, false});
    }

    constexpr double per_share = two_pi * clock_step; // from a clock error to a rate
    const double range = std::max(most_clock_error / d_form->scale, 4 * usual_clock_error);
    const double head_variance = 1 / (7 * head_snr * it.layout.head) + square(0.02);
    const motion_model model{
        .harmonic = 1,
        .block = 1,
        .wander = 1e-7 * clock_step,
        .start = in_clock_steps(it, (it.layout.head - 1) / 2.0),
        .start_angle = 0,
        .start_variance = square(two_pi) * head_variance,
        .rate = 0,
        .rate_range = per_share * range,
        .rate_deviation = per_share * 150e-6,
        .rate_prior =
            [](double rate) {
                return std::log(std::exp(-square(rate / per_share / usual_clock_error) / 2) + 2e-3);
            },
        .drift_range = 0};
    it.clocks = find_tracks(model, clues, most_clocks, meter);
}

/// The symbols at the head's scale, with no DC offset, and with interference turned down.
std::vector<sample> demodulator::read_symbols(stream_view stream, const burst& it,
                                              const track& clock, work_meter& meter) {
    const fit& carrier = it.head.carrier;
    const size_t count = it.layout.symbols, head = it.layout.head;
    std::vector<sample> symbols(padded(count));
    size_t heard = 0;
    double time = time_of(it, clock, 0);
    for (size_t first = 0; first < count; first += clock_step) {
        const size_t some = std::min(clock_step, count - first);
        meter.spend(symbol_work * some);
        const double next = time_of(it, clock, first + clock_step);
        const double period = (next - time) / clock_step;
        d_filter.read(stream, std::span(symbols).subspan(first, some), time, period);
        heard += std::clamp<double>(std::ceil((stream.limit - time) / period), 0, some);
        time = next;
    }
    std::fill(symbols.begin() + heard, symbols.end(), sample(carrier.offset));

    const double snr = carrier.snr(), limit = 1.6 + 3 / std::sqrt(snr);
    const leveller level(carrier);
    phasor sum = 0;
    for (size_t first = 0; first < symbols.size(); first += quiet_block) {
        meter.spend(symbol_work * quiet_block);
        four_samples block[quiet_block / 4], sums{};
        four_floats energy{};
        for (size_t i = 0; i < std::size(block); i++)
            energy += (block[i] = level(&symbols[first + 4 * i])).norm();
        const float trust = trust_in(total(energy) / quiet_block, snr);
        for (size_t i = 0; i < std::size(block); i++) {
            const four_samples some = tamed(block[i] * trust, limit);
            some.store(&symbols[first + 4 * i]);
            sums = sums + some;
        }
        sum += first < head ? 0 : phasor(sums.sum());
    }
    // The body's mean improves on the head's offset, though its data counts as noise.
    const sample offset(sum / (count - head + head * (1 + snr)));
    for (sample& one : std::span(symbols).first(heard))
        one -= offset;
    return symbols;
}

const blind_phase& demodulator::blind_phase_for(unsigned bits_per_symbol, int snr_db) {
    return d_blind
        .try_emplace({bits_per_symbol, snr_db}, bits_per_symbol, std::pow(10, snr_db / 10.0))
        .first->second;
}

track demodulator::find_carrier(const burst& it, std::span<const sample> symbols,
                                work_meter& meter) {
    const fit& carrier = it.head.carrier;
    const header& fields = it.head.fields;
    const double head = it.layout.head;
    const int snr_db = std::lround(std::clamp(10 * std::log10(carrier.snr()), -20.0, 18.0));
    const double snr = std::pow(10, snr_db / 10.0);
    const blind_phase& blind = blind_phase_for(fields.bits_per_symbol(), snr_db);

    std::vector<clue> clues(symbols.size() - it.layout.head);
    for (size_t i = 0; i < clues.size(); i += 4)
        blind.find_clues(&symbols[it.layout.head + i], &clues[i]);
    clues.resize(it.layout.symbols - it.layout.head);
    it.layout.for_each_in_body([&](size_t k, bool pilot) {
        if (const float weight = 2 * snr; pilot)
            clues[k - it.layout.head] = {weight * symbols[k] * std::conj(known_symbol(k)), weight,
                                         false};
    });

    // SNR that the code does not need is spent on following a worse oscillator.
    const double needed = 2 * (std::exp2(fields.bits_per_symbol() * fields.code_rate()) - 1);
    const double wander = square(phase_noise * std::clamp(snr / needed, 1.0, 10.0));
    const double deviation = std::sqrt(6 / (snr * head * head * head) + 1.2 * wander / head);
    const motion_model model{
        .harmonic = blind.harmonic,
        .block = carrier_block,
        .wander = wander,
        .start = -(head + 1) / 2,
        .start_angle = std::arg(carrier.gain),
        .start_variance = 1 / (2 * snr * head),
        .rate = carrier.rate,
        .rate_range = 4.5 * deviation,
        .rate_deviation = deviation,
        .rate_prior = [=](double away) { return -square(away / deviation) / 2; },
        .drift_range = most_drift / square(d_form->scale)};
    return std::move(find_tracks(model, clues, 1, meter)[0]);
}

demodulated demodulator::demodulate(const history& samples, burst& it, work_meter& meter) {
    if (it.clocks.empty())
        find_clock(samples, it, meter);
    const stream_view stream{samples, std::min(needs(it), samples.end())};
    const burst_layout& layout = it.layout;
    d_filter.tune(it.head.carrier.rate / two_pi);

    // Where the clock is in doubt, the pilots and the carrier decide.
    std::vector<sample> symbols;
    const track* clock = nullptr;
    track carrier{};
    for (const track& guess : it.clocks) {
        std::vector<sample> read = read_symbols(stream, it, guess, meter);
        track found = find_carrier(it, read, meter);
        if (!clock ||
            found.likelihood + guess.likelihood > carrier.likelihood + clock->likelihood) {
            symbols = std::move(read);
            carrier = std::move(found);
            clock = &guess;
        }
    }
    const auto angle_of = [&](size_t k) { return carrier.angle_at(double(k) - layout.head); };
    double angle = angle_of(0);
    for (size_t first = 0; first < layout.symbols; first += carrier_block) {
        const size_t end = std::min(first + carrier_block, layout.symbols);
        meter.spend(symbol_work * carrier_block);
        const double next = angle_of(end);
        spinner back(-angle, (angle - next) / (end - first));
        for (size_t k = first; k < end; k += 4)
            (four_samples::load(&symbols[k]) * back.next()).store(&symbols[k]);
        angle = next;
    }
    symbols.resize(layout.symbols);
    undo_phase_jumps(layout, it.head.carrier.snr(), symbols);

    std::vector<sample> sent = d_form->head(layout.fields);
    std::vector<sample> known(symbols.begin(), symbols.begin() + layout.head);
    layout.for_each_in_body([&](size_t k, bool pilot) {
        if (pilot && std::norm(symbols[k]) > missing_power) {
            sent.push_back(known_symbol(k));
            known.push_back(symbols[k]);
        }
    });
    const auto [gain, snr] = gain_and_snr(known, sent);
    const float scale = 1 / std::max<float>(gain, 0.25);
    for (sample& one : symbols)
        one *= scale;

    const size_t last = layout.symbols - 1;
    const double length =
        (time_of(it, *clock, last) - time_of(it, *clock, 0)) / d_form->samples_per_symbol;
    return {std::move(symbols), snr, (angle_of(last) - angle_of(0)) / two_pi / length,
            last / length - 1};
}

std::vector<float> demodulator::soft_values(const burst_layout& layout,
                                            std::span<const sample> symbols) {
    const unsigned width = layout.fields.bits_per_symbol();
    std::vector<float> soft(layout.data * width);
    float* next = soft.data();
    float presence = 1;
    layout.for_each_in_body([&](size_t k, bool pilot) {
        if (width == 4 && k % quiet_block == 0) {
            // Otherwise a stretch with no signal would read as sure inner points.
            const auto some =
                symbols.subspan(std::min(k, symbols.size() - quiet_block), quiet_block);
            float power = 0;
            for (const sample one : some)
                power += std::norm(one) / quiet_block;
            presence = square(std::min(power / 0.35f, 1.0f));
        }
        if (pilot)
            return;
        const float parts[] = {symbols[k].real(), symbols[k].imag()};
        for (unsigned i = 0; i < std::min(width, 2u); i++) {
            next[i] = parts[i];
            if (width == 4 && parts[i] != 0) {
                const auto [sign, outer] = demap_axis(parts[i], std::sqrt(1 / mean_power(4)));
                next[i] = sign, next[i + 2] = outer * presence;
            }
        }
        next += width;
    });
    return soft;
}

} // namespace gr::sdpolar::modem
