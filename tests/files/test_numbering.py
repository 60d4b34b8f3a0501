# SPDX-License-Identifier: GPL-3.0-or-later
"""The numbered packets of `sdpolar send`, and the file that is made of those that arrive."""

import io
import re
from pathlib import Path

import pytest
from gnuradio.sdpolar.recording.band import Heard
from gnuradio.sdpolar.recording.numbering import Part, parts_of_file, parts_of_pipe, unpack
from gnuradio.sdpolar.recording.reception import Reception
from hypothesis import given
from hypothesis import strategies as st

TEXT = b"abcdefghijklmnopqrstuvwxyz"


def of_file(data, size=4):
    return list(parts_of_file(io.BytesIO(data), size))


def of_pipe(data, size=4):
    return list(parts_of_pipe(io.BytesIO(data), size))


def hear(parts, reception=None):
    reception = reception or Reception(io.BytesIO())
    reception.add(Heard(part if isinstance(part, bytes) else part.pack(), 0, 0) for part in parts)
    return reception


def taken(reception, final=True):
    return b"".join(reception.take(final))


def test_the_manuals_vector():
    page = (Path(__file__).parents[2] / "docs" / "send-receive.md").read_text()
    vector = [bytes.fromhex(line) for line in re.findall(r"^f501 .*", page, re.M)]
    assert [part.pack() for part in of_file(b"123456789", 5)] == vector
    assert vector[1].hex() == "f501cbf439260005000000010000000936373839"


@given(st.binary(max_size=40), st.integers(1, 9), st.sampled_from([of_file, of_pipe]), st.data())
def test_any_packets_in_any_order(data, size, cut, draw):
    arrived = draw.draw(st.lists(st.sampled_from(cut(data, size)), min_size=1, max_size=60))
    reception = hear(arrived)
    ended = any(part.length is not None for part in arrived)
    expected = bytearray(len(data) if ended else size * (1 + max(part.number for part in arrived)))
    missing = set(range(len(expected)))
    for part in arrived:
        expected[part.number * size : part.number * size + len(part.data)] = part.data
        missing -= set(range(part.number * size, (part.number + 1) * size))
    assert taken(reception) == expected
    report = "\n".join(reception.chosen.faults())
    named = [n for a, b in re.findall(r"bytes (\d+) to (\d+)", report) for n in range(int(a), int(b) + 1)]
    assert named == sorted(missing)
    assert ("the end was not heard" in report) != ended
    assert reception.chosen.complete == (not report) == (ended and not missing)


def test_a_gap_waits_for_a_repeat_unless_the_sender_read_a_pipe():
    parts = of_file(TEXT)
    assert taken(reception := hear(parts[:1] + parts[2:]), False) == b"abcd" and not reception.chosen.over
    assert taken(hear(of_file(TEXT), reception), False) == TEXT[4:] and reception.chosen.over
    parts = of_pipe(TEXT)
    assert taken(reception := hear([parts[0], parts[2]]), False) == b"abcd\0\0\0\0ijkl"
    assert not reception.chosen.over and hear(parts[-1:], reception).chosen.over


def test_files_are_never_mixed():
    ours, other = of_file(TEXT), of_file(TEXT.upper())
    contradiction = ours[1]._replace(length=99, data=b"????")
    packets = [*other[:3], ours[0], contradiction, b"hello", bytes(30), *of_file(TEXT, 5)[:1], *ours[1:]]
    assert taken(reception := hear(packets)) == TEXT
    assert list(reception.others()) == [
        f"ignored 3 of 7 packets of another file; to keep it, use --transfer {other[0].transfer:08x}",
        "ignored 1 of 6 packets of the same file, sent with --packet-size 5",
        "ignored packets that are not from `sdpolar send`: 3",
    ]
    assert taken(hear(packets, Reception(io.BytesIO(), other[0].transfer))) == b"ABCDEFGHIJKL" + bytes(14)
    assert taken(reception := hear(other[:1]), False) == b"ABCD"
    assert taken(hear(ours, reception)) == bytes(22)


def test_two_pipes_with_the_same_start_are_two_transfers():
    assert of_pipe(TEXT)[0].transfer != of_pipe(TEXT)[0].transfer


def test_a_false_packet_fails_the_checksum():
    parts = of_file(TEXT)
    taken(reception := hear([parts[3]._replace(data=b"????"), *parts]))
    assert "checksum is wrong" in next(reception.chosen.faults())


@pytest.mark.parametrize("length", [None, 2**32 - 2])
@pytest.mark.parametrize("number", [0, 2**31, 2**32 - 3])
def test_a_false_count_writes_nothing_more(number, length):
    assert taken(reception := hear([Part(7, 1, number, length, b"x")])) in (b"x", b"x\0")
    assert ("left out" in " ".join(reception.chosen.faults())) == bool(number or length)


@pytest.mark.parametrize(
    "part",
    [Part(7, 0, 0, 0, b""), Part(7, 4, 3, 9, b"a"), Part(7, 4, 0, 9, b"abc"), Part(7, 4, 0, None, b"abc")],
)
def test_numbers_must_agree_with_the_size(part):
    assert unpack(part.pack()) is None


def test_a_file_that_changes_is_noticed():
    parts = parts_of_file(file := io.BytesIO(TEXT), 4)
    next(parts)
    file.truncate(10)
    with pytest.raises(ValueError, match="changed while"):
        list(parts)
