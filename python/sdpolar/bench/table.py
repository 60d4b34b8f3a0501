# SPDX-License-Identifier: GPL-3.0-or-later
"""The cases of `sdpolar bench`."""

import importlib.util
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import chain
from pathlib import Path
from typing import Any

from .. import nr
from ..code import Bhattacharyya, FixedCode, PolarCode
from ..decoder import Decoder
from . import peers
from .packet_table import PacketCase, packet_fields, packet_records
from .race import Contender, Frames, Sliced, batches, race, singles


@dataclass(frozen=True)
class Case:
    name: str
    code: str
    ebn0_db: float
    list_size: int
    how: str = "batch"
    adaptive: bool = False
    threads: int = 1
    batch: int | None = None


CASES = (
    Case("batch-4", "paper", 2.0, 4),
    Case("batch-8", "paper", 2.0, 8),
    Case("batch-32", "paper", 2.0, 32),
    Case("batch-1024", "paper", 2.0, 1024),
    Case("single-1", "paper", 2.0, 1, how="single"),
    Case("single", "paper", 2.0, 4, how="single"),
    Case("single-8", "paper", 2.0, 8, how="single"),
    Case("single-adaptive", "paper", 2.5, 32, how="single", adaptive=True, batch=8192),
    Case("flowgraph", "paper", 2.0, 4, how="flowgraph"),
    Case("adaptive", "paper", 2.5, 32, adaptive=True, batch=2048),
    Case("threads-1", "paper", 2.0, 4, batch=16384),
    Case("threads-2", "paper", 2.0, 4, batch=16384, threads=2),
    Case("encoder", "paper", 2.0, 4, how="encode"),
    Case("long-32", "long", 3.5, 32),
    Case("short-256", "short-256", 2.5, 8),
    Case("short-128", "short-128", 3.0, 8),
    Case("pbch", "pbch", 2.5, 8),
)

#: About this many values of noisy frames are made for each code: more than the CPU's caches hold.
POOL_VALUES = 1 << 24
#: About this many path positions make one timed run, of a few milliseconds.
RUN_POSITIONS = 1 << 23
#: At this Eb/N0 frames fail every list. Much lower, AFF3CT's quantiser would round most of one to zero.
HOPELESS_DB = -6.0


def _code(name: str) -> FixedCode:
    if name == "pbch":
        return nr.Pbch()
    n, k, crc, construction = {
        "paper": (1024, 480, "crc32c", Bhattacharyya(0.3)),
        "long": (2048, 1723, "crc32c", None),
        "short-256": (256, 128, "crc16", None),
        "short-128": (128, 64, "crc8", None),
        # gr-fec has no rate matching, so it meets PBCH on a plain code of the same size.
        "pbch-mother": (512, 32, "crc24c", None),
    }[name]
    return PolarCode(n, k, crc=crc, construction=construction)


