# SPDX-License-Identifier: GPL-3.0-or-later
"""Error rates as regression tests. The limits leave four standard deviations."""

import numpy as np
import pytest
from gnuradio import sdpolar
from links import noisy_frames, paper_code


def wrong(decoder, soft, bits):
    return (decoder.decode(soft).bits != bits).any(axis=1)


@pytest.mark.parametrize("scale", [1, 1e-3, 1e3])
def test_the_papers_code_at_two_decibels(scale):
    code = paper_code()
    bits, soft = noisy_frames(code, 10_000, 2.0, np.random.default_rng(0))
    assert 1.4e-2 < wrong(sdpolar.Decoder(code), soft * np.float32(scale), bits).mean() <= 2.7e-2


@pytest.mark.parametrize(
    "n, k, ebn0_db, fading, arithmetic",
    [
        (128, 32, 4.0, False, "int8"),
        (1024, 71, 1.5, False, "int8"),
        (1024, 900, 10.5, True, "int8"),  # the deep fades decide these frames, so they must not round to zero
        (4096, 256, 0.0, False, "int16"),
        (16384, 1, 13.0, False, "float32"),
    ],
)
def test_auto_is_as_good_as_float32(n, k, ebn0_db, fading, arithmetic):
    rng = np.random.default_rng(n + k)
    code = sdpolar.PolarCode(n, k)
    bits, soft = noisy_frames(code, 4_000_000 // n, ebn0_db, rng)
    if fading:
        signal = 2.0 * code.encode(bits) - 1
        gain = np.sqrt(rng.standard_exponential(soft.shape))
        soft = gain * (gain * signal + soft - signal)
    auto = sdpolar.Decoder(code)
    assert auto.precision == arithmetic
    exact, rounded = wrong(sdpolar.Decoder(code, precision="float32"), soft, bits), wrong(auto, soft, bits)
    assert exact.sum() >= 10
    assert rounded.sum() <= 1.05 * exact.sum() + 4 * np.sqrt((exact != rounded).sum())


FADED = [
    paper_code(),
    sdpolar.PacketCode().for_payload(100),
    sdpolar.nr.Uci(200, 432),
    sdpolar.PolarCode(256, 100, None),
]


@pytest.mark.parametrize("code", FADED, ids=repr)
@pytest.mark.parametrize("adaptive", [False, True])
@pytest.mark.parametrize(("fades", "esn0_db"), [(2, 15), (2, 30), (16, 20)])
def test_long_fades_make_no_floor(code, adaptive, fades, esn0_db):
    rng, length = np.random.default_rng(fades), code.coded_length
    bits = rng.integers(0, 2, (2000, code.k))
    snr = rng.standard_exponential((2000, fades))[:, np.arange(length) * fades // length] * 10 ** (
        esn0_db / 10
    )
    llr = 4 * snr * (2.0 * code.encode(bits) - 1) + np.sqrt(8 * snr) * rng.standard_normal(snr.shape)
    options = {"adaptive": adaptive and code.segment.crc_width > 0}
    exact = wrong(sdpolar.Decoder(code, precision="float32", **options), llr, bits)
    assert wrong(sdpolar.Decoder(code, **options), llr, bits).sum() <= 1.05 * exact.sum() + 2


@pytest.mark.parametrize(
    ("k", "ebn0_db", "spoil"),
    [(96, 6.0, np.sign), (224, 4.0, np.sign), (96, 4.0, lambda soft: soft.clip(-0.7, 0.7))],
    ids=["hard", "hard, rate 1/4", "clipped"],
)
def test_sliced_or_clipped_input_makes_no_floor(k, ebn0_db, spoil):
    code = sdpolar.PolarCode(1024, k)
    bits, soft = noisy_frames(code, 3000, ebn0_db, np.random.default_rng(0))
    exact = wrong(sdpolar.Decoder(code, precision="float32"), spoil(soft), bits)
    assert wrong(sdpolar.Decoder(code), spoil(soft), bits).sum() <= exact.sum() + 2


@pytest.mark.parametrize(
    ("k", "bit_reversed", "erased"), [(890, True, 0), (480, False, 0), (480, False, 0.1)]
)
def test_notches_lose_no_clean_frame(k, bit_reversed, erased):
    rng, code = np.random.default_rng(0), sdpolar.PolarCode(1024, k, bit_reversed=bit_reversed)
    bits = rng.integers(0, 2, (2000, k))
    power = abs(np.fft.fft(rng.standard_normal((2000, 8)).view(complex), 64)) ** 2
    soft = power[:, np.arange(1024) // 2 % 64] * (2.0 * code.encode(bits) - 1) * (rng.random(1024) >= erased)
    assert not wrong(sdpolar.Decoder(code), soft, bits).any()


@pytest.mark.parametrize("precision", ["int8", "int16"])
@pytest.mark.parametrize("gain", [50, 1e6])
def test_a_step_in_gain_loses_no_clean_frame(precision, gain):
    code = paper_code()
    bits, soft = noisy_frames(code, 100, 20, np.random.default_rng(0))
    soft[:, :512] *= gain
    assert not wrong(sdpolar.Decoder(code, precision=precision), soft, bits).any()


@pytest.mark.parametrize("n, k", [(128, 64), (1024, 480), (1024, 960), (32768, 16384)])
@pytest.mark.parametrize("ebn0_db", [10, 40])
def test_saturation_makes_no_floor(n, k, ebn0_db):
    code = sdpolar.PolarCode(n, k)
    bits, soft = noisy_frames(code, 2_000_000 // n, ebn0_db, np.random.default_rng(1))
    assert not wrong(sdpolar.Decoder(code, 8), soft, bits).any()
