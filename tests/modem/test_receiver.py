# SPDX-License-Identifier: GPL-3.0-or-later
"""BurstModem's receiver on weak, damaged and hostile signals. benchmarks/modem.py has the long runs."""

import copy
import pickle
import subprocess
import sys

import numpy as np
import pytest
from gnuradio import sdpolar
from gnuradio.sdpolar import BurstModem
from gnuradio.sdpolar.bench.air import Air, noise, resampled, strangers
from gnuradio.sdpolar.modem import MODULATIONS, RATES
from hypothesis import given, settings
from hypothesis import strategies as st

MODEM = BurstModem()
HEAD = (6 + 112) * 4  # the samples up to the header's end


def payload(size, seed=0):
    return np.random.default_rng([size, seed]).bytes(size)


def lost(modem, size, ebn0, count, air=Air(), damage=lambda samples: samples):  # noqa: B008
    rng, missed = np.random.default_rng(size), 0
    for _ in range(count):
        data = rng.bytes(size)
        heard = air.carry(modem.modulate(data), modem.samples_per_symbol, ebn0 + 10 * np.log10(8 * size), rng)
        found = [packet.data for packet in modem.receive(damage(heard))]
        assert found in ([], [data])
        missed += not found
    return missed


def in_noise(samples, es_n0, seed=0):
    """For PSK at 4 samples a symbol."""
    return samples + 2 * 0.63 * 10 ** (-es_n0 / 20) * noise(len(samples), np.random.default_rng(seed))


def heard_by(modem, samples, cuts=()):
    stream = modem.receiver()
    return [it for piece in np.split(samples, sorted(cuts)) for it in stream.push(piece)] + stream.finish()


@pytest.mark.parametrize("modulation", MODULATIONS)
@pytest.mark.parametrize("rate", RATES, ids=str)
def test_the_header_tells_the_receiver_the_mode(modulation, rate):
    for size, per_symbol in ((1, 2), (31, 3), (32, 16), (300, 5)):
        samples = BurstModem(modulation, rate, per_symbol).modulate(payload(size))
        # Without `finish`: a burst holds all the samples that the receiver needs.
        (packet,) = BurstModem(samples_per_symbol=per_symbol).receiver().push(samples)
        assert (packet.data, packet.start, packet.crc_ok) == (payload(size), 0, True)
        assert (packet.modulation, packet.rate) == (modulation, float(rate)) and packet.snr_db > 30


def test_the_longest_packet_arrives_with_a_clock_error():
    assert lost(MODEM, 65535, 2.0, 1, Air(clock_ppm=300)) == 0


@pytest.mark.parametrize(
    "size, ebn0, count, most", [(32, 3.6, 1000, 10), (250, 1.45, 200, 3), (1500, 1.15, 30, 1)]
)
def test_weak_bursts_arrive(size, ebn0, count, most):
    assert lost(MODEM, size, ebn0, count) <= most


def test_weaker_ones_do_not():
    assert lost(BurstModem(list_size=16), 250, 0.2, 30) > 25


@pytest.mark.parametrize(
    "modulation, rate, ebn0",
    [("bpsk", "1/8", 1.2), ("qpsk", "1/4", 1.5), ("16qam", "1/2", 5.0), ("16qam", "9/10", 9.5)],
)
def test_other_modes_work_near_their_limit_with_the_advised_preamble(modulation, rate, ebn0):
    scale = BurstModem(modulation, rate).advised_preamble_scale
    assert lost(BurstModem(modulation, rate, 2, preamble_scale=scale), 250, ebn0, 25) == 0


def test_a_low_rate_needs_the_longer_preamble():
    assert lost(BurstModem("bpsk", "1/8", 2), 250, 1.2, 10) > 7


