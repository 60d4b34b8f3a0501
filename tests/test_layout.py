# SPDX-License-Identifier: GPL-3.0-or-later
"""Imports go one way. Those inside functions, and those for type checkers, count too."""

import ast
import graphlib
from pathlib import Path

PACKAGE = Path(__file__).parent.parent / "python" / "sdpolar"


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
