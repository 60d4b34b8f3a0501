# SPDX-License-Identifier: GPL-3.0-or-later
"""One point of each of the paper's figures, against the full run in docs/paper-figures.md."""

import runpy
from pathlib import Path

import pytest
from gnuradio.sdpolar import Decoder, simulate
from scipy import stats

FIGURES = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks" / "paper_figures.py"))["FIGURES"]


def points(figure, ebn0, decoders, errors):
    code = FIGURES[figure].code
    decoders = [Decoder(code, *sizes, precision="float32") for sizes in decoders]
    return simulate(code, decoders, ebn0=ebn0, errors=errors, seed=1).points


@pytest.mark.parametrize(
    "figure, ebn0, sizes, errors, frames",
    [
        ("sc", 2.5, (1, 1, 1), 1000, 73024),
        ("scl", 1.9, (4, 2, 4), 1001, 31232),
        ("pruning-1024", 1.9, (4, 8, 4), 1000, 31552),
        ("pruning-1024", 2.1, (4, 8, 2), 1000, 43328),
        ("pruning-2048", 2.25, (8, 4, 8), 1003, 16256),
        ("pruning-2048", 2.375, (8, 4, 2), 1000, 18496),
    ],
)
def test_a_point_with_fresh_noise_agrees_with_the_full_run(figure, ebn0, sizes, errors, frames):
    """A right decoder fails this for one seed in 10,000. One that loses 0.1 dB fails it."""
    (point,) = points(figure, ebn0, [sizes], errors=1000)
    table = [[point.frame_errors, point.frames - point.frame_errors], [errors, frames - errors]]
    assert stats.chi2_contingency(table)[1] > 1e-4


def test_symbols_of_two_and_four_bits_decide_as_bits_and_of_eight_better():
    one, two, four, eight = points("sc", 2.0, FIGURES["sc"].decoders, errors=2000)
    assert one.frame_errors == two.frame_errors == four.frame_errors
    assert 0.9 * one.frame_errors < eight.frame_errors < one.frame_errors


def test_keeping_four_of_eight_candidates_loses_next_to_nothing():
    eight, four = points("pruning-2048", 2.125, [(8, 4, 8), (8, 4, 4)], errors=500)
    assert abs(four.frame_errors - eight.frame_errors) < eight.frame_errors**0.5
