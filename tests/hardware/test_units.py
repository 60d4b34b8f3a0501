# SPDX-License-Identifier: GPL-3.0-or-later
"""Each unit refuses work beyond its means, so a control block that cheated could not finish."""

import itertools
import math

import numpy as np
import pytest
from gnuradio.sdpolar import Hardware, PolarCode
from gnuradio.sdpolar.hardware.control import Machine
from gnuradio.sdpolar.hardware.units.bitonic import bitonic_sorter
from gnuradio.sdpolar.hardware.units.clock import Bank, Clock, Overrun, Register

CODE = PolarCode(128, 64, "crc8")
CHANNEL = np.random.default_rng(0).integers(0, 16, (128, 2))


@pytest.mark.parametrize(("inputs", "outputs"), [(2, 1), (4, 2), (8, 2), (8, 3), (8, 4), (16, 8)])
def test_the_bitonic_sorter_by_the_zero_one_principle(inputs, outputs):
    keys = np.array(list(itertools.product((0, 1), repeat=inputs)), np.int8)
    assert np.array_equal(bitonic_sorter(inputs, outputs)(keys), np.sort(keys)[:, ::-1][:, :outputs])


@pytest.mark.parametrize("options", [{}, {"q": 2}, {"symbol_size": 4}, {"processing_units": 16}])
def test_taking_away_one_of_any_resource_stops_or_slows_the_chip(options):
    chip = Hardware(CODE, **options)
    design = chip.design
    resources = Machine(CODE, design).resources
    assert len(resources) >= 5
    for index in (index for index, resource in enumerate(resources) if resource.capacity):
        machine = Machine(CODE, design)
        machine.resources[index].capacity -= 1
        try:
            cycles = len(machine.decode(CHANNEL).cycles)
        except Overrun:
            cycles = math.inf
        assert cycles > chip.cycles, resources[index].name


def test_b_trans_and_s_combs_share_the_adders():
    units = Machine(CODE, Hardware(CODE).design).processing
    pairs = np.zeros((8, 8, 2), int)
    units.f(pairs, pairs)
    with pytest.raises(Overrun):
        units.add(np.zeros(1, int), np.zeros(1, int))


def test_storage_changes_only_on_a_tick_and_holds_only_its_width():
    clock = Clock()
    bank, register = Bank(clock, "bank", (2,), 4), Register(clock, "register")
    bank.write(..., np.array([15, 1]))
    register.load(7)
    assert (bank.words.tolist(), register.value) == ([0, 0], None)
    with pytest.raises(Overrun, match="twice"):
        register.load(8)
    clock.tick()
    assert (bank.words.tolist(), register.value) == ([15, 1], 7)
    for word in (16, -1):
        with pytest.raises(Overrun, match="4 unsigned bits"):
            bank.write(0, np.array(word))


def test_the_largest_messages_just_fit():
    trace = Machine(CODE, Hardware(CODE).design).decode(np.full((128, 2), 15))
    assert trace.decisions[-1].messages.tolist() == [15 * 128] * 4
