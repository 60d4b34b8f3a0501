# SPDX-License-Identifier: GPL-3.0-or-later
"""The numbered packets of `sdpolar send`, and the file that is made of those that arrive."""

import hashlib
import io
import re
import zlib
from pathlib import Path

import pytest
from gnuradio.sdpolar.modem.band import Heard
from gnuradio.sdpolar.transfer.chooser import TransferChooser
from gnuradio.sdpolar.transfer.numbering import Part, name_of, parts_of_file, parts_of_pipe, unpack
from hypothesis import given, settings
from hypothesis import strategies as st

TEXT = b"abcdefghijklmnopqrstuvwxyz"
#: Their SHA-256 hashes start with the same eight digits.
NAMESAKES = b"00024410" * 3, b"00076997" * 3
each_version = pytest.mark.parametrize("version", [1, 2])


def of_file(data, size=4, version=2):
    return list(parts_of_file(io.BytesIO(data), version, size))


def of_pipe(data, size=4, version=2):
    return list(parts_of_pipe(io.BytesIO(data), version, size))


def under_one_id(parts):
    """As if the sender had read a pipe, and drawn this id."""
    return [part._replace(id=b"chance", length=part.length if part.seal else None) for part in parts]


def firmware(data):
    """All such files have one CRC-32."""
    return data + zlib.crc32(data).to_bytes(4, "little")


def hear(parts, chooser=None):
    chooser = chooser or TransferChooser(io.BytesIO())
    chooser.add(Heard(part if isinstance(part, bytes) else part.pack(), 0, 0) for part in parts)
    return chooser


def taken(chooser, final=True):
    return b"".join(chooser.take(final))


def test_the_manuals_vectors(monkeypatch):
    monkeypatch.setattr("secrets.token_bytes", lambda count: bytes.fromhex("a1a2a3a4a5a6")[:count])
    page = (Path(__file__).parents[2] / "docs" / "send-receive.md").read_text()
    vectors = re.findall(r'^version (\d), a (file|pipe) of "(.*)"\n((?:f5.*\n)+)', page, re.M)
    assert len(vectors) == 4
    for version, source, text, lines in vectors:
        packets = [bytes.fromhex(line) for line in lines.splitlines()]
        parts = {"file": of_file, "pipe": of_pipe}[source](text.encode(), 5, int(version))
        assert [part.pack() for part in parts] == packets
        assert taken(chooser := hear(packets)) == text.encode() and chooser.chosen.whole
    assert of_file(b"123456789", 5, 1)[1].pack().hex() == "f501cbf439260005000000010000000936373839"
    digest = hashlib.sha256(b"123456789").digest()
    last = b"\xf5\x02" + digest[:6] + bytes.fromhex("ffffffff 00000009 0005") + digest[16:] + b"6789"
    assert of_file(b"123456789", 5)[1].pack() == last


@each_version
@given(st.binary(max_size=40), st.integers(1, 9), st.sampled_from([of_file, of_pipe]), st.data())
def test_any_packets_in_any_order(version, data, size, cut, draw):
    arrived = draw.draw(st.lists(st.sampled_from(cut(data, size, version)), min_size=1, max_size=60))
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
    assert chooser.chosen.complete == chooser.chosen.whole == (not report) == (ended and not missing)


@settings(max_examples=400)
@given(st.integers(0, 9), st.integers(1, 4), st.booleans(), st.randoms(use_true_random=False))
def test_what_is_called_whole_was_sent_even_if_the_ids_collide(length, size, live, random):
    files = [random.randbytes(length), random.randbytes(length + random.choice([0, 0, 0, 1, size]))]
    sent = [random.choice([of_file, of_pipe])(data, size) for data in files]
    if random.random() < 0.5:
        sent = [under_one_id(parts) for parts in sent]
    else:
        sent[1] = [part._replace(id=sent[0][0].id) for part in sent[1]]
    arrived = [part for parts in random.choices(sent, k=4) for part in parts if random.random() < 0.7]
    if random.random() < 0.5:
        random.shuffle(arrived)
    chooser, got = hear([]), b""
    for part in arrived:
        hear([part], chooser)
        got += taken(chooser, False) if live else b""
    got += taken(chooser)
    assert got in files or not arrived or any(chooser.chosen.faults())


def test_files_with_one_name_are_kept_apart_and_either_can_be_had():
    first, second = map(of_file, NAMESAKES)
    assert name_of(first[0].id) == name_of(second[0].id)
    assert not hear(first[:3] + second[3:]).chosen.complete
    assert taken(chooser := hear(packets := first[:3] + second + first[3:])) == NAMESAKES[1]
    wanted = int(next(chooser.others()).split("--transfer ")[1], 16)
    assert taken(hear(packets, TransferChooser(io.BytesIO(), wanted))) == NAMESAKES[0]


