# SPDX-License-Identifier: GPL-3.0-or-later
"""The codes of the sizes used last are kept, up to a limit in bytes."""

import ctypes
import gc
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from gnuradio import sdpolar
from gnuradio.sdpolar.code import BlockCode
from gnuradio.sdpolar.polarity import check_either_sign, decode_either_sign

CODE = sdpolar.PacketCode(version=2)


@pytest.fixture
def empty_cache():
    before = sdpolar.set_cache_limit(0)
    sdpolar.set_cache_limit(before)
    yield
    sdpolar.set_cache_limit(before)


def round_trip(size):
    payload = bytes([size % 256]) * size
    return CODE.decode(2.0 * CODE.encode(payload) - 1, list_size=64, adaptive=True).data == payload


def tables_of(size):
    return CODE.decoder_for(CODE.coded_length_for(size))._native


def test_the_limit_is_128_mb_at_first():
    script = "from gnuradio import sdpolar; print(sdpolar.cache_bytes(), sdpolar.set_cache_limit(5))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "0 128000000\n"


def test_the_cache_fills_to_its_limit_and_no_further(empty_cache):
    sdpolar.set_cache_limit(3_000_000)
    for size in range(100, 200):
        assert round_trip(size) and 0 < sdpolar.cache_bytes() <= 3_000_000
    assert sdpolar.cache_bytes() > 2_500_000
    sdpolar.set_cache_limit(1_000_000)
    assert 500_000 < sdpolar.cache_bytes() <= 1_000_000


def test_the_size_that_was_used_longest_ago_goes_first(empty_cache):
    sdpolar.set_cache_limit(500_000)
    often, once = tables_of(100), tables_of(101)
    for size in range(102, 140):
        tables_of(size)
        assert tables_of(100) is often
    assert tables_of(101) is not once


@pytest.mark.parametrize("limit", [0, 400_000])
def test_threads_lose_no_packet_while_their_codes_are_dropped(empty_cache, limit):
    sdpolar.set_cache_limit(limit)
    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(round_trip, [*range(20, 120)] * 3))
    assert sdpolar.cache_bytes() <= limit


def test_python_keeps_no_code_of_a_size_that_has_gone():
    def alive():
        gc.collect()
        return sum(type(it) in (BlockCode, sdpolar.Decoder) for it in gc.get_objects())

    round_trip(1)
    before = alive()
    for size in range(400, 440):
        assert round_trip(size)
        decoder = CODE.decoder_for(CODE.coded_length_for(size), list_size=1)
        check_either_sign(decoder.code)
        decode_either_sign(decoder, np.ones(decoder.code.coded_length) - 2)
    del decoder
    assert alive() <= before


@pytest.mark.parametrize("limit", [-1, 0.5, "1", None])
def test_a_bad_limit_is_refused(limit):
    with pytest.raises((ValueError, TypeError), match="limit"):
        sdpolar.set_cache_limit(limit)


@pytest.mark.parametrize(("version", "options"), [(1, {}), (2, {"list_size": 1024, "adaptive": True})])
def test_the_bytes_counted_are_those_taken_from_the_heap(empty_cache, version, options):
    class Heap(ctypes.Structure):
        _fields_ = [("figures", ctypes.c_size_t * 10)]

    def in_use():
        gc.collect()
        figures = mallinfo().figures
        return figures[4] + figures[7]  # mapped alone, and in the arenas

    if not (mallinfo := getattr(ctypes.CDLL(None), "mallinfo2", None)):
        pytest.skip("it needs glibc's mallinfo2")
    mallinfo.restype = Heap
    code, before = sdpolar.PacketCode(version=version), in_use()
    for size in range(1, 600):
        code.decoder_for(len(code.encode(bytes(size))), **options)
    assert in_use() - before == pytest.approx(sdpolar.cache_bytes(), rel=0.05)


def test_a_process_may_fork_while_a_thread_decodes():
    script = """
import os, signal, threading
import numpy as np
from gnuradio import sdpolar
packets, decoder = sdpolar.PacketCode(), sdpolar.Decoder(sdpolar.PolarCode(8, 2, crc=None), 64)
noise, soft = np.random.default_rng(1).standard_normal((50_000, 8), np.float32), -np.ones(48, np.float32)
def work():
    while True:
        decoder.decode(noise), packets.decode(soft)
threading.Thread(target=work, daemon=True).start()
for _ in range(400):
    if (child := os.fork()) == 0:
        signal.alarm(10)
        decoder.decode(noise[0]), packets.decode(soft)
        os._exit(0)
    if os.waitpid(child, 0)[1]:
        os._exit(1)
os._exit(0)
"""
    assert subprocess.run([sys.executable, "-W", "ignore", "-c", script]).returncode == 0
