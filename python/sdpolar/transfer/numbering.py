# SPDX-License-Identifier: GPL-3.0-or-later
"""Cuts a file into numbered packets, and reads a packet's numbers. docs/send-receive.md has the format."""

import hashlib
import secrets
import struct
import zlib
from collections.abc import Iterator
from typing import IO, NamedTuple

#: A byte that starts neither UTF-8 text nor an IP packet.
_MARK = 0xF5
_HEADER = struct.Struct(">BB6sII")
#: Follows the header in version 2's last packet: the packet size and the seal.
_END = struct.Struct(">H16s")
#: In place of a length that is not known, and of the number of version 2's last packet.
_NONE = 2**32 - 1
_ID_BYTES = {1: 4, 2: 6}
#: For each version.
MAX_PACKET_SIZE = {1: 65535 - _HEADER.size, 2: 65535 - _HEADER.size - _END.size}


class Checksum:
    """What a version works out from a file's bytes."""

    def __init__(self, version: int) -> None:
        self._version = version
        self._crc, self._hash = 0, hashlib.sha256()

    def add(self, data: bytes) -> None:
        if self._version == 1:
            self._crc = zlib.crc32(data, self._crc)
        else:
            self._hash.update(data)

    @property
    def id(self) -> bytes:
        return self._crc.to_bytes(4, "big") if self._version == 1 else self._hash.digest()[: _ID_BYTES[2]]

    @property
    def seal(self) -> bytes:
        return b"" if self._version == 1 else self._hash.digest()[16:]


class Part(NamedTuple):
    """The bytes of a file from `number * packet_size`. `length` is the file's, if the sender knew it."""

    version: int
    id: bytes
    packet_size: int
    number: int
    length: int | None
    data: bytes
    #: Only the last packet of version 2 has one.
    seal: bytes = b""

    def pack(self) -> bytes:
        label = self.id + self.packet_size.to_bytes(2, "big") if self.version == 1 else self.id
        number, end = (_NONE, _END.pack(self.packet_size, self.seal)) if self.seal else (self.number, b"")
        length = _NONE if self.length is None else self.length
        return _HEADER.pack(_MARK, self.version, label, number, length) + end + self.data


def unpack(packet: bytes) -> Part | None:
    """`None` if the packet is not in this format, or its numbers contradict each other."""
    if len(packet) < _HEADER.size:
        return None
    mark, version, label, number, length = _HEADER.unpack_from(packet)
    data, seal = packet[_HEADER.size :], b""
    if mark != _MARK or version not in _ID_BYTES:
        return None
    if version == 1:
        size = int.from_bytes(label[4:], "big")
    elif number != _NONE:
        size = len(data)
        if (number + 1) * size >= length:
            return None
    elif len(data) >= _END.size and length != _NONE:
        (size, seal), data = _END.unpack_from(data), data[_END.size :]
        number = (length - len(data)) // max(size, 1)
        if number < 0 or number * size + len(data) != length:
            return None
    else:
        return None
    if not size or len(data) != min(size, length - number * size):
        return None
    known = None if length == _NONE else length
    return Part(version, label[: _ID_BYTES[version]], size, number, known, data, seal)


def name_of(id: bytes) -> str:
    """What people call a transfer."""
    return id[:4].hex()


def packet_count(length: int, packet_size: int) -> int:
    """An empty file takes one packet."""
    return max(-(-length // packet_size), 1)


def parts_of_file(file: IO[bytes], version: int, packet_size: int, repeat: int = 1) -> Iterator[Part]:
    """The rest of a file that can be read twice. Its checksum names it, so sending it again fills gaps."""
    start, checksum, length = file.tell(), Checksum(version), 0
    while data := file.read(1 << 20):
        checksum.add(data)
        length = _checked(length + len(data))
    id, count = checksum.id, packet_count(length, packet_size)
    for _ in range(repeat):
        file.seek(start)
        sent = Checksum(version)
        for number in range(count):
            sent.add(data := file.read(min(packet_size, length - number * packet_size)))
            seal = checksum.seal if number == count - 1 else b""
            yield Part(version, id, packet_size, number, length, data, seal)
        if (sent.id, sent.seal) != (id, checksum.seal):
            raise ValueError("the file changed while it was being sent")


def parts_of_pipe(file: IO[bytes], version: int, packet_size: int) -> Iterator[Part]:
    """Each packet as soon as it is full. Only the last, which may be empty, has the length."""
    id, checksum, number = secrets.token_bytes(_ID_BYTES[version]), Checksum(version), 0
    while len(data := file.read(packet_size)) == packet_size:
        _checked((number + 1) * packet_size)
        checksum.add(data)
        yield Part(version, id, packet_size, number, None, data)
        number += 1
    length = _checked(number * packet_size + len(data))
    checksum.add(data)
    yield Part(version, id if number else checksum.id, packet_size, number, length, data, checksum.seal)


def _checked(length: int) -> int:
    if length >= _NONE:
        raise ValueError(f"a transfer holds at most {_NONE - 1} bytes; split the file")
    return length
