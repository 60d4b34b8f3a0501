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
"""


def test_only_the_demo_needs_it_and_says_what_to_install():
    done = subprocess.run([sys.executable, "-c", PROGRAM], capture_output=True, text=True, check=True)
    assert [line for line in done.stdout.splitlines() if line.startswith("status ")] == ["status demo 2"]
    assert "the blocks need GNU Radio" in done.stderr and "Install it" in done.stderr
