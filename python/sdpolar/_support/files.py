# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads files within a size limit, and writes them whole or not at all."""

import codecs
import contextlib
import os
import secrets
import stat
from collections.abc import Iterator
from typing import IO, Any

FilePath = str | os.PathLike[str]


@contextlib.contextmanager
def atomic_write(path: FilePath, mode: str = "w") -> Iterator[IO[Any]]:
    """Opens a file that replaces `path` only if the block ends without an exception.

    `mode` is "w" (UTF-8, line ends as written) or "wb". A pipe or a device is written directly.
    """
    if mode not in ("w", "wb"):
        raise ValueError(f'mode must be "w" or "wb", not {mode!r}')
    text: dict[str, Any] = {} if mode == "wb" else {"encoding": "utf-8", "newline": ""}
    path = os.fspath(path)
    if is_stream(path):
        with open_stream(path, mode.replace("w", "a"), **text) as file:
            yield file
        return
    check_writable(path)
    old = os.stat(path) if os.path.exists(path) else None
    target = os.path.realpath(path)
    draft = os.path.join(os.path.dirname(target), f".sdpolar-{secrets.token_hex(6)}.part")
    try:
        file = open(draft, mode.replace("w", "x"), **text)  # noqa: SIM115  (closed below)
    except OSError as error:
        raise OSError(error.errno, error.strerror, path) from None
    try:
        with file:
            if old is not None:
                os.chmod(draft, stat.S_IMODE(old.st_mode))
            yield file
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, target)
    except BaseException:
        with contextlib.suppress(FileNotFoundError):
            os.unlink(draft)
        raise


@contextlib.contextmanager
def open_stream(target: str | int, mode: str, **options: Any) -> Iterator[IO[Any]]:
    """`open`, for a pipe. Ctrl-C drops what is buffered, or a stalled reader would hold up the end."""
    with open(target, mode, **options) as file:
        try:
            yield file
        except KeyboardInterrupt:
            buffered: Any = getattr(file, "buffer", file)
            buffered.raw.close()
            raise


def check_writable(path: FilePath) -> None:
    """Raises the OSError that `atomic_write` would. Call it before a long run, to fail before it too."""
    path = os.fspath(path)
    target = os.path.realpath(path)
    folder = os.path.dirname(target)
    if is_stream(path):
        return
    if os.path.isdir(target):
        raise IsADirectoryError(f"{path!r} is a folder; name a file")
    if not os.path.isdir(folder):
        raise FileNotFoundError(f"{path} cannot be written: there is no folder {folder}")
    if not os.access(folder, os.W_OK) or (os.path.exists(target) and not os.access(target, os.W_OK)):
        raise PermissionError(f"{path} cannot be written: permission denied")


def is_stream(path: FilePath) -> bool:
    """Whether `path` is a pipe, a device or an open descriptor: something that cannot be replaced."""
    special = os.path.exists(path) and not (os.path.isfile(path) or os.path.isdir(path))
    return special or os.fspath(path).startswith(("/dev/std", "/dev/fd/"))


def csv_text(value: object) -> str:
    """`value` as a CSV cell that a spreadsheet shows as text and never runs as a formula."""
    text = str(value)
    risky = text.startswith(("\t", "\r")) or text.lstrip().startswith(("=", "+", "-", "@"))
    return "'" + text if risky else text


def read_bytes(path: FilePath, limit: int, what: str) -> bytes:
    """The contents of a file of at most `limit` bytes. `what` names its kind, as in "a code file"."""
    with open(os.fspath(path), "rb") as file:
        # A pipe or a device has no size, so what is read counts too.
        if os.fstat(file.fileno()).st_size <= limit and len(data := file.read(limit + 1)) <= limit:
            return data
    raise ValueError(f"{path} is too large for {what}: the limit is {limit >> 20} MiB")


def decode_text(data: bytes) -> str:
    """UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, else Latin-1; lines end in \\n."""
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        text = data.decode("utf-32", "replace")
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = data.decode("utf-16", "replace")
    elif data.count(0) > len(data) // 4:
        text = data.decode(
            "utf-16-be" if data[::2].count(0) > data[1::2].count(0) else "utf-16-le", "replace"
        )
    else:
        try:
            text = data.decode("utf-8-sig")
        except UnicodeDecodeError:
            text = data.decode("latin-1")
    return text.replace("\r\n", "\n").replace("\r", "\n")
