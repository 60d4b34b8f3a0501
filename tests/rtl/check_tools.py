# SPDX-License-Identifier: GPL-3.0-or-later
"""The folder's own test bench, in two simulators and after synthesis."""

import re
import subprocess
from pathlib import Path

import pytest
from gnuradio.sdpolar import Hardware, PolarCode, cli
from gnuradio.sdpolar.hardware.rtl import synthesis, tools
from gnuradio.sdpolar.hardware.rtl.sources import core_sources

CHIP = Hardware(PolarCode(64, 27, "crc8"), 2, 4, processing_units=4)


def make(folder, target):
    return subprocess.run(["make", "-C", folder, target], capture_output=True, text=True)


def test_the_bench_passes_and_can_fail(tmp_path):
    CHIP.write_rtl(tmp_path)
    assert make(tmp_path, "lint").returncode == 0
    done = make(tmp_path, "test")
    assert done.returncode == 0 and "PASS: 4 frames" in done.stdout, done.stderr[-3000:]
    expected = tmp_path / "test" / "expected.hex"
    *others, last = expected.read_text().split()
    expected.write_text("\n".join([*others, f"{int(last, 16) ^ 0x100:010x}\n"]))
    done = make(tmp_path, "test")
    assert done.returncode != 0 and "FAIL: byte 3 of frame 3" in done.stdout


@pytest.mark.parametrize("messages", ["ll", "llr"])
def test_no_unknown_value_comes_out_in_a_four_state_simulator(messages, tmp_path):
    Hardware(CHIP.code, 4, 2, 2, 2, messages=messages).write_rtl(tmp_path)
    assert "PASS: 4 frames" in make(tmp_path, "icarus").stdout


def test_the_netlist_of_standard_cells_passes_the_bench(tmp_path):
    CHIP.write_rtl(tmp_path)
    result = synthesis.synthesise(
        core_sources(CHIP.code, CHIP.design), synthesis.Library.read(), tmp_path / "map"
    )
    assert result.lmem_bits == CHIP.simulate([0.5] * 64).memory_bits
    assert min(result.gates.values()) > 0 and 1 < result.period_ns < 20
    assert "LATCH" not in (tmp_path / "map" / "netlist.v").read_text()
    # Gates spread an unknown where RTL would not, so the flip-flops start at a value, as real ones do.
    models = "read_liberty -ignore_miss_func map/cells.lib; zinit -all DFFPOSX1; write_verilog cells.v"
    tools.run(["yosys", "-q", "-p", models], tmp_path)
    tools.run(
        ["iverilog", "-g2012", "-s", "sdpolar_tb", "cells.v", "map/netlist.v", "test/sdpolar_tb.sv"], tmp_path
    )
    assert "PASS: 4 frames" in tools.run(["vvp", "-n", "a.out"], tmp_path)


def test_the_command_prints_and_draws_and_keeps_its_results(tmp_path, capsys, monkeypatch):
    flags = "synthesise -n 64 -k 27 --crc crc8 -L 2 -M 2 -P 2 --messages llr --plot".split()
    assert cli.main([*flags, str(tmp_path / "areas.svg")]) == 0
    first = capsys.readouterr().out
    assert "NAND2X1" in first and first.count("L=2, M=2, q=2, P=2, LLR") == 2
    assert "gate equivalents" in (tmp_path / "areas.svg").read_text()
    monkeypatch.delattr(synthesis, "synthesise")
    assert cli.main(flags[:-1]) == 0 and capsys.readouterr().out == first


def test_the_guides_example_runs():
    page = Path(__file__).parents[2] / "docs" / "fpga.md"
    (example,) = re.findall(r"^```py\n(.*?)^```", page.read_text(), re.M | re.S)
    exec(example, {})


def test_yosys_reads_the_other_units_as_a_simulator_does(tmp_path):
    code = PolarCode(64, 24, "crc11", bit_reversed=False, frozen_values=[1, 0, 1, 1] * 7)
    Hardware(code, 4, 4, 2, 4, messages="llr").write_rtl(tmp_path)
    script = "read_verilog -sv src/*.sv; prep -flatten -top sdpolar_decoder; write_verilog read.v"
    tools.run(["yosys", "-q", "-p", script], tmp_path)
    tools.run(["iverilog", "-g2012", "-s", "sdpolar_tb", "read.v", "test/sdpolar_tb.sv"], tmp_path)
    assert "PASS: 4 frames" in tools.run(["vvp", "-n", "a.out"], tmp_path)
