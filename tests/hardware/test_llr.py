# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio.sdpolar import Hardware, PolarCode, cli
from gnuradio.sdpolar.hardware.published import paper_code, published_area


def decisions(chip, levels):
    run = chip.simulate(levels)
    assert run.cycles == chip.cycles and run.memory_bits <= chip.memory_bits
    return run.trace.codewords[0].decisions


@pytest.mark.parametrize("size", [1, 2, 4, 8])
@pytest.mark.parametrize("paths", [1, 2, 8])
def test_until_they_saturate_ratios_decide_as_pairs_do(paths, size):
    random = np.random.default_rng([paths, size])
    for trial in range(6):
        n = 8 << trial % 4
        code = PolarCode(n, n // 2, None, frozen=random.permutation(n)[: n // 2])
        design = (paths, size, random.integers(1, paths + 1), 8 << trial, 500, trial % 2 == 0, 10)
        levels = random.integers(-7, 8, n).astype(float)
        both = (decisions(Hardware(code, *design, messages=kind), levels) for kind in ("ll", "llr"))
        for pairs, ratios in zip(*both, strict=True):
            assert all(map(np.array_equal, pairs[:-1], ratios[:-1]))
            assert len(set((pairs.messages - ratios.messages)[pairs.alive])) == 1


def test_saturation_is_reached_and_survived():
    chip = Hardware(paper_code(), 4, 4, 2, messages="llr")
    bits = np.random.default_rng(0).integers(0, 2, 480)
    run = chip.simulate(15.0 * (2.0 * chip.code.encode(bits) - 1))
    assert run.crc_ok and np.array_equal(run.bits, bits) and run.cycles == 1479
    made = np.concatenate(run.trace.codewords[0].messages[:100])
    assert made.max() >> 1 == 31
    assert run.memory_bits == 20896 and chip.memory_bits == 20944


def test_the_choice_shows_and_is_checked(capsys):
    chip = Hardware(paper_code(), messages="llr")
    assert repr(chip).endswith("messages='llr')") and published_area(chip) is None
    with pytest.raises(ValueError, match='"ll".* or "llr"'):
        Hardware(paper_code(), messages="LLRs")
    assert cli.main(["latency", "--messages", "llr"]) == 0
    assert "rank sorters" in capsys.readouterr().out
