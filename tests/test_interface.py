# SPDX-License-Identifier: GPL-3.0-or-later
"""Nothing that users were given may go, or change its default.

interface.txt has a line for each public name, argument, flag and GRC parameter. Running this file adds
the new ones. It never removes a line, and neither should you.
"""

import argparse
import importlib
import inspect
import re
from pathlib import Path

import yaml
from gnuradio import sdpolar
from gnuradio.sdpolar import boundary, cli, code, companion, grc_callbacks, polarity
from gnuradio.sdpolar.recording import sigmf_file

PROMISED = Path(__file__).with_name("interface.txt")
GRC = Path(__file__).parent.parent / "grc"
#: A block's other methods are for the scheduler and its own parts.
BLOCK_CONTROLS = re.compile(
    r"_count$|_rate$|_moves$|list_size$|^set_|^faults$|^backlog$|^summary$|^snr_db$|^frequency$"
)


def arguments(name, function):
    yield name
    for place, it in enumerate(inspect.signature(function).parameters.values()):
        if it.kind in (it.VAR_KEYWORD, it.VAR_POSITIONAL):
            yield f"{name}({'**' if it.kind == it.VAR_KEYWORD else '*'})"
        elif it.name != "self":
            where = "*" if it.kind == it.KEYWORD_ONLY else place
            default = getattr(it.default, "__name__", None) or repr(it.default)
            default = "" if it.default is it.empty else "=..." if "<" in default else f"={default}"
            yield f"{name}({where}: {it.name}{default})"


def members(name, kind):
    """Those that this package defines, not those of GNU Radio's base classes."""
    ours = [base for base in kind.__mro__ if base.__module__.startswith("gnuradio.sdpolar")]
    wanted = {member for base in ours for member in vars(base)}
    if any(base.__module__.endswith(".blocks._parts.base") for base in ours):
        wanted = {member for member in wanted if BLOCK_CONTROLS.search(member)}
    for member in wanted:
        value = getattr(kind, member)
        if not member.startswith("_"):
            yield from (
                arguments(f"{name}.{member}", value) if inspect.isfunction(value) else [f"{name}.{member}"]
            )


def python_names(prefix, module, names):
    for name in names:
        value, path = getattr(module, name), f"{prefix}.{name}"
        if inspect.ismodule(value):
            yield from python_names(path, value, value.__all__)
        elif inspect.isclass(value) or inspect.isfunction(value):
            yield from arguments(path, value)
            yield from members(path, value) if inspect.isclass(value) else ()
        else:
            yield path


def flags():
    for command in cli.COMMANDS:
        parser = argparse.ArgumentParser(add_help=False)
        importlib.import_module("." + command.replace("-", "_"), cli.__name__).add_arguments(parser)
        for action in parser._actions:
            for flag in action.option_strings or [action.dest.upper()]:
                yield f"$ sdpolar {command} {flag}"


def grc_parameters():
    for path in GRC.glob("*.yml"):
        block = yaml.safe_load(path.read_text())
        for parameter in block.get("parameters", []):
            yield f"grc {block['id']} {parameter['id']}={parameter.get('default', '')}".strip()
        for side in ("inputs", "outputs"):
            for place, port in enumerate(block.get(side, [])):
                yield f"grc {block['id']} {side} {place} {port.get('id', port.get('dtype'))}"


def interface():
    return {
        *python_names("sdpolar", sdpolar, [*sdpolar.__all__, *sdpolar._BLOCKS]),
        *python_names("sdpolar.polarity", polarity, ["SignedResult", "decode_either_sign"]),
        *python_names("sdpolar.boundary", boundary, ["FrameFinder", "Run", "confirmations"]),
        *python_names("sdpolar.code", code, ["BlockCode", "FixedCode", "Layout", "SegmentedCode", "as_crc"]),
        *python_names("sdpolar.companion", companion, ["check_code"]),
        *python_names("sdpolar.recording.sigmf_file", sigmf_file, ["SigmfRecording"]),
        *python_names("sdpolar.grc_callbacks", grc_callbacks, ["check_code"]),
        *flags(),
        *grc_parameters(),
    }


def test_every_promise_is_kept():
    kept = interface()
    # An argument that was required may gain a default: every call that worked still does.
    kept |= {re.sub(r"^([\w.]+\([\d*]+: \w+)=.*", r"\1)", line) for line in kept}
    assert sorted(set(PROMISED.read_text().splitlines()) - kept) == []


def test_everything_public_is_pinned():
    assert sorted(interface() - set(PROMISED.read_text().splitlines())) == [], "run this file to add them"


if __name__ == "__main__":
    PROMISED.write_text("\n".join(sorted(interface() | set(PROMISED.read_text().splitlines()))) + "\n")
