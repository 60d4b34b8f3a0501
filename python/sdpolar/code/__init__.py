# SPDX-License-Identifier: GPL-3.0-or-later
"""What a code is."""

from .fixed import BlockCode, FixedCode, Layout, SegmentedCode

__all__ = ["BlockCode", "FixedCode", "Layout", "SegmentedCode"]
