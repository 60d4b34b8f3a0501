# SPDX-License-Identifier: GPL-3.0-or-later
import dataclasses

import numpy as np
import pytest
from gnuradio import sdpolar
from gnuradio.sdpolar import Decoder, PolarCode, simulate
from gnuradio.sdpolar.sim import Results, confidence_interval
from scipy import stats

CODE = PolarCode(128, 56, "crc8")
RUN = {"decoders": [{"list_size": 1}, {"list_size": 4}], "ebn0": [2, 3.5], "errors": 60, "seed": 5}


def counts(results):
    return [(p.value, p.frames, p.frame_errors, p.bit_errors, p.undetected) for p in results.points]


def holds(point, fer):
    low, high = confidence_interval(point.frame_errors, point.frames, 0.9999)
    return low < fer < high


def test_seeded_counts_never_change():
    uncoded = PolarCode(8, 8, None)
    assert counts(simulate(uncoded, {"precision": "float32"}, ebn0=6, seed=1)) == [(6.0, 8192, 147, 507, 147)]


def test_counts_do_not_depend_on_the_workers_or_on_other_points():
    alone = counts(simulate(CODE, **RUN, workers=1))
    assert counts(simulate(CODE, **RUN, workers=2)) == counts(simulate(CODE, **RUN, workers=13)) == alone
    assert counts(simulate(CODE, **RUN | {"ebn0": 3.5})) == alone[2:]
    assert counts(simulate(CODE, **RUN | {"seed": 6})) != alone


def test_decoders_hear_the_same_noise():
    """Two-bit symbols of a polar code make the decisions of single bits."""
    decoders = [Decoder(CODE, 1, symbol_size, precision="float32") for symbol_size in (1, 2)]
    first, second = counts(simulate(CODE, decoders, ebn0=2, errors=1000))
    assert first == second


@pytest.mark.parametrize(
    "link, flip",
    [
        ({"ebn0": 4}, stats.norm.sf((2 * 10**0.4) ** 0.5)),
        ({"ebn0": 4, "modulation": "qpsk", "interleave": True}, stats.norm.sf((2 * 10**0.4) ** 0.5)),
        ({"esn0": 7, "modulation": "qpsk"}, stats.norm.sf(10**0.35)),
        ({"esn0": 10, "channel": "rayleigh"}, (1 - (10 / 11) ** 0.5) / 2),
        ({"probability": 0.01, "channel": "bsc"}, 0.01),
    ],
)
def test_a_code_of_rate_one_against_theory(link, flip):
    code = PolarCode(16, 16, None, systematic=True)
    (point,) = simulate(code, {"precision": "float32"}, **link, errors=20000).points
    assert holds(point, 1 - (1 - flip) ** 16)
    assert point.ber == pytest.approx(flip, rel=0.03)
    assert point.undetected == point.frame_errors


def test_a_repetition_code_gains_nothing_at_the_same_ebn0():
    (point,) = simulate(PolarCode(8, 1, None), {"precision": "float32"}, ebn0=3, errors=5000).points
    assert holds(point, stats.norm.sf((2 * 10**0.3) ** 0.5))
    (point,) = simulate(PolarCode(8, 1, None), probability=0.6, channel="bec", errors=5000).points
    assert holds(point, 0.6**8) and point.undetected == 0


@pytest.mark.parametrize(
    "code, esn0",
    [
        (PolarCode(64, 28, "crc4"), -2),
        (sdpolar.nr.Pbch(), -13),
        (sdpolar.nr.Pdcch(40, 108, rnti=77), -1),
        (sdpolar.nr.Uci(401, 1301), -3.8),
        (sdpolar.PacketCode(rate=0.5).for_payload(77), -1.5),
    ],
    ids=str,
)
def test_any_code_agrees_with_a_plain_numpy_link(code, esn0):
    random, frames = np.random.default_rng(0), 3000
    bits = random.integers(0, 2, (frames, code.k), np.uint8)
    noise = random.standard_normal((frames, code.coded_length), np.float32) / np.sqrt(2 * 10 ** (esn0 / 10))
    decoded = Decoder(code).decode(2.0 * code.encode(bits) - 1 + noise)
    wrong = (decoded.bits != bits).any(axis=1)
    (point,) = simulate(code, esn0=esn0, errors=frames, max_frames=frames).points
    assert 100 < point.frame_errors < frames - 100
    for ours, plain in (
        (point.frame_errors, wrong | ~decoded.crc_ok),
        (point.undetected, wrong & decoded.crc_ok),
    ):
        assert abs(ours - plain.sum()) <= 4 * np.sqrt(ours + plain.sum())


