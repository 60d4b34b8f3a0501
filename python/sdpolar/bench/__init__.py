# SPDX-License-Identifier: GPL-3.0-or-later
"""Speed measurements: this decoder and its peers, interleaved in one run."""
