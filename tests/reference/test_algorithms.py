# SPDX-License-Identifier: GPL-3.0-or-later
"""The reference against brute force on small codes. Nothing here builds on its recursions."""

import itertools

import numpy as np
import pytest
from gnuradio.sdpolar import reference
from gnuradio.sdpolar.reference import MAX_LOG, PROBABILITY, messages

DOMAINS = pytest.mark.parametrize("domain", [PROBABILITY, MAX_LOG], ids=lambda domain: domain.name)


def generator(n):
    matrix = np.ones((1, 1), int)
    while len(matrix) < n:
        matrix = np.kron(matrix, [[1, 0], [1, 1]])
    width = n.bit_length() - 1
    return matrix[[int(f"{i:0{width}b}"[::-1], 2) for i in range(n)]]


def every_u(n):
    return np.array(list(itertools.product((0, 1), repeat=n)))


def likelihoods(channel):
    """W(y|u) for every u, in counting order."""
    n = len(channel)
    return channel[np.arange(n), every_u(n) @ generator(n) % 2].prod(axis=1)


def symbol_channel(channel, before, size, total=np.sum):
    """W(y, before | symbol) by its definition: every later bit summed out, times 2^-(N - M)."""
    table = likelihoods(channel).reshape(1 << len(before), 1 << size, -1)
    return total(table[int("0" + "".join(map(str, before)), 2)], axis=1) / 2 ** (len(channel) - size)


def brute_force_list(channel, frozen, list_size, size, q, domain):
    """Algorithm 3 on whole paths, with each message from its definition."""
    total = np.sum if domain is PROBABILITY else np.max
    paths = [()]
    for start in range(0, len(frozen), size):
        grown = []
        for path in paths:
            w = symbol_channel(channel, path, size, total)
            symbols = enumerate(itertools.product((0, 1), repeat=size))
            own = [(w[i], path + s) for i, s in symbols if not np.any(frozen[start : start + size] & s)]
            grown += sorted(own, reverse=True)[:q]
        paths = [path for _, path in sorted(grown, reverse=True)[:list_size]]
    return np.array(paths)


def in_domain(channel, domain):
    return domain.from_log(np.log(channel))


def test_the_transform_is_equation_1():
    for n in (1, 2, 8, 64):
        assert np.array_equal(reference.transform(np.eye(n)), generator(n))


@pytest.mark.parametrize(("size", "recursive", "direct"), [(2, 4, 4), (4, 24, 48), (8, 304, 1792)])
@DOMAINS
def test_both_combinations_agree_in_the_additions_of_table_1(size, recursive, direct, domain):
    stage = np.random.default_rng(size).uniform(0.1, 1, (3, size, 2))
    counts = reference.Additions(), reference.Additions()
    np.testing.assert_allclose(
        reference.recursive_combination(stage, domain, counts[0]),
        reference.direct_mapping(stage, domain, counts[1]),
    )
    assert (counts[0].count, counts[1].count) == (recursive, direct)


