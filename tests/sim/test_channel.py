# SPDX-License-Identifier: GPL-3.0-or-later
import hashlib

import numpy as np
import pytest
from gnuradio.sdpolar import instruction_sets
from gnuradio.sdpolar.sim import Channel, normal_approximation
from gnuradio.sdpolar.sim.limit import information_density
from scipy import optimize, special, stats

Q = stats.norm.sf
BITS = np.random.default_rng(0).integers(0, 2, 1 << 21, np.uint8)
#: The Es/N0 at which BPSK's LLR is 2 (x + n), with n of unit variance.
UNIT_DB = 10 * np.log10(0.5)


def unit_noise(seed, count=1 << 21):
    return Channel().transmit(np.ones(count, np.uint8), UNIT_DB, seed) / 2 - 1


def assert_binomial(count, trials, probability, spread=1):
    assert abs(count - trials * probability) < 4 * np.sqrt(spread * trials * probability * (1 - probability))


def test_the_tails_are_gaussian_past_five_sigma():
    rounds, size = 2048, 1 << 18
    kept = np.concatenate([x[np.abs(x) > 3] for x in (unit_noise(seed, size) for seed in range(rounds))])
    for sigma in (3, 3.5, 4, 4.5, 5, 5.25):
        for tail in (kept > sigma, kept < -sigma):
            assert_binomial(tail.sum(), rounds * size, Q(sigma))
    assert np.abs(kept).max() > 5.6


def test_the_noise_is_white_and_gaussian():
    x = unit_noise(0).astype(float)
    limit = 4.5 / np.sqrt(x.size)
    assert stats.kstest(x, "norm").pvalue > 1e-3
    assert abs(x.mean()) < limit and abs(x.var() - 1) < limit * 2**0.5
    # Lag 16 pairs the two halves of one Box-Muller draw; powers show a shared radius.
    for series in (x, (x * x - 1) / 2**0.5):
        assert max(abs(np.mean(series[lag:] * series[:-lag])) for lag in (*range(1, 66), 1024)) < limit
    assert abs(np.mean(x * unit_noise(1))) < limit


def faded(snr):
    """The mean of Q(sqrt(snr |h|^2)) over Rayleigh fading."""
    return (1 - np.sqrt(snr / (2 + snr))) / 2


@pytest.mark.parametrize("medium", ["awgn", "rayleigh"])
@pytest.mark.parametrize(
    "modulation, esn0_db", [("bpsk", 0), ("bpsk", 8), ("qpsk", 9), ("16qam", 4), ("16qam", 16)]
)
def test_uncoded_bit_errors_against_theory(medium, modulation, esn0_db):
    snr, tail = 10 ** (esn0_db / 10), faded if medium == "rayleigh" else lambda snr: Q(snr**0.5)
    theory = {
        "bpsk": tail(2 * snr),
        "qpsk": tail(snr),
        "16qam": (3 * tail(snr / 5) + 2 * tail(9 * snr / 5) - tail(5 * snr)) / 4,
    }
    channel = Channel(medium, modulation)
    wrong = np.count_nonzero((channel.transmit(BITS, esn0_db) > 0) != BITS)
    assert_binomial(wrong, BITS.size, theory[modulation], spread=channel.bits_per_symbol)


@pytest.mark.parametrize("medium", ["awgn", "rayleigh"])
@pytest.mark.parametrize("modulation", ["bpsk", "qpsk"])
def test_soft_values_are_calibrated_llrs(medium, modulation):
    soft = Channel(medium, modulation).transmit(BITS, 0)
    for llr in (-3, -1, 0.5, 2):
        near = np.abs(soft - llr) < 0.05
        assert_binomial(BITS[near].sum(), near.sum(), special.expit(soft[near]).mean())


def test_16qam_soft_values_are_max_log_llrs():
    signs, rings = Channel("awgn", "16qam").transmit(BITS[:4000], 6).reshape(-1, 2, 2).transpose(1, 0, 2)
    gain = np.sqrt(10**0.6 / 5)
    received = np.sign(signs) * (rings / (2 * gain) + 2 * gain)
    cost = (received[..., None] - gain * np.array([-3, -1, 1, 3])) ** 2 / 2
    assert np.allclose(signs, cost[..., :2].min(-1) - cost[..., 2:].min(-1), atol=1e-4)


