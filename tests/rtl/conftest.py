# SPDX-License-Identifier: GPL-3.0-or-later
import os

import pytest


@pytest.fixture(scope="session")
def builds(tmp_path_factory):
    return tmp_path_factory.mktemp("builds")


@pytest.fixture(autouse=True)
def own_cache(builds, monkeypatch):
    """Tests share their builds, and leave none behind. ccache keeps its own folder."""
    cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    monkeypatch.setenv("CCACHE_DIR", os.environ.get("CCACHE_DIR", f"{cache}/ccache"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(builds))