@pytest.mark.parametrize(("n", "size"), [(2, 2), (4, 2), (4, 4), (8, 2), (8, 4), (8, 8)])
def test_proposition_1_by_brute_force(n, size):
    random = np.random.default_rng(n + size)
    channel = random.uniform(0.1, 1, (n, 2))
    for start in range(0, n, size):
        before = random.integers(0, 2, start)
        whole = symbol_channel(channel, before, size)
        upper = symbol_channel(channel[: n // 2], before[0::2] ^ before[1::2], size // 2)
        lower = symbol_channel(channel[n // 2 :], before[1::2], size // 2)
        weights = 1 << np.arange(size // 2)[::-1]
        odd, even = every_u(size)[:, 0::2], every_u(size)[:, 1::2]
        np.testing.assert_allclose(whole, upper[(odd ^ even) @ weights] * lower[even @ weights])


def test_the_stages_compute_the_symbol_channels_of_the_definition():
    channel = np.random.default_rng(1).uniform(0.1, 1, (8, 2))
    before = np.array([1, 0, 1, 1])
    first = messages.f_nodes(channel[None], PROBABILITY)
    second = messages.g_nodes(channel[None], reference.transform(before)[None], PROBABILITY)
    for stage, decided in ((first, ()), (second, before)):
        # Each of the four nodes leaves out a factor of 1/2.
        computed = reference.recursive_combination(stage, PROBABILITY)[0] / 2**4
        np.testing.assert_allclose(computed, symbol_channel(channel, decided, 4))


@DOMAINS
@pytest.mark.parametrize("size", [1, 2, 4, 8])
def test_sc_and_scl_decide_as_their_definitions_do(domain, size):
    random = np.random.default_rng(size)
    for _ in range(12):
        channel, frozen = random.uniform(0.05, 1, (8, 2)), random.random(8) < 0.4
        list_size, q = random.integers(1, 6, 2)
        given = in_domain(channel, domain)
        expected = brute_force_list(channel, frozen, list_size, size, q, domain)
        assert np.array_equal(reference.scl(given, frozen, list_size, size, q, domain).u, expected)
        expected = brute_force_list(channel, frozen, 1, size, 1, domain)[0]
        assert np.array_equal(reference.sc(given, frozen, size, domain), expected)


@DOMAINS
@pytest.mark.parametrize("n", [4, 8, 16])
def test_a_symbol_of_n_bits_is_maximum_likelihood(domain, n):
    random = np.random.default_rng(n)
    beats_bit_decisions = False
    for _ in range(20):
        channel, frozen = random.uniform(0.05, 1, (n, 2)), random.permutation(n) < n // 2
        u = np.zeros((1 << n // 2, n), int)
        u[:, ~frozen] = every_u(n // 2)
        best = u[channel[np.arange(n), u @ generator(n) % 2].prod(axis=1).argmax()]
        assert np.array_equal(reference.sc(in_domain(channel, domain), frozen, n, domain), best)
        beats_bit_decisions |= (reference.sc(in_domain(channel, domain), frozen, 1, domain) != best).any()
    assert beats_bit_decisions


def test_two_stage_pruning_is_exact_for_q_of_at_least_l_and_only_then():
    random = np.random.default_rng(0)
    exact = dict.fromkeys(range(1, 7), True)
    for _ in range(100):
        values, allowed = random.integers(0, 12, (4, 16)), random.random((4, 16)) < 0.8
        best = reference.prune(values, 4, allowed)
        assert values[best].tolist() == sorted(values[allowed], reverse=True)[:4]
        for q in exact:
            kept = reference.prune_in_two_stages(values, 4, q, allowed)
            assert np.bincount(kept[0]).max() <= q
            exact[q] &= np.array_equal(kept, best)
    assert exact == {1: False, 2: False, 3: False, 4: True, 5: True, 6: True}


@DOMAINS
@pytest.mark.parametrize("size", [1, 2, 4, 8])
def test_pcms_and_direct_mapping_change_no_decision(domain, size):
    random = np.random.default_rng(size)
    for n in (8, 16, 128):
        channel, frozen = in_domain(random.uniform(0.05, 1, (n, 2)), domain), random.random(n) < 0.5
        plain = reference.scl(channel, frozen, 4, size, None, domain).u
        for option in ({"pcms": True}, {"combination": reference.direct_mapping}):
            assert np.array_equal(reference.scl(channel, frozen, 4, size, None, domain, **option).u, plain)


def test_a_channel_of_the_wrong_shape_is_refused():
    with pytest.raises(ValueError, match=r"shape \(N, 2\)"):
        reference.sc(np.zeros(8), np.zeros(8, bool))
    with pytest.raises(ValueError, match="symbol_size=16"):
        reference.scl(np.zeros((8, 2)), np.zeros(8, bool), 4, 16)