def test_a_mixture_fails_its_seal_and_gives_way_to_a_whole_file():
    first, second = under_one_id(of_pipe(TEXT)), under_one_id(of_pipe(TEXT.upper()))
    chooser = hear(first[:3] + second[3:])
    assert "checksum is wrong" in next(chooser.chosen.faults())
    assert taken(hear(of_file(b"short"), chooser)) == b"short"


def test_version_1_is_not_whole_once_it_shows_two_files_under_one_crc():
    old, new = (of_file(firmware(a) + firmware(a), 8, 1) for a in (TEXT[:12], TEXT[12:24]))
    assert "came twice with different bytes" in next(hear(old[:2] + new).chosen.faults())
    assert taken(chooser := hear(old + new)) == 2 * firmware(TEXT[:12]) and chooser.chosen.whole


def test_a_seal_settles_a_dispute():
    parts = of_file(TEXT)
    assert hear([parts[0], parts[0]._replace(data=b"????"), *parts[1:]]).chosen.whole


@each_version
def test_a_gap_waits_for_a_repeat_unless_the_sender_read_a_pipe(version):
    parts = of_file(TEXT, 4, version)
    assert taken(chooser := hear(parts[:1] + parts[2:]), False) == b"abcd" and not chooser.chosen.over
    assert taken(hear(parts, chooser), False) == TEXT[4:] and chooser.chosen.over
    parts = of_pipe(TEXT, 4, version)
    assert taken(chooser := hear([parts[0], parts[2]]), False) == b"abcd\0\0\0\0ijkl"
    assert not chooser.chosen.over and hear(parts[-1:], chooser).chosen.over


@each_version
def test_files_are_never_mixed(version):
    ours, other = of_file(TEXT, 4, version), of_file(TEXT.upper(), 4, version)
    name = name_of(other[0].id)
    contradiction = ours[1]._replace(length=99, data=b"????")
    packets = [
        *other[:3],
        ours[0],
        contradiction,
        b"hello",
        bytes(30),
        of_file(TEXT, 5, version)[0],
        *ours[1:],
    ]
    assert taken(chooser := hear(packets)) == TEXT
    assert list(chooser.others()) == [
        f"ignored 3 of 7 packets of another file; to keep it, use --transfer {name}",
        "ignored 1 of 6 packets of the same file, sent with --packet-size 5",
        "ignored packets that are not from `sdpolar send`: 3",
    ]
    assert taken(hear(packets, TransferChooser(io.BytesIO(), int(name, 16)))) == b"ABCDEFGHIJKL" + bytes(14)
    assert taken(chooser := hear(other[:1]), False) == b"ABCD"
    assert taken(hear(ours, chooser)) == bytes(22)


@each_version
def test_two_pipes_with_the_same_start_are_two_transfers(version):
    assert name_of(of_pipe(TEXT, 4, version)[0].id) != name_of(of_pipe(TEXT, 4, version)[0].id)


@pytest.mark.parametrize("cut, version", [(of_file, 1), (of_file, 2), (of_pipe, 2)])
def test_a_false_packet_fails_the_checksum(cut, version):
    parts = cut(TEXT, 4, version)
    taken(chooser := hear([parts[3]._replace(data=b"????"), *parts]))
    assert "checksum is wrong" in next(chooser.chosen.faults())


@pytest.mark.parametrize("length", [None, 2**32 - 2])
@pytest.mark.parametrize("number", [0, 2**31, 2**32 - 3])
def test_a_false_count_writes_nothing_more(number, length):
    assert taken(chooser := hear([Part(1, b"name", 1, number, length, b"x")])) in (b"x", b"x\0")
    assert ("left out" in " ".join(chooser.chosen.faults())) == bool(number or length)


@pytest.mark.parametrize(
    "version, numbers, data, seal",
    [
        (1, (0, 0, 0), b"", b""),
        (1, (4, 3, 9), b"a", b""),
        (1, (4, 0, 9), b"abc", b""),
        (1, (4, 0, None), b"abc", b""),
        (2, (4, 0, 9), b"", b""),
        (2, (4, 1, 8), b"abcd", b""),
        (2, (4, 2**32 - 1, 9), b"a", b""),
        (2, (0, 0, 0), b"", bytes(16)),
        (2, (4, 2, 9), b"ab", bytes(16)),
        (2, (4, 1, 9), b"abcde", bytes(16)),
        (2, (1, 0, 0), b"a", bytes(16)),
        (2, (4, 0, None), b"abc", bytes(16)),
        (3, (4, 0, 9), b"abcd", b""),
    ],
)
def test_numbers_must_agree_with_the_size(version, numbers, data, seal):
    assert unpack(Part(version, b"name" if version == 1 else b"longer", *numbers, data, seal).pack()) is None


@each_version
def test_a_file_that_changes_is_noticed(version):
    parts = parts_of_file(file := io.BytesIO(TEXT), version, 4)
    next(parts)
    file.truncate(10)
    with pytest.raises(ValueError, match="changed while"):
        list(parts)
