# SPDX-License-Identifier: GPL-3.0-or-later
"""What threads and deadlines must not change: Ctrl-C, a fork, and the order of packets."""

import signal
import subprocess
import sys

import numpy as np
import pytest
from gnuradio import sdpolar
from gnuradio.sdpolar.modem.band import Band, Listener

MODEM = sdpolar.BurstModem()
PACES = [{"threads": 2}, {"max_delay": 1000}]


def noisy(payload, deviation, seed, modem=MODEM):
    clean = np.pad(modem.modulate(payload), 200)
    return np.complex64(clean + np.random.default_rng(seed).normal(0, deviation, (len(clean), 2)) @ [1, 1j])


def needs_a_long_list(payload):
    short = sdpolar.BurstModem(list_size=16)
    for seed in range(200):
        samples = noisy(payload, 0.85, seed)
        if not short.receive(samples) and MODEM.receive(samples):
            return samples
    raise AssertionError("no burst was marginal")


@pytest.mark.parametrize("pace", [{}, *PACES], ids=str)
@pytest.mark.parametrize("seconds", [0.02, 0.05, 0.09])
def test_ctrl_c_comes_through_and_loses_no_packet_that_was_decoded(pace, seconds):
    modem = sdpolar.BurstModem(list_size=4096)
    good = np.concatenate([noisy(bytes([number]) * 20, 0.1, number) for number in range(5)])
    weak = np.concatenate([noisy(bytes(250), 0.92, seed) for seed in range(8)])
    receiver, samples = modem.receiver(**pace), np.concatenate([good, *[weak] * 40])
    before = signal.signal(signal.SIGVTALRM, signal.default_int_handler)
    signal.setitimer(signal.ITIMER_VIRTUAL, seconds + 0.1)
    packets = []
    try:
        with pytest.raises(KeyboardInterrupt):
            packets += receiver.push(samples)
            while True:
                packets += receiver.push([])
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, before)
    packets += receiver.push([])
    assert [it.data[0] for it in packets[:5] if it.crc_ok] == list(range(5))


FORK = """
import os, sys, numpy as np
from gnuradio import sdpolar
samples, receiver = np.load(sys.argv[1]), sdpolar.BurstModem().receiver(**eval(sys.argv[2]))
packets = receiver.push(samples)
while not packets:
    packets = receiver.push([])
if not (child := os.fork()):
    try:
        receiver.push(samples)
    except RuntimeError as error:
        sys.exit(0 if "fork" in str(error) and sdpolar.BurstModem().receive(samples) else 1)
    sys.exit(2)
assert os.waitpid(child, 0)[1] == 0 and (receiver.push(samples) + receiver.finish())[0].crc_ok
"""


@pytest.mark.parametrize("pace", PACES, ids=str)
def test_a_forked_child_is_refused_the_threads_and_can_exit(pace, tmp_path):
    np.save(tmp_path / "burst.npy", needs_a_long_list(bytes(40)))
    subprocess.run([sys.executable, "-c", FORK, tmp_path / "burst.npy", repr(pace)], check=True, timeout=30)


@pytest.mark.parametrize("pace", PACES, ids=str)
def test_a_clean_packet_in_one_channel_does_not_overtake_a_hard_one_in_another(pace):
    hard, easy = needs_a_long_list(bytes(250)), noisy(b"second", 0.1, 0)
    stereo = np.zeros((len(hard) + len(easy) + 1000, 2), np.complex64)
    stereo[: len(hard), 0], stereo[len(hard) : -1000, 1] = hard, easy
    listener = Listener(Band(4, 1, 0, True), MODEM, 2, 0, **pace)
    assert [it.data for it in listener.push(stereo) + listener.push(None)] == [bytes(250), b"second"]
