# SPDX-License-Identifier: GPL-3.0-or-later
"""The core in standard cells: area by Yosys and ABC, and the critical path by OpenSTA.

Each unit is mapped on its own, which gives its area, and maps equal MPUs and sorters only once. Memories
become flip-flops. There is no layout, so wires have no delay and the clock has no tree.
"""

import contextlib
import json
import re
import shutil
import tempfile
from collections import Counter
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from pathlib import Path

from ..._support.files import FilePath, atomic_write, read_bytes
from . import tools
from .sources import TOP, write_all

OSU018 = "/usr/share/qflow/tech/osu018/osu018_stdcells.lib"
#: The units that are counted apart, by their modules. An MPU's own logic is its PUs.
UNITS = {
    "sdpolar_lmem": "L-MEM",
    "sdpolar_mpu": "PUs",
    "sdpolar_psu": "PSUs",
    "sdpolar_s_combs": "S-COMBS",
    "sdpolar_lpn": "sorter",
    "sdpolar_bitonic_sorter": "sorter",
    "sdpolar_rank_sorter": "sorter",
    "sdpolar_olg": "OLG",
    "sdpolar_crcc": "CRCC",
    TOP: "other",
}
#: ABC cannot see that these inputs go to every MPU, so each MPU gets a buffer for them.
_BROADCAST = ("load_beat", "load_entries", "symbol", "stage", "step", "g", "rows", "commit", "parents")
_MAX_LIBRARY = 1 << 30
#: Liberty's spellings of a two-input NAND and of a buffer, as `_shape` gives them.
_KINDS = (("!(xx)", "(xx)'", "!x|!x", "x'|x'"), ("x",))
_ABC = "strash; dc2; &get -n; &dch; &nf; &put; topo; buffer -p -N 8; upsize; dnsize"
_TIMING = f"""
read_liberty cells.lib
read_verilog netlist.v
link_design {TOP}
create_clock -name aclk -period 0 [get_ports aclk]
set_cmd_units -time ns
report_checks -path_delay max -digits 3
"""


@dataclass(frozen=True)
class Synthesis:
    """One core's result. A gate equivalent is the area of the library's smallest two-input NAND.

    Attributes:
        gates: gate equivalents, for each of `UNITS`.
        flip_flops, lmem_bits: the flip-flops in all, and those of L-MEM.
        period_ns: the critical path from register to register, with its setup time.
        critical_units: the units that it runs through.
    """

    gates: dict[str, float]
    flip_flops: int
    lmem_bits: int
    period_ns: float
    critical_units: list[str]

    @property
    def total_gates(self) -> float:
        return sum(self.gates.values())


@dataclass(frozen=True)
class Library:
    """What the flow needs to know of a Liberty file. `load_ff` is that of eight NAND inputs."""

    path: Path
    areas: dict[str, float]
    flip_flops: frozenset[str]
    nand: str
    buffer: str
    buffer_pins: str
    load_ff: float

    @classmethod
    def read(cls, path: FilePath | None = None) -> "Library":
        if path is None and not Path(OSU018).exists():
            raise FileNotFoundError(
                "the default cell library is missing; name a Liberty file with --liberty, or on Debian 12 "
                "install it with: sudo apt install qflow-tech-osu018"
            )
        path = Path(OSU018 if path is None else path)
        text = read_bytes(path, _MAX_LIBRARY, "a Liberty library").decode("latin-1")
        head, *parts = re.split(r'\bcell\s*\(\s*"?(\w+)"?\s*\)', text)
        cells = dict(zip(parts[::2], parts[1::2], strict=True))
        areas = {name: float(found[1]) for name in cells if (found := re.search(_value("area"), cells[name]))}
        by_area = sorted((name for name in areas if areas[name] > 0), key=areas.__getitem__)
        nand, buffer = (
            next((name for name in by_area if _shape(cells[name]) in kind), "") for kind in _KINDS
        )
        flip_flops = frozenset(name for name in areas if re.search(r"\bff\s*\(", cells[name]))
        if not (nand and buffer and flip_flops):
            raise ValueError(
                f"{path} is not a Liberty library with a two-input NAND, a buffer and a flip-flop"
            )
        unit = re.search(r'capacitive_load_unit\s*\(\s*([\d.]+)\s*,\s*"?(\w+)', head)
        femtofarads = float(unit[1]) * (1 if unit[2].lower() == "ff" else 1000) if unit else 1000
        pin = max(map(float, re.findall(_value("capacitance"), cells[nand])), default=0)
        source = re.findall(r'\bfunction\s*:\s*"\W*(\w+)', cells[buffer])[0]
        (sink,) = set(re.findall(r'\bpin\s*\(\s*"?(\w+)', cells[buffer])) - {source}
        return cls(path, areas, flip_flops, nand, buffer, f"{sink}:{source}", 8 * pin * femtofarads)


def require_tools() -> None:
    tools.require("Synthesis needs Yosys and OpenSTA", yosys="yosys", sta="opensta")


def synthesise_once(sources: Mapping[str, str], library: Library) -> Synthesis:
    """`synthesise`, from the cache if the sources, the library, the flow and the tools are the same."""
    releases = [tools.run(command, Path.cwd()) for command in (["yosys", "-V"], ["sta", "-version"])]
    kept = tools.cached("synthesis", sources, library.path.read_bytes(), _scripts(sources, library), releases)
    with contextlib.suppress(OSError, ValueError, TypeError):
        return Synthesis(**json.loads(kept.read_text()))
    result = synthesise(sources, library)
    with atomic_write(kept) as file:
        json.dump(asdict(result), file)
    return result


