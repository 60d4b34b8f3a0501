// SPDX-License-Identifier: GPL-3.0-or-later
#if defined(SDPOLAR_SIM_FADING_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SDPOLAR_SIM_FADING_INL_H
#undef SDPOLAR_SIM_FADING_INL_H
#else
#define SDPOLAR_SIM_FADING_INL_H
#endif

#include "channel.h"
#include "noise-inl.h"

#include <algorithm>
#include <cmath>

HWY_BEFORE_NAMESPACE();
namespace gr::sdpolar::sim::HWY_NAMESPACE {

/// Each symbol's amplitude, of unit mean power. No fade lasts into the next frame, so frames are
/// independent, as the confidence intervals assume.
class fading_source {
public:
    fading_source(const channel& path, batch_seed seed, size_t frame_symbols)
        : d_path(path), d_source(seed, stream::fading), d_frame_symbols(frame_symbols) {}

    /// The next `count` amplitudes, with the limits of `noise_source`.
    void fill(float* HWY_RESTRICT out, size_t count) {
        if (d_path.kind == medium::rayleigh && d_path.coherence == 1)
            return d_source.rayleigh(out, count);
        for (size_t run; count; out += run, count -= run) {
            if (d_fade == chunk)
                draw();
            if (d_path.coherence == 1) {
                run = std::min(count, chunk - d_fade);
                std::copy_n(d_fades + d_fade, run, out);
                d_fade += run;
                continue;
            }
            if (d_frame_left == 0)
                d_frame_left = d_frame_symbols;
            if (d_fade_left == 0)
                d_fade_left = std::min(d_path.coherence, d_frame_left);
            run = std::min(count, d_fade_left);
            std::fill_n(out, run, d_fades[d_fade]);
            d_frame_left -= run;
            d_fade_left -= run;
            d_fade += d_fade_left == 0;
        }
    }

private:
    void draw() {
        d_fade = 0;
        if (d_path.kind == medium::rayleigh)
            return d_source.rayleigh(d_fades, chunk);
        const hn::CappedTag<float, 16> df;
        const double k = d_path.k_factor;
        const auto direct = hn::Set(df, float(std::sqrt(k / (k + 1))));
        const auto scattered = hn::Set(df, float(std::sqrt(0.5 / (k + 1))));
        alignas(64) float across[chunk];
        d_source.gaussian(d_fades, chunk);
        d_source.gaussian(across, chunk);
        for (size_t i = 0; i < chunk; i += hn::Lanes(df)) {
            const auto x = direct + scattered * hn::Load(df, d_fades + i);
            const auto y = scattered * hn::Load(df, across + i);
            hn::Store(hn::Sqrt(x * x + y * y), df, d_fades + i);
        }
    }

    const channel& d_path;
    noise_source d_source;
    const size_t d_frame_symbols;
    size_t d_frame_left = 0, d_fade_left = 0; ///< in symbols
    size_t d_fade = chunk;                    ///< the next symbol's place in `d_fades`
    alignas(64) float d_fades[chunk];
};

} // namespace gr::sdpolar::sim::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
