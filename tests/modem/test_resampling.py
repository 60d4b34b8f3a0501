# SPDX-License-Identifier: GPL-3.0-or-later
"""The mixer and the resampler of `sdpolar send` and `receive`, against tones whose values are known."""

import tracemalloc

import numpy as np
import pytest
from gnuradio.sdpolar.modem.resampling import Mixer, Resampler

#: The rate, the new rate and the edge.
CASES = [(2.4e6, 2e5, 36e3), (44100, 8000, 1450), (8000, 44100, 1350), (2e5, 2.4e6, 34e3), (2, 4, 0.9)]


def tone(frequency, rate, count):
    return np.exp(2j * np.pi * frequency / rate * np.arange(count)).astype(np.complex64)


def resampled(case, pieces):
    resampler = Resampler(*case)
    return np.concatenate([*(out for piece in pieces for out in resampler.push(piece)), *resampler.finish()])


@pytest.mark.parametrize("case", [*CASES, (1000, 1000, 200), (1000, 1000.01, 200)])
@pytest.mark.parametrize("share", [-1, 0.37, 1])
def test_a_tone_in_the_band_keeps_its_level_and_time(case, share):
    rate, new_rate, edge = case
    result = resampled(case, [tone(share * edge, rate, 6000)])
    assert abs(len(result) - 6000 * new_rate / rate) <= 1
    error = result - tone(share * edge, new_rate, len(result))
    assert abs(error[len(result) // 10 : -len(result) // 10]).max() < 1e-3


@pytest.mark.parametrize("case", CASES[:2])
def test_nothing_aliases(case):
    rate, new_rate, _ = case
    for frequency in np.linspace(new_rate / 2, rate - new_rate / 2, 41):
        assert abs(resampled(case, [tone(frequency, rate, 3000)])[30:-30]).max() < 10 ** (-75 / 20)


@pytest.mark.parametrize("case", CASES)
def test_the_pieces_do_not_matter(case):
    rng = np.random.default_rng(0)
    noise = rng.standard_normal(40000, np.float32).view(np.complex64)
    cuts = np.sort([0, 1, 2, 2, 3, *rng.integers(0, len(noise), 100)])
    whole = resampled(case, [Mixer(0.1234).push(noise)])
    assert np.array_equal(resampled(case, map(Mixer(0.1234).push, np.split(noise, cuts))), whole)


@pytest.mark.parametrize("frequency", [0, 0.125, -0.3141, 1e-7])
def test_the_mixer_turns_a_constant_into_a_tone(frequency):
    assert abs(Mixer(frequency).push(np.ones(100_000, np.float32)) - tone(frequency, 1, 100_000)).max() < 2e-4


def test_memory_does_not_grow_with_the_ratio():
    resampler = Resampler(1, 5000, 0.17)
    tracemalloc.start()
    count = sum(map(len, resampler.push(np.ones(300, np.complex64))))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert count > 1_400_000 and peak < 3 << 20
