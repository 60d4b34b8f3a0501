# SPDX-License-Identifier: GPL-3.0-or-later
"""A file as frames or as numbered packets, and the way back, with an account of what was lost."""
