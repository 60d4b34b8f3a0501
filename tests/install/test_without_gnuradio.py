# SPDX-License-Identifier: GPL-3.0-or-later
"""The commands, in a Python that cannot import GNU Radio. scripts/check-install tries a real one."""

import subprocess
import sys

PROGRAM = """
import sys
sys.modules.update(dict.fromkeys("pmt gnuradio.gr gnuradio.analog gnuradio.blocks gnuradio.fec".split()))
from gnuradio.sdpolar.cli import COMMANDS, main
for name in COMMANDS:
    try:
        print("status", name, main([name, "--help"]))
    except SystemExit as end:
        assert end.code == 0
for line in sys.argv[1:]:
    assert main(line.split()) == 0, line
"""
LINES = [
    "construct -n 64 -k 27 --crc crc8 --compare -o code.json",
    "encode code.json -o coded.f32",
    "decode coded.f32 -o decoded",
    "decode coded.f32 --diagnose",
    "send code.json -o air.cf32",
    "receive air.cf32 -o received",
    "simulate --code code.json --ebn0 1 --errors 5 --workers 1 -o run.json",
    "plot run.json",
    "latency",
    "trace --code code.json --vcd frame.vcd",
    "rtl --code code.json -o core",
    "bench --seconds 0 --case short-128",
]


def test_only_the_demo_needs_it_and_says_what_to_install(tmp_path):
    done = subprocess.run(
        [sys.executable, "-c", PROGRAM, *LINES], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    assert [line for line in done.stdout.splitlines() if line.startswith("status ")] == ["status demo 2"]
    assert "the blocks need GNU Radio" in done.stderr and "Install it" in done.stderr
