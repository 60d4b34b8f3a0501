# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the outside programs that simulate and synthesise the core."""

import contextlib
import hashlib
import os
import shutil
import subprocess
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any


class ToolError(OSError):
    """A program ran, and failed."""


def require(purpose: str, **packages: str) -> None:
    """Raises FileNotFoundError unless each program is on the PATH. The values are Debian's packages."""
    missing = {program: package for program, package in packages.items() if not shutil.which(program)}
    if missing:
        raise FileNotFoundError(
            f"{purpose}, and the PATH has no {' and no '.join(missing)}. On Debian or Ubuntu, install with: "
            f"sudo apt install {' '.join(missing.values())}"
        )


@contextlib.contextmanager
def started(command: Sequence[object], **options: Any) -> Iterator["subprocess.Popen[str]"]:
    """A program with both its outputs in `stdout`. An exception ends it."""
    pipes: dict[str, Any] = {
        "stdin": subprocess.DEVNULL,
        "stdout": subprocess.PIPE,
        "stderr": subprocess.STDOUT,
    }
    with subprocess.Popen(list(map(str, command)), text=True, errors="replace", **pipes | options) as process:
        try:
            yield process
        except BaseException:
            process.terminate()
            raise


def cached(program: str, *inputs: object) -> Path:
    """The file that keeps what `program` makes of `inputs`. It need not exist yet."""
    cache = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")) / "sdpolar" / "rtl"
    try:
        cache.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise OSError(f"cannot keep results in {cache}: {error.strerror}; set XDG_CACHE_HOME") from None
    return cache / f"{program}-{hashlib.sha256(repr(inputs).encode()).hexdigest()[:32]}"


def run(command: Sequence[object], folder: Path) -> str:
    """What a program prints, when run in `folder`."""
    with started(command, cwd=folder) as process:
        printed = process.communicate()[0]
    if process.returncode:
        raise ToolError(f"{command[0]} failed with status {process.returncode}:\n{printed[-3000:]}")
    return printed


def say(text: str) -> None:
    print(f"sdpolar: {text}", file=sys.stderr, flush=True)
