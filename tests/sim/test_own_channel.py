# SPDX-License-Identifier: GPL-3.0-or-later
import functools

import numpy as np
import pytest
from gnuradio.sdpolar import PacketCode, PolarCode, simulate
from gnuradio.sdpolar.sim import ChannelError, Results, confidence_interval, plot
from scipy import stats

CODE = PolarCode(128, 56, "crc8")
RUN = {"code": CODE, "esn0": [-2, 0], "errors": 40, "seed": 5}


def counts(results):
    return [(p.value, p.frames, p.frame_errors, p.bit_errors, p.undetected) for p in results.points]


def awgn(bits, esn0_db, rng, loss_db=0):
    return 2 * bits - 1 + rng.normal(0, np.sqrt(0.5 / 10 ** ((esn0_db - loss_db) / 10)), bits.shape)


def test_a_function_against_theory():
    uncoded = PolarCode(16, 16, None, systematic=True)
    (point,) = simulate(uncoded, {"precision": "float32"}, channel=awgn, ebn0=4, errors=10000).points
    low, high = confidence_interval(point.frame_errors, point.frames, 0.9999)
    assert low < 1 - stats.norm.cdf((2 * 10**0.4) ** 0.5) ** 16 < high


def test_counts_depend_on_the_seed_alone():
    alone = counts(simulate(**RUN, channel=awgn, workers=1))
    assert counts(simulate(**RUN, channel=lambda *given: awgn(*given), workers=5)) == alone
    assert counts(simulate(**RUN | {"esn0": 0}, channel=functools.partial(awgn, loss_db=0))) == alone[1:]
    assert counts(simulate(**RUN | {"seed": 6}, channel=awgn)) != alone


def test_every_batch_has_its_own_noise():
    draws = []

    def record(bits, level, rng):
        draws.append(rng.random())
        return 2 * bits - 1

    simulate(CODE, channel=record, esn0=[1, 2], max_frames=5 * 512)
    assert len(set(draws)) == 2 * 5 + 1  # and the trial batch


@pytest.mark.parametrize(
    "link, level, length",
    [
        ({"ebn0": 3, "modulation": "8psk"}, 3 + 10 * np.log10(3 * 56 / 128), 129),
        ({"esn0": 3, "interleave": True}, 3, 128),
        ({"probability": 0.25}, 0.25, 128),
    ],
)
def test_what_the_function_is_given(link, level, length):
    def clean(bits, given, rng):
        assert given == pytest.approx(level) and bits.shape[1] == length
        bits -= 1 - bits
        return bits

    assert counts(simulate(CODE, channel=clean, **link, max_frames=700))[0][1:] == (700, 0, 0, 0)


def test_a_row_is_a_whole_packet():
    packets, lengths = PacketCode(rate=0.5), set()

    def clean(bits, level, rng):
        lengths.add(bits.shape[1])
        return np.where(bits, np.inf, -np.inf)

    results = simulate(packets, payload_bytes=5001, channel=clean, esn0=0, max_frames=3)
    assert lengths == {packets.for_payload(5001).coded_length} and counts(results) == [(0, 3, 0, 0, 0)]


@pytest.mark.parametrize(
    "fault, message",
    [
        (lambda soft: 1 // 0, "raised ZeroDivisionError"),
        (lambda soft: soft.ravel(), r"shape \(65536,\), and must return the shape of its bits, \(512, 128\)"),
        (lambda soft: None, "returned None"),
        (lambda soft: soft + 0j, "real numbers"),
        (lambda soft: soft > 0, "hard bits"),
        (lambda soft: soft * np.nan, "NaN"),
    ],
)
@pytest.mark.parametrize("good_calls", [0, 3])
def test_a_failure_is_named_and_the_mended_function_continues(tmp_path, fault, message, good_calls):
    calls = []

    def mine(bits, level, rng):
        calls.append(level)
        soft = awgn(bits, level, rng)
        return fault(soft) if fault and calls.count(0) > good_calls else soft

    run = RUN | {"channel": mine, "workers": 1}
    with pytest.raises(ChannelError, match=f"function mine, given the level 0, .*{message}") as failure:
        simulate(**run, output=tmp_path / "run.csv")
    kept = Results.load(tmp_path / "run.csv")
    assert counts(kept) == counts(failure.value.results)
    assert kept.stopped_by(-2) == "errors" and bool(kept.points[1].frames) == bool(good_calls)
    fault = None
    assert counts(simulate(**run, output=tmp_path / "run.csv")) == counts(simulate(**run))


@pytest.mark.parametrize("name", ["run.json", "run.csv"])
def test_only_the_same_channel_resumes_a_file(tmp_path, name):
    run = RUN | {"output": tmp_path / name, "extend": True}
    simulate(**run, channel=lambda *given: awgn(*given), max_frames=777)
    before = (tmp_path / name).read_bytes()
    for other, message in [
        (lambda *given: awgn(*given, loss_db=0.01), "at -2, the function <lambda> now gives other"),
        (lambda bits, level, rng: awgn(bits, level, rng, level == 0), "at 0, the function"),
        (awgn, "function was <lambda>, and is now awgn"),
        ("awgn", "channel was function, and is now awgn"),
    ]:
        with pytest.raises(ValueError, match=message):
            simulate(**run, channel=other)
        assert (tmp_path / name).read_bytes() == before
    rounded = simulate(**run, channel=lambda *given: awgn(*given).astype("f") * np.float32(1.0000001))
    assert counts(rounded) == counts(simulate(**RUN, channel=awgn))


@pytest.mark.parametrize(
    "channel, message",
    [
        (lambda *given: -awgn(*given), "wrong sign"),
        (lambda bits, level, rng: awgn(bits, level, np.random.default_rng()), "cannot be resumed"),
    ],
)
def test_likely_mistakes_get_a_warning(channel, message):
    with pytest.warns(UserWarning, match=message):
        simulate(CODE, channel=channel, esn0=0, max_frames=10)


def test_an_unknown_channel_is_drawn_with_no_limit():
    runs = [simulate(**RUN, channel=awgn), simulate(**RUN, channel="rayleigh", coherence=8)]
    assert [text.get_text() for text in plot(runs).axes[0].get_legend().get_texts()] == [
        "channel awgn",
        "BPSK over Rayleigh fading in blocks of 8 symbols",
    ]
