# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio.sdpolar import Crc, Decoder, Hardware, PolarCode, nr, reference
from gnuradio.sdpolar.code import BlockCode, Layout, SegmentedCode
from gnuradio.sdpolar.hardware import Operation, timing
from gnuradio.sdpolar.hardware.published import paper_code

CODE = paper_code()


def noisy(code, sigma, seed):
    random = np.random.default_rng(seed)
    bits = random.integers(0, 2, code.k, np.uint8)
    return bits, 2.0 * code.encode(bits) - 1 + random.normal(0, sigma, code.coded_length)


def check_against_the_reference(chip, run):
    sizes = chip.list_size, chip.symbol_size, chip.q
    expected = reference.decode(chip.code, run.quantised, *sizes, rank_frozen_tail=False)
    assert np.array_equal(run.bits, expected.bits), chip
    assert (run.crc_ok, run.rank) == (expected.crc_ok, expected.rank), chip
    # The whole list, with every bit of every message.
    codeword, segment = run.trace.codewords[-1], chip.code.segment
    frozen = np.isin(np.arange(segment.n), segment.frozen)
    options = {"rank_frozen_tail": False, "parity_bits": segment.layout.parity_bits}
    paths = reference.scl(codeword.channel, frozen, *sizes, **options)
    last = [decision for decision in codeword.decisions if not decision.bypassed][-1]
    assert np.array_equal(last.messages[last.alive], paths.messages), chip


def check_against_the_model(chip, run):
    assert (run.cycles, len(run.trace), run.breakdown) == (chip.cycles, chip.cycles, chip.breakdown), chip
    assert run.memory_bits <= chip.memory_bits, chip
    made = [len(messages) for codeword in run.trace.codewords for messages in codeword.messages]
    nodes = np.isin(run.trace.cycles["operation"], [Operation.F, Operation.G])
    assert np.all(made <= np.where(nodes, 2 * chip.processing_units, chip.components.adders)), chip