def test_a_symbols_bits_share_its_fade():
    power = np.abs(Channel("rayleigh", "qpsk").transmit(BITS, 60)) / 2e6
    assert np.corrcoef(power[::2], power[1::2])[0, 1] > 0.999
    assert abs(np.corrcoef(power[1:-1:2], power[2::2])[0, 1]) < 0.005
    assert stats.kstest(power[::2], "expon").pvalue > 1e-3


def constellation(modulation):
    """Each point's bits, and the points at unit mean power."""
    width = Channel(modulation=modulation).bits_per_symbol
    labels = np.arange(1 << width)[:, None] >> np.arange(width)[::-1] & 1
    s = 2 * labels.T - 1
    if modulation == "8psk":
        angle = np.pi / 4 + s[2] * np.pi / 8
        return labels, s[0] * np.cos(angle) + 1j * s[1] * np.sin(angle)
    return labels, (s[0] * (4 + s[2] * (2 + s[4])) + 1j * s[1] * (4 + s[3] * (2 + s[5]))) / 42**0.5


def numpy_link(channel, esn0_db, symbols):
    """The values sent, and for each the log-likelihood of every point."""
    random, (_, points) = np.random.default_rng(1), constellation(channel.modulation)
    noise, scattered = (random.standard_normal((2, symbols, 2)) / 2**0.5) @ [1, 1j]
    k = channel.k_factor or 0
    fade = (k**0.5 + scattered) / (k + 1) ** 0.5 if channel.fades else np.ones(symbols)
    gain, sent = 10 ** (esn0_db / 20) * fade, random.integers(0, len(points), symbols)
    return sent, -(np.abs((gain * points[sent] + noise)[:, None] - gain[:, None] * points) ** 2)


DENSE = [
    Channel(medium, modulation, k_factor)
    for modulation in ("8psk", "64qam")
    for medium, k_factor in (("awgn", None), ("rayleigh", None), ("rician", 4))
]


@pytest.mark.parametrize("channel", DENSE, ids=str)
def test_8psk_and_64qam_against_a_plain_numpy_link(channel):
    labels, _ = constellation(channel.modulation)
    sent, likelihoods = numpy_link(channel, 9, 40_000)
    ours = channel.transmit(labels[sent].ravel(), 9).reshape(len(sent), -1)
    for bit, ones in enumerate(labels.T == 1):
        plain = likelihoods[:, ones].max(1) - likelihoods[:, ~ones].max(1)
        # For each value of the next bit too, so that the labelling shows.
        for other in (0, 1):
            some = ones[sent] & (labels[sent, (bit + 2) % labels.shape[1]] == other)
            assert stats.ks_2samp(ours[some, bit], plain[some]).pvalue > 1e-4
    own = likelihoods[np.arange(len(sent)), sent]
    density = (own - special.logsumexp(likelihoods, 1)) / np.log(2) + labels.shape[1]
    mean, variance = information_density(channel, 9)
    assert abs(mean - density.mean()) < 4 * np.sqrt(variance / len(sent))
    assert variance == pytest.approx(density.var(), rel=0.05)


@pytest.mark.parametrize("modulation", ["8psk", "64qam"])
def test_every_point_is_where_the_manual_says(modulation):
    labels, points = constellation(modulation)
    costs = np.abs(points[:, None] - points) ** 2
    assert (np.abs(labels[:, None] - labels).sum(2)[np.isclose(costs, np.sort(costs[0])[1])] == 1).all()
    plain = [costs[:, ~ones].min(1) - costs[:, ones].min(1) for ones in labels.T == 1]
    soft = Channel("awgn", modulation).transmit(labels, 100) / 1e10
    assert np.allclose(soft, np.transpose(plain), atol=1e-4)


def fade_powers(channel, frames, symbols):
    return channel.transmit(np.ones((frames, symbols), np.uint8), 100) / 4e10


@pytest.mark.parametrize("k", [0, 3, 100])
@pytest.mark.parametrize("coherence", [1, 3])
def test_rician_fades_against_their_distribution(k, coherence):
    powers = fade_powers(Channel("rician", k_factor=k, coherence=coherence), 1, 300_000)[0, ::coherence]
    assert stats.kstest(powers * 2 * (k + 1), stats.ncx2(2, 2 * k + 1e-9).cdf).pvalue > 1e-3
    assert abs(np.corrcoef(powers[1:], powers[:-1])[0, 1]) < 0.015


