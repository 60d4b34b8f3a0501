# SPDX-License-Identifier: GPL-3.0-or-later
"""Whatever a caller passes is decoded properly or refused with its cause."""

import numpy as np
import pytest
from gnuradio import sdpolar
from links import noisy_frames, paper_code

PRECISIONS = ["int8", "int16", "float32"]
CODE = paper_code()
BITS, SOFT = noisy_frames(CODE, 40, 4.5, np.random.default_rng(0))


def unaligned(array):
    view = np.zeros(array.nbytes + 1, np.uint8)[1:].view(array.dtype).reshape(array.shape)
    view[...] = array
    return view


@pytest.mark.parametrize(
    "convert",
    [
        lambda soft: soft.tolist(),
        lambda soft: soft.astype(">f4"),
        lambda soft: soft.astype(np.float16),
        lambda soft: soft.astype(np.longdouble),
        lambda soft: soft.astype(np.float64) * 1e-200,
        lambda soft: soft.astype(np.float64) * 1e200,
        lambda soft: soft * np.logspace(-60, 60, len(soft))[:, None],
        lambda soft: (soft * 20).astype(np.int8),
        lambda soft: (soft * 1e6).astype(">i8"),
        np.asfortranarray,
        lambda soft: np.repeat(soft, 2, axis=1)[:, ::2],
        lambda soft: np.frombuffer(soft.tobytes(), np.float32).reshape(soft.shape),
        unaligned,
    ],
)
def test_any_form_of_array(convert):
    result = sdpolar.Decoder(CODE).decode(convert(SOFT))
    np.testing.assert_array_equal(result.bits, BITS)
    assert result.crc_ok.all()


@pytest.mark.parametrize("scale", [1e-200, 1, 1e200])
def test_one_frame_of_doubles_at_any_scale_is_left_as_it_was(scale):
    soft = SOFT[0].astype(np.float64) * scale
    before = soft.copy()
    assert np.array_equal(sdpolar.Decoder(CODE).decode(soft).bits, BITS[0]) and np.array_equal(soft, before)


def test_masked_values_are_erasures():
    mask = np.arange(1024) % 9 == 0
    masked = np.ma.masked_array(np.where(mask, -100 * SOFT, SOFT), np.broadcast_to(mask, SOFT.shape))
    assert np.array_equal(sdpolar.Decoder(CODE).decode(masked).bits, BITS)


def test_an_option_cannot_be_changed_to_no_effect():
    decoder, chip = sdpolar.Decoder(CODE), sdpolar.Hardware(CODE)
    for target, name in ((decoder, "list_size"), (chip, "processing_units")):
        with pytest.raises(AttributeError, match=f"{name} cannot change"):
            setattr(target, name, 32)
    chip.clock_mhz = 250
    assert chip.microseconds == chip.cycles / 250


def test_with_code_keeps_the_options_as_they_were_asked_for():
    slow = sdpolar.PolarCode(1024, 8)
    other = sdpolar.Decoder(CODE, 8, 4, 2, adaptive=True).with_code(slow)
    assert repr(other) == repr(sdpolar.Decoder(slow, 8, 4, 2, adaptive=True)) and other.precision == "int16"
    assert np.array_equal(other.with_code(CODE).decode(SOFT).bits, BITS)
    with pytest.raises(TypeError, match="fixed size"):
        other.with_code(sdpolar.PacketCode())


@pytest.mark.parametrize("batch", [(), (0,), (1,), (2, 3), (2, 0)])
def test_the_batch_keeps_its_shape(batch):
    count = int(np.prod(batch))
    result = sdpolar.Decoder(CODE).decode(SOFT[:count].reshape(*batch, 1024))
    np.testing.assert_array_equal(result.bits, BITS[:count].reshape(*batch, 480))
    assert np.shape(result.crc_ok) == np.shape(result.rank) == np.shape(result.metric) == batch
    assert CODE.encode(result.bits).shape == (*batch, 1024)


@pytest.mark.parametrize(
    "soft, error, cause",
    [
        (SOFT[:, :1000], ValueError, "1024 soft values"),
        (SOFT.T, ValueError, "1024 soft values"),
        (1.0, ValueError, "1024 soft values"),
        (None, ValueError, "1024 soft values"),
        (SOFT.astype(np.complex64), TypeError, "real numbers"),
        (SOFT.astype(str), TypeError, "real numbers"),
        (SOFT.astype(object), TypeError, "real numbers"),
        (SOFT > 0, TypeError, "hard bits"),
        (CODE.encode(BITS), TypeError, "hard bits"),
    ],
)
def test_bad_soft_values(soft, error, cause):
    with pytest.raises(error, match=cause):
        sdpolar.Decoder(CODE).decode(soft)


