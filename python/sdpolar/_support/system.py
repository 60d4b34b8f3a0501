# SPDX-License-Identifier: GPL-3.0-or-later
"""Where this Python gets its packages, so that advice names a command that works here."""

import os
import shutil
import sys
from pathlib import Path
from typing import Literal

#: The conda environment that this Python belongs to, if any.
CONDA = Path(sys.base_prefix) if Path(sys.base_prefix, "conda-meta").is_dir() else None

_FROM_CONDA = {"GNU Radio": "gnuradio", "build tools": "cxx-compiler libboost-devel pybind11"}
_FROM_SYSTEM = {
    "apt install": {"GNU Radio": "gnuradio gnuradio-dev", "build tools": "g++ gnuradio-dev pybind11-dev"},
    "dnf install": {"GNU Radio": "gnuradio-devel", "build tools": "gcc-c++ gnuradio-devel pybind11-devel"},
    "pacman -S": {"GNU Radio": "gnuradio gnuradio-companion", "build tools": "boost gcc pybind11"},
    "brew install": {"GNU Radio": "gnuradio", "build tools": "pybind11"},
}


def how_to_install(what: Literal["GNU Radio", "build tools"]) -> str:
    if CONDA:
        tool = next(filter(shutil.which, ("conda", "mamba", "micromamba")), None)
        tool = tool or Path(os.environ.get("MAMBA_EXE", "conda")).stem
        return f"{tool} install -p {CONDA} -c conda-forge {_FROM_CONDA[what]}"
    for command, packages in _FROM_SYSTEM.items():
        if shutil.which(command.split()[0]):
            return f"{command} {packages[what]}"
    return f"from your system's packages, or in a conda environment from conda-forge: {_FROM_CONDA[what]}"
