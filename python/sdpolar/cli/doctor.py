# SPDX-License-Identifier: GPL-3.0-or-later
"""`sdpolar doctor`: versions and paths, and what to do about the usual failures."""

import argparse
import importlib.metadata
import platform
import re
import sys
import textwrap

import numpy as np

from .._support.version import RELEASE
from ..code import PolarCode
from ..decoder import Decoder, instruction_sets
from . import installation
from .installation import Finding

#: What each is for, and its oldest release that works.
OPTIONAL = {"sigmf": ("SigMF files", (1, 6)), "distributed": ("--scheduler", (2024, 1))}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--env", action="store_true", help="print only the shell lines that make GRC find the blocks"
    )


def run(args: argparse.Namespace) -> int:
    if args.env:
        for variable, folder in installation.environment().items():
            print(installation.export_line(variable, folder))
        return 0
    findings = [
        Finding("gr-sdpolar", f"{RELEASE} in {installation.PACKAGE}"),
        Finding("Python", f"{platform.python_version()} at {sys.executable}"),
        Finding("NumPy", np.__version__),
        *(_optional(name, *need) for name, need in OPTIONAL.items()),
        _decoder(),
        *installation.examine(),
    ]
    for finding in findings:
        print(f"{'FIX' if finding.advice else 'ok':4}{finding.topic:12}{finding.state}")
        if finding.advice:
            print(textwrap.indent(finding.advice, " " * 16))
    return int(any(finding.advice for finding in findings))


def _optional(name: str, use: str, floor: tuple[int, int]) -> Finding:
    try:
        version = importlib.metadata.version(name)
    except importlib.metadata.PackageNotFoundError:
        return Finding(name, f"not installed; only for {use}")
    if tuple(map(int, re.findall(r"\d+", version)[:2])) >= floor:
        return Finding(name, version)
    return Finding(name, f"{version} is too old for {use}", f"pip install '{name}>={floor[0]}.{floor[1]}'")


def _decoder() -> Finding:
    code = PolarCode(256, 96)
    bits = np.arange(code.k) % 3 == 0
    try:
        decoder = Decoder(code)
    except (ValueError, RuntimeError) as error:
        return Finding("decoder", "does not start", str(error))
    if not np.array_equal(decoder.decode(2.0 * code.encode(bits) - 1).bits, bits):
        return Finding("decoder", "gives wrong bits", "This build is faulty; build it again from clean.")
    return Finding("decoder", f"uses {decoder.instruction_set}; this CPU has {', '.join(instruction_sets())}")
