# SPDX-License-Identifier: GPL-3.0-or-later
"""Imports and includes go one way. Those inside functions, and those for type checkers, count too."""

import ast
import graphlib
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
PACKAGE, LIB, PUBLIC = ROOT / "python/sdpolar", ROOT / "lib", ROOT / "include/gnuradio/sdpolar"


def module_at(path):
    candidates = (path.with_suffix(".py"), path.with_suffix(".pyi"), path / "__init__.py")
    return next((file for file in candidates if file.exists()), None)


def imports_of(file):
    for node in ast.walk(ast.parse(file.read_text())):
        if isinstance(node, ast.ImportFrom) and node.level:
            source = file.parents[node.level - 1].joinpath(*(node.module or "").split("."))
            yield from (module_at(source / name.name) or module_at(source) for name in node.names)


IMPORTS = {file: set(imports_of(file)) for file in PACKAGE.rglob("*.py")}


def test_there_is_no_circle():
    assert len(list(graphlib.TopologicalSorter(IMPORTS).static_order())) > 100


def test_no_module_takes_from_the_packages_init():
    assert [file for file, used in IMPORTS.items() if PACKAGE / "__init__.py" in used] == []


def test_the_helpers_know_nothing_else():
    support = PACKAGE / "_support"
    assert {it.parent for file in support.glob("*.py") for it in IMPORTS[file]} == {support}


#: Lowest first. Parts that share a layer know nothing of each other.
PYTHON_LAYERS = (
    "_support _core _glue grc_callbacks",
    "code companion",
    "decoder reference export formats",
    "packet nr hardware polarity recording",
    "modem boundary",
    "boundary_follower",
    "diagnosis",
    "sim blocks transfer",
    "bench",
    "cli __init__",
)
LIB_LAYERS = ("code", "decoder", "kernels packet", "modem fec", "blocks sim c")
#: The folder behind each public header.
PUBLIC_PARTS = {"code": "code", "encoder": "code", "tuned_code": "code", "decoder": "decoder"}
PUBLIC_PARTS |= {"packets": "packet", "modem": "modem", "fec_encoder": "fec", "fec_decoder": "fec"}
PUBLIC_PARTS |= {"sdpolar": "c"}
SOURCES = [file for folder in (LIB, PUBLIC) for file in folder.rglob("*") if file.suffix in (".h", ".cc")]


def includes_of(file):
    return re.findall(r'^\s*#\s*include [<"](.*)[>"]', file.read_text(), re.M)


def our_includes(file):
    for name in includes_of(file):
        places = (folder / name for folder in (file.parent, LIB, ROOT / "include"))
        yield from [place.resolve() for place in places if place.is_file()][:1]


INCLUDES = {file: set(our_includes(file)) for file in SOURCES}


def part_of(file):
    if file.parent == PUBLIC:
        return PUBLIC_PARTS[file.stem]
    return Path(file.relative_to(LIB if LIB in file.parents else PACKAGE).parts[0]).stem


@pytest.mark.parametrize(
    ("uses", "layers"), [(IMPORTS, PYTHON_LAYERS), (INCLUDES, LIB_LAYERS)], ids=["py", "c++"]
)
def test_calls_go_down(uses, layers):
    height = {part: place for place, layer in enumerate(layers) for part in layer.split()}
    crossings = [(file, it) for file in uses for it in uses[file] if part_of(file) != part_of(it)]
    assert len(crossings) > 50
    assert [(file, it) for file, it in crossings if height[part_of(it)] >= height[part_of(file)]] == []


def test_the_headers_make_no_circle():
    assert len(list(graphlib.TopologicalSorter(INCLUDES).static_order())) > 100


def test_what_the_waveforms_share_knows_none_of_them():
    shared = [file for file in SOURCES if file.parent == LIB / "modem"]
    assert (
        shared and [it for file in shared for it in INCLUDES[file] if it.parent.parent == LIB / "modem"] == []
    )


def test_lib_knows_no_python_and_only_two_folders_know_gnu_radio():
    def parts_with(pattern):
        return {part_of(file) for file in SOURCES for name in includes_of(file) if re.search(pattern, name)}

    assert parts_with(r"pybind11|Python\.h|bindings") == set()
    assert parts_with(r"^(gnuradio/(?!sdpolar)|pmt/|boost/)") == {"blocks", "fec"}


def test_the_public_headers_and_the_c_functions_need_nothing_private():
    users = [file for file in SOURCES if file.parent in (PUBLIC, LIB / "c")]
    assert {it.parent for file in users for it in INCLUDES[file]} == {PUBLIC}
