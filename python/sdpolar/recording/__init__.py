# SPDX-License-Identifier: GPL-3.0-or-later
"""What `sdpolar encode` and `sdpolar decode` share: file formats, the end mark, and the diagnosis."""
