# SPDX-License-Identifier: GPL-3.0-or-later
import csv
import dataclasses
import io
import json

import numpy as np
import pytest
from gnuradio.sdpolar import PolarCode, simulate
from gnuradio.sdpolar.sim import Point, Results, Settings, plot
from hypothesis import given, settings
from hypothesis import strategies as st

DECODER = "list_size=4 symbol_size=8 q=4 int8"
SETTINGS = Settings(
    "=a, $code",
    "0012345678901e23",
    480,
    1024,
    (DECODER,),
    "awgn",
    "bpsk",
    False,
    "ebn0",
    (-0.5, 4.0),
    100,
    1000,
    None,
    7,
)
RESULTS = Results(
    SETTINGS,
    [Point(-0.5, DECODER, 480, 128, 101, 9000, 1, 0.25, 0.5), Point(4.0, DECODER, 480, 1000, 0, 0, 0, 1, 2)],
)
VERSION_1_JSON = """{
  "format": "sdpolar-results", "version": 1, "sdpolar": "1.0.0",
  "settings": {
    "code": "=a, $code", "fingerprint": "0012345678901e23", "k": 480, "coded_length": 1024,
    "decoders": ["list_size=4 symbol_size=8 q=4 int8"], "channel": "awgn", "modulation": "bpsk",
    "interleave": false, "axis": "ebn0", "values": [-0.5, 4.0], "errors": 100, "max_frames": 1000,
    "max_seconds": null, "seed": 7},
  "points": [
    {"value": -0.5, "decoder": "list_size=4 symbol_size=8 q=4 int8", "frames": 128, "frame_errors": 101,
     "bit_errors": 9000, "undetected": 1, "decode_seconds": 0.25, "seconds": 0.5},
    {"value": 4.0, "decoder": "list_size=4 symbol_size=8 q=4 int8", "frames": 1000, "frame_errors": 0,
     "bit_errors": 0, "undetected": 0, "decode_seconds": 1, "seconds": 2}]
}"""
VERSION_1_COLUMNS = (
    "value decoder frames frame_errors fer fer_low fer_high bit_errors ber undetected decode_seconds seconds "
    "frames_per_second ended_by code fingerprint k coded_length channel modulation interleave axis errors "
    "max_frames max_seconds seed format version sdpolar rows"
).split()


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("results")
    RESULTS.save(folder / "run.csv")
    RESULTS.save(folder / "run.json")
    return folder


def load(folder, content):
    (folder / "edited").write_bytes(content.encode() if isinstance(content, str) else content)
    return Results.load(folder / "edited")


def test_version_1_json(folder):
    assert load(folder, VERSION_1_JSON) == Results.load(folder / "run.json") == RESULTS
    written = json.loads((folder / "run.json").read_text())
    assert written["settings"] == json.loads(VERSION_1_JSON)["settings"]
    assert [point["fer"] for point in written["points"]] == [101 / 128, None]


def test_version_1_csv(folder):
    assert Results.load(folder / "run.csv") == RESULTS
    first, second = csv.DictReader(io.StringIO((folder / "run.csv").read_text()))
    assert list(first) == VERSION_1_COLUMNS
    assert (first["code"], first["value"], first["ended_by"]) == ("'=a, $code", "-0.5", "errors")
    assert second["fer"] == second["ber"] == "" and float(second["fer_high"]) == pytest.approx(3.682e-3, 1e-3)


@pytest.mark.parametrize("name", ["new.json", "new.csv"])
@pytest.mark.parametrize(
    "change, version",
    [
        ({"channel": "rayleigh", "modulation": "16qam"}, 1),
        ({"modulation": "8psk"}, 2),
        ({"modulation": "64qam"}, 2),
        ({"channel": "rayleigh", "coherence": 64}, 2),
        ({"channel": "rician", "k_factor": 0.0}, 2),
        ({"channel": "function", "function": "<lambda>"}, 2),
    ],
)
def test_only_a_new_channel_needs_version_2(folder, name, change, version):
    results = Results(dataclasses.replace(SETTINGS, **change), RESULTS.points)
    results.save(folder / name)
    text = (folder / name).read_text()
    first = json.loads(text) if name == "new.json" else next(csv.DictReader(io.StringIO(text)))
    assert int(first["version"]) == version and Results.load(folder / name) == results


