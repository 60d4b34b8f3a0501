# SPDX-License-Identifier: GPL-3.0-or-later
"""The other list decoders: gr-fec's, and the user's own AFF3CT binary."""

import ctypes
import math
import re
import subprocess
from pathlib import Path

import numpy as np

from ..code import PolarCode
from ..code.arrays import Bits, Soft
from .race import Contender, Frames, Sliced


def gr_fec(frames: Frames, list_size: int, size: int) -> Contender:
    """gr-fec's list decoder, called directly. It knows no CRC, so it decodes those bits as payload."""
    from gnuradio import fec

    code = frames.code
    assert isinstance(code, PolarCode)
    frozen = code.frozen.tolist()
    unfrozen = code.n - len(frozen)
    decoder = fec.polar_decoder_sc_list.make(list_size, code.n, unfrozen, frozen, [0] * len(frozen))
    # Its Python binding takes each buffer as a capsule around the address.
    signature = ctypes.PYFUNCTYPE(ctypes.py_object, ctypes.c_void_p, ctypes.c_char_p, ctypes.c_void_p)
    capsule = signature(("PyCapsule_New", ctypes.pythonapi))

    def work(soft: Soft) -> Bits:
        bits = np.empty((len(soft), unfrozen), np.uint8)
        for source, target in zip(soft, bits, strict=True):
            decoder.generic_work(
                capsule(source.ctypes.data, None, None), capsule(target.ctypes.data, None, None)
            )
        return bits[:, : code.k]

    return Sliced(work, frames.soft, frames.bits, size)


class Aff3ct(Contender):
    """AFF3CT's fast CA-SCL decoder on the same frozen set, CRC and SNR, as its own timer sees it.

    Its runs go through 8, 16 and 32 bits in turn. The fastest is reported, with its own errors.
    """

    rounds_apart = 16
    WIDTHS = (8, 16, 32)

    def __init__(
        self, binary: str, folder: Path, frames: Frames, list_size: int, adaptive: bool, count: int
    ) -> None:
        super().__init__()
        code = frames.code
        assert isinstance(code, PolarCode) and code.crc
        ranking = folder / f"{code.fingerprint}.pc"
        order = [*np.setdiff1d(np.arange(code.n), code.frozen), *code.frozen]
        ranking.write_text(f"{code.n}\nawgn\n1.0\n{' '.join(map(str, order))}\n")
        esn0_db = frames.ebn0_db + 10 * math.log10(code.rate)
        # With a list of one, its adaptive decoder is its fast SC decoder and a check of the CRC.
        kind = "ASCL" if adaptive or list_size == 1 else "SCL"
        options = (
            f"-C POLAR -N {code.n} -K {code.k + code.crc.width} --crc-poly {code.crc.polynomial:#x} "
            f"--crc-size {code.crc.width} --crc-implem FAST --dec-type {kind} "
            f"--dec-implem FAST --dec-simd INTRA -L {list_size} -E ESN0 -m {esn0_db:.3f} -M {esn0_db:.3f} "
            f"-t 1 --sim-stats --sim-max-fra {count} -e {count + 1} --ter-freq 0 --enc-fb-gen-method FILE"
        )
        self._command = [binary, *options.split(), "--enc-fb-awgn-path", str(ranking)]
        self._by_width = {width: Contender() for width in self.WIDTHS}
        self._runs = 0

    def run(self) -> None:
        for width, tally in self._by_width.items():
            self._runs += 1
            command = [*self._command, "-p", str(width), "--sim-seed", str(self._runs)]
            if width == 8:  # longer repetition nodes saturate, and double its FER
                command += ["--dec-polar-nodes", "{R0,R0L,R1,REP_2-8,REPL,SPC}"]
            done = subprocess.run(command, capture_output=True, text=True, errors="replace", check=False)
            tally.record(*parse_aff3ct(done.stdout, done.stderr))
        best = min(self._by_width.values(), key=lambda tally: tally.seconds)
        self.runs, self.frames, self.errors = best.runs, best.frames, best.errors


def parse_aff3ct(output: str, complaints: str) -> tuple[float, int, int]:
    """Seconds a frame in the decoder, frames and frame errors, from a run's two tables."""
    lines = re.sub(r"\x1b\[[0-9;]*m", "", output).splitlines()
    rows = [[[cell.strip() for cell in group.split("|")] for group in line.split("||")] for line in lines]
    counts = [row[1] for row in rows if len(row) == 3 and row[1][0].isdigit()]
    timings = [row[3] for row in rows if len(row) == 4 and "decode_siho" in row[0]]
    if not counts or not timings:
        said = complaints.strip() or output.strip() or "nothing"
        raise ValueError(f"this is not the output of AFF3CT 3's simulator; it said: {said[:400]}")
    return float(timings[0][0]) * 1e-6, int(counts[-1][0]), int(counts[-1][2])
