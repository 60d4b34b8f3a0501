# SPDX-License-Identifier: GPL-3.0-or-later
"""Cuts a file into numbered packets, and reads a packet's numbers. docs/send-receive.md has the format."""

import secrets
import struct
import zlib
from collections.abc import Iterator
from typing import IO, NamedTuple

_HEADER = struct.Struct(">2sIHII")
#: A byte that starts neither UTF-8 text nor an IP packet, then the version.
_MARK = b"\xf5\x01"
_UNKNOWN = 2**32 - 1
HEADER_BYTES = _HEADER.size
MAX_PACKET_SIZE = 65535 - HEADER_BYTES


class Part(NamedTuple):
    """The bytes of a file from `number * packet_size`. `length` is the file's, if the sender knew it."""

    transfer: int
    packet_size: int
    number: int
    length: int | None
    data: bytes

    def pack(self) -> bytes:
        length = _UNKNOWN if self.length is None else self.length
        return _HEADER.pack(_MARK, self.transfer, self.packet_size, self.number, length) + self.data


def unpack(packet: bytes) -> Part | None:
    """`None` if the packet is not in this format, or its numbers contradict each other."""
    if len(packet) < HEADER_BYTES:
        return None
    mark, transfer, size, number, length = _HEADER.unpack_from(packet)
    data = packet[HEADER_BYTES:]
    if mark != _MARK or not size or len(data) != min(size, length - number * size):
        return None
    return Part(transfer, size, number, None if length == _UNKNOWN else length, data)


def packet_count(length: int, packet_size: int) -> int:
    """An empty file takes one packet."""
    return max(-(-length // packet_size), 1)


def parts_of_file(file: IO[bytes], packet_size: int, repeat: int = 1) -> Iterator[Part]:
    """The rest of a file that can be read twice. Its checksum names it, so sending it again fills gaps."""
    start, checksum, length = file.tell(), 0, 0
    while data := file.read(1 << 20):
        checksum, length = zlib.crc32(data, checksum), _checked(length + len(data))
    for _ in range(repeat):
        file.seek(start)
        sent = 0
        for number in range(packet_count(length, packet_size)):
            data = file.read(min(packet_size, length - number * packet_size))
            sent = zlib.crc32(data, sent)
            yield Part(checksum, packet_size, number, length, data)
        if sent != checksum:
            raise ValueError("the file changed while it was being sent")


def parts_of_pipe(file: IO[bytes], packet_size: int) -> Iterator[Part]:
    """Each packet as soon as it is full. Only the last, which may be empty, has the length."""
    transfer, number = secrets.randbits(32), 0
    while len(data := file.read(packet_size)) == packet_size:
        _checked((number + 1) * packet_size)
        yield Part(transfer, packet_size, number, None, data)
        number += 1
    length = _checked(number * packet_size + len(data))
    yield Part(transfer if number else zlib.crc32(data), packet_size, number, length, data)


def _checked(length: int) -> int:
    if length >= _UNKNOWN:
        raise ValueError(f"a transfer holds at most {_UNKNOWN - 1} bytes; split the file")
    return length
