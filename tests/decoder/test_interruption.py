# SPDX-License-Identifier: GPL-3.0-or-later
"""A signal's handler runs during a decoding, and what it raises ends that."""

import signal
import time

import numpy as np
import pytest
from gnuradio import sdpolar
from gnuradio.sdpolar.sim.link import Link
from gnuradio.sdpolar.sim.workers import LocalWorkers

CODE = sdpolar.PolarCode(1024, 480)
PACKETS = sdpolar.PacketCode("1/8", version=2)


@pytest.mark.parametrize(
    ("decode", "shape"),
    [
        (sdpolar.Decoder(CODE, 4096).decode, (4000, 1024)),
        (sdpolar.Decoder(CODE, 4096, threads=2).decode, (4000, 1024)),
        (lambda soft: PACKETS.decode(soft, 1024), (PACKETS.max_coded_length,)),
    ],
    ids=["batch", "threads", "packet"],
)
def test_a_handler_runs_many_times_within_one_call(decode, shape):
    noise, calls = np.random.default_rng(1).standard_normal(shape, np.float32), []

    def handle(*_):
        calls.append(1)
        if len(calls) == 5:
            raise KeyboardInterrupt

    before = signal.signal(signal.SIGVTALRM, handle)
    signal.setitimer(signal.ITIMER_VIRTUAL, 0.05, 0.05)
    try:
        with pytest.raises(KeyboardInterrupt):
            decode(noise)
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, before)
    assert sdpolar.Decoder(CODE, 64).decode(2.0 * CODE.encode(np.ones(480)) - 1).crc_ok


def test_closing_a_simulation_abandons_its_batches():
    link = Link(CODE, [sdpolar.Decoder(CODE, 4096)], sdpolar.sim.Channel("awgn", "bpsk"), False)
    workers = LocalWorkers(link, 1)
    task = workers.submit((0.0, 1, 0, 2000))
    while not task.running():
        time.sleep(0.01)
    workers.close()
    assert isinstance(task.exception(), InterruptedError)
