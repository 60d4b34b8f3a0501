# SPDX-License-Identifier: GPL-3.0-or-later
"""The earlier name of `formats.sigmf_file`, which copies of the example `read_mib.py` import."""

from ..formats.sigmf_file import SigmfRecording

__all__ = ["SigmfRecording"]