@pytest.mark.parametrize("pcms", [True, False])
@pytest.mark.parametrize(("size", "q", "cycles"), [(2, 4, 2068), (4, 4, 1634), (8, 4, 1540), (8, 2, 1288)])
def test_the_papers_designs_decode_a_noisy_frame_in_its_cycles(size, q, cycles, pcms):
    chip = Hardware(CODE, 4, size, q, pcms=pcms)
    bits, soft = noisy(CODE, 0.76, size + q)
    run = chip.simulate(soft)
    assert run.crc_ok and np.array_equal(run.bits, bits)
    assert run.cycles == cycles + 64 * (not pcms)
    assert run.peak_use["processing units of an MPU"] == (64 // size, 64 // size)
    assert run.peak_use["extra adders"] == (0, 0)
    # The paper's count has stages of 2 to N/2 nodes, and symbols of M bits leave out those under M.
    assert chip.memory_bits - run.memory_bits == {2: 0, 4: 208, 8: 592}[size]
    check_against_the_model(chip, run)
    check_against_the_reference(chip, run)


@pytest.mark.parametrize("size", [1, 2, 4, 8])
@pytest.mark.parametrize("paths", [1, 2, 4, 8, 16, 32])
def test_a_sweep_of_designs_and_frozen_sets(paths, size):
    random = np.random.default_rng([paths, size])
    for trial in range(14):
        n = 1 << int(random.integers(3, 9))
        unfrozen = int(random.integers(4, n + 1))
        frozen = random.permutation(n)[unfrozen:] if trial % 2 else None
        systematic, bit_reversed, pcms, extra = random.random(4) < 0.5
        code = PolarCode(n, unfrozen - 3, Crc(3, 3), None, frozen, systematic, bit_reversed)
        q, units = random.integers(1, paths + 2), max(size, paths // 2) << trial % 7 + trial // 13 * 3
        chip = Hardware(code, paths, size, q, units, 500, pcms, random.integers(1, 7), extra)
        run = chip.simulate(chip.quantise(noisy(code, 0.9, trial)[1]))
        check_against_the_model(chip, run)
        check_against_the_reference(chip, run)
        assert extra or run.peak_use["extra adders"] == (0, 0)


def test_the_cycles_do_not_come_from_the_formula(monkeypatch):
    for name in ("b_trans_cycles", "s_combs_cycles", "pruning_cycles"):
        monkeypatch.setattr(timing, name, lambda design: 1)
    chip = Hardware(CODE)
    assert chip.cycles != 1540 == chip.simulate(noisy(CODE, 0.8, 0)[1]).cycles


def test_only_the_overlapping_schedule_adds_and_sorts_at_once():
    for size, overlap in ((4, 0), (8, 84 * (2**8 * 4 // 256 - 1))):
        cycles = Hardware(CODE, 4, size).simulate(noisy(CODE, 0.8, 0)[1]).trace.cycles
        assert np.count_nonzero((cycles["processing_units"] > 0) & (cycles["sorters"] > 0)) == overlap


def test_with_wide_values_the_chip_decides_as_the_fast_decoder_does():
    code = PolarCode(128, 56, "crc8")
    chip, outcomes = Hardware(code, q=2, channel_bits=16), set()
    for seed in range(30):
        run = chip.simulate(noisy(code, 0.95, seed)[1])
        result = Decoder(code, q=2, precision="float32").decode(run.quantised)
        assert np.array_equal(run.bits, result.bits) and (run.crc_ok, run.rank) == (
            result.crc_ok,
            result.rank,
        )
        outcomes.add((run.crc_ok, run.rank > 0))
    assert len(outcomes) == 3


@pytest.mark.parametrize("size", [1, 4, 8])
def test_segments_repetition_puncturing_scrambling_and_parity_check_bits(size):
    random = np.random.default_rng(size)
    layout = Layout(
        n=32,
        payload=[15, 22, 23, 25, 27, 29, 31],
        sent=random.permutation(np.r_[2:32, 8:24]),
        parity_bits={26: [15, 25], 30: [22, 26, 29]},
        scrambling=random.integers(0, 2, 46),
    )
    code = SegmentedCode(BlockCode(layout), 2, 13, 93, random.permutation(92))
    chip = Hardware(code, 4, size, processing_units=8)
    for seed in range(6):
        bits, soft = noisy(code, 0.5 if seed < 3 else 2.5, seed)
        run = chip.simulate(soft)
        assert seed >= 3 or np.array_equal(run.bits, bits)
        check_against_the_model(chip, run)
        check_against_the_reference(chip, run)


@pytest.mark.parametrize(
    "code", [nr.Pbch(), nr.Pdcch(40, 108, 5), nr.Uci(19, 40), nr.Uci(400, 1200)], ids=repr
)
def test_nr_channels_with_spread_crcs_and_shortening(code):
    chip = Hardware(code, list_size=8)
    bits, soft = noisy(code, 0.6, 0)
    run = chip.simulate(soft)
    assert run.crc_ok and np.array_equal(run.bits, bits)
    check_against_the_model(chip, run)
    check_against_the_reference(chip, run)


def test_the_quantiser_ignores_scale_and_outliers_and_keeps_levels():
    chip = Hardware(CODE)
    soft = noisy(CODE, 0.8, 0)[1]
    levels = chip.quantise(soft)
    assert np.array_equal(np.unique(levels), np.arange(-15, 16))
    for same in (levels, soft * 2.0**-100, soft * 2.0**100):
        assert np.array_equal(chip.quantise(same), levels)
    soft[:4] = np.nan, np.inf, -np.inf, 1e30
    assert chip.quantise(soft)[:4].tolist() == [0, 15, -15, 15]
    assert abs(chip.quantise(soft) - levels)[4:].max() <= 1
    assert chip.quantise(np.zeros((0, 1024))).shape == (0, 1024)


@pytest.mark.parametrize(
    ("bits", "levels"), [(3, [0, -2, 4, 6, -7]), (4, [1, -3, 7, 10, -15]), (6, [3, -13, 25, 38, -63])]
)
def test_the_quantisers_scale_is_pinned(bits, levels):
    chip = Hardware(PolarCode(8, 4, crc=None), channel_bits=bits)
    assert chip.quantise([0.1, -0.5, 1, 1.5, -3, 1, 1, 1])[:5].tolist() == levels


def test_silence_and_a_constant_never_pass():
    assert not Hardware(PolarCode(64, 32, crc=None)).simulate(np.full(64, np.nan)).crc_ok
    assert not Hardware(PolarCode(128, 32)).simulate(np.full(128, -np.inf)).crc_ok


def test_bad_input_is_refused():
    with pytest.raises(ValueError, match="one frame"):
        Hardware(CODE).simulate(np.ones((2, 1024)))
    with pytest.raises(ValueError, match="1024 soft values"):
        Hardware(CODE).simulate(np.ones(1000))
    with pytest.raises(TypeError, match="hard bits"):
        Hardware(CODE).simulate(np.ones(1024, np.uint8))
    with pytest.warns(UserWarning, match="hard bits"):
        Hardware(CODE).simulate(np.arange(1024.0) % 2)
    long = SegmentedCode(CODE, 2000, 480 * 2000, 1024 * 2000)
    with pytest.raises(ValueError, match="limit"):
        Hardware(long).simulate(np.ones(long.coded_length))
