# SPDX-License-Identifier: GPL-3.0-or-later
"""Fails unless an extension loads beside GNU Radio's: check_bindings.py FILE TOOLS_THAT_BUILT_IT"""

import importlib
import importlib.util
import sys
from pathlib import Path


def main(file: Path, tools: str) -> str | None:
    try:
        importlib.import_module("gnuradio.gr")
    except ImportError as error:
        print(f"warning: {file.name} is unchecked, as {sys.executable} cannot import GNU Radio ({error})")
        return None
    spec = importlib.util.spec_from_file_location(file.name.partition(".")[0], file)
    assert spec and spec.loader
    try:
        spec.loader.exec_module(importlib.util.module_from_spec(spec))
    except ImportError as error:
        return (
            f"error: the blocks, built with {tools}, cannot work with this GNU Radio: {error}\n"
            "Build them from clean with the pybind11 and the compiler that built GNU Radio. With apt "
            "those are pybind11-dev and g++; under conda, pybind11 and cxx-compiler from conda-forge. "
            "-Dpybind11_DIR and -DCMAKE_CXX_COMPILER choose among several."
        )
    return None


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]), sys.argv[2]))
