# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio import sdpolar
from links import noisy_frames, paper_code


@pytest.mark.parametrize("list_size, ladder", [(1, (1,)), (2, (1, 2)), (4, (1, 4)), (32, (1, 4, 32))])
def test_each_frame_gets_the_first_list_that_passes(list_size, ladder):
    code = paper_code()
    _, soft = noisy_frames(code, 500, 1.25, np.random.default_rng(list_size))
    decoder = sdpolar.Decoder(code, list_size, adaptive=True)
    assert decoder.list_sizes == ladder
    result = decoder.decode(soft)

    fixed = [sdpolar.Decoder(code, size).decode(soft) for size in ladder]
    passed = np.array([one.crc_ok for one in fixed])
    last = np.where(passed.any(axis=0), passed.argmax(axis=0), len(ladder) - 1)
    assert set(last) == set(range(len(ladder)))
    np.testing.assert_array_equal(result.passes, last + 1)
    np.testing.assert_array_equal(result.crc_ok, passed.any(axis=0))
    np.testing.assert_array_equal(result.bits, [fixed[at].bits[frame] for frame, at in enumerate(last)])


def test_it_needs_a_crc():
    with pytest.raises(ValueError, match="needs a CRC"):
        sdpolar.Decoder(sdpolar.PolarCode(64, 32, crc=None), adaptive=True)