@pytest.mark.parametrize(
    "air, options",
    [
        (Air(offset=0.25), {"max_offset": 0.25}),
        (Air(offset=0.25), {"max_offset": 0.25, "samples_per_symbol": 2}),
        (Air(offset=0), {"max_offset": 0}),
        (Air(clock_ppm=2000), {}),
        (Air(drift=3e-6), {}),
        (Air(echo=0.316), {}),
    ],
    ids=str,
)
def test_harder_channels(air, options):
    modem = BurstModem(**options)
    assert lost(modem, 32, 5.0, 60, air) + lost(modem, 600, 2.2, 12, air) == 0


def rms(samples):
    return np.sqrt(np.mean(np.abs(samples) ** 2))


def with_spikes(samples):
    samples[[10, 900, 901, 2000, 3000, 4000]] = [np.nan, np.inf, 1e30, -1e6j, complex(1, np.nan), 3e38]
    return samples


DAMAGE = {
    "dc": lambda x: x + (20 - 20j) * rms(x),
    "8 bits": lambda x: np.rint((x * 6 / rms(x)).view("f4") + 0.4).view("c8"),
    "clipping": lambda x: np.clip(x.view("f4"), -1.2 * rms(x), 1.2 * rms(x)).view("c8"),
    "iq imbalance": lambda x: x.real + 1.12j * (x.imag + 0.09 * x.real),
    "spikes": with_spikes,
    "tiny": lambda x: x * 1e-25,
    "huge": lambda x: x * 1e25,
}


@pytest.mark.parametrize("kind", DAMAGE)
def test_a_poor_front_end_costs_little(kind):
    assert lost(MODEM, 250, 2.3, 30, damage=DAMAGE[kind]) == 0


def test_samples_too_small_for_fast_arithmetic_are_silence():
    clean = np.pad(MODEM.modulate(payload(40)), 1000)
    assert MODEM.receive(clean * np.float32(1e-36)) == []
    faint = clean * np.float32(1e-29)
    hiss = noise(len(clean), np.random.default_rng(0)) * np.float32(1e-39)
    assert MODEM.receive(np.where(faint == 0, hiss, faint)) == MODEM.receive(faint) != []


def test_the_estimates_are_true():
    clean = np.pad(MODEM.modulate(payload(1500)), 1234)
    shifted = resampled(clean, np.arange(len(clean)) * (1 + 80e-6), 4)
    for es_n0, frequency in ((1.5, 0.043), (10, -0.02), (20, 0.0)):
        turned = shifted * np.exp(2j * np.pi * frequency / 4 * np.arange(len(clean)))
        (packet,) = MODEM.receive(in_noise(turned, es_n0))
        assert packet.start == 1234 and packet.snr_db == pytest.approx(es_n0, abs=0.3)
        assert packet.frequency == pytest.approx(frequency, abs=1e-5)
        assert packet.clock_ppm == pytest.approx(80, abs=10)


def test_bursts_back_to_back_may_differ_by_30_db():
    rng, sent, bursts = np.random.default_rng(0), [payload(size) for size in range(1, 201, 4)], []
    for i, data in enumerate(sent):
        clean = MODEM.modulate(data)
        turns = rng.random() + rng.uniform(-0.05, 0.05) / 4 * np.arange(len(clean))
        bursts.append(clean * np.exp(2j * np.pi * turns) * 31.7 ** (i % 2))
    assert [packet.data for packet in MODEM.receive(in_noise(np.concatenate(bursts), 5))] == sent


def test_equal_packets_are_all_delivered_but_a_late_echo_is_not():
    one = BurstModem("qpsk", "1/8").modulate(b"again")
    assert len(MODEM.receive(np.tile(one, 3))) == 3
    assert [it.start for it in MODEM.receive(np.pad(one, (0, 80)) + np.pad(one, (80, 0)))] == [0]


@pytest.mark.parametrize("kept", [30, HEAD - 100, HEAD + 20, 5000])
def test_a_burst_cut_short_hides_no_other(kept):
    cut, whole = MODEM.modulate(payload(3000))[:kept], MODEM.modulate(b"next")
    stream = MODEM.receiver()
    first = stream.push(in_noise(np.concatenate([cut, whole]), 10))
    assert [(it.data, it.start) for it in first if it.crc_ok] == [(b"next", kept)]
    failed = [(len(it.data), it.start, it.crc_ok) for it in stream.finish()]
    assert kept < HEAD or failed == [(3000, 0, False)]