@pytest.mark.parametrize("coherence, symbols", [(7, 100), (10, 100), (1500, 1600), (10**9, 33)])
def test_a_fade_lasts_its_block_and_ends_with_the_frame(coherence, symbols):
    amplitudes = fade_powers(Channel("rayleigh", coherence=coherence), 1500, symbols) ** 0.5
    firsts = amplitudes[:, ::coherence]
    assert np.allclose(amplitudes, firsts[:, np.arange(symbols) // coherence], atol=1e-4)
    powers = firsts.ravel() ** 2
    assert stats.kstest(powers, "expon").pvalue > 1e-3
    assert abs(np.corrcoef(powers[1:], powers[:-1])[0, 1]) < 4 / np.sqrt(powers.size)


@pytest.mark.parametrize("instruction_set", instruction_sets())
def test_every_instruction_set_makes_the_pinned_fades_and_dense_symbols(instruction_set, monkeypatch):
    monkeypatch.setenv("SDPOLAR_INSTRUCTION_SET", instruction_set)
    bits, digest = (np.arange(50400) ** 2 % 7 % 2).reshape(-1, 120), hashlib.sha256()
    for channel in (*DENSE, Channel("rician", "qpsk", 0.5, 7), Channel("rayleigh", "8psk", coherence=16)):
        soft = channel.transmit(bits, 5, seed=3)
        assert np.array_equal(channel.transmit(bits[:29], 5, seed=3), soft[:29])
        digest.update(soft.tobytes())
    assert digest.hexdigest()[:16] == "dd1b8849e7b699ae"


@pytest.mark.parametrize("probability", [1e-4, 0.3])
def test_erasures_and_flips(probability):
    agreement = np.sign(Channel("bec").transmit(BITS, probability)) * (2.0 * BITS - 1)
    assert agreement.min() == 0
    assert_binomial(np.sum(agreement == 0), BITS.size, probability)
    assert_binomial(np.sum((Channel("bsc").transmit(BITS, probability) > 0) != BITS), BITS.size, probability)
    assert Channel("bec").transmit(BITS, 0).all() and not Channel("bec").transmit(BITS, 1).any()


@pytest.mark.parametrize("instruction_set", instruction_sets())
def test_every_instruction_set_makes_the_pinned_noise(instruction_set, monkeypatch):
    monkeypatch.setenv("SDPOLAR_INSTRUCTION_SET", instruction_set)
    channels = [
        Channel(medium, each) for medium in ("awgn", "rayleigh") for each in ("bpsk", "qpsk", "16qam")
    ]
    bits, digest = np.arange(50004) ** 2 % 7 % 2, hashlib.sha256()
    for channel in (*channels, Channel("bec"), Channel("bsc")):
        soft = channel.transmit(bits, 0.25, seed=3)
        assert np.array_equal(channel.transmit(bits[:1100], 0.25, seed=3), soft[:1100])
        digest.update(soft.tobytes())
    assert digest.hexdigest()[:16] == "c7470da15b96061f"


@pytest.mark.parametrize(
    "channel, level, capacity",
    [
        (Channel(), 0.187 + UNIT_DB, 0.5),
        (Channel("awgn", "qpsk"), 0.187, 1),
        (Channel("rayleigh"), 1.83 + UNIT_DB, 0.5),
        (Channel("awgn", "16qam"), 5.12, 2),
        (Channel("bsc"), 0.11, 0.5),
        (Channel("bec"), 0.3, 0.7),
    ],
)
def test_capacities_against_textbook_limits(channel, level, capacity):
    assert information_density(channel, level)[0] == pytest.approx(capacity, rel=2e-3)


@pytest.mark.parametrize("channel", [Channel(), Channel("rayleigh", "qpsk")])
def test_the_dispersion_is_that_of_the_simulated_channel(channel):
    right = channel.transmit(BITS, 1) * (2.0 * BITS - 1)
    density = (1 - np.logaddexp(0, -right) / np.log(2)).reshape(-1, channel.bits_per_symbol).sum(1)
    assert information_density(channel, 1) == pytest.approx((density.mean(), density.var()), rel=0.01)


def test_the_normal_approximation_of_a_short_code():
    def excess(ebn0):
        return normal_approximation(64, 128, Channel(), ebn0 + UNIT_DB) - 1e-4

    assert optimize.brentq(excess, 0, 5) == pytest.approx(2.92, abs=0.03)
