# SPDX-License-Identifier: GPL-3.0-or-later
"""Frames for the RTL core, and its comparison with the model."""

import warnings

import numpy as np
from gnuradio.sdpolar.code.noise import noise_deviation
from gnuradio.sdpolar.hardware.rtl import tools, verilated
from gnuradio.sdpolar.hardware.rtl.sources import TOP, core_sources, write_all


def noisy(chip, ebn0s, seed=0):
    """Payloads, and their frames as levels."""
    code, random = chip.code, np.random.default_rng(seed)
    bits = random.integers(0, 2, (len(ebn0s), code.k), np.uint8)
    sigmas = np.array([[noise_deviation(code, ebn0)] for ebn0 in ebn0s])
    soft = 2.0 * code.encode(bits) - 1 + sigmas * random.normal(size=(len(bits), code.n))
    return bits, chip.quantise(soft).astype(np.int8)


def awkward(chip, seed=0):
    """Silence, ties, a frame just heard and one just not, and bytes of every size."""
    code, random = chip.code, np.random.default_rng(seed)
    signs = 2 * code.encode(random.integers(0, 2, code.k, np.uint8)).astype(int) - 1
    # The zeros come last in x, where they leave the payload to be found.
    order = np.argsort(np.argsort(~np.isin(code.layout.sent, code.frozen), kind="stable")[::-1])
    heard = code.k + code.crc_width
    return np.array(
        [
            np.zeros(code.n),
            random.integers(-1, 2, code.n),
            signs * (order < heard),
            signs * (order < heard - 1),
            np.where(signs > 0, 127, -128),
            random.choice([127, -128], code.n),
            random.integers(-128, 128, code.n) >> random.integers(0, 8, code.n),
        ],
        np.int8,
    )


def drive(chip, orders, sources=None, **options):
    program = verilated.built(sources or core_sources(chip.code, chip.design), optimise=False)
    return verilated.drive(program, chip.design, chip.code.k, orders, **options)


def check_against_the_model(chip, levels, run):
    """Every symbol's cycle, survivors and metrics, and every output."""
    top = (1 << chip.channel_bits) - 1
    assert len(run.bits) == len(run.decisions) == len(levels), chip
    for index, frame in enumerate(levels):
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "the soft values are all 0 or 1")
            model = chip.simulate(np.clip(frame, -top, top))
        pairs = zip(run.decisions[index], model.trace.codewords[0].decisions, strict=False)
        for symbol, (ours, theirs) in enumerate(pairs):
            assert all(map(np.array_equal, ours, theirs)), (chip, index, symbol, ours, theirs)
        assert len(run.decisions[index]) == chip.symbols, (chip, index)
        assert np.array_equal(run.bits[index], model.bits), (chip, index)
        assert (run.crc_ok[index], run.cycles[index]) == (model.crc_ok, chip.cycles), (chip, index)


def check_core(chip, levels, sources=None, stalls=(0.3, 0.5)):
    run = drive(chip, verilated.beats_of(levels), sources, stalls=stalls, decisions=True)
    check_against_the_model(chip, levels, run)
    return run


def lint(chip, folder):
    sources = core_sources(chip.code, chip.design)
    write_all(folder, sources)
    assert (
        tools.run(["verilator", "--lint-only", "-Wall", "--top-module", TOP, *sorted(sources)], folder) == ""
    )
