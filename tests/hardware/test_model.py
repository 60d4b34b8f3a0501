# SPDX-License-Identifier: GPL-3.0-or-later
import dataclasses
import math

import pytest
from gnuradio.sdpolar import Hardware, PolarCode
from gnuradio.sdpolar.code import SegmentedCode
from gnuradio.sdpolar.hardware import explore
from gnuradio.sdpolar.hardware.published import paper_code, published_area

CODE = paper_code()


@pytest.mark.parametrize(
    ("size", "q", "frozen", "t_s", "t_n", "cycles", "schedule"),
    [
        (2, 4, 228, 1, 2, 2068, "serial"),
        (4, 4, 101, 2, 4, 1634, "serial"),
        (8, 4, 44, 6, 7, 1540, "overlapping"),
        (8, 2, 44, 6, 4, 1288, "overlapping"),
    ],
)
def test_the_papers_table(size, q, frozen, t_s, t_n, cycles, schedule):
    chip, plain = (Hardware(CODE, 4, size, q, pcms=pcms) for pcms in (True, False))
    assert (chip.frozen_symbols, chip.s_combs_per_symbol, chip.pruning_per_symbol) == (frozen, t_s, t_n)
    assert (chip.cycles, plain.cycles, chip.schedule) == (cycles, cycles + 64, schedule)
    assert (chip.memory_bits, plain.memory_bits) == (43792, 57104)
    assert chip.microseconds == cycles / 500
    assert (chip.components.adders, chip.components.extra_adders) == (256, 0)


@pytest.mark.parametrize(("n", "paths", "units"), [(1024, 4, 64), (4096, 8, 128), (256, 2, 64)])
@pytest.mark.parametrize("size", [1, 2, 4, 8])
def test_counting_gives_the_closed_form_of_t_b(n, paths, units, size):
    chip = Hardware(PolarCode(n, n // 2), paths, size, processing_units=units)
    assert chip.breakdown.b_trans == 2 * n / size + n * paths / units * math.log2(n * paths / (8 * units))
    assert (chip.cycles == chip.breakdown.b_trans) == (size == 1)


def test_a_design_that_outgrows_its_adders_pays_in_adders_or_in_cycles():
    fast, small = (Hardware(CODE, 32, 8, extra_adders=extra) for extra in (True, False))
    assert (fast.s_combs_per_symbol, fast.components.adders, fast.components.extra_adders) == (35, 512, 256)
    assert (small.s_combs_per_symbol, small.components.adders) == (304 * 32 // 256, 256)
    for size, enough in ((2, 4), (4, 2 * 8), (8, 8 * 8)):
        assert Hardware(CODE, 8, size, processing_units=enough).components.extra_adders == 0
        assert size == 2 or Hardware(CODE, 8, size, processing_units=enough // 2).components.extra_adders


def test_the_sorters_are_the_papers():
    # 2^(M-1) BS_L when folded; a tree of 63 and one more when pipelined. A BS_4 has 20 comparators.
    for size, sorters in ((2, 2), (4, 8), (8, 64)):
        parts = Hardware(CODE, 4, size).components
        assert (parts.sorters, parts.comparators) == (sorters, 2 * 64 + 20 * sorters)


def test_segments_add_up():
    one, three = Hardware(CODE), Hardware(SegmentedCode(CODE, 3, 1400, 3072))
    assert dataclasses.astuple(three.breakdown) == tuple(3 * x for x in dataclasses.astuple(one.breakdown))
    assert three.memory_bits == one.memory_bits


@pytest.mark.parametrize(
    ("options", "error", "reason"),
    [
        ({"processing_units": 48}, ValueError, "not a power of two.*32 or 64"),
        ({"processing_units": 4}, ValueError, "MPUs without one; use processing_units >= 8"),
        ({"processing_units": 8, "list_size": 32}, ValueError, "sorter.*processing_units >= 16"),
        ({"processing_units": 0}, ValueError, "processing_units=0"),
        ({"processing_units": 1 << 60}, ValueError, "too large"),
        ({"processing_units": 64.5}, TypeError, "integer"),
        ({"symbol_size": 16}, ValueError, "impractical"),
        ({"symbol_size": 3}, ValueError, "symbol_size=3"),
        ({"list_size": 3}, ValueError, "list_size=3"),
        ({"q": 0}, ValueError, "q=0"),
        ({"channel_bits": 0}, ValueError, "channel_bits=0"),
        ({"clock_mhz": 0}, ValueError, "clock"),
        ({"clock_mhz": 500e6}, ValueError, "megahertz"),
        ({"clock_mhz": math.nan}, ValueError, "clock"),
        ({"clock_mhz": "500"}, TypeError, "clock"),
        ({"pcms": "no"}, TypeError, "pcms"),
    ],
)
def test_a_design_that_cannot_be_built_says_why(options, error, reason):
    with pytest.raises(error, match=reason):
        Hardware(CODE, **options)


def test_area_is_known_only_where_it_was_published():
    assert published_area(Hardware(CODE, q=2, pcms=False)) == 1.519
    others = [{"q": 3}, {"list_size": 8}, {"processing_units": 32}, {"channel_bits": 5}, {"clock_mhz": 600}]
    for options in [*others, {"symbol_size": 4, "pcms": False}]:
        assert published_area(Hardware(CODE, **options)) is None
    assert published_area(Hardware(PolarCode(1024, 500))) is None


def test_the_leanest_designs_meet_the_deadline_and_nothing_beats_them():
    chips, refusals = explore.sweep(CODE, [4, 8], [1, 2, 4, 8], [None], [1 << p for p in range(11)])
    assert refusals

    def cost(chip):
        return chip.components.adders, chip.components.comparators

    def beats(a, b):
        no_more = all(x <= y for x, y in zip(cost(a), cost(b), strict=True))
        return a.list_size == b.list_size and no_more and cost(a) != cost(b)

    quick = [chip for chip in chips if chip.microseconds <= 4]
    expected = {chip for chip in quick if not any(beats(other, chip) for other in quick)}
    assert set(explore.leanest(chips, 4)) == expected
    assert {chip.list_size for chip in expected} == {4, 8} and len(expected) < len(quick)
