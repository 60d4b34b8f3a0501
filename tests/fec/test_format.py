# SPDX-License-Identifier: GPL-3.0-or-later
"""An encoder written from docs/fec-format.md, in plain integers, against the product's."""

import hashlib
import random
import re
from pathlib import Path

import numpy as np
import pytest
from fec_blocks import posted
from gnuradio import fec, sdpolar
from gnuradio.sdpolar.code.tuning import tuned_layout
from packet.test_specification import ceil, key, to_bits, transform, tuned_u


def by_the_page(payload, p, q):
    def length(size):
        return 8 * ceil(size * q, p)

    A = len(payload)
    G = length(A)
    C = ceil(G, 32768)
    T = next(2**i for i in range(9) if 256 * 2**i >= ceil(A, C))
    B = T * ceil(A, C * T)
    E = length(C * (B - T) + 1) // C
    layout = tuned_layout(E, 8 * B, 0)
    sent = [layout.sent[j] for j in sorted(range(E), key=key)]

    scrambled = [byte ^ key(i) % 256 for i, byte in enumerate(payload.ljust(C * B, b"\0"))]
    body = [None] * (C * E)
    for s in range(C):
        x = transform(tuned_u(to_bits(scrambled[s * B : (s + 1) * B]), layout))
        for j in range(E):
            body[(j * C + (s + key(j)) % C * (C + 1)) % (C * E)] = x[sent[j]]
    P = G - C * E
    padding = to_bits(key(i) % 256 for i in range(ceil(P, 8)))[:P]
    return np.packbits(padding[: P // 2] + body + padding[P // 2 :]).tobytes()


def encoded(rate, payloads):
    block = fec.async_encoder(sdpolar.fec_encoder(rate=rate), True, False, False, 65535)
    return list(map(bytes, posted(block, [np.frombuffer(payload, np.uint8) for payload in payloads])))


def counting(size):
    return bytes(i % 256 for i in range(size))


@pytest.mark.parametrize(
    ("p", "q", "sizes"),
    [
        (1, 2, (1, 2, 5, 32, 256, 257, 515)),
        (1, 3, (1, 33)),
        (2, 3, (1, 2, 3, 259)),
        (9, 10, (1, 2, 8, 300)),
        (1, 8, (1, 513, 1030)),
    ],
)
def test_the_page_gives_the_same_bits(p, q, sizes):
    payloads = list(map(random.Random(q).randbytes, sizes))
    assert encoded(p / q, payloads) == [by_the_page(payload, p, q) for payload in payloads]


def test_the_page_s_vectors():
    page = (Path(__file__).parents[2] / "docs/fec-format.md").read_text()
    vectors = re.findall(r"^\| (\d+/\d+) \| (\d+) \| (SHA-256 )?`(\w+)` \|$", page, re.M)
    assert len(vectors) == 5
    for rate, size, hashed, expected in vectors:
        (coded,) = encoded(rate, [counting(int(size))])
        assert (hashlib.sha256(coded).digest() if hashed else coded).hex() == expected


def test_the_format_never_changes():
    payloads = list(map(counting, [*range(1, 70), 256, 257, 1000, 1500, 2048, 2049, 9000, 65535]))
    rates = ("1/8", "1/2", "0.777", "9/10")
    assert [hashlib.sha256(b"".join(encoded(rate, payloads))).hexdigest()[:16] for rate in rates] == [
        "5d80c21a7ead8a78",
        "b126aefe09d553e8",
        "87137fbc0b523f2b",
        "72fc7ee8c5bb9f33",
    ]
