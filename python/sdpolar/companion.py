# SPDX-License-Identifier: GPL-3.0-or-later
"""The earlier name of `grc_callbacks`, which programs that GRC has already generated import."""

from .grc_callbacks import check_code

__all__ = ["check_code"]
