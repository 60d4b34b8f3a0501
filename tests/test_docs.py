# SPDX-License-Identifier: GPL-3.0-or-later
"""Every example in the manual runs, and every link in it leads somewhere.

A page's `python` blocks share a namespace. The `$` lines of its `console` blocks are commands. Both run
in order, in an empty folder. A `sh` block is one that takes too long, or that installs something.
"""

import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def program_of(page):
    parts = ["import subprocess as _subprocess"]
    for kind, body in re.findall(r"^```(python|console)\n(.*?)^```", page.read_text(), re.M | re.S):
        commands = re.findall(r"^\$ (.*)", body.replace("\\\n", " "), re.M)
        runs = [
            f"_subprocess.run(['bash', '-eo', 'pipefail', '-c', {line!r}], check=True)" for line in commands
        ]
        parts += [body] if kind == "python" else runs
    return parts


@pytest.mark.parametrize("page", [p for p in PAGES if len(program_of(p)) > 1], ids=lambda page: page.name)
def test_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    (tmp_path / "page.py").write_text("\n".join(program_of(page)))
    done = subprocess.run([sys.executable, "page.py"], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-4000:]


@each_page
def test_links_lead_somewhere(page):
    text = re.sub(r"^```.*?^```", "", page.read_text(), flags=re.M | re.S)
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            titles = re.findall(r"^#+ (.*)", linked.read_text(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles]


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text()
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []
