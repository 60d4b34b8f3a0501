# SPDX-License-Identifier: GPL-3.0-or-later
"""Importing this loads the extension for the blocks, or says what to install."""

import importlib
import sys

from ... import _core
from ..._support.system import how_to_install

try:
    importlib.import_module("gnuradio.gr")
except ImportError as error:
    raise ImportError(
        f"the blocks need GNU Radio 3.10.5 or later, which {sys.executable} cannot import ({error}). "
        f"Install it ({how_to_install('GNU Radio')}), use the Python that it was installed "
        "for, and build gr-sdpolar again. A virtual environment needs --system-site-packages."
    ) from error

try:
    glue = importlib.import_module("..._glue", __package__)
except ImportError as error:
    raise ImportError(
        f"this gr-sdpolar was not built for this GNU Radio ({error}). Install GNU Radio's headers and "
        f"the tools that built it ({how_to_install('build tools')}), and build gr-sdpolar again."
    ) from error

glue.share_cache(_core.cache)
