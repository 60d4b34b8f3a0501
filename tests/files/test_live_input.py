# SPDX-License-Identifier: GPL-3.0-or-later
"""`sdpolar receive` on a pipe."""

import io
import os
import subprocess
import threading

import numpy as np
import pytest
from gnuradio.sdpolar._support import read_ahead

DATA = np.random.default_rng(1).bytes(3000)


def test_a_pipe_is_read_ahead_up_to_a_bound_and_nothing_is_lost(monkeypatch):
    monkeypatch.setattr(read_ahead, "MAX_BYTES", 1 << 20)
    data, (source, sink) = np.random.default_rng(0).bytes(1 << 22), os.pipe()
    with io.BufferedReader(read_ahead.ReadAhead(source)) as reader, open(sink, "wb") as writer:
        writer.write(data[:1_000_000])  # far more than a pipe holds, and nobody has asked for any
        rest = threading.Thread(target=lambda: (writer.write(data[1_000_000:]), writer.close()))
        rest.start()
        rest.join(0.3)
        assert rest.is_alive()
        assert reader.read(7) + reader.read() == data and reader.read() == b""
    os.close(source)


@pytest.mark.parametrize("flags", [[], ["--threads", "3"], ["--max-delay", "0.1", "--threads", "2"]], ids=str)
def test_the_file_arrives_while_the_pipe_stays_open(flags):
    signal = subprocess.run(
        ["sdpolar", "send", "--quiet"], input=DATA, capture_output=True, check=True
    ).stdout
    with subprocess.Popen(
        ["sdpolar", "receive", *flags], stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0
    ) as it:
        try:
            it.stdin.write(signal)
        except BrokenPipeError:  # it needs none of the silence at the end
            assert it.wait(60) == 0
        assert it.stdout.read() == DATA and it.wait(60) == 0


@pytest.mark.parametrize(
    "flags", [["--max-delay", "-1"], ["--max-delay", "nan"], ["--threads", "0"]], ids=str
)
def test_a_bad_pace_is_refused(flags):
    done = subprocess.run(["sdpolar", "receive", *flags], input=bytes(800), capture_output=True)
    assert done.returncode == 2 and flags[0][2:].replace("-", "_").encode() in done.stderr.replace(b"-", b"_")
