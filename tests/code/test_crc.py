# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio.sdpolar import Crc, Decoder, PolarCode
from gnuradio.sdpolar.polarity import decode_either_sign
from hypothesis import given
from hypothesis import strategies as st

DIGITS = np.unpackbits(np.frombuffer(b"123456789", np.uint8))


def shift_register(crc, bits, register):
    for bit in bits:
        feedback = (register >> (crc.width - 1)) ^ bit
        register = (register << 1) % (1 << crc.width) ^ (crc.polynomial if feedback else 0)
    return [register >> place & 1 for place in reversed(range(crc.width))]


@pytest.mark.parametrize(
    "name, initial, check",
    [
        ("CRC-32", None, 0x0376E6E7),  # CRC-32/MPEG-2
        ("crc16", None, 0x29B1),  # CRC-16/IBM-3740
        ("CRC-16-CCITT", 0, 0x31C3),  # CRC-16/XMODEM
        ("crc16ibm", 0, 0xFEE8),  # CRC-16/UMTS
        ("crc8", 0, 0xF4),  # CRC-8/SMBUS
        ("crc24a", 0, 0xCDE703),  # CRC-24/LTE-A
        ("crc24b", 0, 0x23EF52),  # CRC-24/LTE-B
    ],
)
def test_catalogue_check_values(name, initial, check):
    assert int("".join(map(str, Crc.named(name).compute(DIGITS, initial))), 2) == check


@pytest.mark.parametrize(
    "crc, check",
    [
        (Crc(32, 0x04C11DB7, final_xor=0xFFFFFFFF), 0xFC891918),  # CRC-32/BZIP2
        (Crc.named("crc32", 0, 0xFFFFFFFF), 0x765E7680),  # CRC-32/CKSUM
        (Crc(16, 0x1021, 0x1D0F), 0xE5CC),  # CRC-16/SPI-FUJITSU
        (Crc(16, 0x0589, 0, 0x0001), 0x007E),  # CRC-16/DECT-R
        (Crc(8, 0x07, 0, 0x55), 0xA1),  # CRC-8/I-432-1
    ],
    ids=repr,
)
def test_catalogue_check_values_with_a_start_value_and_a_final_xor(crc, check):
    assert int("".join(map(str, crc.compute(DIGITS))), 2) == check
    assert eval(repr(crc)) == crc


@pytest.mark.parametrize("precision", ["float32", "int16", "int8"])
@pytest.mark.parametrize("systematic", [False, True])
@pytest.mark.parametrize("initial, final_xor", [(0, 0), (0, 0x7FF), (0x123, 0x456)])
def test_another_senders_frames_pass_and_silence_does_not(initial, final_xor, systematic, precision):
    crc, bits = Crc(11, 0x621, initial, final_xor), np.random.default_rng(0).integers(0, 2, (20, 117))
    checks = (
        np.array([shift_register(crc, row, initial) for row in bits]) ^ final_xor >> np.arange(11)[::-1] & 1
    )
    soft = 2.0 * PolarCode(256, 128, None, systematic=systematic).encode(np.hstack([bits, checks])) - 1
    decoder = Decoder(PolarCode(256, 117, crc, systematic=systematic), 8, precision=precision)
    for result in (decoder.decode(soft), decode_either_sign(decoder, -soft)):
        assert result.crc_ok.all() and (result.bits == bits).all()
    silence = np.repeat([[0.0], [-0.0], [np.nan]], 256, axis=1)
    assert not decoder.decode(silence).crc_ok.any() and not decode_either_sign(decoder, silence).crc_ok.any()


@pytest.mark.parametrize("initial, plain, either", [(None, [0, 0], [0, 0]), (0, [1, 0], [1, 1])])
def test_constant_input_is_a_frame_of_zeros_only_after_a_zero_start(initial, plain, either):
    decoder, constant = (
        Decoder(PolarCode(256, 96, Crc.named("crc24c", initial))),
        np.full((2, 256), [[-2], [2]]),
    )
    assert decoder.decode(constant).crc_ok.tolist() == plain
    result = decode_either_sign(decoder, constant)
    assert result.crc_ok.tolist() == either and not result.bits[result.crc_ok].any()


def test_all_ones_is_the_default_start():
    assert Crc(16, 0x1021, 0xFFFF) == Crc(16, 0x1021) != Crc(16, 0x1021, 0)
    assert repr(Crc(16, 0x1021, 0xFFFF, 0)) == "Crc(16, 0x1021)"


@pytest.mark.parametrize(
    "name, exponents",
    [
        ("crc4", (4, 1, 0)),
        ("crc6", (6, 5, 0)),
        ("crc11", (11, 10, 9, 5, 0)),
        ("crc24c", (24, 23, 21, 20, 17, 15, 13, 12, 8, 4, 2, 1, 0)),
        ("crc32c", (32, 28, 27, 26, 25, 23, 22, 20, 19, 18, 14, 13, 11, 10, 9, 8, 6, 0)),
    ],
)
def test_named_polynomials(name, exponents):
    assert Crc.named(name) == Crc(exponents[0], sum(1 << power for power in exponents))


@given(st.integers(1, 32), st.integers(0, 2**32), st.lists(st.integers(0, 1), max_size=200), st.integers(0))
def test_any_crc_is_its_shift_register(width, polynomial, bits, initial):
    crc, ones = Crc(width, polynomial % (1 << width) | 1), (1 << width) - 1
    assert crc.compute(bits).tolist() == shift_register(crc, bits, ones)
    assert crc.compute([bits] * 2, initial & ones).tolist() == [shift_register(crc, bits, initial & ones)] * 2


def test_the_default_and_the_spellings():
    assert PolarCode(64, 8).crc == Crc(32, 0x1EDC6F41)
    assert PolarCode(64, 8, None).crc is None and PolarCode(64, 8, "none").crc is None
    assert PolarCode(64, 8, "16:0x1021").crc == PolarCode(64, 8, "crc16").crc == Crc(16, 0x11021)


@pytest.mark.parametrize(
    "make, message",
    [
        (lambda: Crc(33, 1), "width=33"),
        (lambda: Crc(8, 0x1021), "degree 12"),
        (lambda: Crc(32, 0xEDB88320), "reversed or Koopman"),
        (lambda: Crc(8, 7, 256), "initial=256 is too large"),
        (lambda: Crc(8, 7, final_xor=-1), "final_xor=-1 is too small"),
        (lambda: Crc.named("crc7"), "crc24c"),
        (lambda: Crc(8, 7).compute(np.array([0, 2], np.uint8)), "one is 2"),
    ],
)
def test_bad_input_is_named(make, message):
    with pytest.raises(ValueError, match=message):
        make()
