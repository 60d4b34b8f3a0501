# SPDX-License-Identifier: GPL-3.0-or-later
"""Why nothing decodes. The blocks use `two_defaults`, so this file imports nothing."""
