// SPDX-License-Identifier: GPL-3.0-or-later
#include "tracker.h"

#include "fours.h"

#include <algorithm>
#include <array>

namespace gr::sdpolar::modem {

namespace {

/// How far a filter's log-likelihood may fall behind the best: to go on, and to be an alternative.
constexpr double pruning_margin = 14, alternative_margin = 7;
/// What a filter that starts with a drift loses against one without.
constexpr double drift_penalty = 3;
constexpr int most_drifts = 30; ///< of each sign

using vector3 = std::array<double, 3>;

/// A block's clues, summed along a guess at their motion.
struct evidence {
    double angle; ///< the guess, in the block's middle
    sample known, blind;

    /// The log-likelihoods of four angles so many turns behind the guess, and their slopes.
    four_samples weigh(four_floats behind, unsigned harmonic) const {
        const four_samples turn = on_circle(behind);
        four_samples power = turn;
        for (unsigned done = 1; done < harmonic; done *= 2)
            power = power * power;
        const four_samples a = four_samples::all(known) * turn,
                           b = four_samples::all(blind) * power;
        return {a.real + b.real, a.imag + float(harmonic) * b.imag};
    }
};

struct filter {
    motion start, now;
    double likelihood;
};

/// A block of clues takes about as long as so many positions of a decoder.
constexpr size_t block_work = 64;

/// All filters have the same covariance, so their gains are worked out once.
class filter_bank {
public:
    filter_bank(const motion_model& model, std::span<const clue> clues, work_meter& meter);

    /// The filters that survive the burst, the likeliest first.
    std::vector<filter> search() const;
    track smooth(const filter& found) const;

private:
    struct stage {
        double time; ///< since the last
        double information;
        std::array<vector3, 3> covariance; ///< before the block's clues
        double shrink;                     ///< of the angle's variance, by them
        bool any_blind, any_known;
    };

    void choose_cells(double information, double blind_information);
    void plan_stages();
    std::vector<filter> first_filters() const;
    evidence gather(size_t block, const motion& guess) const;
    static void update(filter& it, const stage& at, double likelihood, double slope);

