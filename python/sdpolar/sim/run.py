# SPDX-License-Identifier: GPL-3.0-or-later
"""`simulate`: from a caller's arguments to results, by way of any saved earlier run."""

import contextlib
import math
import os
import time
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._support.files import FilePath, is_stream
from ..code import FixedCode
from ..code.scalars import as_integer, as_real
from ..decoder import Decoder
from ..packet import PacketCode
from .channel import Channel
from .counts import EXTENT, FUNCTION, Point, Settings
from .link import Link
from .own_channel import CHECKSUM_TOLERANCE, ChannelError, ChannelFunction, OwnChannel
from .results import Results
from .sweep import Progress, drop_short_batch, run_point
from .workers import ClusterWorkers, LocalWorkers, Workers

MAX_VALUES = 1000
MAX_DECODERS = 32
MAX_FRAMES = 10**15
DEFAULT_MAX_FRAMES = 10**7
DEFAULT_PAYLOAD_BYTES = 100
SAVE_SECONDS = 1.0

DecoderLike = Decoder | Mapping[str, Any]


def simulate(
    code: FixedCode | PacketCode,
    decoders: DecoderLike | Sequence[DecoderLike] | None = None,
    *,
    ebn0: ArrayLike | None = None,
    esn0: ArrayLike | None = None,
    probability: ArrayLike | None = None,
    channel: str | ChannelFunction = "awgn",
    modulation: str = "bpsk",
    k_factor: float | None = None,
    coherence: int = 1,
    interleave: bool = False,
    payload_bytes: int | None = None,
    errors: int = 100,
    max_frames: int | None = None,
    max_seconds: float | None = None,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    output: FilePath | None = None,
    extend: bool = False,
    progress: Progress | None = None,
) -> Results:
    """Measures a code's error rates. The same seed gives the same counts on any workers.

    Args:
        code: a code of a fixed size, or a `PacketCode` with `payload_bytes` (default 100).
        decoders: each a `Decoder` or a dictionary of its options. All decode the same frames.
        ebn0, esn0, probability: the points; give one. SNRs are in dB, and Eb counts payload bits.
            The "bec" and "bsc" channels take `probability`.
        channel, modulation, k_factor, coherence: see `Channel`. `channel` may also be a function
            `(bits, esn0_db, rng)` that returns a soft value for each bit, positive for 1. `bits` has a row
            for each frame, and `modulation` only says how many make a symbol. If the function fails, a
            `ChannelError` has the counts so far.
        interleave: send the coded bits in a fixed pseudo-random order.
        errors: a point ends when every decoder has this many frame errors,
        max_frames, max_seconds: or at one of these caps. With neither, the cap is 10 million frames.
        workers: threads; by default one for each core.
        scheduler: the address of a Dask scheduler, whose workers then do the work.
        output: a .csv or .json file, saved every second. If it exists, the run continues from it;
            one with other settings is refused.
        extend: let a continued run have more points, or other `errors` and caps.
        progress: called with the results so far, the value being run and the number of workers.
    """
    fixed = _fixed_code(code, payload_bytes)
    if callable(channel):
        if k_factor is not None or coherence != 1:
            raise ValueError("k_factor and coherence are for the built-in fading, not for a channel function")
        if probability is not None and modulation != "bpsk":
            raise ValueError(f"a channel that takes a probability carries plain bits, not {modulation}")
        model = Channel("awgn" if probability is None else "bec", modulation)
        own = OwnChannel(channel, model.bits_per_symbol)
    else:
        model, own = Channel(channel, modulation, k_factor, coherence), None
    link = Link(fixed, _decoders(fixed, decoders), own or model, bool(interleave))
    medium = FUNCTION if own else model.medium
    axis, values = _axis(medium, model.binary, ebn0=ebn0, esn0=esn0, probability=probability)
    if max_frames is None and max_seconds is None:
        max_frames = DEFAULT_MAX_FRAMES
    if max_seconds is not None and not 0 < as_real(max_seconds, "max_seconds") < math.inf:
        raise ValueError(f"max_seconds={max_seconds} is out of range; use a positive number")
    settings = Settings(
        code=repr(code) if fixed is code else f"{code!r}, {fixed.k // 8} bytes",
        fingerprint=fixed.fingerprint,
        k=fixed.k,
        coded_length=fixed.coded_length,
        decoders=tuple(map(_name, link.decoders)),
        channel=medium,
        modulation=modulation,
        interleave=link.interleave,
        axis=axis,
        values=values,
        errors=_as_count(errors, "errors"),
        max_frames=None if max_frames is None else _as_count(max_frames, "max_frames"),
        max_seconds=None if max_seconds is None else float(max_seconds),
        seed=as_integer(seed, "seed", 0, 2**64 - 1),
        k_factor=model.k_factor,
        coherence=model.coherence,
        function=own.name if own else None,
    )
    for value in values:
        model.check_level(value)
        model.check_level(settings.level(value))
    if scheduler is not None and workers is not None:
        raise ValueError("a scheduler brings its own workers; give either workers or scheduler")
    results = _starting_point(settings, output, extend, link)
    pool: Workers = LocalWorkers(link, workers) if scheduler is None else ClusterWorkers(link, scheduler)
    with contextlib.closing(pool), _Saver(results, output, progress) as report:
        try:
            for value in results.settings.values:
                if own and not results.at(value)[0].frames:
                    checksum = own.checksum(settings.level(value), link.batch_frames, link.air_length)
                    for point in results.at(value):
                        point.channel_checksum = checksum
                run_point(results, value, link.batch_frames, pool, report)
        except ChannelError as error:
            error.results = results
            raise
    return results