@pytest.mark.parametrize("modulation", ["8psk", "16qam", "64qam"])
@pytest.mark.parametrize("interleave", [False, True])
@pytest.mark.parametrize("size", [1, 77, 5001])
def test_packets_of_any_size_pass_a_clean_link(size, interleave, modulation):
    link = {"modulation": modulation, "interleave": interleave, "payload_bytes": size}
    results = simulate(sdpolar.PacketCode(rate=2 / 3), esn0=25, **link, max_frames=20)
    assert counts(results) == [(25, 20, 0, 0, 0)] and results.settings.k == 8 * size


@pytest.mark.parametrize("code", [CODE, sdpolar.nr.Pbch(), sdpolar.nr.Uci(50, 200)], ids=str)
def test_interleaving_changes_no_error_rate_on_a_memoryless_channel(code):
    plain, mixed = (simulate(code, ebn0=2, interleave=flag, errors=500).points[0] for flag in (False, True))
    assert plain.fer < 0.5 and mixed.fer == pytest.approx(plain.fer, rel=0.25)


def test_interleaving_parts_the_bits_that_share_a_fade():
    link = {"ebn0": 6, "channel": "rayleigh", "modulation": "qpsk"}
    plain, mixed = (simulate(CODE, **link, interleave=flag).points[0] for flag in (False, True))
    assert 2 * mixed.interval[1] < plain.interval[0]


@pytest.mark.parametrize("coherence, fades", [(4, [4, 4]), (5, [5, 3]), (1000, [8])])
def test_a_repetition_code_in_block_fading_against_theory(coherence, fades):
    power = np.random.default_rng(0).exponential(size=(400_000, len(fades))) @ fades
    link = {"channel": "rayleigh", "coherence": coherence, "esn0": -3}
    (point,) = simulate(PolarCode(8, 1, None), {"precision": "float32"}, **link, errors=5000).points
    assert holds(point, stats.norm.sf(np.sqrt(2 * 10**-0.3 * power)).mean())


def test_each_limit_ends_a_point():
    results = simulate(CODE, ebn0=[1, 12], errors=700, max_frames=5001)
    noisy, clean = results.points
    assert (results.stopped_by(1), results.stopped_by(12)) == ("errors", "frames")
    assert 700 <= noisy.frame_errors < 700 + 512 and clean.frames == 5001
    assert simulate(CODE, ebn0=12, max_seconds=0.1).stopped_by(12) == "time"


def test_no_errors_is_a_bound_and_never_zero():
    results = simulate(CODE, ebn0=12, max_frames=1000)
    (point,) = results.points
    assert point.fer is None and point.ber is None
    assert point.interval == (0, pytest.approx(1 - 0.025**0.001))
    assert "<3.68e-03" in str(results) and "0.00e" not in str(results)


@pytest.mark.parametrize("errors, frames", [(1, 10), (100, 10**8), (7, 9)])
def test_the_interval_is_exact(errors, frames):
    low, high = confidence_interval(errors, frames)
    assert stats.binom.sf(errors - 1, frames, low) == pytest.approx(0.025)
    assert stats.binom.cdf(errors, frames, high) == pytest.approx(0.025)


