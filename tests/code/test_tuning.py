# SPDX-License-Identifier: GPL-3.0-or-later
"""The rule of the tuned codes is part of the format on the air, so it must do what its page says."""

import hashlib
import math
import re
from functools import reduce
from pathlib import Path

import numpy as np
import pytest
from gnuradio import sdpolar

PAGE = (Path(__file__).parents[2] / "docs/tuned-codes.md").read_text()


def row(name):
    return [float(cell) for cell in re.search(rf"^\| {name} \|(.*)\|$", PAGE, re.M)[1].split("|")]


def polynomial(name, x):
    text = re.search(rf"{name}'s (?:coefficients )?are (.*?)\.\s", PAGE, re.S)[1]
    return reduce(lambda total, term: total * x + float(term), re.findall(r"[\d.]+", text), 0)


def key(i):
    h = i + 1
    h = (h ^ h >> 16) * 0x85EBCA6B % 2**32
    h = (h ^ h >> 13) * 0xC2B2AE35 % 2**32
    return h ^ h >> 16


def encode_by_the_page(length, payload, least):
    k, n = len(payload), 1 << (length - 1).bit_length()
    s, w, c = next(
        it[1:] for it in zip(*map(row, ("length", "s", "w", "c₁")), strict=True) if it[0] >= length
    )
    c = max(least, min(int(c), (length - k) // 2))
    shorten = 16 * (k + c) > 7 * length
    sent = range(length) if shorten else range(n - length, n)
    m = [
        s * (40 * k / (10 * length - 7 * k)) if i in sent else 2.0 ** (40 if shorten else -100)
        for i in range(n)
    ]
    for h in (n >> level for level in range(1, n.bit_length())):
        for i in (i for i in range(n) if not i & h):
            a, b = m[i], m[i + h]
            t, v = max(1 - abs(a - b) / 28, 0), min(a, b, 1000)
            loss = (polynomial("Q", v) / polynomial("P", v) - v) * ((t * t) * (t * t))
            m[i], m[i + h] = max(a * b / (max(a, b) + loss), 2.0**-100), min(a + b, 2.0**40)
    for i in sent:
        for _ in range(int(w)):
            m[i] *= math.sqrt(math.sqrt(math.sqrt(weights(i, sent))))
    used = sorted(sorted(sent, key=lambda i: (m[i], i))[-k - c :])
    words = re.findall(r"\w+", "".join(re.findall(r"^\| \d+ to \d+ \|(.*)", PAGE, re.M)))
    u = np.zeros(n, int)
    u[used] = [*payload, *(sdpolar.Crc(c, int(words[c - 1], 16)).compute(payload) if c else ())]
    register = 0
    for group in (set(range(start, start + 8)) for start in range(0, n, 8)):
        if group - set(used) and group & set(used):
            for i in group - set(used):
                u[i] = (register & 1 + key(i) % 255).bit_count() % 2 * (i in sent or not shorten)
            for i in group & set(used):
                register ^= int(u[i]) * (1 + key(i) % 255)
    index = np.arange(n)
    return (u @ (index[:, None] & index == index) % 2)[sent]


def weights(i, sent):
    return np.count_nonzero(np.arange(sent.start, sent.stop) & ~i == 0)


@pytest.mark.parametrize(
    "length, k, detection",
    [(32, 31, 0), (45, 7, 0), (90, 40, 3), (129, 32, 0), (300, 150, 22), (700, 200, 0)],
)
def test_the_page_gives_the_same_code(length, k, detection):
    payload = np.random.default_rng(length).integers(0, 2, k)
    expected = encode_by_the_page(length, payload, detection and detection + 10)
    np.testing.assert_array_equal(sdpolar.TunedCode(length, k, detection).encode(payload), expected)


def test_the_pages_vectors():
    vectors = re.findall(r"`TunedCode\((.*?)\)` \| `(\w+)`", PAGE)
    assert len(vectors) == 3
    for arguments, sent in vectors:
        code = sdpolar.TunedCode(*map(int, arguments.split(",")))
        payload = np.unpackbits(np.arange(code.k // 8, dtype=np.uint8))
        assert np.packbits(code.encode(payload)).tobytes().hex() == sent


def test_no_code_ever_changes():
    rng, digest = np.random.RandomState(1), hashlib.sha256()
    for length in [32, 33, 32768, *(2 ** rng.uniform(5, 15, 60)).astype(int)]:
        digest.update(sdpolar.TunedCode(length, rng.randint(1, length + 1)).fingerprint.encode())
    assert digest.hexdigest()[:16] == "339c6d26fec683ed"
