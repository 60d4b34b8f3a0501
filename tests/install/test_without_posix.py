# SPDX-License-Identifier: GPL-3.0-or-later
"""The commands, in a Python that lacks what Windows lacks. scripts/lint looks for the other such calls."""

import subprocess
import sys

PROGRAM = """
import os, signal, sys
import numpy, scipy.special, scipy.stats  # these know what system they are on
for name in "fchmod fork getuid sched_getaffinity mkfifo O_NONBLOCK".split():
    vars(os).pop(name, None)
for name in "SIGHUP SIGPIPE SIGKILL SIGALRM pthread_sigmask".split():
    vars(signal).pop(name, None)
sys.modules.update(dict.fromkeys("fcntl resource termios pwd grp".split()))
from gnuradio.sdpolar.cli import main
for line in sys.argv[1:]:
    assert main(line.split()) == 0, line
"""


def test_a_file_goes_there_and_back(tmp_path):
    data = bytes(range(256)) * 3
    (tmp_path / "in").write_bytes(data)
    (tmp_path / "out").write_bytes(b"to be replaced")
    commands = ["encode in -o coded", "decode coded --hard -o out", "simulate --ebn0 1 --errors 5 -o a.json"]
    subprocess.run([sys.executable, "-c", PROGRAM, *commands], cwd=tmp_path, check=True, timeout=60)
    assert (tmp_path / "out").read_bytes() == data
