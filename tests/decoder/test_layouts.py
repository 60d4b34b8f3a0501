# SPDX-License-Identifier: GPL-3.0-or-later
"""Rate matching, a spread CRC, parity-check bits and masked CRCs, against brute force."""

import itertools

import numpy as np
import pytest
from gnuradio import sdpolar
from gnuradio.sdpolar.code import BlockCode, Layout, SegmentedCode
from links import noisy_frames, paper_code


def random_layout(rng, n=64, k=3, width=2):
    """So few bits that a list of 32 holds every candidate."""
    short = int(rng.integers(0, n // 4))
    chosen = rng.permutation(n - short)[: k + width + 3]
    parity = {int(p): [int(s) for s in chosen if s < p and rng.random() < 0.7] for p in chosen[k + width :]}
    sent = rng.integers(0, n - short, 100) if rng.integers(2) else rng.permutation(n - short)[:45]
    return Layout(
        n,
        payload=chosen[:k],
        checks=chosen[k : k + width],
        check_columns=rng.integers(0, 1 << width, k),
        check_offset=int(rng.integers(1 << width)),
        parity_bits=parity,
        sent=sent,
        shortened=range(n - short, n),
        scrambling=rng.integers(0, 2, len(sent)),
    )


def encode_by_definition(layout, payload):
    u = np.zeros(layout.n, int)
    u[layout.payload] = payload
    word = np.bitwise_xor.reduce(layout.check_columns * payload) ^ layout.check_offset
    u[layout.checks] = word >> np.arange(len(layout.checks)) & 1
    for position in sorted(layout.parity_bits):
        u[position] = u[layout.parity_bits[position]].sum() % 2
    index = np.arange(layout.n)
    x = u @ (index[:, None] & index == index) % 2
    return x[layout.sent] ^ layout.scrambling


@pytest.mark.parametrize("seed", range(40))
def test_a_list_that_holds_everything_is_maximum_likelihood(seed):
    rng = np.random.default_rng(seed)
    code = BlockCode(random_layout(rng))
    payloads = np.array(list(itertools.product((0, 1), repeat=code.k)))
    words = np.array([encode_by_definition(code.layout, payload) for payload in payloads])
    np.testing.assert_array_equal(code.encode(payloads), words)

    _, soft = noisy_frames(code, 20, 0, rng)
    for name in sdpolar.instruction_sets():
        result = sdpolar.Decoder(code, 32, precision="float32", instruction_set=name).decode(soft)
        assert result.crc_ok.all()
        chosen = np.sum(soft * code.encode(result.bits), axis=1)
        np.testing.assert_allclose(chosen, (soft @ words.T).max(axis=1), rtol=1e-5, atol=1e-4)


def test_masked_crcs_are_accepted_by_their_syndromes():
    plain = paper_code()
    masked = BlockCode(Layout(**{**vars(plain.layout), "check_offset": plain.layout.check_offset ^ 0xBEEF}))
    bits, soft = noisy_frames(masked, 30, 4, np.random.default_rng(0))
    decoder = sdpolar.Decoder(plain)
    assert not decoder.decode(soft).crc_ok.any()
    assert not decoder.decode(soft, syndromes=[1, 2]).crc_ok.any()
    for rule in ({"syndromes": [0xFFFFF, 0xBEEF, 7]}, {"syndrome_mask": 0xFFFF0000}):
        result = decoder.decode(soft, **rule)
        assert result.crc_ok.all() and (result.syndrome == 0xBEEF).all()
        np.testing.assert_array_equal(result.bits, bits)


def test_a_frame_of_segments_passes_only_if_all_do():
    rng = np.random.default_rng(1)
    order = rng.permutation(3 * 1024)
    code = SegmentedCode(paper_code(), 3, 1437, 3 * 1024 + 5, order)
    bits, soft = noisy_frames(code, 4, 5, rng)
    soft[2, np.flatnonzero(order >= 2048)] = 0
    result = sdpolar.Decoder(code).decode(soft)
    assert result.crc_ok.tolist() == [True, True, False, True]
    assert result.status["crc_ok"][2].tolist() == [True, True, False]
    np.testing.assert_array_equal(result.bits[result.crc_ok], bits[result.crc_ok])


@pytest.mark.parametrize(
    "change, cause",
    [
        ({"n": 12}, "power of two"),
        ({"payload": [7, 7]}, "already in use"),
        ({"payload": [8]}, "outside 0 to 7"),
        ({"payload": []}, "at least one"),
        ({"sent": [0, -1]}, "outside 0 to 7"),
        ({"checks": [3]}, "one check column"),
        ({"checks": [3], "check_columns": [1, 2]}, "wider"),
        ({"parity_bits": {3: [5]}}, "earlier bits"),
        ({"sent": range(7), "shortened": [7]}, "not zero in every codeword"),
        ({"scrambling": [1]}, "one bit for each"),
    ],
)
def test_a_bad_layout_is_refused(change, cause):
    with pytest.raises(ValueError, match=cause):
        BlockCode(Layout(**{"n": 8, "payload": [6, 7], "sent": range(8), **change}))


@pytest.mark.parametrize("bit_reversed", [False, True])
@pytest.mark.parametrize("n", [1 << m for m in range(3, 16)])
def test_the_encoders_two_plain_orders_agree_with_its_table(n, bit_reversed):
    plain = sdpolar.PolarCode(n, n // 2, crc=None, bit_reversed=bit_reversed)
    # One more bit on the air makes the order no plain one.
    by_table = BlockCode(Layout(**{**vars(plain.layout), "sent": [*plain.layout.sent, 0]}))
    bits = np.random.default_rng(n).integers(0, 2, (8, plain.k))
    np.testing.assert_array_equal(plain.encode(bits), by_table.encode(bits)[:, :n])
