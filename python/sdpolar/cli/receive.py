# SPDX-License-Identifier: GPL-3.0-or-later
"""`sdpolar receive`: the burst modem's samples back to a file."""

import argparse
import contextlib
import sys
import tempfile
from collections.abc import Iterator
from typing import IO

from .._support.files import is_stream
from ..formats.signal_files import Signal, open_signal
from ..modem import BurstModem
from ..modem.band import Band, Listener
from ..transfer.chooser import TransferChooser
from .modem_options import SAMPLES_PER_SYMBOL, add_modem_arguments, defaults_of, settle
from .streams import open_output, progress_bar

_MAX_CHANNELS = 8
_MAX_SPEED_ERROR = 5


def hexadecimal(text: str) -> int:
    return int(text, 16)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_modem_arguments(parser)
    group = parser.add_argument_group("receiver")
    group.add_argument(
        "--max-offset",
        type=float,
        default=0.05,
        metavar="SHARE",
        help="how far from --offset to search, up to 0.25 of the symbol rate (default: 0.05)",
    )
    group.add_argument(
        "--max-speed-error",
        type=float,
        metavar="PERCENT",
        help=f"also try a recording as this much too fast or slow {defaults_of('max_speed_error')}",
    )
    group.add_argument(
        "-L", "--list-size", type=int, default=1024, metavar="L", help="the longest list (default: 1024)"
    )
    group.add_argument(
        "--max-delay",
        type=float,
        metavar="SECONDS",
        help="for live input: try long lists only in time that is left over, such as 0.1 (default: always)",
    )
    group.add_argument(
        "--threads", type=int, default=1, metavar="N", help="work on several bursts at once (default: 1)"
    )
    group.add_argument(
        "--transfer", type=hexadecimal, metavar="NAME", help="which file to keep, if several were sent"
    )


def run(args: argparse.Namespace) -> int:
    live = args.output == "-" or is_stream(args.output)
    with open_signal(args.input, args.format) as signal, tempfile.TemporaryFile() as spool:
        band = settle(args, signal.is_complex, signal.settings)
        listener = _listener(signal, band, args)
        chooser = TransferChooser(spool, args.transfer)
        with open_output(args.output) if live else contextlib.nullcontext() as stream:
            samples = _listen(signal, listener, chooser, stream, args)
            if stream:
                stream.writelines(chooser.take(final=True))
        if chooser.chosen and not live:
            with open_output(args.output) as file:
                file.writelines(chooser.take(final=True))
        lines = list(chooser.chosen.faults()) if chooser.chosen else []

    status = int(bool(lines) or not chooser.chosen)
    lines += chooser.others()
    if status and listener.cut_short:
        lines.append(f"--max-delay left longer lists untried on {listener.cut_short} of the bursts")
    if not chooser.chosen:
        lines += _hints(signal, samples, band, listener, chooser, args)
    elif not args.quiet:
        assumed = args.sample_rate is None and args.symbol_rate is None
        lines.append(chooser.summary() + f", if the sample rate is {band.sample_rate:.10g}" * assumed)
    for line in lines:
        print(line, file=sys.stderr)
    return status


def _listener(signal: Signal, band: Band, args: argparse.Namespace) -> Listener:
    if not 0 <= args.max_offset <= 0.25:
        raise ValueError("--max-offset is a share of the symbol rate, and must be from 0 to 0.25")
    if not 0 <= args.max_speed_error <= _MAX_SPEED_ERROR:
        raise ValueError(f"--max-speed-error must be from 0 to {_MAX_SPEED_ERROR} percent")
    if signal.channels > _MAX_CHANNELS:
        raise ValueError(
            f"the recording has {signal.channels} channels, and the most is {_MAX_CHANNELS}; "
            "pick one with `sox IN OUT.wav remix 1`"
        )
    modem = BurstModem(
        samples_per_symbol=SAMPLES_PER_SYMBOL,
        max_offset=args.max_offset,
        preamble_scale=args.preamble_scale,
        list_size=args.list_size,
    )
    pace = {"max_delay": args.max_delay, "threads": args.threads}
    return Listener(band, modem, signal.channels, args.max_speed_error / 100, **pace)


def _listen(
    signal: Signal,
    listener: Listener,
    chooser: TransferChooser,
    stream: IO[bytes] | None,
    args: argparse.Namespace,
) -> int:
    """Until the input ends, a pipe has given the whole file, or Ctrl-C. Returns the samples read."""
    samples, writing = 0, False
    try:
        with progress_bar("listening", signal.count, args) as advance:
            for piece in signal.pieces:
                chooser.add(listener.push(piece))
                samples += len(piece)
                advance(len(piece), chooser.progress())
                if stream:
                    writing = True
                    stream.writelines(chooser.take(final=False))
                    stream.flush()
                    writing = False
                # A recording is heard out, so as to tell of any other file in it.
                if signal.count is None and chooser.chosen and chooser.chosen.over:
                    return samples
    except KeyboardInterrupt:
        if writing:  # The reader may have stalled, and would hold up the end too.
            raise
    chooser.add(listener.push(None))
    return samples


def _hints(
    signal: Signal,
    samples: int,
    band: Band,
    listener: Listener,
    chooser: TransferChooser,
    args: argparse.Namespace,
) -> Iterator[str]:
    wanted = "a file" if args.transfer is None else f"transfer {args.transfer:08x}"
    yield f"no packet of {wanted} was heard in {band.duration(samples)} of {signal.format}"
    if not samples:
        yield "the input has no samples"
    elif listener.failures:
        yield (
            f"bursts were found, but {listener.failures} could not be decoded: the signal is weak, distorted "
            "or cut short. Check the level, or send at a lower --rate"
        )
    elif not any(chooser.others()):
        yield (
            f"listened for {band}, within {args.max_offset * band.symbol_rate:.6g} Hz, "
            f"with --preamble-scale {args.preamble_scale}"
        )
        yield "check those against the sender's flags, and check --format"
        if band.is_complex:
            yield "if the radios are tuned apart, raise --max-offset"
        else:
            yield "turn off the recorder's noise suppression, and bring the microphone closer"
        if signal.format == "wav" and signal.channels == 2:
            yield "if the two channels are a radio's I and Q, use --format wav-iq"
