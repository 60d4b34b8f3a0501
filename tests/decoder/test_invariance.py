# SPDX-License-Identifier: GPL-3.0-or-later
"""A frame's result depends on nothing but the frame."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from gnuradio import sdpolar
from links import noisy_frames, paper_code, random_code

PRECISIONS = ["int8", "int16", "float32"]


def assert_identical(result, expected):
    np.testing.assert_array_equal(result.bits, expected.bits)
    np.testing.assert_array_equal(result.status, expected.status)


@pytest.mark.parametrize("precision", PRECISIONS)
@pytest.mark.parametrize("list_size", [1, 2, 4, 8, 16, 32])
def test_instruction_set_and_neighbours(list_size, precision):
    rng = np.random.default_rng(list_size)
    for turn in range(12):
        code = random_code(rng) if turn else paper_code()
        _, soft = noisy_frames(code, 70, 1.0, rng)
        soft[::3] = np.round(soft[::3])  # ties everywhere
        soft[::7] *= 1e6
        soft[::5, : code.n // 2] *= 1e3  # these go to float32
        options = {"list_size": list_size, "precision": precision, "q": [None, 2, 3][turn % 3]}
        decoder = sdpolar.Decoder(code, **options)
        expected = decoder.decode(soft)
        for name in sdpolar.instruction_sets():
            assert_identical(sdpolar.Decoder(code, instruction_set=name, **options).decode(soft), expected)
        order = rng.permutation(len(soft))
        for chosen in np.split(order, [1, 3, 8, 17, 34]):
            alone = sdpolar.Result(expected.bits[chosen], expected.status[chosen])
            assert_identical(decoder.decode(soft[chosen]), alone)


@pytest.mark.parametrize("adaptive", [False, True])
@pytest.mark.parametrize("threads", [2, 5])
def test_thread_count(threads, adaptive):
    code = paper_code()
    _, soft = noisy_frames(code, 1501, 1.5, np.random.default_rng(1))
    soft[::5, :512] *= 1e3
    expected = sdpolar.Decoder(code, 8, adaptive=adaptive).decode(soft)
    assert_identical(sdpolar.Decoder(code, 8, adaptive=adaptive, threads=threads).decode(soft), expected)


def test_threads_may_share_a_decoder():
    code = paper_code()
    _, soft = noisy_frames(code, 640, 1.5, np.random.default_rng(2))
    decoder = sdpolar.Decoder(code)
    with ThreadPoolExecutor(4) as pool:
        parts = list(pool.map(decoder.decode, np.split(soft, 32)))
    np.testing.assert_array_equal(np.concatenate([part.bits for part in parts]), decoder.decode(soft).bits)


@pytest.mark.parametrize("precision", PRECISIONS)
def test_a_power_of_two_in_scale_changes_only_the_metric(precision):
    code = paper_code()
    _, soft = noisy_frames(code, 50, 1.5, np.random.default_rng(4))
    decoder = sdpolar.Decoder(code, precision=precision)
    expected = decoder.decode(soft)
    for scale in (2.0**-90, 2.0**-10, 2.0**10, 2.0**100):
        result = decoder.decode(soft * np.float32(scale))
        np.testing.assert_array_equal(result.bits, expected.bits)
        np.testing.assert_allclose(result.metric / scale, expected.metric, rtol=1e-6)


@pytest.mark.parametrize("length", [32, 45, 100, 1024])
def test_the_level_of_the_call_before(length):
    code, rng = sdpolar.TunedCode(length, length // 4, detection_bits=0), np.random.default_rng(length)
    _, soft = noisy_frames(code, 30, 1.0, rng)
    soft *= (2.0 ** rng.uniform(-135, 120, (30, 1))).astype(np.float32)
    decoder = sdpolar.Decoder(code, precision="int8")
    for frame in soft:
        expected = decoder.decode(frame)
        for other in (*soft, frame * 0.7, frame * 1.4):
            decoder.decode(other)
            assert_identical(decoder.decode(frame), expected)


def test_a_pickled_decoder_is_the_same_decoder():
    code = paper_code()
    _, soft = noisy_frames(code, 200, 1.5, np.random.default_rng(5))
    decoder = sdpolar.Decoder(code, 32, 4, q=5, adaptive=True)
    assert_identical(pickle.loads(pickle.dumps(decoder)).decode(soft), decoder.decode(soft))
