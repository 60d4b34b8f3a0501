# SPDX-License-Identifier: GPL-3.0-or-later
"""The instructions that decoding a frame of the paper's code executes, by kind. Needs Valgrind.

Valgrind has no AVX-512, so these are the counts for AVX2.
"""

import re
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

from gnuradio.sdpolar import _core

FRAMES = 1024
PROGRAM = f"""
from gnuradio import sdpolar
from gnuradio.sdpolar.bench.race import Frames
code = sdpolar.PolarCode(1024, 480, construction=sdpolar.Bhattacharyya(0.3))
sdpolar.Decoder(code, instruction_set="avx2").decode(Frames.make(code, 2.0, {FRAMES}).soft)
"""


def kind_of(instruction: str) -> str:
    if "mm" not in instruction:
        return "scalar"
    is_move = re.match(r"v?(mov[dau]|p?broadcast[dsi])", instruction)
    return "vector load, store or move" if is_move else "vector arithmetic or shuffle"


def executions() -> Counter[int]:
    """How often each address of the extension ran while frames were being decoded."""
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder) / "counts"
        options = "--tool=callgrind --dump-instr=yes --dump-line=no --compress-pos=no --compress-strings=no"
        command = ["valgrind", "-q", *options.split(), "--toggle-collect=gr::sdpolar::batch_worker::add(*"]
        subprocess.run(
            [*command, f"--callgrind-out-file={output}", sys.executable, "-c", PROGRAM], check=True
        )
        counts, ours, previous = Counter(), False, ""
        for line in output.read_text().splitlines():
            if line.startswith("ob="):
                ours = "_core." in line
            elif ours and line.startswith("0x") and not previous.startswith("calls="):
                address, count = line.split()
                counts[int(address, 16)] += int(count)
            previous = line
    return counts


def main() -> None:
    listing = subprocess.check_output(["objdump", "-d", "--no-show-raw-insn", _core.__file__], text=True)
    code = {int(at, 16): text for at, text in re.findall(r"^ *([0-9a-f]+):\t([^#<\n]*)", listing, re.M)}
    totals = Counter()
    for address, count in executions().items():
        totals[kind_of(code[address])] += count
    for kind, count in totals.most_common():
        print(f"{count / FRAMES:8.0f} a frame: {kind}")


if __name__ == "__main__":
    main()
