# SPDX-License-Identifier: GPL-3.0-or-later
"""The tables of `sdpolar synthesise`, on made-up results, and what it refuses."""

import pytest
from gnuradio.sdpolar import cli
from gnuradio.sdpolar.hardware import areas, published
from gnuradio.sdpolar.hardware.rtl.synthesis import UNITS, Library, Synthesis

LIBRARY = """library (made_up) { capacitive_load_unit (1, ff);
cell ("big") { area : 9; pin (A) { capacitance : 5; } pin (Y) { function : "!(A&B)"; } }
cell ("nand") { area : 2.5; pin (A) { capacitance : 2; } pin (Y) { function : "(!A) | (!B)"; } }
cell ("nor") { area : 1; pin (Y) { function : "!(A+B)"; } }
cell ("buffer") { area : 3; pin ("I") { } pin ("Z") { function : "(I)"; } }
cell ("flop") { area : 12; ff (IQ, IQN) { } pin (Q) { function : "IQ"; } } }
"""


def as_the_paper_has_it(chip, period_ns=2.0):
    paper = published.published_design(chip)
    sorter = published.SORTER_MM2.get(paper[:2], 0.01) if paper else 0.01
    gates = {"sorter": 1e6 * sorter, "L-MEM": 1e6 * ((paper.area_mm2 if paper else 0.5) - sorter)}
    return areas.Built(chip, Synthesis(dict.fromkeys(UNITS.values(), 0) | gates, 2, 1, period_ns, ["sorter"]))


def test_the_papers_own_figures_give_its_efficiencies_and_bear_out_its_claims():
    designs = [*map(as_the_paper_has_it, areas.paper_chips())]
    # The paper cuts its throughputs to whole Mb/s, of which the least is 247.
    assert [it.efficiency for it in designs[:6]] == pytest.approx(
        [it.efficiency for it in published.DESIGNS], 1 / 247
    )
    rows = [line.split() for line in areas.claims_table(designs).splitlines()[1:]]
    assert len(rows) == 6 and all(row[-1] == "yes" and row[-5] == row[-4] for row in rows)
    assert "2.44 times the throughput a gate of L=4, M=8, q=2, P=64." in areas.llr_gain(designs)

    designs[4] = as_the_paper_has_it(designs[4].chip, period_ns=3.0)
    assert [line.split()[-1] for line in areas.claims_table(designs).splitlines()[1:]] == ["no"] + ["yes"] * 5
    assert "of L=4, M=4, q=4, P=64." in areas.llr_gain(designs)


def test_another_size_adds_the_designs_with_pcms():
    assert [chip.processing_units for chip in areas.paper_chips([128])] == [64] * 6 + [128] * 5


def test_a_library_is_read_by_what_its_cells_do(tmp_path):
    path = tmp_path / "cells.lib"
    path.write_text(LIBRARY)
    library = Library.read(path)
    assert (library.nand, library.buffer_pins, library.flip_flops, library.load_ff) == (
        "nand",
        "Z:I",
        {"flop"},
        16,
    )
    path.write_text(LIBRARY.replace("ff (", "latch ("))
    with pytest.raises(ValueError, match="not a Liberty library with .* a flip-flop"):
        Library.read(path)


@pytest.mark.parametrize(
    ("flags", "reason"),
    [
        (["--paper", "-L", "8"], "leave out --list-size"),
        (["--paper", "-P", "512"], "up to 256"),
        (["-M", "1"], "symbol_size of 2, 4 or 8"),
        (["--clock-mhz", "100"], "finds the clock"),
        ([], "apt install yosys opensta"),
    ],
)
def test_the_command_refuses_before_it_starts(flags, reason, tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("PATH", str(tmp_path))
    assert cli.main(["synthesise", *flags]) == 2
    assert reason in capsys.readouterr().err
