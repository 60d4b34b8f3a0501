// SPDX-License-Identifier: GPL-3.0-or-later
// Arithmetic on four samples at once, which every CPU has, and rounds alike.
#pragma once

#include "constellation.h"

#include <cstring>

namespace gr::sdpolar::modem {

using four_floats = float __attribute__((vector_size(16)));

inline constexpr four_floats zero_to_three = {0, 1, 2, 3};

inline float total(four_floats it) {
    return (it[0] + it[2]) + (it[1] + it[3]);
}

inline four_floats at_most(four_floats it, float limit) {
    return it < limit ? it : limit;
}

inline four_floats at_least(four_floats it, float limit) {
    return it > limit ? it : limit;
}

inline four_floats size_of(four_floats it) {
    return it > -it ? it : -it;
}

struct four_samples {
    four_floats real, imag;

    static four_samples all(sample it) {
        return {it.real() - four_floats{}, it.imag() - four_floats{}};
    }
    static four_samples load(const sample* from) {
        four_floats it[2];
        std::memcpy(it, from, sizeof(it));
        return {four_floats{it[0][0], it[0][2], it[1][0], it[1][2]},
                four_floats{it[0][1], it[0][3], it[1][1], it[1][3]}};
    }
    void store(sample* to) const {
        const four_floats it[] = {{real[0], imag[0], real[1], imag[1]},
                                  {real[2], imag[2], real[3], imag[3]}};
        std::memcpy(static_cast<void*>(to), it, sizeof(it));
    }

    sample operator[](size_t i) const { return {real[i], imag[i]}; }
    four_samples operator+(four_samples it) const { return {real + it.real, imag + it.imag}; }
    four_samples operator-(four_samples it) const { return {real - it.real, imag - it.imag}; }
    four_samples operator*(four_floats it) const { return {real * it, imag * it}; }
    four_samples operator*(float it) const { return {real * it, imag * it}; }
    four_samples operator*(four_samples it) const {
        return {real * it.real - imag * it.imag, real * it.imag + imag * it.real};
    }
    four_samples conj() const { return {real, -imag}; }
    four_floats norm() const { return real * real + imag * imag; }
    sample sum() const { return {total(real), total(imag)}; }
};

/// An angle in turns, less the nearest whole number of them.
inline float in_turns(double angle) {
    const double turns = angle * (1 / two_pi);
    return turns - (turns + 0x1.8p52 - 0x1.8p52);
}

/// The points of the unit circle at these numbers of turns, to within 10^-5.
inline four_samples on_circle(four_floats turns) {
    const four_floats x = (turns - (turns + 0x1.8p23f - 0x1.8p23f)) * float(two_pi / 4), y = x * x;
    const four_samples quarter{
        (1 - y * (1.0f / 2)) + y * y * ((1.0f / 24 - y * (1.0f / 720)) + y * y * (1.0f / 40320)),
        x * ((1 - y * (1.0f / 6)) + y * y * (1.0f / 120 - y * (1.0f / 5040)))};
    const four_samples half = quarter * quarter;
    return half * half;
}

inline sample unit(double angle) {
    return on_circle(in_turns(angle) - four_floats{})[0];
}

/// Gives exp(j (angle + k rate)) for four k at a time. Its error grows with each step.
class spinner {
public:
    spinner(double angle, double rate, sample four_steps)
        : d_turn(on_circle(in_turns(angle) + zero_to_three * in_turns(rate))),
          d_step(four_samples::all(four_steps)) {}
    spinner(double angle, double rate) : spinner(angle, rate, unit(4 * rate)) {}

    four_samples next() {
        const four_samples now = d_turn;
        d_turn = now * d_step;
        return now;
    }

private:
    four_samples d_turn, d_step;
};

} // namespace gr::sdpolar::modem