@pytest.mark.parametrize("name", ["run.json", "run.csv"])
def test_a_run_interrupted_again_and_again_ends_with_the_same_counts(tmp_path, name):
    reports = []

    def interrupt(results, value, workers):
        reports.append(sum(point.frames for point in results.points))
        raise KeyboardInterrupt

    for _ in range(5):
        with pytest.raises(KeyboardInterrupt):
            simulate(CODE, **RUN, output=tmp_path / name, progress=interrupt)
        assert sum(point.frames for point in Results.load(tmp_path / name).points) == reports[-1]
    assert reports == sorted(reports) and reports[-1] > reports[0]
    assert counts(simulate(CODE, **RUN, output=tmp_path / name)) == counts(simulate(CODE, **RUN))
    assert counts(simulate(CODE, **RUN, output=tmp_path / name, progress=interrupt)) == counts(
        simulate(CODE, **RUN)
    )


@pytest.mark.parametrize("name", ["run.json", "run.csv"])
@pytest.mark.parametrize(
    "change, message",
    [
        ({"seed": 6}, "seed was 5, and is now 6"),
        ({"errors": 61}, "errors was 60, and is now 61.*--extend"),
        ({"ebn0": [2, 3]}, r"ebn0 was \[2.0, 3.5\], and is now \[2.0, 3.0\]"),
        ({"modulation": "qpsk", "extend": True}, "modulation was bpsk, and is now qpsk"),
        ({"decoders": {"list_size": 8}}, "decoder list was .*list_size=4.* now .*list_size=8"),
        ({"code": PolarCode(128, 56, "crc8", "bhattacharyya:0.9")}, "code was .*NrSequence.* now .*z0=0.9"),
    ],
)
def test_other_settings_are_refused_and_the_file_is_kept(tmp_path, name, change, message):
    run = RUN | {"code": CODE, "max_frames": 600, "output": tmp_path / name}
    simulate(**run)
    before = (tmp_path / name).read_bytes()
    with pytest.raises(ValueError, match=message):
        simulate(**run | change)
    assert (tmp_path / name).read_bytes() == before


def test_an_extended_run_is_the_longer_run(tmp_path):
    simulate(CODE, **RUN | {"errors": 10}, max_frames=777, output=tmp_path / "run.csv")
    extended = simulate(CODE, **RUN | {"ebn0": 3}, output=tmp_path / "run.csv", extend=True)
    whole = simulate(CODE, **RUN | {"ebn0": [2, 3, 3.5]})
    assert counts(extended) == counts(whole)
    assert dataclasses.asdict(extended.settings) == dataclasses.asdict(whole.settings)


def test_a_foreign_file_is_never_overwritten(tmp_path):
    (tmp_path / "notes.csv").write_text("mine")
    with pytest.raises(ValueError, match="not a result file"):
        simulate(CODE, ebn0=1, output=tmp_path / "notes.csv")
    assert (tmp_path / "notes.csv").read_text() == "mine"


@pytest.mark.parametrize(
    "arguments, message",
    [
        ({"ebn0": None}, "as ebn0 or esn0"),
        ({"esn0": 1}, "as ebn0 or esn0 alone"),
        ({"channel": "bec"}, "as probability"),
        ({"ebn0": None, "channel": "bsc", "probability": 1.5}, "use 0 to 1"),
        ({"ebn0": float("nan")}, "out of range"),
        ({"ebn0": range(1001)}, "1 to 1000 numbers"),
        ({"ebn0": "1:3"}, "must be numbers"),
        ({"modulation": "32apsk"}, "bpsk, qpsk, 16qam, 64qam, 8psk"),
        ({"channel": "rician"}, "needs --k-factor"),
        ({"channel": "rician", "k_factor": -3}, "not in dB"),
        ({"channel": "rayleigh", "k_factor": 3}, "for the rician channel"),
        ({"channel": "rayleigh", "coherence": 0}, "coherence >= 1"),
        ({"coherence": 8}, "not for awgn"),
        ({"channel": print, "coherence": 8}, "not for a channel function"),
        ({"errors": 0}, "errors >= 1"),
        ({"max_seconds": -1}, "positive"),
        ({"workers": 0}, "workers >= 1"),
        ({"payload_bytes": 7}, "only a packet code"),
        ({"decoders": [{}, {"q": 4}]}, "given twice"),
        ({"decoders": Decoder(PolarCode(128, 55))}, "another code"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises((ValueError, TypeError), match=message):
        simulate(CODE, **{"ebn0": 1} | arguments)
