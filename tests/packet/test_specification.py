# SPDX-License-Identifier: GPL-3.0-or-later
"""An encoder written from docs/packets.md, in plain integers, against the product's.

Version 2 borrows the product's tuned codes, which tests/code/test_tuning.py holds to their own page.
"""

import hashlib
import random
import re
from pathlib import Path

import numpy as np
import pytest
from gnuradio.sdpolar import PacketCode
from gnuradio.sdpolar.code.tuning import tuned_layout


def key(i):
    h = i + 1
    h = (h ^ h >> 16) * 0x85EBCA6B % 2**32
    h = (h ^ h >> 13) * 0xC2B2AE35 % 2**32
    return h ^ h >> 16


def to_bits(data):
    return [byte >> shift & 1 for byte in data for shift in range(7, -1, -1)]


def ceil(a, b):
    return (a + b - 1) // b


def crc(bits, width):
    polynomial = {16: 0x8BB7, 24: 0xB2B117, 32: 0x1EDC6F41}[width]
    register = 2**width - 1
    for bit in bits:
        register = (register << 1) % 2**width ^ polynomial * (register >> width - 1 ^ bit)
    return to_bits(register.to_bytes(width // 8, "big"))


def polarize(v):
    if len(v) == 1:
        return v
    pairs = list(zip(v[: len(v) // 2], v[len(v) // 2 :], strict=True))
    worse = [a * b // (max(a, b) + max(49152 - abs(a - b) // 4, 0)) for a, b in pairs]
    return polarize(worse) + polarize([min(a + b, 2**30) for a, b in pairs])


def transform(u):
    if len(u) == 1:
        return u
    low, high = transform(u[: len(u) // 2]), transform(u[len(u) // 2 :])
    return [a ^ b for a, b in zip(low, high, strict=True)] + high


def segment_format(K, E):
    N = 2 ** (E - 1).bit_length()
    d = 655360 * K // (10 * E - 7 * K)
    if 16 * K > 7 * E:
        sent, v = list(range(E)), [d] * E + [2**30] * (N - E)
    elif 32 * E > 17 * N:
        sent, v = list(range(N - E, N)), [0] * (N - E) + [d] * E
    else:
        N //= 2
        sent, v = [j % N for j in range(E)], [2 * d] * (E - N) + [d] * (2 * N - E)
    v = polarize(v)
    return N, sent, sorted(sorted(set(sent), key=lambda i: (v[i], i))[-K:])


def first_u(bits, N, unfrozen, width):
    u = [0] * N
    for position, bit in zip(unfrozen, bits + crc(bits, width), strict=True):
        u[position] = bit
    return u


def tuned_u(bits, layout):
    word = int(layout.check_offset) ^ key(len(layout.sent) - 1)
    for bit, column in zip(bits, layout.check_columns, strict=True):
        word ^= bit * int(column)
    known = dict(zip(map(int, layout.payload), bits, strict=True))
    known |= {int(position): word >> j & 1 for j, position in enumerate(layout.checks)}
    precoder, u, register = list(map(int, layout.precoder)) or [0] * layout.n, [], 0
    for start in range(0, layout.n, 8):
        group = range(start, start + 8)
        u += [known.get(i, (register & precoder[i]).bit_count() % 2) for i in group]
        for i in group:
            register ^= precoder[i] * known.get(i, 0)
    return u


def encode(payload, p, q, interleave, version=1):
    A = len(payload)
    C = ceil(A, 252)
    B = ceil(A, C)
    W = 2 if A < 32 else 3 if A < 128 else 4
    G = 8 * ceil((A + C * W) * q, p)
    E = G if C == 1 else 8 * (B - 1 + W) * q // p
    if version == 1:
        N, sent, unfrozen = segment_format(8 * (B + W), E)
    else:
        C = ceil(G, 32768)
        T = next(2**i for i in range(9) if 256 * 2**i >= ceil(A, C))
        B = T * ceil(A, C * T)
        least = B - T + 1
        E = 8 * ceil((least + ceil(least, 252) * W) * q, p) if C == 1 else 512 * (B - T) * q // (63 * p)
        layout = tuned_layout(E, 8 * B, 24 if A < 32 else 31)
        sent = list(layout.sent)
    if interleave:
        sent = [sent[j] for j in sorted(range(E), key=key)]

    scrambled = [byte ^ key(i) % 256 for i, byte in enumerate(payload.ljust(C * B, b"\0"))]
    body = [None] * (C * E)
    for s in range(C):
        bits = to_bits(scrambled[s * B : (s + 1) * B])
        x = transform(first_u(bits, N, unfrozen, 8 * W) if version == 1 else tuned_u(bits, layout))
        for j in range(E):
            spread = (j * C + (s + key(j)) % C * (C + 1)) % (C * E)
            body[spread if interleave else s * E + j] = x[sent[j]]
    P = G - C * E
    padding = to_bits(key(i) % 256 for i in range(ceil(P, 8)))[:P]
    return padding[: P // 2] + body + padding[P // 2 :]


@pytest.mark.parametrize("interleave", [True, False])
@pytest.mark.parametrize(("p", "q"), [(1, 8), (1, 3), (7, 16), (1, 2), (3, 4), (9, 10)])
def test_the_specification_gives_the_same_bits(p, q, interleave):
    code = PacketCode(p / q, interleave)
    rng = random.Random(p * q)
    for size in (1, 2, 7, 15, 20, 31, 32, 33, 41, 45, 127, 128, 252, 253, 505, rng.randrange(600, 1500)):
        payload = rng.randbytes(size)
        assert code.encode(payload).tolist() == encode(payload, p, q, interleave), size


def test_the_specification_holds_for_many_segments():
    payload = random.Random(1).randbytes(4001)
    assert PacketCode(0.9).encode(payload).tolist() == encode(payload, 9, 10, True)


@pytest.mark.parametrize(
    ("p", "q", "interleave", "sizes"),
    [
        (1, 2, True, (1, 8, 31, 32, 250)),
        (9, 10, False, (1, 33, 256, 500)),
        (1, 8, True, (5, 1009)),
        (1, 8, False, (505,)),
    ],
)
def test_the_specification_of_version_2_gives_the_same_bits(p, q, interleave, sizes):
    code = PacketCode(p / q, interleave, version=2)
    for payload in map(random.Random(p).randbytes, sizes):
        assert code.encode(payload).tolist() == encode(payload, p, q, interleave, 2), len(payload)


@pytest.mark.parametrize(("version", "sizes"), [(1, [1500]), (2, [1500, 2201])])
def test_the_page_s_test_vectors(version, sizes):
    page, code = (Path(__file__).parents[2] / "docs/packets.md").read_text(), PacketCode(version=version)
    assert f"| `0x{key(0):08X}`, `0x{key(1):08X}` |" in page
    assert re.findall(rf"^\| {version} \|.*`(\w+)` \|$", page, re.M) == [
        np.packbits(code.encode(b"polar")).tobytes().hex(),
        *(digest(code, [size]) for size in sizes),
    ]


def test_the_format_never_changes():
    sizes = [*range(1, 260), 504, 505, 1500, 9000, 65535]
    digests = [digest(PacketCode(rate), sizes)[:16] for rate in (1 / 8, 1 / 3, 1 / 2, 0.777, 9 / 10)]
    assert digests == [
        "6cbd90b598099d9c",
        "d4912f5d4e9be434",
        "2bc42d07a587966a",
        "1c43aee30f42d92e",
        "5d1f7f8f6a9e4573",
    ]
    assert digest(PacketCode(interleave=False), sizes)[:16] == "ffa4a8f206fe6064"
    assert PacketCode().for_payload(1500).fingerprint == "0fa1fce4ec067440"


def test_version_2_never_changes():
    sizes = [*range(1, 40), 128, 250, 505, 1500, 9000, 65535]
    codes = [PacketCode(1 / 8, version=2), PacketCode(1 / 2, version=2), PacketCode(9 / 10, False, 2)]
    assert [digest(code, sizes)[:16] for code in codes] == [
        "03d5d73876532b3c",
        "3e2d2df5761961ba",
        "c6e3ea8d16585bab",
    ]
    assert codes[1].fingerprint == "ee0b9f8b3d6ee1e7"
    assert codes[1].for_payload(1500).fingerprint == "fd71baf705256e64"


def digest(code, sizes):
    coded = (code.encode(bytes(i % 256 for i in range(size))) for size in sizes)
    return hashlib.sha256(b"".join(np.packbits(bits).tobytes() for bits in coded)).hexdigest()
