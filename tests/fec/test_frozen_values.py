# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio.sdpolar import Decoder, PolarCode


def test_frozen_values_follow_the_positions_as_given():
    code = PolarCode(8, 4, crc=None, frozen=[4, 0, 1, 2], frozen_values=[1], bit_reversed=False)
    assert code.frozen_values.tolist() == [0, 0, 0, 1]
    assert code.encode([0, 0, 0, 0]).tolist() == [1, 0, 0, 0, 1, 0, 0, 0]


def test_zeros_are_the_plain_code():
    assert (
        PolarCode(64, 16, frozen_values=[0] * 16) == PolarCode(64, 16, frozen_values=[]) == PolarCode(64, 16)
    )


def test_frozen_values_decode_and_survive_a_code_file(tmp_path):
    rng = np.random.default_rng(0)
    code = PolarCode(256, 96, frozen_values=rng.integers(0, 2, 128))
    code.save(tmp_path / "code.json")
    loaded = PolarCode.load(tmp_path / "code.json")
    assert loaded == code != PolarCode(256, 96)
    bits = rng.integers(0, 2, (4, 96))
    result = Decoder(loaded).decode(2.0 * code.encode(bits) - 1)
    assert result.crc_ok.all() and np.array_equal(result.bits, bits)


@pytest.mark.parametrize("values", [[2], [0] * 17, [[1]], "1", [None]])
def test_bad_frozen_values_are_refused(values):
    with pytest.raises(ValueError, match="up to 16 bits"):
        PolarCode(64, 16, frozen_values=values)


def test_a_systematic_code_has_none():
    with pytest.raises(ValueError, match="systematic"):
        PolarCode(64, 16, systematic=True, frozen_values=[1])