def synthesise(sources: Mapping[str, str], library: Library, keep: Path | None = None) -> Synthesis:
    """Runs the flow. The netlist, the scripts and the timing report stay in `keep`, if it is given."""
    require_tools()
    with tempfile.TemporaryDirectory() as scratch:
        folder = keep or Path(scratch)
        write_all(folder, {**sources, **_scripts(sources, library)})
        shutil.copyfile(library.path, folder / "cells.lib")
        tools.run(["yosys", "-q", "-l", "map.log", "map.ys"], folder)
        report = tools.run(["sta", "-no_splash", "-exit", "timing.tcl"], folder)
        (folder / "timing.txt").write_text(report)
        cells = _cells_by_unit((folder / "cells.txt").read_text(), library)
    slack = re.search(r"(-[\d.]+)\s+slack", report)
    if not slack or "Error" in report:
        raise tools.ToolError(f"OpenSTA found no critical path:\n{report[-3000:]}")
    nand = library.areas[library.nand]
    stored = {unit: sum(count[cell] for cell in library.flip_flops) for unit, count in cells.items()}
    return Synthesis(
        gates={
            unit: sum(library.areas[cell] * n for cell, n in count.items()) / nand
            for unit, count in cells.items()
        },
        flip_flops=sum(stored.values()),
        lmem_bits=stored["L-MEM"],
        period_ns=-float(slack[1]),
        critical_units=_units_along(report),
    )


def _scripts(sources: Mapping[str, str], library: Library) -> dict[str, str]:
    return {
        "map.ys": _yosys_script(sorted(sources), library),
        "map.abc": _ABC.replace("; ", "\n") + "\n",
        "map.constr": f"set_driving_cell {library.buffer}\nset_load {library.load_ff}\n",
        "timing.tcl": _TIMING,
    }


def _yosys_script(files: list[str], library: Library) -> str:
    broadcast = " ".join(f"*sdpolar_mpu/{port}" for port in _BROADCAST)
    units = " ".join(f"A:hdlname=\\{module}" for module in UNITS if module != TOP)
    return f"""read_verilog -sv {" ".join(files)}
hierarchy -check -top {TOP}
setattr -mod -set keep_hierarchy 1 {units}
proc -noopt
opt_expr -fine
opt_clean -purge
wreduce
flatten
opt_expr -fine
opt_merge
opt_clean -purge
memory_collect
memory_map
alumacc
techmap
opt_clean -purge
opt_expr
opt_dff -nodffe -nosdff
opt_clean -purge
dfflibmap -liberty cells.lib
abc -liberty cells.lib -constr map.constr -script map.abc
iopadmap -bits -inpad {library.buffer} {library.buffer_pins} {broadcast}
setundef -zero
splitnets
opt_clean -purge
tee -q -o cells.txt stat
write_verilog -noattr -noexpr -simple-lhs netlist.v
"""


def _cells_by_unit(statistics: str, library: Library) -> dict[str, Counter[str]]:
    """Yosys' count of each module's cells, times the module's instances."""
    _, *parts = re.split(r"^=== (.*) ===$", statistics, flags=re.M)
    modules = {}
    for name, text in zip(parts[::2], parts[1::2], strict=True):
        # Older releases put the name first, and newer ones the count.
        pairs = re.findall(r"^ {3,}(\S+) +(\d+)$", text, re.M)
        pairs += [(cell, count) for count, cell in re.findall(r"^ +(\d+) {2,}(\S+)$", text, re.M)]
        modules[name] = {cell: int(count) for cell, count in pairs}
    totals: dict[str, Counter[str]] = {unit: Counter() for unit in UNITS.values()}

    def add(module: str, times: int) -> None:
        unit = UNITS[re.findall(r"sdpolar_\w+", module)[0]]
        for cell, count in modules[module].items():
            if cell in modules:
                add(cell, times * count)
            elif library.areas.get(cell):
                totals[unit][cell] += times * count
            elif cell != "$scopeinfo":
                raise tools.ToolError(f"the netlist has a {cell}, for which {library.path} gives no area")

    add(TOP, 1)
    return totals


def _units_along(report: str) -> list[str]:
    units: list[str] = []
    for place in re.findall(r"[v^] (\S+)/\w+ \(", report.partition("data arrival time")[0]):
        names = re.findall(r"(\w+)/", place)
        unit = UNITS.get(f"sdpolar_{names[-1]}", "sorter") if names else "other"  # sorters are "sorter"
        units += [unit] * (units[-1:] != [unit])
    return units


def _value(attribute: str) -> str:
    return rf'\b{attribute}\s*:\s*"?([\d.eE+-]+)'


def _shape(cell: str) -> str:
    """The function of a cell with one output and two states, with x for each pin and no needless bracket."""
    functions = re.findall(r'\bfunction\s*:\s*"([^"]*)"', cell)
    if len(functions) != 1 or re.search(r"three_state|\b(ff|latch)\s*\(", cell):
        return ""
    shape = re.sub(r"[\s&*]", "", re.sub(r"\w+", "x", functions[0])).replace("+", "|")
    return re.sub(r"^\((.*)\)$", r"\1", re.sub(r"\((!?x'?)\)", r"\1", shape))