def _ours(case: Case, frames: Frames, options: dict[str, Any]) -> Contender:
    code = frames.code
    decoder = Decoder(code, **options)
    size = case.batch or RUN_POSITIONS // (code.segment.n * case.list_size)
    if case.how == "encode":
        return Sliced(code.encode, frames.bits, code.encode(frames.bits), size)
    if case.how == "flowgraph":
        from .flowgraph import DISTINCT_FRAMES, Flowgraph

        return Flowgraph(code, frames.soft[:DISTINCT_FRAMES], options)
    return singles(frames, size // 8, decoder) if case.how == "single" else batches(frames, size, decoder)


def has_gnuradio() -> bool:
    return importlib.util.find_spec("gnuradio.fec") is not None


def measure(
    cases: Sequence[Case | PacketCase],
    seconds: float,
    instruction_set: str | None = None,
    aff3ct: str | None = None,
) -> dict[str, list[dict[str, Any]]]:
    """Races the cases against their peers. Returns the records of the "cases", and of the "packets"."""

    @cache
    def frames_of(name: str, ebn0_db: float) -> Frames:
        code = _code(name)
        values = POOL_VALUES // 4 if ebn0_db == HOPELESS_DB else POOL_VALUES
        return Frames.make(code, ebn0_db, values // code.coded_length)

    @cache
    def gr_fec(name: str, ebn0_db: float, list_size: int) -> Contender:
        frames = frames_of("pbch-mother" if name == "pbch" else name, ebn0_db)
        return peers.gr_fec(frames, list_size, max(1, 12_000 // (frames.code.segment.n * list_size)))

    with tempfile.TemporaryDirectory() as folder:

        @cache
        def other(name: str, ebn0_db: float, list_size: int, adaptive: bool) -> Contender:
            frames = frames_of(name, ebn0_db)
            # Enough for an adaptive decoder's mean, or else a few milliseconds' worth.
            climbs_seldom = adaptive and ebn0_db != HOPELESS_DB
            count = 1000 if climbs_seldom else max(20, 400_000 // (frames.code.segment.n * list_size))
            return peers.Aff3ct(str(aff3ct), Path(folder), frames, list_size, adaptive, count)

        entries = []
        for case in cases:
            if isinstance(case, PacketCase):
                continue
            frames = frames_of(case.code, case.ebn0_db)
            options: dict[str, Any] = {
                "list_size": case.list_size,
                "adaptive": case.adaptive,
                "threads": case.threads,
                "instruction_set": instruction_set,
            }
            field, failing = {"sdpolar": _ours(case, frames, options)}, {}
            if case.how in ("batch", "single"):
                # An adaptive case's long runs are for frames that mostly stop at the first list.
                short = replace(case, batch=None) if case.adaptive else case
                failing["sdpolar"] = _ours(short, frames_of(case.code, HOPELESS_DB), options)
            if case.how != "encode" and case.code != "pbch" and aff3ct:
                field["aff3ct"] = other(case.code, case.ebn0_db, case.list_size, case.adaptive)
                if failing:
                    failing["aff3ct"] = other(case.code, HOPELESS_DB, case.list_size, case.adaptive)
            if case.how != "encode" and has_gnuradio():
                peer_list = 4 if case.adaptive or case.how == "single" else min(case.list_size, 32)
                field["gr_fec"] = gr_fec(case.code, case.ebn0_db, peer_list)
            entries.append((case, Decoder(frames.code, **options), field, failing))
        packet_cases = [case for case in cases if isinstance(case, PacketCase)]
        fields = packet_fields(packet_cases, instruction_set)
        # The blocks' runs are long, and in one race would leave the others few turns.
        alone = [[*field.values(), *failing.values()] for _, _, field, failing in entries]
        races = [each for each in (alone, fields) if each]
        for each in races:
            race(dict.fromkeys(chain(*each)), seconds / len(races))
    return {
        "cases": [_record(*entry) for entry in entries],
        "packets": [*chain(*map(packet_records, packet_cases, fields))],
    }


def _record(
    case: Case, decoder: Decoder, field: dict[str, Contender], failing: dict[str, Contender]
) -> dict[str, Any]:
    def figures(one: Contender) -> dict[str, Any]:
        return {
            "us_per_frame": one.seconds * 1e6,
            "median_us_per_frame": one.median_seconds * 1e6,
            "frames": one.frames,
            "frame_errors": one.errors,
        }

    ours = field["sdpolar"]
    failing_figures = {name: figures(one) for name, one in failing.items()}
    peer_figures = {
        name: {**figures(peer), "ratio": peer.seconds / ours.seconds, "failing": failing_figures.get(name)}
        for name, peer in field.items()
        if peer is not ours
    }
    return {
        "case": case.name,
        "n": decoder.code.segment.n,
        "k": decoder.code.k,
        "list_size": case.list_size,
        "ebn0_db": case.ebn0_db,
        "precision": decoder.precision,
        "instruction_set": decoder.instruction_set,
        **figures(ours),
        **({"frames": 0, "frame_errors": 0} if case.how == "encode" else {}),
        "payload_mbps": decoder.code.k / ours.seconds / 1e6,
        "failing": failing_figures.get("sdpolar"),
        "target_ratio": None,  # a released key
        **peer_figures,
    }
