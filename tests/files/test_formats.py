# SPDX-License-Identifier: GPL-3.0-or-later
import json
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from gnuradio.sdpolar.formats.sigmf_file import SigmfRecording
from gnuradio.sdpolar.formats.soft import Reading
from hypothesis import given, settings
from hypothesis import strategies as st


def write_sigmf(samples, datatype, captures=({"core:sample_start": 0},), **more):
    samples.tofile("rec.sigmf-data")
    fields = {"core:datatype": datatype, "core:version": "1.0.0", **more}
    meta = {"global": fields, "captures": captures, "annotations": []}
    Path("rec.sigmf-meta").write_text(json.dumps(meta))


def decodes(sdpolar, line, data):
    result = sdpolar(f"decode {line} -o got")
    return result.status == 0 and Path("got").read_bytes() == data


@pytest.mark.parametrize(
    ("flags", "convert"),
    [
        ("", lambda soft: 1e-6 * soft),
        ("", lambda soft: (soft > 0).astype(np.uint8)),
        ("--format float64", lambda soft: soft.astype("<f8")),
        ("--format int8", lambda soft: np.clip(100 * soft, -128, 127).astype(np.int8)),
        ("--format int8 --invert", lambda soft: np.where(soft > 0, -128, 127).astype(np.int8)),
        ("--format int16", lambda soft: (3000 * soft).astype("<i2")),
        ("--format uint8", lambda soft: np.clip(48 * soft + 128, 0, 255).astype(np.uint8)),
        ("--format packed", lambda soft: np.packbits(soft > 0)),
        ("--format packed --reverse 8", lambda soft: np.packbits(soft > 0, bitorder="little")),
        ("--format complex64 --complex real", lambda soft: (soft + 5j).astype("<c8")),
        ("--complex real", lambda soft: (soft + 5j).astype("<c8")),
        ("--format complex64 --complex iq --skip 2", lambda soft: np.pad(soft, (2, 0))),
    ],
)
def test_files_without_a_header(send, receive, data, flags, convert):
    result = receive(convert(send(data)), flags)
    assert (result.status, result.data) == (0, data)


@pytest.mark.parametrize(
    ("name", "format"),
    [
        ("x.bits", "bits"),
        ("x.packed", "packed"),
        ("x.f32", "float32"),
        ("x.I8", "int8"),
        ("x.cf32", "complex64"),
    ],
)
@pytest.mark.parametrize("raw", ["", "--raw"])
def test_a_name_chooses_the_format_at_both_ends(sdpolar, data, name, format, raw):
    Path("sent").write_bytes(data[:15])
    assert sdpolar(f"encode sent -o {name} --nr uci:40,101 {raw}").status == 0
    assert sdpolar(f"encode sent -o nameless --format {format} --nr uci:40,101 {raw}").status == 0
    assert Path(name).read_bytes() == Path("nameless").read_bytes()
    assert decodes(sdpolar, f"{name} --nr uci:40,101 --complex real {raw}", data[:15])


@pytest.mark.parametrize(
    "convert",
    [
        lambda soft: soft,
        lambda soft: soft.astype(">f8").reshape(-1, 1024),
        lambda soft: np.asfortranarray(soft.reshape(-1, 2, 512)),
        lambda soft: soft.astype(np.float16),
        lambda soft: (20 * soft).astype(np.int64),
        lambda soft: soft > 0,
        lambda soft: soft.view(np.complex64),
    ],
)
def test_npy(sdpolar, send, data, convert):
    np.save("soft.npy", convert(send(data)))
    Path("soft.npy").rename("nameless")
    assert decodes(sdpolar, "nameless --complex iq", data)


def test_a_cut_npy_file_gives_what_it_holds(sdpolar, send, data):
    np.save("soft.npy", send(data))
    Path("soft.npy").write_bytes(Path("soft.npy").read_bytes()[: 128 + 4096 * 3])
    result = sdpolar("decode soft.npy -o got --raw")
    assert result.status == 1 and "promises 17408 values, but it holds 3072" in result.err
    assert Path("got").read_bytes() == data[:180]


@pytest.mark.parametrize("array", [np.array(["a"]), np.array([{}]), np.zeros(3, "f4,f4")])
def test_npy_that_is_not_numbers_is_refused(sdpolar, array):
    np.save("soft.npy", array)
    result = sdpolar("decode soft.npy -o got")
    assert result.status == 2 and "array of numbers" in result.err


@pytest.mark.parametrize("column_major", [False, True])
def test_a_huge_npy_header_allocates_nothing(sdpolar, column_major):
    with open("soft.npy", "wb") as file:
        header = {"descr": "<f4", "fortran_order": column_major, "shape": (1 << 30, 1 << 10)}
        np.lib.format.write_array_header_1_0(file, header)
    tracemalloc.start()
    result = sdpolar("decode soft.npy -o got")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert result.status != 0 and "promises" in result.err and peak < 30e6


