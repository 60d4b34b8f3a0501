# SPDX-License-Identifier: GPL-3.0-or-later
"""The numbered packets of `sdpolar send`, and the file that is made of those that arrive."""

import io
import re
from pathlib import Path

import pytest
from gnuradio.sdpolar.modem.band import Heard
from gnuradio.sdpolar.transfer.chooser import TransferChooser
from gnuradio.sdpolar.transfer.numbering import Part, parts_of_file, parts_of_pipe, unpack
from hypothesis import given
from hypothesis import strategies as st

TEXT = b"abcdefghijklmnopqrstuvwxyz"


def of_file(data, size=4):
    return list(parts_of_file(io.BytesIO(data), size))


def of_pipe(data, size=4):
    return list(parts_of_pipe(io.BytesIO(data), size))


def hear(parts, chooser=None):
    chooser = chooser or TransferChooser(io.BytesIO())
    chooser.add(Heard(part if isinstance(part, bytes) else part.pack(), 0, 0) for part in parts)
    return chooser


def taken(chooser, final=True):
    return b"".join(chooser.take(final))


def test_the_manuals_vector():
    page = (Path(__file__).parents[2] / "docs" / "send-receive.md").read_text()
    vector = [bytes.fromhex(line) for line in re.findall(r"^f501 .*", page, re.M)]
    assert [part.pack() for part in of_file(b"123456789", 5)] == vector
    assert vector[1].hex() == "f501cbf439260005000000010000000936373839"


@given(st.binary(max_size=40), st.integers(1, 9), st.sampled_from([of_file, of_pipe]), st.data())
def test_any_packets_in_any_order(data, size, cut, draw):
    arrived = draw.draw(st.lists(st.sampled_from(cut(data, size)), min_size=1, max_size=60))
    chooser = hear(arrived)
    ended = any(part.length is not None for part in arrived)
    expected = bytearray(len(data) if ended else size * (1 + max(part.number for part in arrived)))
    missing = set(range(len(expected)))
    for part in arrived:
        expected[part.number * size : part.number * size + len(part.data)] = part.data
        missing -= set(range(part.number * size, (part.number + 1) * size))
    assert taken(chooser) == expected
    report = "\n".join(chooser.chosen.faults())
    named = [n for a, b in re.findall(r"bytes (\d+) to (\d+)", report) for n in range(int(a), int(b) + 1)]
    assert named == sorted(missing)
    assert ("the end was not heard" in report) != ended
    assert chooser.chosen.complete == (not report) == (ended and not missing)


def test_a_gap_waits_for_a_repeat_unless_the_sender_read_a_pipe():
    parts = of_file(TEXT)
    assert taken(chooser := hear(parts[:1] + parts[2:]), False) == b"abcd" and not chooser.chosen.over
    assert taken(hear(of_file(TEXT), chooser), False) == TEXT[4:] and chooser.chosen.over
    parts = of_pipe(TEXT)
    assert taken(chooser := hear([parts[0], parts[2]]), False) == b"abcd\0\0\0\0ijkl"
    assert not chooser.chosen.over and hear(parts[-1:], chooser).chosen.over


def test_files_are_never_mixed():
    ours, other = of_file(TEXT), of_file(TEXT.upper())
    contradiction = ours[1]._replace(length=99, data=b"????")
    packets = [*other[:3], ours[0], contradiction, b"hello", bytes(30), *of_file(TEXT, 5)[:1], *ours[1:]]
    assert taken(chooser := hear(packets)) == TEXT
    assert list(chooser.others()) == [
        f"ignored 3 of 7 packets of another file; to keep it, use --transfer {other[0].transfer:08x}",
        "ignored 1 of 6 packets of the same file, sent with --packet-size 5",
        "ignored packets that are not from `sdpolar send`: 3",
    ]
    assert taken(hear(packets, TransferChooser(io.BytesIO(), other[0].transfer))) == b"ABCDEFGHIJKL" + bytes(
        14
    )
    assert taken(chooser := hear(other[:1]), False) == b"ABCD"
    assert taken(hear(ours, chooser)) == bytes(22)


def test_two_pipes_with_the_same_start_are_two_transfers():
    assert of_pipe(TEXT)[0].transfer != of_pipe(TEXT)[0].transfer


def test_a_false_packet_fails_the_checksum():
    parts = of_file(TEXT)
    taken(chooser := hear([parts[3]._replace(data=b"????"), *parts]))
    assert "checksum is wrong" in next(chooser.chosen.faults())


@pytest.mark.parametrize("length", [None, 2**32 - 2])
@pytest.mark.parametrize("number", [0, 2**31, 2**32 - 3])
def test_a_false_count_writes_nothing_more(number, length):
    assert taken(chooser := hear([Part(7, 1, number, length, b"x")])) in (b"x", b"x\0")
    assert ("left out" in " ".join(chooser.chosen.faults())) == bool(number or length)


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
