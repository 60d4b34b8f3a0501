# SPDX-License-Identifier: GPL-3.0-or-later
import dataclasses

import numpy as np
import py3gpp
import pytest
from gnuradio.sdpolar import nr
from hypothesis import given
from hypothesis import strategies as st

#: The 24 bits of a BCCH-BCH message, by TS 38.331, and what they say.
MESSAGE = [int(bit) for bit in "0 101101 1 0110 1 1010 0011 0 1 0".replace(" ", "")]
FIELDS = nr.Mib(
    frame_number=0b101101_0000,
    subcarrier_spacing_common=30,
    ssb_subcarrier_offset=6,
    dmrs_type_a_position=3,
    control_resource_set_zero=10,
    search_space_zero=3,
    cell_barred=True,
    intra_frequency_reselection=False,
)


@pytest.mark.parametrize(
    "cell_id, low_frame, half_frame, l_max",
    [(0, 0, 0, 4), (321, 10, 1, 8), (1007, 5, 0, 8), (500, 15, 1, 4), (77, 2, 1, 64), (900, 7, 0, 64)],
)
def test_the_whole_chain_agrees_with_py3gpp(cell_id, low_frame, half_frame, l_max):
    mib = dataclasses.replace(
        FIELDS,
        frame_number=FIELDS.frame_number + low_frame,
        half_frame=half_frame,
        subcarrier_spacing_common=120 if l_max == 64 else 30,
    )
    coded = py3gpp.nrBCH(np.array(MESSAGE), mib.frame_number, half_frame, l_max, 0, cell_id)
    assert np.array_equal(nr.Pbch().encode(mib.to_bits(cell_id, l_max)), coded)
    assert nr.Pbch().decode_mib(2.0 * coded - 1, cell_id, l_max) == mib


# py3gpp leaves these bits zero. Section 7.1.1 puts them at G(11), G(12) and G(13): 5, 3 and 2.
@pytest.mark.parametrize(
    "l_max, change, position",
    [
        (8, {"ssb_subcarrier_offset": 16}, 5),
        (64, {"ssb_index_high": 4}, 5),
        (64, {"ssb_index_high": 2}, 3),
        (64, {"ssb_index_high": 1}, 2),
    ],
)
def test_the_bits_beside_the_message(l_max, change, position):
    plain = nr.Mib(subcarrier_spacing_common=120 if l_max == 64 else 30)
    changed = dataclasses.replace(plain, **change)
    assert np.flatnonzero(plain.to_bits(9, l_max) ^ changed.to_bits(9, l_max)).tolist() == [position]


@given(st.data(), st.integers(0, 1007), st.sampled_from([4, 8, 64]))
def test_any_mib_round_trips(data, cell_id, l_max):
    mib = data.draw(
        st.builds(
            nr.Mib,
            st.integers(0, 1023),
            st.integers(0, 1),
            st.sampled_from([60, 120] if l_max == 64 else [15, 30]),
            st.integers(0, 15 if l_max == 64 else 31),
            st.integers(2, 3),
            st.integers(0, 15),
            st.integers(0, 15),
            st.booleans(),
            st.booleans(),
            st.integers(0, 1),
            st.integers(0, 7 if l_max == 64 else 0),
        )
    )
    assert nr.Mib.from_bits(mib.to_bits(cell_id, l_max), cell_id, l_max) == mib


def test_the_off_air_pbch(outside_data):
    soft = np.fromfile(outside_data("nr/pbch_n78_cell500.f32"), "<f4")
    result = nr.Pbch().decode(soft)
    assert result.crc_ok
    assert "".join(map(str, result.bits)) == "00110000101000111001011110110100"
    mib = nr.Pbch().decode_mib(soft, cell_id=500)
    # A cell that only serves as a second carrier: barred, and with the k_SSB that means "no SIB1".
    assert mib == nr.Mib(978, subcarrier_spacing_common=15, ssb_subcarrier_offset=31, cell_barred=True)


def test_a_failed_frame_gives_no_mib():
    assert nr.Pbch().decode_mib(np.random.default_rng(1).normal(size=864), 1) is None


def test_another_message_class_is_not_read_as_a_mib():
    coded = py3gpp.nrBCH(np.array([1, *MESSAGE[1:]]), 0, 0, 8, 0, 3)
    with pytest.raises(ValueError, match="not a MIB"):
        nr.Pbch().decode_mib(2.0 * coded - 1, 3)


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: nr.Mib().to_bits(1008), "cell_id"),
        (lambda: nr.Mib().to_bits(0, 16), "l_max"),
        (lambda: nr.Mib().to_bits(0, 64), "60, 120"),
        (lambda: nr.Mib(frame_number=1024).to_bits(0), "frame_number"),
        (lambda: nr.Mib(ssb_index_high=1).to_bits(0), "ssb_index_high"),
        (lambda: nr.Mib.from_bits(np.zeros(24), 0), "32 bits"),
        (lambda: nr.Mib.from_bits(np.full(32, 2, np.uint8), 0), "0 or 1"),
        (lambda: nr.Pbch().decode_mib(np.ones((2, 864)), 0), "one frame"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()
