# SPDX-License-Identifier: GPL-3.0-or-later
"""The chip in SystemVerilog: writing it for a code, simulating it, and synthesising it."""
