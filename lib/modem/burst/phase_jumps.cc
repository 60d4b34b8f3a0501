// SPDX-License-Identifier: GPL-3.0-or-later
#include "phase_jumps.h"

#include <algorithm>
#include <array>

namespace gr::sdpolar::modem {

void undo_phase_jumps(const burst_layout& layout, double snr, std::span<sample> symbols) {
    // The log-likelihood that a jump costs, and the most that one pilot gives for it.
    constexpr double jump_cost = 12, most_weight = 6;
    constexpr sample quarters[] = {{1, 0}, {0, 1}, {-1, 0}, {0, -1}};
    const double weight = std::min(2 * snr, most_weight);
    const uint8_t step = layout.fields.bits_per_symbol() == 1 ? 2 : 1;

    struct pilot {
        size_t index;
        std::array<uint8_t, 4> turn_before; ///< on the best path to each turn
    };
    std::vector<pilot> pilots;
    std::array<double, 4> score{0, -1e9, -1e9, -1e9};
    const auto best = [&] { return uint8_t(std::ranges::max_element(score) - score.begin()); };
    layout.for_each_in_body([&](size_t k, bool is_pilot) {
        if (!is_pilot)
            return;
        const uint8_t leader = best();
        const double after_jump = score[leader] - jump_cost;
        const sample error = symbols[k] * std::conj(known_symbol(k));
        pilot& it = pilots.emplace_back(pilot{k, {}});
        for (uint8_t turn = 0; turn < 4; turn += step) {
            it.turn_before[turn] = score[turn] >= after_jump ? turn : leader;
            score[turn] =
                std::max(score[turn], after_jump) + weight * std::real(error * quarters[turn]);
        }
    });

    uint8_t turn = best();
    for (size_t i = pilots.size(); i-- > 0;) {
        const auto& [index, turn_before] = pilots[i];
        symbols[index] *= quarters[turn];
        if (turn != 0 || turn_before[turn] != 0)
            for (size_t k = i ? pilots[i - 1].index + 1 : layout.head; k < index; k++)
                symbols[k] *= turn_before[turn] == turn ? quarters[turn] : 0;
        turn = turn_before[turn];
    }
}

} // namespace gr::sdpolar::modem
