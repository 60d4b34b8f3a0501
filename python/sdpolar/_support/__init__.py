# SPDX-License-Identifier: GPL-3.0-or-later
"""Helpers that know nothing of polar codes."""
