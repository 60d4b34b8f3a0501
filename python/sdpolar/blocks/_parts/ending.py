# SPDX-License-Identifier: GPL-3.0-or-later
"""Ends a flowgraph that its script has left running, while its Python blocks can still be called.

GNU Radio does it in the flowgraph's destructor. That holds the GIL, which a Python block needs in order to
stop, so a dropped flowgraph would hang. At exit it comes after Python has ended, and the process would abort.

Only the flowgraph itself can be stopped in time, and GNU Radio gives a block no way to its flowgraph, nor a
hook in its start or its end. So this asks the garbage collector, once for each start.
"""

import atexit
import contextlib
import gc
import threading
import time
import weakref
from collections.abc import Iterator
from typing import Any

from gnuradio import gr

from ... import _glue

_watched: "weakref.WeakValueDictionary[int, Any]" = weakref.WeakValueDictionary()
_lock = threading.RLock()


def end_flowgraphs_in_time() -> None:
    """A block calls this when it starts."""
    with _lock:
        for graph in gc.get_referrers(*_with_subclasses(gr.top_block)):
            if issubclass(type(graph), gr.top_block) and id(graph) not in _watched:
                with contextlib.suppress(RuntimeError):  # another thread is still making it
                    weakref.finalize(graph, _end, graph.to_basic_block())
                    _watched[id(graph)] = graph
        # The last one registered runs first.
        atexit.unregister(_let_a_stop_finish)
        atexit.register(_let_a_stop_finish)


def _let_a_stop_finish() -> None:
    """The script may have just called stop(), and Message Strobe aborts if a second call interrupts that."""
    if _watched:
        # Only daemon threads are left, and GRC's probes would complain that their window has gone.
        threading.excepthook = lambda _: None
        time.sleep(0.1)


def _with_subclasses(kind: type) -> Iterator[type]:
    yield kind
    for subclass in kind.__subclasses__():
        yield from _with_subclasses(subclass)


def _end(graph: Any) -> None:
    if threading.current_thread() is threading.main_thread():
        _glue.end_flowgraph(graph)
    else:
        # The garbage collector may have run in one of the graph's blocks, which cannot wait for itself.
        threading.Thread(target=_glue.end_flowgraph, args=(graph,), daemon=False).start()
