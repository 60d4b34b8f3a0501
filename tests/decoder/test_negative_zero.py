# SPDX-License-Identifier: GPL-3.0-or-later
"""-0.0, which `soft * mask` gives, is the erasure that 0.0 is. Its sign must tell a decoder nothing."""

import numpy as np
import pytest
from gnuradio import sdpolar
from gnuradio.sdpolar import reference

CODES = {
    "no CRC": sdpolar.PolarCode(128, 64, crc=None),
    "systematic": sdpolar.PolarCode(128, 56, crc="crc8", systematic=True),
    "packet": sdpolar.PacketCode(0.5).for_payload(6),
    "repeated": sdpolar.nr.Pbch(),
    "parity bits": sdpolar.nr.Uci(15, 44),
}


def erased_both_ways(code, count):
    """About as many erasures as the code can bear, so that ties decide many frames."""
    rng = np.random.default_rng(0)
    clean = (2.0 * code.encode(rng.integers(0, 2, (count, code.k))) - 1).astype(np.float32)
    signed = clean * (rng.random(clean.shape) < 1.15 * (code.k + code.segment.crc_width) / code.coded_length)
    assert np.signbit(signed[signed == 0]).mean() > 0.3
    return signed, signed + np.float32(0)


@pytest.mark.parametrize("code", CODES.values(), ids=CODES)
@pytest.mark.parametrize("precision", ["int8", "int16", "float32"])
@pytest.mark.parametrize("list_size", [1, 8])
def test_the_decoder(code, precision, list_size):
    signed, plain = erased_both_ways(code, 200)
    signed[::2, 0] = plain[::2, 0] = np.nan  # such frames are quantised by other code
    for name in sdpolar.instruction_sets():
        decoder = sdpolar.Decoder(code, list_size, precision=precision, instruction_set=name)
        for part in (slice(None), *range(8)):
            result, expected = decoder.decode(signed[part]), decoder.decode(plain[part])
            assert np.array_equal(result.bits, expected.bits)
            assert result.status.tobytes() == expected.status.tobytes()


@pytest.mark.parametrize("code", CODES.values(), ids=CODES)
@pytest.mark.parametrize("domain", [reference.MAX_LOG, reference.PROBABILITY], ids=lambda it: it.name)
def test_the_reference(code, domain):
    for frames in zip(*erased_both_ways(code, 4), strict=True):
        result, expected = (reference.decode(code, soft, 2, domain=domain) for soft in frames)
        assert np.array_equal(result.bits, expected.bits)
        assert (result.crc_ok, result.rank, result.metric) == (
            expected.crc_ok,
            expected.rank,
            expected.metric,
        )


def test_the_chip():
    code = sdpolar.PolarCode(256, 96)
    chip = sdpolar.Hardware(code)
    for frames in zip(*erased_both_ways(code, 4), strict=True):
        result, expected = map(chip.simulate, frames)
        assert np.array_equal(result.bits, expected.bits)