class _Saver:
    """Saves at the start, so that a bad path fails at once; then every second, and at any end."""

    def __init__(self, results: Results, output: FilePath | None, progress: Progress | None) -> None:
        self._results, self._output, self._progress = results, output, progress
        self._due = math.inf

    def __enter__(self) -> Progress:
        # A pipe can take the results only once.
        if self._output is not None and not is_stream(self._output):
            self._save()
        return self._report

    def __exit__(self, *_: object) -> None:
        self._save()

    def _report(self, results: Results, value: float, workers: int) -> None:
        if time.monotonic() >= self._due:
            self._save()
        if self._progress:
            self._progress(results, value, workers)

    def _save(self) -> None:
        if self._output is not None:
            start = time.monotonic()
            self._results.save(self._output)
            # Saving a very large sweep must leave most of the time to it.
            self._due = start + max(SAVE_SECONDS, 4 * (time.monotonic() - start))


def _starting_point(settings: Settings, output: FilePath | None, extend: bool, link: Link) -> Results:
    known: dict[tuple[float, str], Point] = {}
    if output is not None and os.path.isfile(output) and not is_stream(output) and os.path.getsize(output):
        saved = Results.load(output)
        found = settings.differences(saved.settings)
        only_extent = found.keys() <= set(EXTENT)
        if found and not (extend and only_extent):
            cure = "pass --extend (extend=True) to keep its counts" if only_extent else "delete it"
            raise ValueError(
                f"{output} holds a run with other settings: {'; '.join(found.values())}. "
                f"Use another file, or {cure}"
            )
        _check_same_function(saved, link, output)
        settings = replace(settings, values=tuple(sorted({*settings.values, *saved.settings.values})))
        known = {(point.value, point.decoder): point for point in saved.points}
    fresh = [Point(value, name, settings.k) for value in settings.values for name in settings.decoders]
    results = Results(settings, [known.get((point.value, point.decoder), point) for point in fresh])
    for value in {value for value, _ in known}:
        if not results.stopped_by(value):
            drop_short_batch(results, value, link)
    return results


def _check_same_function(saved: Results, link: Link, output: FilePath) -> None:
    if not isinstance(link.channel, OwnChannel):
        return
    for point in saved.curve():
        try:
            now = link.channel.checksum(saved.settings.level(point.value), link.batch_frames, link.air_length)
        except ChannelError as error:
            error.results = saved
            raise
        if point.channel_checksum is None or abs(now - point.channel_checksum) > CHECKSUM_TOLERANCE:
            raise ValueError(
                f"{output} holds a run with another channel: at {point.value:g}, the function "
                f"{link.channel.name} now gives other soft values from the same bits and generator. "
                "Use another file, or delete it"
            )


def _fixed_code(code: object, payload_bytes: int | None) -> FixedCode:
    if isinstance(code, PacketCode):
        return code.for_payload(DEFAULT_PAYLOAD_BYTES if payload_bytes is None else payload_bytes)
    if not isinstance(code, FixedCode):
        raise TypeError(f"code must be a PolarCode, a TunedCode, a PacketCode or an NR channel, not {code!r}")
    if payload_bytes is not None:
        raise ValueError(f"only a packet code takes a payload size; this code always carries {code.k} bits")
    return code


def _decoders(code: FixedCode, wanted: DecoderLike | Sequence[DecoderLike] | None) -> list[Decoder]:
    listed = [wanted or {}] if wanted is None or isinstance(wanted, Decoder | Mapping) else list(wanted)
    if not 1 <= len(listed) <= MAX_DECODERS:
        raise ValueError(f"give 1 to {MAX_DECODERS} decoders, not {len(listed)}")
    made: dict[str, Decoder] = {}
    for item in listed:
        if not isinstance(item, Decoder | Mapping):
            raise TypeError(f'a decoder must be a Decoder or options like {{"list_size": 8}}, not {item!r}')
        decoder = item if isinstance(item, Decoder) else Decoder(code, **item)
        if decoder.code != code:
            raise ValueError(f"{decoder!r} is for another code than {code!r}")
        if made.setdefault(_name(decoder), decoder) is not decoder:
            raise ValueError(f"the decoder {_name(decoder)} is given twice")
    return list(made.values())


def _name(decoder: Decoder) -> str:
    """Every option that changes a decoder's decisions."""
    return (
        f"list_size={decoder.list_size} symbol_size={decoder.symbol_size} q={decoder.q} "
        f"{decoder.precision}{' adaptive' * decoder.adaptive}"
    )


def _axis(medium: str, binary: bool, **axes: ArrayLike | None) -> tuple[str, tuple[float, ...]]:
    given = [name for name, values in axes.items() if values is not None]
    allowed = ["probability"] if binary else ["ebn0", "esn0"]
    if len(given) != 1 or given[0] not in allowed:
        raise ValueError(f"give the {medium} channel's points as {' or '.join(allowed)} alone")
    values = np.asarray(axes[given[0]])
    if values.dtype.kind not in "iuf":
        raise TypeError(f"{given[0]} must be numbers, not {axes[given[0]]!r}")
    if values.ndim > 1 or not 1 <= values.size <= MAX_VALUES:
        raise ValueError(
            f"{given[0]} must be 1 to {MAX_VALUES} numbers, not an array of shape {values.shape}"
        )
    # Rounding makes 0.1 + 0.2 the point 0.3, with its noise.
    return given[0], tuple(sorted({round(float(value), 12) + 0.0 for value in values.ravel()}))


def _as_count(value: object, name: str) -> int:
    whole = int(value) if isinstance(value, float) and value.is_integer() else value
    return as_integer(whole, name, 1, MAX_FRAMES)
