# SPDX-License-Identifier: GPL-3.0-or-later
"""The core under Verilator: a cached build, and frames through its two streams."""

import os
import platform
import shutil
import tempfile
import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..._support.files import atomic_write
from ...code.arrays import Bits
from ..design import Design
from ..records import Decision
from . import tools
from .sources import UNITS, write_all

#: What the harness is told to do, in the first word of each pair. The second is a beat, or clocks to wait.
BEAT, LAST_BEAT, RESET = range(3)
_HARNESS = ("sdpolar_probe.sv", "harness.cc")
_PROGRESS_SECONDS = 5
_FLAGS = ("--cc", "--exe", "--x-initial", "unique", "-Wno-fatal")
# Rolled loops, wide operations left whole, and few files build several times faster.
_FLAGS_FOR_SPEED = ("--unroll-stmts", "100", "-fno-dfg", "-fno-expand", "--output-split", "100000")


@dataclass(frozen=True, eq=False)
class RtlRun:
    """What the core put out. The first axes are those of the soft values.

    Attributes:
        bits, crc_ok: as in `sdpolar.Result`.
        cycles: the clocks that the core counted itself busy with each frame.
        delivered: the clock, counted from the first, at which each frame's last byte left.
        decisions: if asked for, a list for each frame with the survivors of each symbol.
    """

    bits: Bits = field(repr=False)
    crc_ok: NDArray[np.bool_]
    cycles: NDArray[np.int64]
    delivered: NDArray[np.int64] = field(repr=False)
    decisions: list[list[Decision]] = field(repr=False)


def built(sources: Mapping[str, str], progress: bool = False, optimise: bool = True) -> Path:
    """The simulator of these sources, from the cache if it is there. A few frames need no `optimise`."""
    tools.require(
        "Simulating the RTL needs Verilator 5", verilator="verilator", make="make", **{"g++": "g++"}
    )
    version = tools.run(["verilator", "--version"], UNITS)
    if version.startswith(("Verilator 3", "Verilator 4")):
        raise tools.ToolError(f"this is {version.strip()}; install Verilator 5 or later")
    files = {**sources, **{name: (UNITS / "bench" / name).read_text() for name in _HARNESS}}
    flags = (*_FLAGS, *_FLAGS_FOR_SPEED)
    program = tools.cached("verilator", files, version, flags, optimise, platform.machine())
    if os.access(program, os.X_OK):
        return program
    if progress:
        tools.say("building the core with Verilator; this takes up to a few minutes, once for each design")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_all(folder, files)
        tools.run(["verilator", *flags, "--top-module", "sdpolar_probe", "-o", "core", *files], folder)
        make = [
            "make",
            "-C",
            "obj_dir",
            "-f",
            "Vsdpolar_probe.mk",
            f"-j{os.cpu_count() or 1}",
            f"OPT_FAST=-O{optimise:d}",
        ]
        tools.run(make + ["OBJCACHE=ccache"] * bool(shutil.which("ccache")), folder)
        with atomic_write(program, "wb") as file:
            file.write((folder / "obj_dir" / "core").read_bytes())
        program.chmod(0o755)
    return program


def beats_of(levels: np.ndarray) -> NDArray[np.uint32]:
    """Frames of levels, shape (frames, 4 beats), as orders for the harness, shape (frames * beats, 2)."""
    words = np.ascontiguousarray(levels, np.int8).view("<u4")
    kinds = np.broadcast_to(
        np.where(np.arange(words.shape[1]) == words.shape[1] - 1, LAST_BEAT, BEAT), words.shape
    )
    return np.stack([kinds, words], axis=-1).reshape(-1, 2).astype(np.uint32)


def drive(
    program: Path,
    design: Design,
    k: int,
    orders: np.ndarray,
    stalls: tuple[float, float] = (0, 0),
    seed: int = 1,
    decisions: bool = False,
    progress: bool = False,
) -> RtlRun:
    """Plays `orders`, and collects each frame that comes out whole.

    `stalls` is the chance that the source, and the sink, holds back in a clock.
    """
    payloads, status, delivered, lists = [], [], [], []
    decided: list[Decision] = []
    expected, next_line = np.count_nonzero(orders[:, 0] == LAST_BEAT), time.monotonic() + _PROGRESS_SECONDS
    for kind, *words in _lines(program, orders, [seed, *stalls, *["+decisions"] * decisions]):
        if kind == "symbol":
            decided.append(_decision(design, *(int(word, 16) for word in words)))
        elif kind == "reset":
            decided = []
        elif kind == "frame":
            payloads.append(bytes.fromhex(words[2]))
            status.append(int(words[1]))
            delivered.append(int(words[0]))
            lists += [decided] * decisions
            decided = []
            if progress and time.monotonic() > next_line:
                tools.say(f"simulated {len(status)} of {expected} frames")
                next_line = time.monotonic() + _PROGRESS_SECONDS
    size = -(-k // 8)
    if any(len(payload) != size or payload[-1] & (1 << -k % 8) - 1 for payload in payloads):
        raise tools.ToolError(
            f"the core sent a frame that is not {k} bits, padded with zeros to {size} bytes"
        )
    bits = np.unpackbits(np.frombuffer(b"".join(payloads), np.uint8)).reshape(-1, 8 * size)[:, :k]
    user = np.array(status, np.int64)
    return RtlRun(bits, user & 1 == 1, user >> 8, np.array(delivered, np.int64), lists)


def _lines(program: Path, orders: np.ndarray, arguments: list[object]) -> Iterator[list[str]]:
    with tempfile.TemporaryFile() as script:
        script.write(np.ascontiguousarray(orders, np.uint32).tobytes())
        script.seek(0)
        line = ""
        with tools.started([program, *arguments], stdin=script) as process:
            for line in process.stdout or ():
                yield line.split() or [""]
    if process.returncode:
        raise tools.ToolError(f"the simulated core failed with status {process.returncode}: {line.strip()}")


def _decision(
    design: Design, cycle: int, bypassed: int, alive: int, parents: int, symbols: int, messages: int
) -> Decision:
    """The probe's buses as the model's record, in which a dead path has zeros."""

    def split(bus: int, bits: int) -> np.ndarray:
        paths = range(design.list_size)
        return np.array([(bus >> path * bits & (1 << bits) - 1) * (alive >> path & 1) for path in paths])

    return Decision(
        cycle,
        bool(bypassed),
        split(alive, 1) == 1,
        split(parents, design.path_bits),
        split(symbols, design.symbol_size),
        split(messages, design.symbol_message_bits),
    )
