# SPDX-License-Identifier: GPL-3.0-or-later
"""What is installed where, and what to do when the parts do not fit together."""

import importlib
import json
import os
import shlex
import shutil
import subprocess
import sys
import sysconfig
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .._support.system import CONDA, how_to_install

PACKAGE = Path(__file__).parents[1]
_BLOCKS_IN_PREFIX = "share/gnuradio/grc/blocks"
_A_BLOCK_FILE = "sdpolar_decoder_fb.block.yml"


@dataclass(frozen=True)
class Finding:
    topic: str
    state: str
    #: What to do about it; empty if all is well.
    advice: str = ""


def examine() -> list[Finding]:
    """The state of GNU Radio, and of the parts that depend on it."""
    # In a process of its own: with the wrong NumPy, GNU Radio's bindings can crash the interpreter.
    probe = "from gnuradio import gr, blocks; blocks.vector_source_f([0.0]); print(gr.version())"
    works, said = _ask(sys.executable, probe)
    if not works:
        return [Finding("GNU Radio", f"not usable ({said})", _without_gnuradio())]
    return [Finding("GNU Radio", said), _glue(), *_companion()]


def environment() -> dict[str, Path]:
    """The folders that GRC's search paths lack, by the variable that should hold each."""
    missing = {}
    blocks = block_folder()
    if blocks and not any(folder.resolve() == blocks.resolve() for folder in _grc_folders()):
        missing["GRC_BLOCKS_PATH"] = blocks
    python = _gnuradio_python()
    if python and not _ask(python, "import gnuradio.sdpolar")[0]:
        missing["PYTHONPATH"] = PACKAGE.parent.parent
    return missing


def export_line(variable: str, folder: Path) -> str:
    if sys.platform == "win32":
        return f'set "{variable}={folder};%{variable}%"'
    return f'export {variable}={shlex.quote(str(folder))}"${{{variable}:+:${variable}}}"'


def block_folder() -> Path | None:
    """Where the GRC definitions that came with this package are."""
    source_tree = Path(__file__).resolve().parents[3] / "grc"
    prefixes = [*PACKAGE.parents[:5], Path(sysconfig.get_path("data")), Path(sys.prefix, "Library")]
    folders = [source_tree, *(prefix / _BLOCKS_IN_PREFIX for prefix in prefixes)]
    return next((folder for folder in folders if (folder / _A_BLOCK_FILE).exists()), None)


def _ask(python: str, program: str) -> tuple[bool, str]:
    """Whether a program succeeds, and the last line that it wrote."""
    try:
        done = subprocess.run([python, "-c", program], capture_output=True, text=True, timeout=120, cwd="/")
    except (OSError, subprocess.TimeoutExpired) as error:
        return False, str(error)
    lines = (done.stderr if done.returncode else done.stdout).strip().splitlines()
    return done.returncode == 0, lines[-1] if lines else f"exit status {done.returncode}"


def _gnuradio_python() -> str | None:
    """The interpreter that runs GRC."""
    if CONDA and any(CONDA.glob("conda-meta/gnuradio-core-*")):
        return str(CONDA / ("python.exe" if sys.platform == "win32" else "bin/python"))
    compiler = shutil.which("grcc")
    if not compiler:
        return None
    with open(compiler, errors="replace") as script:
        first = script.readline()
    return shutil.which(first[2:].split()[-1]) if first.startswith("#!") else None


def _without_gnuradio() -> str:
    python = _gnuradio_python()
    works, numpy = (
        _ask(python, "import gnuradio.gr, numpy; print(numpy.__version__)") if python else (False, "")
    )
    if not works:
        return f"Only the blocks need it. Install it ({how_to_install('GNU Radio')}), and build again."
    if _ask(sys.executable, "import importlib.util as u; assert u.find_spec('gnuradio.gr')")[0]:
        return (
            f"This Python has NumPy {np.__version__}, and GNU Radio's has {numpy}. Its bindings work only "
            f"with the major version that they were built for: pip install 'numpy=={numpy}'"
        )
    here = f"\nOr install GNU Radio here ({how_to_install('GNU Radio')}), and build again." if CONDA else ""
    return (
        f"This is the wrong Python for the blocks: GNU Radio is installed for {python}. Use that one, or "
        f"install gr-sdpolar in an environment made by: {python} -m venv --system-site-packages FOLDER{here}"
    )


def _glue() -> Finding:
    try:
        importlib.import_module("..blocks", __package__)
    except ImportError as error:
        if "unknown base type" in str(error):
            advice = (
                "The pybind11 or the compiler differs from GNU Radio's. Install the ones that built it "
                f"({how_to_install('build tools')}), and build again from clean."
            )
            return Finding("blocks", "built with the wrong pybind11", advice)
        return Finding("blocks", "do not load", str(error))
    return Finding("blocks", "load")


def _grc_folders() -> list[Path]:
    """Where GRC looks for blocks."""
    program = (
        "import json; from gnuradio import gr; get = gr.prefs().get_string; print(json.dumps("
        "[gr.prefix(), get('grc', 'local_blocks_path', ''), get('grc', 'global_blocks_path', '')]))"
    )
    works, said = _ask(sys.executable, program)
    prefix, local, shared = json.loads(said) if works else ("", "", "")
    paths = os.pathsep.join([os.environ.get("GRC_BLOCKS_PATH", ""), local, shared]).split(os.pathsep)
    folders = [Path(os.path.expandvars(path)).expanduser() for path in paths if path]
    if prefix and not shared:  # Later releases have no such setting, and look in their own prefix.
        prefixes = [prefix, "/usr/local"] if prefix == "/usr" else [prefix]
        folders += [Path(each, _BLOCKS_IN_PREFIX) for each in prefixes]
    return folders


def _companion() -> list[Finding]:
    folder = block_folder()
    if not folder:
        return [Finding("GRC", "has no block files", "They were not installed; install gr-sdpolar again.")]
    lines = [export_line(*entry) for entry in environment().items()]
    if lines:
        advice = "Run this in the shell that starts GRC, or add it to your profile:\n  " + "\n  ".join(lines)
        return [Finding("GRC", f"cannot see the blocks in {folder}", advice)]
    return [Finding("GRC", f"sees the blocks in {folder}")]
