# SPDX-License-Identifier: GPL-3.0-or-later
"""A second transmitter, written from docs/burst-format.md alone, and that page's test vectors."""

import hashlib
import math
import re
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from gnuradio.sdpolar import BurstModem, PacketCode, TunedCode

PAGE = Path(__file__).resolve().parents[2] / "docs" / "burst-format.md"
WIDTHS = {"bpsk": 1, "qpsk": 2, "16qam": 4}
RATES = ["1/8", "1/4", "1/3", "1/2", "2/3", "3/4", "5/6", "9/10"]


def key(i):
    h = i + 1
    h = (h ^ h >> 16) * 0x85EBCA6B % 2**32
    h = (h ^ h >> 13) * 0xC2B2AE35 % 2**32
    return h ^ h >> 16


def known_bits(index):
    return [key(1591 + index) >> 31, key(1591 + index) >> 30 & 1]


def point(bits):
    s = [2 * int(bit) - 1 for bit in bits]
    if len(s) == 4:
        return complex(s[0] * (2 + s[2]), s[1] * (2 + s[3])) / 10**0.5
    return complex(*s) / len(s) ** 0.5


def symbol_bits(payload, modulation, rate, scale):
    word = len(payload) << 5 | list(WIDTHS).index(modulation) << 3 | RATES.index(rate)
    header = TunedCode(128 * scale, 21).encode([word >> shift & 1 for shift in range(20, -1, -1)])
    made = [known_bits(k) for k in range(48 * scale)]
    for pair in header.reshape(-1, 2):
        made.append((pair ^ known_bits(len(made))).tolist())
    data = PacketCode(rate, version=2).encode(payload).reshape(-1, WIDTHS[modulation]).tolist()
    root, fraction = math.isqrt(2 * len(data)), Fraction(rate)
    if fraction < 0.5:
        run = min(int(2 * fraction * root), 64)
    else:
        run = min(root, 64 if modulation == "16qam" else 128)
    for first in range(0, len(data), run):
        made += data[first : first + run]
        made.append(known_bits(len(made)))
    return made


def pulse(t):
    t, a = np.abs(t) + 1e-9, 0.35
    ideal = (np.sin(np.pi * t * (1 - a)) + 4 * a * t * np.cos(np.pi * t * (1 + a))) / (
        np.pi * t * (1 - (4 * a * t) ** 2)
    )
    return ideal * np.clip((6 - t) / 2, 0, 1)


def burst(payload, modulation, rate, per_symbol, scale):
    symbols = [point(bits) for bits in symbol_bits(payload, modulation, rate, scale)]
    spaced = np.kron(symbols, np.eye(per_symbol)[0])
    taps = pulse(np.arange(12 * per_symbol) / per_symbol - 6)
    gain = 0.47 if modulation == "16qam" else 0.63
    return gain * np.convolve(spaced, taps)[: (len(symbols) + 11) * per_symbol]


@pytest.mark.parametrize("modulation", WIDTHS)
@pytest.mark.parametrize("rate", RATES)
def test_the_modem_sends_what_the_page_says(modulation, rate):
    rng = np.random.default_rng(RATES.index(rate) + 8 * WIDTHS[modulation])
    for size in (1, int(rng.integers(2, 200)), 2100 if rate in ("1/3", "1/2") else 300):
        payload, per_symbol, scale = rng.bytes(size), int(rng.integers(2, 17)), int(rng.integers(1, 17))
        modem = BurstModem(modulation, rate, per_symbol, preamble_scale=scale)
        expected = burst(payload, modulation, rate, per_symbol, scale)
        assert modem.burst_length(size) == len(expected)
        assert np.abs(modem.modulate(payload) - expected).max() < 1e-6


def vector(name):
    return re.search(rf"^\| {name} \| `(.*)` \|", PAGE.read_text(), re.M)[1]


def test_the_pages_vector():
    bits = symbol_bits(b"CQ", "qpsk", "1/2", 1)
    for name, some in (("preamble", bits[:48]), ("header", bits[48:112]), ("body", bits[112:])):
        assert np.packbits(some).tobytes().hex() == vector(name)
    samples = [complex(text.replace("−", "-")) for text in vector("samples 24 to 27").split(", ")]
    assert np.abs(BurstModem().modulate(b"CQ")[24:28] - samples).max() < 1e-4


def test_version_1_never_changes():
    digest = hashlib.sha256()
    for modulation in WIDTHS:
        for scale, rate in enumerate(RATES, 1):
            bits = symbol_bits(bytes(range(100)), modulation, rate, 2 * scale - 1)
            digest.update(bytes(bit for symbol in bits for bit in symbol))
            sent = BurstModem(modulation, rate, 2, preamble_scale=2 * scale - 1).modulate(bytes(range(100)))
            assert np.abs(sent - burst(bytes(range(100)), modulation, rate, 2, 2 * scale - 1)).max() < 1e-6
    assert digest.hexdigest()[:16] == "9d8d8f97463dad20"


@pytest.mark.parametrize("gain, largest", [(0.63, 1), (0.47, 1.8**0.5)])
def test_the_pages_pulse_and_gains_keep_any_run_of_symbols_under_full_scale(gain, largest):
    times = np.linspace(0, 1, 1000)[:, None] + np.arange(-7, 7)
    assert 0.95 < gain * largest * np.abs(pulse(times)).sum(1).max() < 1


def test_a_burst_starts_and_ends_softly_and_stays_in_its_band():
    samples = BurstModem().modulate(np.random.default_rng(0).bytes(1000))
    assert np.abs(samples[[0, 1, 2, 3, -3, -2, -1]]).max() < 0.003
    power = np.abs(np.fft.fft(samples, 4 * len(samples))) ** 2
    outside = np.abs(np.fft.fftfreq(len(power), 1 / 4)) > 0.75
    assert power[outside].sum() < 1e-4 * power.sum()
