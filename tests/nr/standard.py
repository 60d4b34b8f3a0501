# SPDX-License-Identifier: GPL-3.0-or-later
"""TS 38.212 followed step by step, one bit at a time: the oracle for sizes that no outside vector has."""

import math
from fractions import Fraction

import numpy as np
from gnuradio.sdpolar import NrSequence
from py3gpp import nrCRCEncode
from py3gpp.helper import polar_precode_interleave
from py3gpp.nrRateMatchPolar import subblock_interleaving


def with_crc(bits, name, mask=0):
    return nrCRCEncode(np.array(bits, int), name, mask)[:, 0].tolist()


def dci(payload, e, rnti):
    padded = list(payload) + [0] * (12 - len(payload))
    c = np.array(with_crc([1] * 24 + padded, "24C", rnti)[24:])
    return polar(c[polar_precode_interleave(len(c))].tolist(), e, 9, 0, 0)


def uci(payload, e):
    a = len(payload)
    count = 2 if (a >= 360 and e >= 1088) or a >= 1013 else 1
    filled = [0] * (a % count) + list(payload)
    out = []
    for segment in np.reshape(filled, (count, -1)):
        c = with_crc(segment, "6" if a <= 19 else "11")
        n_pc = 3 if 18 <= len(c) <= 25 else 0
        light = int(n_pc > 0 and e // count - len(c) + 3 > 192)
        out += triangle(polar(c, e // count, 10, n_pc, light))
    return out + [0] * (e % count)


def polar(c, e, n_max, n_pc, n_pc_light):
    k = len(c)
    n1 = math.ceil(math.log2(e))
    if e <= Fraction(9, 8) * 2 ** (n1 - 1) and Fraction(k, e) < Fraction(9, 16):
        n1 -= 1
    n = 2 ** max(min(n1, math.ceil(math.log2(k * 8)), n_max), 5)
    j = subblock_interleaving(np.arange(n)).tolist()
    puncturing = Fraction(k, e) <= Fraction(7, 16)
    barred = set()
    if e < n and puncturing:
        limit = 3 * n / 4 - e / 2 if e >= 3 * n / 4 else 9 * n / 16 - e / 4
        barred = set(j[: n - e]) | set(range(math.ceil(limit)))
    elif e < n:
        barred = set(j[e:])
    information = [int(i) for i in NrSequence().order(n) if i not in barred][-(k + n_pc) :]
    parity = information[: n_pc - n_pc_light]
    if n_pc_light:
        # With a light bit n is always 256, and the choice comes out as one of these two.
        parity.append(252 if k <= 21 else 248)
    u, register, source = [], [0] * 5, iter(c)
    for i in range(n):
        register = register[1:] + register[:1]
        if i in parity:
            u.append(register[0])
        elif i in information:
            u.append(next(source))
            register[0] ^= u[-1]
        else:
            u.append(0)
    generator = np.ones((1, 1), np.uint8)
    while len(generator) < n:
        generator = np.kron(generator, np.array([[1, 0], [1, 1]], np.uint8))
    y = np.bitwise_xor.reduce(generator * np.array(u, np.uint8)[:, None])[j].tolist()
    if e >= n:
        return [y[i % n] for i in range(e)]
    return y[n - e :] if puncturing else y[:e]


def triangle(bits):
    side = 0
    while side * (side + 1) // 2 < len(bits):
        side += 1
    source = iter(bits)
    rows = [[next(source, None) for _ in range(side - i)] for i in range(side)]
    return [rows[i][j] for j in range(side) for i in range(side - j) if rows[i][j] is not None]
