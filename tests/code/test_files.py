# SPDX-License-Identifier: GPL-3.0-or-later
import json
import os
import tracemalloc

import pytest
from gnuradio.sdpolar import Crc, PolarCode
from gnuradio.sdpolar._support.files import atomic_write, csv_text, read_bytes
from hypothesis import given, settings
from hypothesis import strategies as st

CODE = PolarCode(16, 4, "crc4")
VERSION_1 = """{
  "format": "sdpolar-code",
  "version": 1,
  "n": 16,
  "k": 4,
  "crc": {"width": 4, "polynomial": "0x3"},
  "systematic": false,
  "bit_reversed": true,
  "fingerprint": "7fe7f140ba2437e4",
  "note": "NrSequence()",
  "frozen": [0, 1, 2, 3, 4, 5, 8, 9]
}
"""


@pytest.mark.parametrize("initial, final_xor", [(0, 0), (15, 15), (3, 9)])
def test_only_another_start_value_or_a_final_xor_needs_version_2(tmp_path, initial, final_xor):
    code, path = PolarCode(16, 4, Crc(4, 3, initial, final_xor)), tmp_path / "code.json"
    code.save(path)
    fields = json.loads(path.read_text())
    words = {"initial": f"0x{initial:X}", "final_xor": f"0x{final_xor:X}"}
    assert (fields["version"], fields["crc"]) == (2, {"width": 4, "polynomial": "0x3"} | words)
    assert PolarCode.load(path).crc == code.crc and PolarCode.load(path) == code != CODE
    PolarCode(16, 4, Crc(4, 3, 15, 0)).save(path)
    assert path.read_text() == VERSION_1


def test_version_1_is_written_as_pinned(tmp_path):
    CODE.save(tmp_path / "code.json")
    assert (tmp_path / "code.json").read_text() == VERSION_1


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_version_1_loads_from_any_editor(tmp_path, encoding):
    (tmp_path / "code.json").write_text(VERSION_1, encoding, newline="\r\n")
    assert PolarCode.load(tmp_path / "code.json") == CODE


@pytest.mark.parametrize(
    "text, message",
    [
        (VERSION_1[:100], "cut short"),
        ("[" * 100000, "not a code file"),
        ("{}", "not a code file"),
        (" " * (5 << 20), "limit is 4 MiB"),
        (VERSION_1.replace('"version": 1', '"version": 4'), "version 4.*later release"),
        (VERSION_1.replace("true", "false"), "damaged or was edited"),
        (VERSION_1.replace('"k"', '"K"'), "lacks the field 'k'"),
        (VERSION_1.replace('"n": 16', f'"n": {1 << 40}'), "power of two from 8"),
    ],
    ids=range(8),
)
def test_a_bad_code_file_is_refused_with_its_cause(tmp_path, text, message):
    (tmp_path / "code.json").write_text(text)
    with pytest.raises(ValueError, match=message):
        PolarCode.load(tmp_path / "code.json")


JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5),
    lambda inner: st.lists(inner, max_size=9)
    | st.dictionaries(st.sampled_from(["width", "polynomial"]), inner),
)


@settings(max_examples=150)
@given(name=st.sampled_from([*json.loads(VERSION_1), "frozen_values"]), value=JSON)
def test_any_field_changed_gives_the_same_code_or_a_refusal(tmp_path_factory, name, value):
    path = tmp_path_factory.getbasetemp() / "fuzzed-code.json"
    path.write_text(json.dumps(json.loads(VERSION_1) | {name: value}))
    try:
        assert PolarCode.load(path) == CODE
    except ValueError as error:
        assert path.name in str(error)


def test_a_file_past_the_limit_is_refused_unread(tmp_path):
    with open(tmp_path / "large", "wb") as file:
        file.truncate((1 << 28) + 1)
    tracemalloc.start()
    with pytest.raises(ValueError, match="too large for a test: the limit is 256 MiB"):
        read_bytes(tmp_path / "large", 1 << 28, "a test")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1 << 20
    with pytest.raises(ValueError, match="too large"):
        read_bytes("/dev/zero", 1 << 20, "a test")


def test_a_failed_write_leaves_the_old_file_alone(tmp_path):
    (tmp_path / "file").write_text("old")
    with pytest.raises(KeyboardInterrupt), atomic_write(tmp_path / "file") as file:
        file.write("new")
        raise KeyboardInterrupt
    assert os.listdir(tmp_path) == ["file"] and (tmp_path / "file").read_text() == "old"


def test_a_write_keeps_links_and_permissions(tmp_path):
    (tmp_path / "file").touch(0o600)
    (tmp_path / "link").symlink_to("file")
    with atomic_write(tmp_path / "link", "wb") as file:
        file.write(b"new")
    assert (tmp_path / "file").read_text() == "new" and (tmp_path / "file").stat().st_mode & 0o777 == 0o600


def test_a_read_only_file_is_not_replaced(tmp_path, monkeypatch):
    (tmp_path / "file").write_text("old")
    # Root may write to anything, so the answer for another user is given here.
    monkeypatch.setattr(os, "access", lambda path, mode: os.path.isdir(path))
    with pytest.raises(PermissionError, match="permission denied"):
        CODE.save(tmp_path / "file")
    assert (tmp_path / "file").read_text() == "old"


def test_a_pipe_is_written_directly():
    reader, writer = os.pipe()
    with open(reader) as out, open(writer), atomic_write(f"/dev/fd/{writer}") as file:
        print("through", file=file, flush=True)
        assert out.readline() == "through\n"


def test_a_missing_folder_is_reported_by_the_callers_path(tmp_path):
    with pytest.raises(FileNotFoundError, match="absent/code.json"):
        CODE.save(tmp_path / "absent" / "code.json")


def test_text_stays_text_in_a_csv():
    cells = ["=1+1", " @sum", "-2", "\tx", "plain"]
    assert list(map(csv_text, cells)) == ["'=1+1", "' @sum", "'-2", "'\tx", "plain"]
