# SPDX-License-Identifier: GPL-3.0-or-later
"""The files of `sdpolar encode`, `decode`, `send` and `receive`: their formats, and what was lost."""
