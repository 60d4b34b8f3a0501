# SPDX-License-Identifier: GPL-3.0-or-later
"""Lists over 32, and the ladder that climbs to them."""

import numpy as np
import pytest
from decisions import assert_same_decisions, awkward_frames
from gnuradio import sdpolar
from gnuradio.sdpolar.code import BlockCode
from gnuradio.sdpolar.code.tuning import tuned_layout
from links import noisy_frames, paper_code, random_code


@pytest.mark.parametrize("symbol_size", [1, 2, 4, 8])
@pytest.mark.parametrize("list_size", [64, 256])
def test_random_codes_decide_as_the_reference_does(list_size, symbol_size):
    rng = np.random.default_rng([list_size, symbol_size])
    for q in [1, 2, 3, 17, 63, 100] + [None] * 6:
        code = random_code(rng, (8, 16, 32, 64, 128))
        _, soft = noisy_frames(code, 2, rng.uniform(-1, 3), rng)
        assert_same_decisions(code, soft, list_size=list_size, symbol_size=symbol_size, q=q)


@pytest.mark.parametrize(
    "make, list_size",
    [
        (paper_code, 64),
        (lambda: sdpolar.PolarCode(1024, 940), 64),
        (lambda: sdpolar.PolarCode(2048, 100), 64),
        (lambda: sdpolar.PolarCode(64, 20, "crc16"), 4096),
        (lambda: sdpolar.PacketCode(0.5).for_payload(9), 128),
        (lambda: BlockCode(tuned_layout(1500, 900, 0)), 64),
    ],
)
def test_large_nodes_and_the_longest_list(make, list_size):
    code = make()
    _, soft = noisy_frames(code, 2, 0.75, np.random.default_rng(list_size))
    assert_same_decisions(code, soft, list_size=list_size, symbol_size=8, q=None)


def test_parity_check_bits_decide_as_the_reference_does():
    code = sdpolar.nr.Uci(15, 100)
    _, soft = noisy_frames(code, 6, -1, np.random.default_rng(1))
    assert_same_decisions(code, soft, list_size=64, symbol_size=1, q=None)


def test_rank_does_not_wrap():
    code = sdpolar.PolarCode(64, 30, "crc11")
    soft = np.random.default_rng(1).normal(size=(40, 64))
    result = sdpolar.Decoder(code, 4096).decode(soft)
    assert result.rank.max() > 2000
    assert_same_decisions(code, soft[[result.rank.argmax()]], list_size=4096, symbol_size=8, q=None)


@pytest.mark.parametrize("precision", ["auto", "float32"])
@pytest.mark.parametrize("adaptive", [False, True])
def test_ties_and_odd_values_give_one_result_everywhere(adaptive, precision):
    code = BlockCode(tuned_layout(200, 90, 0))
    soft = awkward_frames(code, np.random.default_rng(4))
    expected = sdpolar.Decoder(code, 256, precision=precision, adaptive=adaptive, threads=2).decode(soft)
    assert np.isfinite(expected.metric[:3]).all()
    for name in sdpolar.instruction_sets():
        decoder = sdpolar.Decoder(code, 256, precision=precision, adaptive=adaptive, instruction_set=name)
        alone = [decoder.decode(frame) for frame in soft]
        assert b"".join(one.status.tobytes() for one in alone) == expected.status.tobytes()
        np.testing.assert_array_equal([one.bits for one in alone], expected.bits)


@pytest.mark.parametrize("list_size", [64, 1024])
def test_int16_gives_one_result_everywhere_for_random_codes(list_size):
    rng = np.random.default_rng(list_size)
    for q in [2, 17] + [None] * 6:
        code = random_code(rng, (8, 16, 64, 256, 1024))
        soft = awkward_frames(code, rng)[::5]
        first, *others = (
            sdpolar.Decoder(code, list_size, q=q, precision="int16", instruction_set=name).decode(soft)
            for name in sdpolar.instruction_sets()
        )
        for other in others:
            assert other.status.tobytes() == first.status.tobytes()
            np.testing.assert_array_equal(other.bits, first.bits)


@pytest.mark.parametrize("make", [paper_code, lambda: BlockCode(tuned_layout(256, 128, 0))])
def test_auto_takes_int16_and_loses_the_frames_that_float32_does(make):
    code = make()
    bits, soft = noisy_frames(code, 600, 0.9, np.random.default_rng(2))
    auto = sdpolar.Decoder(code, 128)
    assert auto.precision == sdpolar.Decoder(code, 128, precision="int8").precision == "int16"
    rounded, exact = auto.decode(soft), sdpolar.Decoder(code, 128, precision="float32").decode(soft)
    lost, lost_exactly = ((result.bits != bits).any(axis=1) for result in (rounded, exact))
    assert lost_exactly.sum() >= 20 and (lost != lost_exactly).sum() <= 3
    np.testing.assert_allclose(
        rounded.metric[~lost & ~lost_exactly], exact.metric[~lost & ~lost_exactly], 0.01
    )


def test_int16_loses_no_clean_frame_to_a_step_in_gain():
    code = paper_code()
    bits, soft = noisy_frames(code, 10, 20, np.random.default_rng(0))
    soft[:, :512] *= 1e6
    np.testing.assert_array_equal(sdpolar.Decoder(code, 64).decode(soft).bits, bits)


@pytest.mark.parametrize(
    "top, ladder", [(64, (1, 4, 16, 64)), (512, (1, 4, 16, 64, 512)), (4096, (1, 4, 16, 64, 256, 1024, 4096))]
)
def test_the_rungs(top, ladder):
    assert sdpolar.Decoder(paper_code(), top, adaptive=True).list_sizes == ladder


@pytest.mark.parametrize(
    "make", [lambda: sdpolar.PolarCode(128, 60, "crc6"), lambda: BlockCode(tuned_layout(128, 64, 0))]
)
def test_a_short_crc_costs_the_ladder_almost_nothing(make):
    code = make()
    bits, soft = noisy_frames(code, 8000, 2.0, np.random.default_rng(5))
    decoder = sdpolar.Decoder(code, 256, adaptive=True)
    top, ladder = sdpolar.Decoder(code, 256).decode(soft), decoder.decode(soft)
    lost_at_top, lost = ((result.bits != bits).any(axis=1).sum() for result in (top, ladder))
    assert lost_at_top > 40 and lost < 1.15 * lost_at_top
    assert np.mean(ladder.passes < len(decoder.list_sizes)) > 0.8


def test_too_much_memory_is_refused():
    with pytest.raises(ValueError, match="needs too much memory.*fewer threads"):
        sdpolar.Decoder(sdpolar.PolarCode(32768, 16000), 4096, threads=4)


def test_a_search_for_any_rnti_refuses_a_long_list():
    with pytest.raises(ValueError, match="noise would often pass"):
        sdpolar.nr.Pdcch(40, 108).decode(np.ones(108), 64, rntis="any")