def test_a_csv_that_a_spreadsheet_saved(folder):
    header, *rows = csv.reader(io.StringIO((folder / "run.csv").read_text()))
    rows = [[cell.replace(".", ",").replace("False", "FALSE") for cell in row] for row in reversed(rows)]
    text = io.StringIO()
    csv.writer(text, delimiter=";").writerows([["Monday's run"], header, *rows, [""] * len(header)])
    assert load(folder, text.getvalue().encode("utf-16")) == RESULTS


@pytest.mark.parametrize(
    "name, edit, message",
    [
        ("run.json", lambda text: text[:-9], "cannot read"),
        ("run.json", lambda text: text.replace('"version": 1', '"version": 3'), "version 3"),
        ("run.json", lambda text: text.replace('"frames": 128', '"frames": 12'), "contradict"),
        ("run.json", lambda text: text.replace('"seed"', '"sead"'), "lacks the field 'seed'"),
        ("run.csv", lambda text: text[: text.index("\n4.0")], "written with 2 rows, and has 1"),
        ("run.csv", lambda text: text.replace("bpsk", "qpsk", 1), "different settings"),
        ("run.csv", lambda text: text.replace(",128,", ",many,"), "frames is 'many'"),
        ("run.csv", lambda text: text + " " * (33 << 20), "limit is 32 MiB"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(folder, name, edit, message):
    with pytest.raises(ValueError, match=message):
        load(folder, edit((folder / name).read_text()))


@settings(max_examples=400)
@given(
    name=st.sampled_from(["run.csv", "run.json"]),
    at=st.integers(0, 1100),
    cut=st.integers(0, 12),
    inserted=st.sampled_from([b"", b"null", b"-", b"1e999", b"[]", b"{}", b'"', b",", b"\n"])
    | st.binary(max_size=3),
)
def test_damage_gives_a_refusal_or_usable_results(folder, name, at, cut, inserted):
    data = (folder / name).read_bytes()
    try:
        results = load(folder, data[:at] + inserted + data[at + cut :])
    except ValueError as error:
        assert "edited" in str(error)
    else:
        assert len(results.points) == 2 and "95% interval" in str(results)


def test_the_plot_has_the_interval_the_bound_and_the_limit(tmp_path):
    (axes,) = plot(RESULTS, tmp_path / "curve.png").axes
    counted, bound = axes.containers
    assert counted[0].get_xydata().tolist() == [[-0.5, 101 / 128]]
    assert counted[2][0].get_segments()[0][:, 1] == pytest.approx(RESULTS.points[0].interval)
    assert bound[0].get_xydata().tolist() == [[4, RESULTS.points[1].interval[1]]]
    assert {text.get_text() for text in axes.get_legend().get_texts()} == {DECODER, "normal approximation"}
    assert (tmp_path / "curve.png").read_bytes().startswith(b"\x89PNG")


def test_esn0_is_converted_to_share_a_plot_with_ebn0():
    other = Results(dataclasses.replace(SETTINGS, axis="esn0"), RESULTS.points)
    (axes,) = plot([RESULTS, other]).axes
    assert axes.containers[2][0].get_xdata() == pytest.approx([-0.5 - 10 * np.log10(480 / 1024)])


def test_mistakes_with_results_are_named():
    results = simulate(PolarCode(64, 16, "crc8"), ebn0=0, errors=1e1)
    with pytest.raises(ValueError, match="fer=0"):
        results.value_at(0)
    with pytest.raises(TypeError, match="Results.load"):
        plot("run.csv")
    legend = plot(results, labels=["_mine"]).axes[0].get_legend()
    assert "_mine" in [text.get_text().strip() for text in legend.get_texts()]
