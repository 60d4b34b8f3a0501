# SPDX-License-Identifier: GPL-3.0-or-later
"""Importing this says what to install if the blocks cannot work."""

import importlib
import sys

try:
    importlib.import_module("gnuradio.gr")
except ImportError as error:
    raise ImportError(
        f"the blocks need GNU Radio 3.10, which {sys.executable} cannot import ({error}). Install it "
        "(on Debian or Ubuntu: apt install gnuradio gnuradio-dev), use the Python that it was installed "
        "for, and build gr-sdpolar again. A virtual environment needs --system-site-packages."
    ) from error

try:
    importlib.import_module("..._glue", __package__)
except ImportError as error:
    raise ImportError(
        f"this gr-sdpolar was not built for this GNU Radio ({error}). Install GNU Radio's headers and "
        "the pybind11 that it was built with (on Debian or Ubuntu: apt install gnuradio-dev "
        "pybind11-dev), and build gr-sdpolar again."
    ) from error
