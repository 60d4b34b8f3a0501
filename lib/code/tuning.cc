// SPDX-License-Identifier: GPL-3.0-or-later
// Both ends of a link must get the same code, so this uses only integers and the operations that
// IEEE 754 rounds exactly, one at a time. The build forbids fused multiply-adds.
#include "tuning.h"

#include "construction.h"
#include "key.h"
#include "range.h"

#include <cmath>
#include <stdexcept>
#include <string>

namespace gr::sdpolar {

namespace {

using std::to_string;

constexpr double certain = 0x1p40, nothing = 0x1p-100;
/// A list of 1024 gives a wrong frame that many chances at the CRC.
constexpr unsigned list_bits = 10;

recipe recipe_for(uint32_t length) {
    // By the greatest length that each serves.
    constexpr std::pair<uint32_t, recipe> recipes[] = {
        {48, {0.6, 16, 4}},         {96, {0.6, 16, 8}},    {192, {0.6, 16, 10}},
        {384, {0.6, 9, 10}},        {768, {0.6, 8, 10}},   {1536, {0.75, 4, 12}},
        {3072, {0.75, 3, 12}},      {6144, {0.78, 3, 16}}, {12288, {0.78, 2, 16}},
        {max_length, {0.78, 1, 16}}};
    return std::ranges::find_if(recipes, [&](auto& it) { return length <= it.first; })->second;
}

double horner(std::span<const double> coefficients, double x) {
    double total = 0;
    for (const double coefficient : coefficients)
        total = total * x + coefficient;
    return total;
}

/// The Gaussian approximation, on mean LLRs.
inline std::pair<double, double> polarize_means(double a, double b) {
    const double worse = std::min(a, b), better = std::max(a, b);
    const double near = std::max(1 - (better - worse) / 28, 0.0), square = near * near;
    const double mean = std::min(worse, 1000.0);
    const double loss = near > 0 ? horner(xor_fit_q, mean) / horner(xor_fit_p, mean) - mean : 0;
    return {std::max(a * b / (better + loss * (square * square)), nothing),
            std::min(a + b, certain)};
}

/// The same for weights: how many bits on the air a bit flips.
inline std::pair<uint16_t, uint16_t> polarize_weights(uint16_t a, uint16_t b) {
    return {a, a + b};
}

/// Random bytes for the groups of eight that have both frozen and unfrozen bits.
std::vector<uint8_t> precoder_for(const code& it) {
    const std::vector<uint8_t> unfrozen = it.information_mask();
    std::vector<uint8_t> precoder(it.n);
    for (uint32_t start = 0; start < it.n; start += 8)
        if (std::accumulate(&unfrozen[start], &unfrozen[start] + 8, 0) % 8)
            for (uint32_t i = start; i < start + 8; i++)
                precoder[i] = 1 + packet_key(i) % 255;
    for (const uint32_t position : it.shortened)
        precoder[position] = 0;
    return precoder;
}

} // namespace

code tuned_layout(uint32_t length, uint32_t k, unsigned least_crc_bits,
                  std::optional<recipe> chosen) {
    if ((chosen && !(chosen->snr > 0 && chosen->weight_power <= 64)) || length < min_length ||
        length > max_length || k == 0 || k > length || least_crc_bits > std::min(length - k, 32u) ||
        (chosen && chosen->crc_bits > 32))
        throw std::invalid_argument(to_string(k) + " payload bits and " +
                                    to_string(least_crc_bits) + " CRC bits do not fit in " +
                                    to_string(length) + " bits");
    const recipe how = chosen.value_or(recipe_for(length));
    const unsigned width = std::max(least_crc_bits, std::min(how.crc_bits, (length - k) / 2));
    code made = rate_matched(length, k + width);

    const double mean = how.snr * (40.0 * k / (10 * length - 7 * k));
    const uint32_t n = made.n, punctured = made.sent[0];
    std::vector<double> scores = punctured ? polarize<polarize_means>(n, punctured, nothing, mean)
                                           : polarize<polarize_means>(n, length, mean, certain);
    const std::vector<uint16_t> weights = polarize<polarize_weights, uint16_t>(
        n, punctured ? punctured : length, !punctured, punctured > 0);
    for (const uint32_t position : made.sent) {
        const double root = std::sqrt(std::sqrt(std::sqrt(double(weights[position]))));
        for (unsigned i = 0; i < how.weight_power; i++)
            scores[position] *= root;
    }
    place_information(made, scores, k, {width, width ? crc_polynomials[width - 1] : 0});
    made.precoder = precoder_for(made);
    return made;
}

unsigned crc_bits_for(unsigned detection_bits) {
    return detection_bits ? detection_bits + list_bits : 0;
}

code tuned_code(uint32_t length, uint32_t k, unsigned detection_bits) {
    check_range("length", length, min_tuned_length, max_length);
    check_range("detection_bits", detection_bits, 0, max_detection_bits);
    const unsigned crc_bits = crc_bits_for(detection_bits);
    const uint64_t unfrozen = uint64_t(k) + crc_bits;
    if (unfrozen > length) {
        const std::string crc_part = " plus the " + to_string(crc_bits) +
                                     " CRC bits of detection_bits=" + to_string(detection_bits);
        throw std::invalid_argument(
            "k=" + to_string(k) + (crc_bits ? crc_part : "") +
            " does not fit length=" + to_string(length) + "; use " +
            (length > crc_bits ? "k <= " + to_string(length - crc_bits) : "fewer detection_bits") +
            (unfrozen <= max_length ? " or length >= " + to_string(unfrozen) : ""));
    }
    check_range("k", k, 1, length);
    return tuned_layout(length, k, crc_bits);
}

} // namespace gr::sdpolar
