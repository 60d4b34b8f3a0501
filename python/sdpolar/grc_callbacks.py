# SPDX-License-Identifier: GPL-3.0-or-later
"""What the programs that GRC generates call. Users keep those programs, so its names never change."""

import time
from typing import Any

#: Seconds between two log lines about one block: a slider sets its variable many times as it moves.
_LOG_INTERVAL = 5.0
_logged: dict[str, float] = {}


def check_code(name: str, unchanged: str, variables: dict[str, Any], kind: str = "code") -> None:
    """Logs that the block `name` keeps its code or modem, unless the expression `unchanged` is true.

    It never raises, since an exception from a Qt widget's callback would end the program. The
    expression is text because GRC would rewrite `PacketCode(rate=rate)` in a callback to
    `PacketCode(self.rate=self.rate)`. A comment after the call shows GRC which variables it uses.
    """
    from gnuradio import gr

    fault = ""
    try:
        # A block that is bypassed, or is not made yet, is not among the variables.
        if name not in variables or eval(unchanged, variables):
            return
    except Exception as error:
        fault = f" The new value would not do: {error}"
    now = time.monotonic()
    if name not in _logged or now - _logged[name] >= _LOG_INTERVAL:
        _logged[name] = now
        gr.logger(name).warn(
            f"a variable of this {kind} has changed, but a {kind} cannot change while the flowgraph runs. "
            f"The old {kind} stays in use; set the value in GRC and start the flowgraph again.{fault}"
        )
