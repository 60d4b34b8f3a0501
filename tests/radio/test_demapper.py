# SPDX-License-Identifier: GPL-3.0-or-later
import gc
from pathlib import Path

import numpy as np
import pmt
import pytest
import yaml
from gnuradio import blocks, digital, filter, gr, sdpolar
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import logsumexp

STOCK = {
    "bpsk": digital.constellation_bpsk(),
    "qpsk": digital.constellation_qpsk(),
    "8psk": digital.constellation_8psk(),
    "16qam": digital.constellation_16qam(),
    "64qam": digital.qam_constellation(64, False, "gray"),
}


def run(block, *inputs, tags=(), chunk=10_000_000):
    top, sink = gr.top_block(), blocks.vector_sink_f()
    for port, items in enumerate(inputs):
        source = blocks.vector_source_c(items, tags=list(tags))
        top.connect(source, blocks.copy(gr.sizeof_gr_complex), (block, port))
    top.connect(block, sink)
    del block
    gc.collect(0)
    top.run(chunk)
    return sink


def complex_noise(count, seed=0):
    return np.random.default_rng(seed).standard_normal(2 * count, np.float32).view(np.complex64)


def definition(points, symbols, gains, n0, combine):
    """log P(1 | y) / P(0 | y) of each bit, for y = h x + noise."""
    points, width = np.array(points), len(points).bit_length() - 1
    likelihood = -(np.abs(np.outer(gains * symbols, [1]) - np.outer(gains, points)) ** 2) / n0
    ones = [np.arange(len(points)) >> bit & 1 == 1 for bit in reversed(range(width))]
    return np.ravel([combine(likelihood[:, one], 1) - combine(likelihood[:, ~one], 1) for one in ones], "F")


@pytest.mark.parametrize("name", STOCK)
@pytest.mark.parametrize("n0, combine", [(None, np.max), (0.3, logsumexp)])
@pytest.mark.parametrize("faded", [False, True])
def test_the_output_is_the_llr(name, n0, combine, faded):
    symbols, gains = complex_noise(5000), complex_noise(5000, 1) if faded else np.ones(5000)
    block = sdpolar.demapper_cf(STOCK[name], n0, pre_diff_code=False)
    soft = run(block, *([symbols, gains] if faded else [symbols])).data()
    assert soft == pytest.approx(
        definition(STOCK[name].points(), symbols, gains, n0 or 1, combine), 1e-4, 1e-3
    )


@pytest.mark.parametrize("symbol_map", [[0, 1, 3, 2], [0, 2, 3, 1]])
@pytest.mark.parametrize("modulator", [True, False])
def test_it_undoes_gnu_radios_mappers(symbol_map, modulator):
    shape = digital.constellation_calcdist([1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j], symbol_map, 4, 1).base()
    data = np.random.default_rng(0).integers(0, 256, 100, np.uint8)
    top, sink = gr.top_block(), blocks.vector_sink_f()
    if modulator:
        matched = filter.fir_filter_ccf(4, filter.firdes.root_raised_cosine(1, 4, 1, 0.35, 45))
        sender = [digital.generic_mod(shape, False, 4, excess_bw=0.35, truncate=True), matched]
    else:
        sender = [blocks.packed_to_unpacked_bb(2, gr.GR_MSB_FIRST), digital.constellation_encoder_bc(shape)]
    top.connect(blocks.vector_source_b(data), *sender, sdpolar.demapper_cf(shape, None, modulator), sink)
    top.run()
    assert np.unpackbits(data)[:600].tobytes() in (np.array(sink.data()) > 0).tobytes()


def test_large_and_broken_samples():
    symbols = [1e20, -1e-20, np.nan, np.inf, 3]
    soft = run(sdpolar.demapper_cf([-1, 1], 0.5), symbols).data()
    assert soft[0] == pytest.approx(8e20) and soft[2:] == [0, 0, 24]
    assert run(sdpolar.demapper_cf([-1, 1]), [1, 1, np.inf], [np.nan, 0, 0]).data() == [0, 0, 0]


@pytest.mark.parametrize("scale", [1e-12, 1e-4, 1e9])
def test_psk_needs_no_particular_scale(scale):
    symbols = complex_noise(500)
    plain, scaled = (run(sdpolar.demapper_cf(STOCK["8psk"]), s * symbols).data() for s in (1, scale))
    assert np.array(scaled) / scale == pytest.approx(plain, abs=1e-4)


@settings(max_examples=15)
@given(st.integers(3, 2000), st.sets(st.integers(0, 499), max_size=8))
def test_output_and_tags_do_not_depend_on_the_cuts(chunk, offsets):
    symbols, points = complex_noise(500), STOCK["8psk"].points()
    tags = [gr.python_to_tag((at, pmt.intern("mark"), pmt.from_long(at))) for at in sorted(offsets)]
    sink = run(sdpolar.demapper_cf(points), symbols, np.ones(500), tags=tags, chunk=chunk)
    assert sink.data() == pytest.approx(definition(points, symbols, np.ones(500), 1, np.max), abs=1e-4)
    assert [(tag.offset, pmt.to_long(tag.value)) for tag in sink.tags()] == [
        (3 * at, at) for at in sorted(offsets)
    ]


def test_the_noise_power_can_change():
    block = sdpolar.demapper_cf([-1, 1], 1.0)
    block.set_noise_power(2.0)
    assert run(block, [1]).data() == [2]


@pytest.mark.parametrize(
    "arguments, error, message",
    [
        (([1, -1, 1j],), ValueError, "power of two"),
        ((np.arange(8192),), ValueError, "4096"),
        (([1, np.nan],), ValueError, "finite"),
        (("qpsk",), TypeError, "constellation object"),
        (([-1, 1], 0), ValueError, "noise_power"),
        (([-1, 1], "1"), TypeError, "noise_power"),
        ((digital.constellation_calcdist([1, 1, -1, -1], [], 2, 2),), ValueError, "dimensionality"),
        ((digital.constellation_calcdist([1, -1], [0, 0], 2, 1),), ValueError, "symbol map"),
    ],
)
def test_bad_parameters(arguments, error, message):
    with pytest.raises(error, match=message):
        sdpolar.demapper_cf(*arguments)


def test_the_grc_definition_is_pinned():
    block = yaml.safe_load((Path(__file__).parents[2] / "grc" / "sdpolar_demapper_cf.block.yml").read_text())
    assert block["id"] == "sdpolar_demapper_cf"
    assert {parameter["id"]: parameter["default"] for parameter in block["parameters"]} == {
        "constellation": "digital.constellation_qpsk()",
        "noise_power": "0",
        "pre_diff_code": "True",
    }
    assert [port["label"] for port in block["inputs"]] == ["in", "gain"]