@pytest.mark.parametrize("dtype", [np.float32, np.int64])
def test_hard_bits_get_a_warning(dtype):
    with pytest.warns(UserWarning, match="hard bits"):
        sdpolar.Decoder(CODE).decode(CODE.encode(BITS).astype(dtype))


@pytest.mark.parametrize(
    "value, dtype", [(2, np.uint8), (255, np.uint8), (-1, int), (256, int), (0.5, float)]
)
@pytest.mark.parametrize("place", [0, 479])
def test_the_encoder_takes_only_bits(value, dtype, place):
    bits = BITS.astype(dtype)
    bits[-1, place] = value
    with pytest.raises(ValueError, match=f"0 or 1.*{value}"):
        CODE.encode(bits)


@pytest.mark.parametrize(
    "options, error, cause",
    [
        ({"list_size": 3}, ValueError, "list_size=3"),
        ({"list_size": 4.5}, TypeError, "list_size"),
        ({"symbol_size": 16}, ValueError, "symbol_size=16"),
        ({"q": 0}, ValueError, "q=0"),
        ({"precision": "int4"}, ValueError, "int4"),
        ({"threads": 0}, ValueError, "threads=0"),
        ({"adaptive": "no"}, TypeError, "adaptive"),
        ({"instruction_set": "mmx"}, ValueError, "mmx"),
        ({"instruction_set": 2}, TypeError, "instruction_set"),
    ],
)
def test_bad_options(options, error, cause):
    with pytest.raises(error, match=cause):
        sdpolar.Decoder(CODE, **options)


@pytest.mark.parametrize("precision", PRECISIONS)
class TestSpecialValues:
    def test_nan_is_an_erasure(self, precision):
        decoder = sdpolar.Decoder(CODE, precision=precision)
        erased = np.random.default_rng(1).random(SOFT.shape) < 0.15
        with_zeros = decoder.decode(np.where(erased, 0, SOFT))
        for pattern in (0x7FC00000, 0xFFC00000, 0x7F800001):
            soft = SOFT.copy()
            soft.view(np.uint32)[erased] = pattern
            np.testing.assert_array_equal(decoder.decode(soft).status, with_zeros.status)
        assert with_zeros.crc_ok.mean() > 0.9

    @pytest.mark.parametrize("certain, share", [(np.inf, 0.6), (np.inf, 1), (3e38, 0.2), (1e6, 0.01)])
    def test_certain_bits_do_not_upset_the_scale(self, precision, certain, share):
        known = np.random.default_rng(2).random(SOFT.shape) < share
        soft = np.where(known, (2.0 * CODE.encode(BITS) - 1) * certain, SOFT).astype(np.float32)
        result = sdpolar.Decoder(CODE, precision=precision).decode(soft)
        np.testing.assert_array_equal(result.bits, BITS)
        assert np.isfinite(result.metric).all()

    @pytest.mark.parametrize("crc", [None, sdpolar.Crc(1, 1), sdpolar.Crc(32, 0x1EDC6F41)])
    def test_silence_never_passes(self, precision, crc):
        code = sdpolar.PolarCode(128, 40, crc=crc)
        soft = np.zeros((4, 128), np.float32)
        soft[1], soft[2] = np.nan, -0.0
        soft[3, : 40 + code.crc_width - 1] = -1
        assert not sdpolar.Decoder(code, 32, precision=precision).decode(soft).crc_ok.any()

    @pytest.mark.parametrize("systematic", [False, True])
    def test_a_constant_never_passes(self, precision, systematic):
        for n, k in [(64, 1), (64, 32), (128, 32), (128, 64), (1024, 480), (1024, 992), (4096, 100)]:
            code = sdpolar.PolarCode(n, k, systematic=systematic)
            soft = np.outer([1, -1, 1e-9, np.inf, -np.inf], np.ones(n))
            assert not sdpolar.Decoder(code, 32, precision=precision).decode(soft).crc_ok.any()

    def test_random_bytes_fail_with_a_payload_of_bits(self, precision):
        soft = np.random.default_rng(3).integers(0, 1 << 32, SOFT.shape, np.uint32).view(np.float32)
        result = sdpolar.Decoder(CODE, 8, precision=precision).decode(soft)
        assert not result.crc_ok.any() and result.bits.max() == 1
