# SPDX-License-Identifier: GPL-3.0-or-later
"""SigMF, WAV, raw samples and soft values: bytes to arrays and back."""