@pytest.mark.parametrize(
    ("datatype", "flags", "convert"),
    [
        ("rf32_le", "", lambda soft: soft),
        ("ri8", "", lambda soft: (30 * soft).astype(np.int8)),
        ("ru8", "", lambda soft: (30 * soft + 128).astype(np.uint8)),
        ("ru8", "", lambda soft: (soft > 0).astype(np.uint8)),
        ("ru16_be", "--hard", lambda soft: (soft > 0).astype(">u2")),
        ("ru32_le", "", lambda soft: (soft > 0).astype("<u4")),
        ("cu8", "--complex iq", lambda soft: (soft > 0).astype(np.uint8)),
        ("ri8", "--hard", lambda soft: (soft > 0).astype(np.int8)),
        ("ru32_le", "", lambda soft: (9.0 * soft.astype(float) + 2**31).astype("<u4")),
        ("cu16_le", "--complex iq", lambda soft: (900 * soft + 32768).astype("<u2")),
        ("rf64_be", "", lambda soft: soft.astype(">f8")),
        ("ri16_be", "", lambda soft: (900 * soft).astype(">i2")),
        ("cf32_le", "--complex real", lambda soft: soft.astype(np.complex64)),
        ("ci16_le", "--complex iq", lambda soft: (900 * soft).astype("<i2")),
    ],
)
def test_sigmf(sdpolar, send, data, datatype, flags, convert):
    sigmf = pytest.importorskip("sigmf")
    write_sigmf(convert(send(data)), datatype)
    sigmf.sigmffile.fromfile("rec").archive("archive.sigmf")
    for name in ("rec.sigmf-meta", "rec.sigmf-data", "rec --format sigmf", "archive.sigmf"):
        assert decodes(sdpolar, f"{name} {flags}", data), name


@pytest.mark.parametrize("origin", [0, 10**6])
@pytest.mark.parametrize("headers", [(4, 4, 4), (0, 3, 0), (7, 0, 4097.0)])
@pytest.mark.parametrize(("datatype", "kind", "parts"), [("rf32_le", "<f4", 1), ("ci16_be", ">i2", 2)])
@pytest.mark.filterwarnings("error")
def test_sigmf_with_headers_before_its_captures(sdpolar, send, data, datatype, kind, parts, headers, origin):
    pytest.importorskip("sigmf")
    starts, soft = (0, 1001, 5000), (900 * send(data)).astype(kind)
    runs = np.split(soft, [parts * start for start in starts[1:]])
    contents = b"".join(b"H" * int(size) + run.tobytes() for size, run in zip(headers, runs, strict=True))
    Path("raw.dat").write_bytes(contents + b"end")
    captures = [
        {"core:sample_start": origin + start, "core:header_bytes": size}
        for start, size in zip(starts, headers, strict=True)
    ]
    more = {"core:dataset": "raw.dat", "core:trailing_bytes": 3, "core:offset": origin}
    write_sigmf(soft, datatype, captures, **more)
    Path("rec.sigmf-data").unlink()
    assert decodes(sdpolar, "rec.sigmf-meta --complex iq", data)
    for step in (333, 1001, 10**6):
        read = np.concatenate(list(SigmfRecording("rec.sigmf-meta").pieces(step)))
        assert np.array_equal(read.view(np.float32), soft)


def test_sigmf_soft_values_that_start_low_are_not_hard_bits(sdpolar):
    pytest.importorskip("sigmf")
    write_sigmf(np.repeat(np.uint8([0, 255]), [1 << 18, 1]), "ru8")
    assert SigmfRecording("rec.sigmf-meta").read(0, 2).tolist() == [-128, -128]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_sigmf_metadata_from_any_editor(sdpolar, send, data, encoding):
    pytest.importorskip("sigmf")
    write_sigmf(send(data), "rf32_le", **{"core:description": "cafe"})
    meta = Path("rec.sigmf-meta")
    meta.write_text(meta.read_text().replace("cafe", "caf\xe9"), encoding)
    assert decodes(sdpolar, "rec.sigmf-meta", data)


def test_text_is_not_read_as_floats(sdpolar, send, data):
    np.savetxt("soft.txt", send(data))
    result = sdpolar("decode soft.txt -o got")
    assert result.status == 2 and "looks like text" in result.err


@pytest.mark.parametrize(
    ("more", "missing", "message"),
    [
        ({"core:num_channels": 2}, None, "2 channels"),
        ({"core:sha512": "0" * 128}, None, "hash"),
        ({"core:datatype": "text"}, None, "as SigMF"),
        ({}, "rec.sigmf-data", "data file is missing"),
        ({}, "rec.sigmf-meta", "rec.sigmf-meta"),
    ],
)
def test_bad_sigmf_is_named(sdpolar, more, missing, message):
    pytest.importorskip("sigmf")
    write_sigmf(np.ones(1024, np.float32), "rf32_le", **more)
    if missing:
        Path(missing).unlink()
    result = sdpolar("decode rec.sigmf-data -o got")
    assert result.status == 2 and message in result.err


edits = st.lists(st.tuples(st.integers(0, 140), st.integers(0, 3), st.binary(max_size=2) | st.sampled_from(
    [b"-", b"9" * 20, b"(", b"null", b"[]", b'"', b",", b"True"]
)), min_size=1, max_size=3)  # fmt: skip


@settings(max_examples=150)
@given(edits, st.sampled_from(["soft.npy", "rec.sigmf-meta"]))
def test_a_damaged_header_never_crashes_or_passes_wrong_data(sdpolar, send, edits, name):
    soft = send(b"polar")
    np.save("soft.npy", soft.reshape(2, -1))
    write_sigmf(soft, "rf32_le")
    contents = bytearray(Path(name).read_bytes())
    for at, length, new in edits:
        contents[at : at + length] = new
    Path(name).write_bytes(contents)
    result = sdpolar(f"decode {name} -o got")
    assert result.status in (1, 2) or Path("got").read_bytes() == b"polar"
    assert (
        result.status != 2 or name in result.err or "read as bits" in result.err or "--complex" in result.err
    )


@given(st.lists(st.integers(0, 40), max_size=6), st.integers(0, 30), st.integers(1, 8))
def test_reading_does_not_depend_on_the_pieces(cuts, skip, reverse):
    values, reading = np.arange(40, dtype=np.float32), Reading("float32", None, skip, reverse, True)
    whole, pieces = (
        np.concatenate(list(reading.values(p))) for p in ([values], np.split(values, sorted(cuts)))
    )
    assert np.array_equal(whole, pieces) and sorted(-whole) == list(range(skip, 40))