def test_a_loud_collision_is_outweighed():
    samples = np.array(MODEM.modulate(payload(1000)))
    loud = 30 * MODEM.modulate(b"loud")
    samples[9000 : 9000 + len(loud)] += loud
    assert [it.data for it in MODEM.receive(in_noise(samples, 3))] == [payload(1000), b"loud"]


def test_a_flood_of_giant_headers_does_not_deafen_it():
    giant = BurstModem("bpsk", "1/8", 2).modulate(bytes(65535))[: HEAD // 2 + 20]
    modem = BurstModem(samples_per_symbol=2)
    stream = modem.receiver()
    found = stream.push(np.concatenate([np.tile(giant, 100), modem.modulate(payload(2000))]))
    assert [packet.data for packet in found if packet.crc_ok] == [payload(2000)]
    still_open = stream.finish()
    assert len(still_open) <= 8 and len(found + still_open) == 101


def test_a_giant_burst_is_given_up_when_its_signal_has_gone():
    giant = BurstModem("bpsk", "1/8").modulate(bytes(10_000))
    for kept, silent in ((HEAD, 70_000), (100_000, 140_000)):
        (packet,) = MODEM.receiver().push(in_noise(np.pad(giant[:kept], (0, silent)), 8))
        assert (len(packet.data), packet.crc_ok) == (10_000, False)


@pytest.mark.parametrize("modulation", MODULATIONS)
@pytest.mark.parametrize("gap, degrees", [(0, 90), (0, 180), (3000, 135), (3000, 270)])
def test_the_pilots_undo_a_slip_after_a_dropout_or_a_jump_in_phase(modulation, gap, degrees):
    samples = in_noise(BurstModem(modulation).modulate(payload(1500)), 18)
    samples[6000:] *= np.exp(1j * np.radians(degrees))
    samples[6000 : 6000 + gap] = np.nan
    assert [it.data for it in MODEM.receive(samples)] == [payload(1500)]


def test_a_recording_may_start_a_little_late():
    assert [it.data for it in MODEM.receive(MODEM.modulate(b"late")[(6 + 10) * 4 :])] == [b"late"]


def test_strangers_give_no_header():
    stream, rng = MODEM.receiver(), np.random.default_rng(0)
    for _ in range(5):
        for samples in strangers(50_000, rng):
            assert stream.push(samples) == []
    assert stream.finish() == []


MEMORY = """
import resource, numpy as np
from gnuradio.sdpolar import BurstModem
from gnuradio.sdpolar.bench.air import noise
stream, samples = BurstModem().receiver(), noise(1 << 20, np.random.default_rng(0))
stream.push(samples)
before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
for _ in range(16):
    stream.push(samples)
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before)
"""


def test_it_does_not_keep_the_noise():
    # A new program can start with its parent's high-water mark, so a shell's child runs it.
    command = ["sh", "-c", '"$0" -c "$1"; exit', sys.executable, MEMORY]
    assert int(subprocess.run(command, capture_output=True, check=True).stdout) < 10_000  # of 131,072 kB


def mixed_stream():
    rng = np.random.default_rng(1)
    parts = [
        Air(clock_ppm=2000).carry(MODEM.modulate(payload(size)), 4, db, rng) for size, db in SIZES_AND_DB
    ]
    return np.concatenate([*parts, parts[1][:9000]])


SIZES_AND_DB = [(5, 26), (600, 40), (40, 26.5), (100, 45), (900, 42)]
MIXED = mixed_stream()


@settings(max_examples=15)
@given(st.lists(st.integers(0, len(MIXED)), max_size=30), st.integers(0, len(MIXED)))
def test_the_packets_do_not_depend_on_the_cuts(cuts, dense):
    whole = heard_by(MODEM, MIXED)
    assert [it.crc_ok for it in whole] == [True, True, False, True, True, False]
    assert heard_by(MODEM, MIXED, [*cuts, *range(dense, dense + 500)]) == whole


@pytest.mark.parametrize("threads", [1, 3])
def test_nor_does_their_order_when_a_slow_burst_ends_with_another(threads):
    long, short = MODEM.modulate(payload(3000)), 3 * MODEM.modulate(b"x")
    slow = np.pad(resampled(long, np.arange(len(long) + 200) * (1 - 2e-3), 4), (0, 1000))
    for end in (len(long) - 50, len(long) + 100, len(long) + 250):
        samples = in_noise(slow + np.pad(short, (end - len(short), len(slow) - end)), 20)
        whole, stream = heard_by(MODEM, samples), MODEM.receiver(threads=threads)
        pieces = np.split(samples, range(len(long) - 100, len(samples), 7))
        assert [it for piece in pieces for it in stream.push(piece)] + stream.finish() == whole
        assert sorted(it.data for it in whole) == sorted([payload(3000), b"x"])


@pytest.mark.parametrize("name", sdpolar.instruction_sets()[1:])
def test_nor_on_the_instruction_set(name, monkeypatch):
    expected = heard_by(MODEM, MIXED)
    monkeypatch.setenv("SDPOLAR_INSTRUCTION_SET", name)
    assert heard_by(copy.copy(MODEM), MIXED) == expected
    monkeypatch.setenv("SDPOLAR_INSTRUCTION_SET", "none")
    with pytest.raises(ValueError, match="no instruction set 'none'"):
        copy.copy(MODEM)


def test_any_row_of_complex_numbers_will_do():
    samples = MODEM.modulate(np.arange(3, dtype=np.uint8))
    unaligned = np.frombuffer(b"\0" + samples.tobytes(), np.complex64, offset=1)
    for same in (samples.tolist(), samples.astype(">c16"), samples.repeat(2)[::2], unaligned):
        assert [packet.data for packet in MODEM.receive(same)] == [b"\0\1\2"]
    assert MODEM.receive([]) == MODEM.receive(np.zeros(10_000, complex)) == []


def test_a_modem_is_a_value():
    modem = BurstModem("16-QAM", 0.33, 8.0, 0.1, preamble_scale=3, list_size=8)
    assert pickle.loads(pickle.dumps(modem)) == eval(repr(modem)) == modem != MODEM
    assert (modem.modulation, modem.rate) == ("16qam", 1 / 3)
    with pytest.raises(AttributeError, match="cannot change"):
        modem.rate = 0.5


def pushed_after_the_end():
    stream = MODEM.receiver()
    stream.finish()
    stream.push(MIXED)


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: BurstModem("8psk"), "bpsk, qpsk, 16qam"),
        (lambda: BurstModem(rate=0.6), "1/8, 1/4, 1/3, 1/2, 2/3"),
        (lambda: BurstModem(rate="fast"), "1/8, 1/4"),
        (lambda: BurstModem(samples_per_symbol=1), "samples_per_symbol >= 2"),
        (lambda: BurstModem(samples_per_symbol=2.5), "must be an integer"),
        (lambda: BurstModem(max_offset=1000), "share of the symbol rate"),
        (lambda: BurstModem(max_offset=float("nan")), "share of the symbol rate"),
        (lambda: BurstModem(preamble_scale=17), "preamble_scale <= 16"),
        (lambda: BurstModem(list_size=3), "list_size=3"),
        (lambda: MODEM.modulate(b""), "1 to 65535 bytes"),
        (lambda: MODEM.modulate(bytes(65536)), "1 to 65535 bytes"),
        (lambda: MODEM.modulate("text"), "must be bytes"),
        (lambda: MODEM.modulate(5), "must be bytes"),
        (lambda: MODEM.receive(np.zeros(8)), "must be complex"),
        (lambda: MODEM.receive(np.zeros((2, 8), complex)), "one row"),
        (pushed_after_the_end, "has been finished"),
    ],
)
def test_bad_input_is_explained(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()
