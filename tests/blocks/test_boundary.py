# SPDX-License-Identifier: GPL-3.0-or-later
import flowgraphs as fg
import numpy as np
import pytest
from flowgraphs import PAPER, SHORT, random_bits, run, soft_of
from gnuradio import sdpolar
from gnuradio.sdpolar.boundary import FrameFinder, confirmations, has_false_boundaries
from hypothesis import given, settings
from hypothesis import strategies as st

CRC8 = sdpolar.PolarCode(64, 24, crc="crc8")


def search(code, soft, cuts=(1 << 30,)):
    """The finder, and the (offset, passed, bits) of every frame that it decoded."""
    decoder = sdpolar.Decoder(code)
    finder = FrameFinder(decoder.decode, code.coded_length, confirmations(decoder))
    frames, at, calls = [], 0, 0
    while at < soft.size:
        size, horizon = cuts[calls % len(cuts)], finder.horizon
        for offset, count, result in finder.push(soft[at : at + size]):
            assert offset >= horizon
            offsets = offset + code.coded_length * np.arange(count)
            frames += zip(offsets.tolist(), result.crc_ok.tolist(), result.bits.tolist(), strict=False)
        at, calls = at + size, calls + 1
    return finder, frames


def good(frames):
    return [bits for _, passed, bits in frames if passed]


def test_from_any_start_no_whole_frame_is_lost():
    bits = random_bits(4, 32)
    soft = soft_of(SHORT, bits, 0.5).ravel()
    for start in range(1, 128):
        finder, frames = search(SHORT, soft[start:])
        assert good(frames) == bits[1:].tolist() and finder.moves == 1


@pytest.mark.parametrize(
    "code", [PAPER, sdpolar.nr.Pbch(), sdpolar.PolarCode(128, 48, crc="crc16")], ids=repr
)
@pytest.mark.parametrize("slip", [-40, -1, 1, 77])
def test_the_block_finds_the_boundary_again_after_a_slip(code, slip):
    bits, length = random_bits(24, code.k), code.coded_length
    soft, at = soft_of(code, bits, 0.4).ravel(), 11 * length + length // 3
    soft = np.concatenate([soft[9:at], fg.noise(max(slip, 0)), soft[at + max(-slip, 0) :]])
    tags = [(i * length - 9 + (slip if i > 11 else 0), "number", i) for i in range(1, 24)]
    decoder = sdpolar.decoder_fb(code, len_tag_key="")
    out = run(decoder, soft, tags, cuts=[3 * length // 2])
    # The frame with the slip inside may pass or not.
    rows = out.items.reshape(-1, code.k).tolist()
    assert [row for row in rows if row != bits[11].tolist()] == np.delete(bits, [0, 11], 0).tolist()
    assert {(rows.index(bits[i].tolist()) * code.k, i) for i in range(1, 24) if i != 11} <= set(
        out.tagged("number")
    )
    assert decoder.boundary_moves() == 2


@pytest.mark.parametrize("code", [SHORT, CRC8], ids=["crc32", "crc8"])
def test_a_fade_does_not_lose_the_boundary(code):
    bits = random_bits(600, code.k)
    soft = soft_of(code, bits, 0.3)
    soft[10:590] = fg.noise(580, code.n)
    finder, frames = search(code, soft.ravel())
    assert finder.moves == 0 and finder.tries > 0
    assert [offset for offset, _, _ in frames] == list(range(0, soft.size, code.n))
    assert good(frames[590:]) == bits[590:].tolist()


def test_a_signal_after_long_noise_comes_out_from_its_first_frame():
    bits = random_bits(30, 32)
    for lead in (40_001, 40_777, 41_500):
        assert (
            good(search(SHORT, np.append(fg.noise(lead), soft_of(SHORT, bits, 0.4)), [999])[1])
            == bits.tolist()
        )


def test_a_long_code_is_searched_a_part_at_a_time():
    code = sdpolar.PolarCode(4096, 2000)
    bits = random_bits(8, code.k)
    finder, frames = search(code, soft_of(code, bits, 0.4).ravel()[1300:])
    assert good(frames) == bits[1:].tolist() and finder.tries == 3 * 1024


@pytest.mark.parametrize("n", [8192, 16384])
def test_a_long_frame_is_found_from_the_start_of_the_stream(n):
    code = sdpolar.PolarCode(n, n // 2)
    bits = random_bits(80, code.k)
    assert good(search(code, soft_of(code, bits, 0.4).ravel()[n // 2 :], [5 * n])[1]) == bits[1:].tolist()


@pytest.mark.parametrize(("slip", "tries"), [(1, 16), (300, 1023)])
def test_each_of_many_slips_costs_only_its_own_frame(slip, tries):
    bits = random_bits(105, PAPER.k)
    kept = np.ones((105, 1024), bool)
    kept[9::10, 400 : 400 + slip] = False
    finder, frames = search(PAPER, soft_of(PAPER, bits, 0.4)[kept], [3000])
    assert good(frames) == bits[kept.all(axis=1)].tolist()
    assert (finder.moves, finder.tries) == (10, 10 * tries)


def test_segments_that_pass_apart_are_searched_for_only_on_request():
    code = sdpolar.nr.Uci(400, 1200)
    assert has_false_boundaries(code) and not has_false_boundaries(sdpolar.nr.Uci(400, 1201))
    assert not has_false_boundaries(sdpolar.PacketCode(0.5, interleave=False).for_payload(600))
    bits = random_bits(12, code.k)
    soft = soft_of(code, bits, 0.3).ravel()
    assert run(sdpolar.decoder_fb(code, len_tag_key=""), soft[595:]).items.size == 0
    asked = sdpolar.decoder_fb(code, len_tag_key="", find_boundary=True)
    assert np.array_equal(run(asked, soft[3:]).items[-code.k :], bits[-1])


@pytest.mark.parametrize(("code", "chance"), [(SHORT, 4 / 2**32), (CRC8, 4 / 256)], ids=["crc32", "crc8"])
def test_noise_takes_bounded_work_and_passes_no_more_often_than_without_a_search(code, chance):
    count = 20_000
    finder, frames = search(code, fg.noise(count * code.n), [50_000])
    assert (finder.moves, len(frames)) == (0, count)
    assert 7 * count < finder.tries <= 8 * count + 4 * code.n
    assert len(good(frames)) <= 1.2 * chance * count
    assert finder.position - finder.horizon < 50 * code.n


@settings(max_examples=60)
@given(
    st.sampled_from([SHORT, CRC8]),
    st.lists(st.tuples(st.integers(0, 2500), st.integers(0, 14)), min_size=1, max_size=8),
    st.lists(st.integers(17, 3000), min_size=1, max_size=4),
)
def test_the_search_does_not_depend_on_the_cuts(code, bursts, cuts):
    parts = [
        np.append(fg.noise(gap, seed=i), soft_of(code, random_bits(count, code.k, seed=i), 0.6))
        for i, (gap, count) in enumerate(bursts)
    ]
    soft = np.concatenate(parts)
    assert search(code, soft, cuts)[1] == search(code, soft)[1]


def test_the_search_takes_either_sign_and_can_be_turned_off():
    bits = random_bits(6, 32)
    soft = -soft_of(SHORT, bits).ravel()[5:]
    for find, expected in ((True, bits[1:]), (False, bits[:0])):
        decoder = sdpolar.decoder_fb(SHORT, len_tag_key="", either_sign=True, find_boundary=find)
        assert np.array_equal(run(decoder, soft).items, expected.ravel())
