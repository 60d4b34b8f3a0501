# SPDX-License-Identifier: GPL-3.0-or-later
"""A folder that stands alone: the core, a test bench with its vectors, and a page about them."""

import os
from pathlib import Path

import numpy as np

from ..._support.files import FilePath, atomic_write
from ...code.noise import noise_deviation
from ...code.polar import PolarCode
from ..design import Design
from ..quantiser import quantise
from ..simulator import simulate
from .sources import core_sources, filled
from .verilated import beats_of

#: The Eb/N0 of the bench's noisy frames, from one that passes to one that cannot. Silence follows them.
_EBN0_DB = (8.0, 2.0, -6.0)
_HEADING = "# sdpolar_decoder\n"


def write_folder(code: PolarCode, design: Design, folder: FilePath) -> None:
    if not os.fspath(folder):
        raise ValueError('the folder has no name; use "." for the current one')
    root = Path(folder)
    if root.exists() and not root.is_dir():
        raise NotADirectoryError(f"{root} is a file; name a folder")
    files = {f"src/{name}": text for name, text in core_sources(code, design).items()} | _bench(code, design)
    page = root / "README.md"
    ours = page.is_file() and page.read_bytes().startswith(_HEADING.encode())
    taken = [path for path in root.glob("src/*.sv") if f"src/{path.name}" not in files]
    taken += [] if ours else [root / name for name in files if (root / name).exists()]
    if taken:
        raise FileExistsError(f"{taken[0]} is in the way, and is no part of this core; name a new folder")
    # The page goes first, so that a folder left half written is known as ours.
    for name in sorted(files):
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        with atomic_write(root / name) as file:
            file.write(files[name])


def _bench(code: PolarCode, design: Design) -> dict[str, str]:
    random = np.random.default_rng(0)
    sent = 2.0 * code.encode(random.integers(0, 2, (len(_EBN0_DB), code.k), np.uint8)) - 1
    soft = sent + random.normal(size=sent.shape) * [[noise_deviation(code, ebn0)] for ebn0 in _EBN0_DB]
    levels = quantise(code, np.vstack([soft, np.zeros(code.n)]).astype(np.float32), design.channel_bits)
    runs = [simulate(code, design, 1.0, frame) for frame in levels]
    expected = [(run.cycles << 8 | run.crc_ok, byte) for run in runs for byte in np.packbits(run.bits)]
    sizes = {"frames": len(runs), "beats": code.n // 4, "bytes": -(-code.k // 8), "cycles": runs[0].cycles}
    facts = {"code": repr(code), "design": design.name, "n": code.n, "k": code.k}
    return {
        "README.md": filled("README.md.in", top_level=(1 << design.channel_bits) - 1, **sizes, **facts),
        "Makefile": filled("Makefile.in"),
        "test/sdpolar_tb.sv": filled("tb.sv.in", **sizes),
        "test/input.hex": "".join(f"{word:08x}\n" for word in beats_of(levels)[:, 1]),
        "test/expected.hex": "".join(f"{user:08x}{byte:02x}\n" for user, byte in expected),
    }
