# SPDX-License-Identifier: GPL-3.0-or-later
"""Checks of the file names that a command is given."""

import os


def check_named(path: str | None, flag: str) -> None:
    """Refuses "-" where it cannot mean standard output, and would become a file of that name."""
    if path == "-":
        raise ValueError(f"{flag} cannot go to standard output; name a file")


def check_distinct(*paths: str | None) -> None:
    """Refuses to write one of a command's files over another."""
    seen = set()
    for path in paths:
        if path not in (None, "-") and (os.path.isfile(str(path)) or not os.path.exists(str(path))):
            real = os.path.realpath(str(path))
            if real in seen:
                raise ValueError(f"{path} is named twice, so one file would replace the other")
            seen.add(real)
