# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads the dump with an outside parser, as an RTL test bench would: at each falling clock edge."""

import numpy as np
import pytest
from gnuradio.sdpolar import Hardware, PolarCode, reference
from gnuradio.sdpolar.code import SegmentedCode
from vcdvcd import VCDVCD

CODE = PolarCode(128, 56, "crc8")


class Dump:
    def __init__(self, chip, folder):
        random = np.random.default_rng(0)
        self.payload = random.integers(0, 2, chip.code.k)
        self.run = chip.simulate(
            2.0 * chip.code.encode(self.payload) - 1 + random.normal(0, 0.7, chip.code.coded_length)
        )
        self.run.trace.write_vcd(folder / "frame.vcd")
        self.vcd = VCDVCD(str(folder / "frame.vcd"))
        self.edges = [time for time, level in self.vcd["sdpolar.clk"].tv if level == "0"]

    def when(self, name):
        return [time for time in self.edges if self.number(name, time)]

    def number(self, name, time):
        return int(self.vcd[f"sdpolar.{name}"][time], 2)

    def words(self, name, time, width):
        digits = self.vcd[f"sdpolar.{name}"][time]
        assert len(digits) == int(self.vcd[f"sdpolar.{name}"].size)
        return [int(digits[at : at + width], 2) for at in range(0, len(digits), width)]


@pytest.mark.parametrize("options", [{}, {"q": 2, "pcms": False}, {"symbol_size": 2}, {"symbol_size": 1}])
def test_the_stimulus_alone_gives_the_expected_outputs(options, tmp_path):
    chip = Hardware(CODE, clock_mhz=250, **options)
    dump = Dump(chip, tmp_path)
    loads, busy, (done,) = (dump.when(name) for name in ("stimulus.load", "control.busy", "expected.done"))
    assert loads + busy + [done] == dump.edges
    assert len(busy) == chip.cycles
    assert float(dump.vcd.timescale["timescale"]) * (done - busy[0]) == pytest.approx(chip.cycles / 250e6)
    assert [dump.number("stimulus.address", time) for time in loads] == list(range(64))

    channel = np.reshape([dump.words("stimulus.channel", time, 4) for time in loads], (128, 2))
    paths = reference.scl(channel, np.isin(range(128), CODE.frozen), 4, chip.symbol_size, chip.q)
    chosen = np.delete(paths.u[dump.number("expected.rank", done)], CODE.frozen)
    assert dump.words("expected.bits", done, 1) == chosen[:56].tolist() == dump.payload.tolist()
    assert dump.number("expected.crc_ok", done) == 1
    assert [dump.number(f"list.message{path}", done) for path in range(4)] == paths.messages.tolist()

    # The list signals spell out the best path, from its last symbol back.
    updates = {dump.number("list.symbols_decided", time): time for time in [*busy, done]}
    path, digits = 0, ""
    for count in range(chip.symbols, 0, -1):
        digits = dump.vcd[f"sdpolar.list.symbol{path}"][updates[count]] + digits
        path = dump.number(f"list.parent{path}", updates[count])
    assert list(map(int, digits)) == paths.u[0].tolist()


def test_the_first_cycle_shows_the_f_nodes_of_each_mpu(tmp_path):
    dump = Dump(Hardware(CODE, symbol_size=2, processing_units=8, pcms=False), tmp_path)
    first = dump.when("control.busy")[0]
    stage = reference.messages.f_nodes(dump.run.trace.codewords[0].channel[None], reference.MAX_LOG)[0]
    assert [dump.number(f"mpu.{name}", first) for name in ("operation", "stage", "count")] == [1, 1, 16]
    assert dump.words("mpu.messages", first, 11)[:16] == stage[np.r_[0:4, 32:36]].ravel().tolist()


def test_segments_follow_each_other(tmp_path):
    chip = Hardware(SegmentedCode(CODE, 2, 112, 256))
    dump = Dump(chip, tmp_path)
    bits = [bit for time in dump.when("expected.done") for bit in dump.words("expected.bits", time, 1)]
    assert bits == dump.payload.tolist() and len(dump.when("control.busy")) == chip.cycles


def test_the_format_is_pinned(tmp_path):
    dump = Dump(Hardware(CODE, list_size=1), tmp_path)
    assert (tmp_path / "frame.vcd").read_text().startswith("$version sdpolar trace 1 $end\n")
    assert {name.removeprefix("sdpolar.") for name in dump.vcd.signals} >= set(
        """clk stimulus.load stimulus.address stimulus.channel control.busy control.symbol
        control.frozen_bits control.frz_flag mpu.operation mpu.stage mpu.count mpu.messages lpn.screening
        lpn.rows list.symbols_decided list.alive0 list.parent0 list.symbol0 list.message0 expected.done
        expected.crc_ok expected.rank expected.bits""".split()
    )
