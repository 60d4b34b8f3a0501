# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks of the paper's architecture, one to a file. They know no latency formula."""
