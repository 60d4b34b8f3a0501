# SPDX-License-Identifier: GPL-3.0-or-later
"""Where batches run: on this machine's cores, or on a Dask cluster."""

import contextlib
import os
import pickle
import threading
import time
import zlib
from collections.abc import Iterator
from concurrent import futures
from functools import lru_cache
from typing import Any

import numpy as np

from .._support.version import RELEASE
from ..code.scalars import as_integer
from .link import Link

MAX_WORKERS = 1024
CONNECT_SECONDS = 10

#: The arguments of `Link.run`.
Task = tuple[float, int, int, int]


class LocalWorkers:
    """Threads. A task holds the GIL only to start, to end and in the user's channel function."""

    task_seconds = 0.1

    def __init__(self, link: Link, count: int | None) -> None:
        self._link = link
        self._count = _usable_cores() if count is None else as_integer(count, "workers", 1, MAX_WORKERS)
        self._pool = futures.ThreadPoolExecutor(self._count)
        self._closing = threading.Event()

    def count(self) -> int:
        return self._count

    def submit(self, task: Task) -> Any:
        return self._pool.submit(self._link.run, *task, self._closing.is_set)

    def result(self, future: Any, timeout: float) -> np.ndarray | None:
        """The task's tallies, or `None` if they take longer than `timeout` seconds."""
        return future.result() if futures.wait([future], timeout).done else None

    def cancel(self, future: Any) -> None:
        future.cancel()

    def close(self) -> None:
        self._closing.set()
        self._pool.shutdown(cancel_futures=True)


class ClusterWorkers:
    """A Dask cluster. Its scheduler gives the tasks of a worker that dies to another."""

    def __init__(self, link: Link, address: str) -> None:
        try:
            import cloudpickle
            import distributed
        except ImportError:
            raise ImportError('a scheduler needs Dask: pip install "dask[distributed]"') from None
        self._dask, self._address = distributed, address
        try:
            # Unlike pickle, it can send a lambda, a closure or a notebook's function.
            self._link = zlib.compress(cloudpickle.dumps(link))
        except (TypeError, ValueError, RuntimeError, pickle.PicklingError) as error:
            raise TypeError(
                f"the channel function cannot be sent to a cluster ({error}); make that object inside it"
            ) from error
        try:
            self._client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except OSError as error:
            raise ConnectionError(f"no Dask scheduler answers at {address}: {error}") from None
        self._count, self._counted = 0, -np.inf

    @property
    def task_seconds(self) -> float:
        """Long enough that the scheduler sees about a hundred tasks a second at most."""
        return min(max(0.3, self._count / 100), 5)

    def count(self) -> int:
        if time.monotonic() - self._counted > 1:
            with self._connected():
                self._count, self._counted = sum(self._client.nthreads().values()), time.monotonic()
        return self._count

    def submit(self, task: Task) -> Any:
        with self._connected():
            return self._client.submit(_remote_entry(), __name__, RELEASE, self._link, task, pure=False)

    def result(self, future: Any, timeout: float) -> np.ndarray | None:
        deadline = time.monotonic() + timeout
        while not future.done():
            if time.monotonic() > deadline:
                return None
            time.sleep(0.002)
        # A timeout means that the worker died with the answer, and the task is running again.
        with self._connected(), contextlib.suppress(self._dask.TimeoutError):
            return np.asarray(future.result(CONNECT_SECONDS))
        return None

    def cancel(self, future: Any) -> None:
        # Unlike `cancel`, this waits for no answer from a scheduler that may be gone.
        future.release()

    def close(self) -> None:
        self._client.close(timeout=CONNECT_SECONDS)

    @contextlib.contextmanager
    def _connected(self) -> Iterator[None]:
        """Turns each of Dask's ways to report a lost cluster into one."""
        lost = f"the Dask cluster at {self._address} was lost"
        if self._client.status != "running":
            raise ConnectionError(lost)
        try:
            yield
        except (OSError, futures.CancelledError, self._dask.KilledWorker) as error:
            raise ConnectionError(f"{lost}: {error}") from None


Workers = LocalWorkers | ClusterWorkers


def run_pickled(version: str, link: bytes, task: Task) -> np.ndarray:
    """A task on a cluster's worker."""
    if version != RELEASE:
        raise ImportError(f"a Dask worker has sdpolar {RELEASE}; install {version} on every worker")
    return _unpickled(link).run(*task)


def _remote_entry() -> Any:
    """A local function travels by value, so the scheduler can unpickle it without this package."""

    def sdpolar_batches(module: str, *arguments: Any) -> Any:
        import importlib

        try:
            found = importlib.import_module(module)
        except ImportError as error:
            raise ImportError(f"a Dask worker lacks sdpolar; install it on every worker ({error})") from None
        return found.run_pickled(*arguments)

    return sdpolar_batches


@lru_cache(maxsize=4)
def _unpickled(link: bytes) -> Link:
    try:
        return pickle.loads(zlib.decompress(link))
    except (ImportError, AttributeError) as error:
        raise ImportError(
            f"a Dask worker lacks what the channel function needs; install it on every worker ({error})"
        ) from None


def _usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
