# SPDX-License-Identifier: GPL-3.0-or-later
"""The release's number."""

RELEASE = "1.0.0"
