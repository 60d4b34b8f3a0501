# SPDX-License-Identifier: GPL-3.0-or-later
"""The defaults for sound, through sox's effects."""

import re
from pathlib import Path

import numpy as np
import pytest
from scipy.io import wavfile

DATA = np.random.default_rng(0).bytes(140)
ONE_SPEED = "--max-speed-error 0"


@pytest.fixture(autouse=True)
def sound(sdpolar):
    Path("sent").write_bytes(DATA)
    assert sdpolar("send sent -o a.wav --quiet").err == ""


def arrives(sdpolar, flags=""):
    result = sdpolar(f"receive b.wav -o got {flags}")
    assert result.status == 0 and Path("got").read_bytes() == DATA, result.err
    return result.err


def test_it_fits_a_telephones_band():
    rate, samples = wavfile.read("a.wav")
    power, hertz = abs(np.fft.rfft(samples)) ** 2, np.fft.rfftfreq(len(samples), 1 / rate)
    assert power[(hertz < 300) | (hertz > 3400)].sum() < 1e-4 * power.sum()
    assert 0.4 < abs(samples / 32768).max() < 0.95
    assert not samples[: rate // 3].any() and not samples[-rate // 3 :].any()


@pytest.mark.parametrize(
    "effects",
    [
        "rate 8k",
        "rate 44100",
        "sinc 300-3400",
        "highpass 800 highpass 800 lowpass 2500 lowpass 2500",
        "bandpass 1000 500",
        "reverb 50 50 30",
        "reverb",
        "reverb 100 0 100 100 0 6",
        "gain 40",
    ],
)
def test_each_effect(sdpolar, sox, effects):
    sox(f"a.wav b.wav gain -20 {effects}")
    arrives(sdpolar, ONE_SPEED)


@pytest.mark.parametrize(
    "speed, flags", [(0.999, ""), (1.001, ""), (0.99, ""), (1.0054, ""), (1.02, "--max-speed-error 2")]
)
def test_all_together_with_noise(sdpolar, sox, speed, flags):
    sox(f"a.wav b.wav gain -20 speed {speed} rate 44100 reverb sinc 300-3400 rate 8k")
    rate, samples = wavfile.read("b.wav")
    noise = np.random.default_rng(0).normal(0, samples[rate:-rate].std(), len(samples))
    wavfile.write("b.wav", rate, (samples + noise).astype(np.int16))
    offset = float(re.search(r"offset (\S+) Hz", arrives(sdpolar, flags))[1])
    assert abs(offset - 1850 * (speed - 1)) < 0.5


@pytest.mark.parametrize("channels", ["0 1", "1 1v-1"], ids=["one is silent", "they would cancel"])
def test_stereo(sdpolar, sox, channels):
    sox(f"a.wav -b 24 b.wav remix {channels}")
    arrives(sdpolar, ONE_SPEED)