    const motion_model& d_model;
    const std::span<const clue> d_clues;
    work_meter& d_meter;
    std::vector<stage> d_stages;
    const size_t d_fours;              ///< in a block
    std::vector<four_samples> d_blind; ///< the values of those clues, and zeros for the others
    double d_rate_deviation, d_drift_deviation;
};

filter_bank::filter_bank(const motion_model& model, std::span<const clue> clues, work_meter& meter)
    : d_model(model), d_clues(clues), d_meter(meter),
      d_stages((clues.size() + model.block - 1) / model.block), d_fours((model.block + 3) / 4),
      d_blind(d_stages.size() * d_fours) {
    double information = 0, blind_information = 0;
    for (size_t block = 0; block < d_stages.size(); block++) {
        meter.spend(block_work);
        const auto some = clues.subspan(block * model.block);
        const size_t count = std::min(model.block, some.size());
        four_samples* const values = &d_blind[block * d_fours];
        float known = 0, blind = 0;
        size_t blind_count = 0;
        for (size_t i = 0; i < count; i++) {
            if (!some[i].blind) {
                known += some[i].information;
                continue;
            }
            values[i / 4].real[i % 4] = some[i].value.real();
            values[i / 4].imag[i % 4] = some[i].value.imag();
            blind += some[i].information;
            blind_count++;
        }
        stage& it = d_stages[block];
        it.any_blind = blind_count > 0, it.any_known = blind_count < count;
        information += it.information = known + blind;
        blind_information += blind;
    }
    choose_cells(information / clues.size() + 1e-9, blind_information / clues.size());
    plan_stages();
}

/// A filter's guess must stay where the clues' slope is nearly straight, until they have told it
/// the rate and the drift. That sets the range of each that it can cover.
void filter_bank::choose_cells(double information, double blind_information) {
    const double count = d_clues.size();
    const double bend = information + blind_information * (d_model.harmonic * d_model.harmonic - 1);
    const double straight = 0.5 * std::sqrt(information / bend);
    const double learning = 3 / (information * straight * straight) + d_model.block;
    const double for_rate = std::min(learning, count) - d_model.start;
    const double for_drift = std::min(2 * learning, count) - d_model.start;
    d_rate_deviation = std::min(straight / for_rate, d_model.rate_deviation);
    d_drift_deviation = std::min(6 * straight / (for_drift * for_drift), d_model.drift_range);
}

void filter_bank::plan_stages() {
    std::array<vector3, 3> p{{{d_model.start_variance, 0, 0},
                              {0, d_rate_deviation * d_rate_deviation, 0},
                              {0, 0, d_drift_deviation * d_drift_deviation}}};
    // The drift may change too, by a hundredth of a filter's range in each hundred steps.
    const double drift_wander = d_drift_deviation * d_drift_deviation * 1e-6;
    double time = (d_model.block - 1) / 2.0 - d_model.start;
    for (stage& it : d_stages) {
        for (int side = 0; side < 2; side++) {
            for (vector3& row : p) {
                const motion moved = motion{row[0], row[1], row[2]}.after(time);
                row = {moved.angle, moved.rate, moved.drift};
            }
            std::swap(p[0][1], p[1][0]), std::swap(p[0][2], p[2][0]), std::swap(p[1][2], p[2][1]);
        }
        p[0][0] += d_model.wander * time;
        p[2][2] += drift_wander * time;
        it.time = time, it.covariance = p, it.shrink = 1 / (1 + it.information * p[0][0]);
        const vector3 first = p[0];
        for (size_t i = 0; i < 3; i++)
            for (size_t j = 0; j < 3; j++)
                p[i][j] -= first[i] * first[j] * it.information * it.shrink;
        time = d_model.block;
    }
}

std::vector<filter> filter_bank::first_filters() const {
    const double rate_cell = 2.5 * d_rate_deviation, drift_cell = 2.5 * d_drift_deviation;
    const int rates = std::lround(d_model.rate_range / rate_cell);
    const int drifts =
        drift_cell > 0 ? std::min<double>(d_model.drift_range / drift_cell + 0.5, most_drifts) : 0;
    std::vector<filter> filters;
    for (int i = -rates; i <= rates; i++) {
        const double prior = d_model.rate_prior(i * rate_cell);
        for (int j = -drifts; j <= drifts; j++) {
            const motion start{d_model.start_angle, d_model.rate + i * rate_cell, j * drift_cell};
            filters.push_back({start, start, prior - (j != 0) * drift_penalty});
        }
    }
    return filters;
}

evidence filter_bank::gather(size_t block, const motion& guess) const {
    const size_t first = block * d_model.block;
    const double angle = guess.after(-0.5 * (d_model.block - 1)).angle;
    evidence seen{guess.angle, 0, 0};
    if (d_stages[block].any_blind) {
        spinner back(-angle * d_model.harmonic, -guess.rate * d_model.harmonic);
        four_samples sum{};
        for (const four_samples& values : std::span(d_blind).subspan(block * d_fours, d_fours))
            sum = sum + values * back.next();
        seen.blind = sum.sum();
    }
    if (d_stages[block].any_known)
        for (size_t i = 0; i < std::min(d_model.block, d_clues.size() - first); i++)
            if (const clue& it = d_clues[first + i]; !it.blind)
                seen.known += it.value * unit(-angle - i * guess.rate);
    return seen;
}

void filter_bank::update(filter& it, const stage& at, double likelihood, double slope) {
    const vector3& gain = at.covariance[0];
    const double pull = slope * at.shrink;
    it.now = {it.now.angle + gain[0] * pull, it.now.rate + gain[1] * pull,
              it.now.drift + gain[2] * pull};
    it.likelihood += likelihood + gain[0] * pull * slope / 2;
}

std::vector<filter> filter_bank::search() const {
    std::vector<filter> filters = first_filters();
    filter best = std::ranges::max(filters, {}, &filter::likelihood);
    for (size_t block = 0; block < d_stages.size() && filters.size() > 1; block++) {
        d_meter.spend(block_work * filters.size());
        const stage& at = d_stages[block];
        const evidence seen = gather(block, best.now.after(at.time));
        for (filter& it : filters)
            it.now = it.now.after(at.time);
        for (size_t first = 0, last = filters.size() - 1; first <= last; first += 4) {
            const auto behind = [&](size_t i) {
                return in_turns(seen.angle - filters[std::min(first + i, last)].now.angle);
            };
            const auto [likelihood, slope] = seen.weigh(
                four_floats{behind(0), behind(1), behind(2), behind(3)}, d_model.harmonic);
            for (size_t i = 0; i < 4 && first + i <= last; i++)
                update(filters[first + i], at, likelihood[i], slope[i]);
        }
        best = std::ranges::max(filters, {}, &filter::likelihood);
        // A filter that has come to follow the best one can never overtake it.
        const auto alike = [&](double difference, size_t i) {
            return difference * difference <= 0.1 * at.covariance[i][i];
        };
        std::erase_if(filters, [&](const filter& it) {
            return it.likelihood < best.likelihood - pruning_margin ||
                   (alike(it.now.drift - best.now.drift, 2) &&
                    alike(it.now.rate - best.now.rate, 1) &&
                    alike(two_pi * in_turns(it.now.angle - best.now.angle), 0));
        });
        filters.push_back(best);
    }
    std::ranges::stable_sort(filters, std::greater(), &filter::likelihood);
    return filters;
}

track filter_bank::smooth(const filter& found) const {
    filter it{found.start, found.start, 0};
    track made{d_model.block, std::vector<motion>(d_stages.size()), 0};
    std::vector<double> slopes(d_stages.size());
    for (size_t block = 0; block < d_stages.size(); block++) {
        d_meter.spend(block_work);
        made.states[block] = it.now = it.now.after(d_stages[block].time);
        const evidence seen = gather(block, it.now);
        slopes[block] = seen.known.imag() + d_model.harmonic * seen.blind.imag();
        update(it, d_stages[block], seen.known.real() + seen.blind.real(), slopes[block]);
    }
    made.likelihood = it.likelihood + d_model.rate_prior(found.start.rate - d_model.rate);

    // The backward pass of Bryson and Frazier, which inverts no matrix.
    vector3 r{};
    const auto dot = [&](const vector3& row) {
        return row[0] * r[0] + row[1] * r[1] + row[2] * r[2];
    };
    for (size_t block = d_stages.size(); block-- > 0;) {
        const auto& [time, information, p, shrink, any_blind, any_known] = d_stages[block];
        r[0] += shrink * (slopes[block] - information * dot(p[0]));
        motion& state = made.states[block];
        state = {state.angle + dot(p[0]), state.rate + dot(p[1]), state.drift + dot(p[2])};
        r = {r[0], r[1] + time * r[0], r[2] + time * (r[1] + time * r[0] / 2)};
    }
    return made;
}

} // namespace

double track::angle_at(double time) const {
    const size_t nearest = std::clamp<double>((time + 0.5) / block, 0, states.size() - 1);
    return states[nearest].after(time - nearest * block - (block - 1) / 2.0).angle;
}

std::vector<track> find_tracks(const motion_model& model, std::span<const clue> clues, size_t most,
                               work_meter& meter) {
    const filter_bank bank(model, clues, meter);
    const std::vector<filter> survivors = bank.search();
    std::vector<track> tracks;
    std::vector<double> ends;
    for (const filter& it : survivors) {
        if (tracks.size() == most || it.likelihood < survivors[0].likelihood - alternative_margin)
            break;
        if (std::ranges::any_of(ends,
                                [&](double end) { return std::abs(it.now.angle - end) < 1.5; }))
            continue;
        ends.push_back(it.now.angle);
        tracks.push_back(bank.smooth(it));
    }
    return tracks;
}

} // namespace gr::sdpolar::modem
