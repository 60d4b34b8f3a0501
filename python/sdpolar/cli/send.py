# SPDX-License-Identifier: GPL-3.0-or-later
"""`sdpolar send`: a file to the burst modem's samples."""

import argparse
import contextlib
import sys
import tempfile
import warnings
from collections.abc import Iterator
from typing import IO

import numpy as np

from ..code.scalars import as_integer
from ..formats import wav_file
from ..formats.sigmf_writer import write_sigmf
from ..formats.signal_files import FORMATS, named_format
from ..formats.sources import bytes_left, format_by_name, open_input
from ..modem import MODULATIONS, RATES, BurstModem
from ..modem.band import Band
from ..transfer.numbering import MAX_PACKET_SIZE, Part, name_of, packet_count, parts_of_file, parts_of_pipe
from .modem_options import SAMPLES_PER_SYMBOL, add_modem_arguments, defaults_of, settle
from .streams import open_output, progress_bar

#: Symbols of silence after each burst, which push its end through the resampler.
_GAP = 8
#: The silence at each end lasts half a second, and for a radio at most this many symbols.
_RADIO_SILENCE = 1000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_modem_arguments(parser)
    group = parser.add_argument_group("packets", "The receiver finds these out by itself.")
    group.add_argument("--modulation", type=str.lower, choices=MODULATIONS, help=defaults_of("modulation"))
    group.add_argument("--rate", metavar="R", help=f"{', '.join(map(str, RATES))} {defaults_of('rate')}")
    group.add_argument(
        "--packet-size", type=int, metavar="BYTES", help=f"of the file, in each {defaults_of('packet_size')}"
    )
    group.add_argument("--repeat", type=int, default=1, metavar="N", help="send the whole file N times")
    group.add_argument(
        "--numbering",
        type=int,
        choices=MAX_PACKET_SIZE,
        help="the format's version: 2 checks the file by SHA-256, and 1 is for receivers that know no other "
        f"(default: 2, or 1 for packets over {MAX_PACKET_SIZE[2]} bytes)",
    )


def run(args: argparse.Namespace) -> int:
    format = args.format or named_format(args.output) or "cf32"
    band = settle(args, FORMATS[format].is_complex, {})
    size = as_integer(args.packet_size, "--packet-size", 1, MAX_PACKET_SIZE[1])
    version = args.numbering or (2 if size <= MAX_PACKET_SIZE[2] else 1)
    if size > MAX_PACKET_SIZE[version]:
        raise ValueError(f"--numbering 2 needs room for its hash: use --packet-size <= {MAX_PACKET_SIZE[2]}")
    repeat = as_integer(args.repeat, "--repeat", 1)
    modem = BurstModem(args.modulation, args.rate, SAMPLES_PER_SYMBOL, preamble_scale=args.preamble_scale)
    if args.output == "-" and sys.stdout.isatty():
        raise ValueError("samples are not for a terminal; use -o FILE, or a pipe")
    if modem.preamble_scale < modem.advised_preamble_scale:
        warnings.warn(
            f"the preamble is weaker than {modem.modulation} at rate {modem.fraction}; "
            f"for its full range, give both ends --preamble-scale {modem.advised_preamble_scale}",
            stacklevel=1,
        )

    half_second = round(band.symbol_rate / 2)
    silence = min(half_second, _RADIO_SILENCE) if band.is_complex else half_second
    last, samples, finished = Part(version, b"", size, 0, 0, b""), 0, False
    try:
        with (
            _open_parts(args.input, version, size, repeat) as (parts, total),
            _open_samples(args.output, format, band, modem) as output,
            progress_bar("sending", total, args) as advance,
        ):

            def bursts() -> Iterator[np.ndarray]:
                nonlocal last, finished
                yield (zeros := np.zeros(silence * SAMPLES_PER_SYMBOL, np.complex64))
                for count, last in enumerate(parts, 1):
                    yield modem.modulate(last.pack())
                    finished = count == total if total else last.length is not None
                    yield np.zeros(_GAP * SAMPLES_PER_SYMBOL, np.complex64)
                    output.flush()
                    advance(1)
                yield zeros

            for piece in band.carry(bursts(), modem):
                output.write(FORMATS[format].encoding.encode(piece))
                samples += len(piece)
    except BrokenPipeError:
        if not finished:  # `receive` does not wait for the silence at the end.
            raise

    if not args.quiet:
        count = packet_count(last.length or 0, size)
        times = f", {repeat} times," if repeat > 1 else ""
        print(
            f"sent {last.length} bytes in {count} packet{'s' * (count > 1)}{times} "
            f"as transfer {name_of(last.id)}\n{band.duration(samples)} of {format}: {band}",
            file=sys.stderr,
        )
        if version == 1 and not args.numbering:
            print(
                f"packets over {MAX_PACKET_SIZE[2]} bytes leave no room for a hash, so this is --numbering 1",
                file=sys.stderr,
            )
    return 0


@contextlib.contextmanager
def _open_parts(
    path: str, version: int, size: int, repeat: int
) -> Iterator[tuple[Iterator[Part], int | None]]:
    """The packets to send, and how many they are if that is known."""
    with open_input(path) as source:
        if (length := bytes_left(source)) is not None:
            yield parts_of_file(source, version, size, repeat), repeat * packet_count(length, size)
        elif repeat == 1:
            yield parts_of_pipe(source, version, size), None
        else:
            with tempfile.TemporaryFile() as copy:
                copy.writelines(iter(lambda: source.read(1 << 20), b""))
                total = repeat * packet_count(copy.tell(), size)
                copy.seek(0)
                yield parts_of_file(copy, version, size, repeat), total


@contextlib.contextmanager
def _open_samples(path: str, format: str, band: Band, modem: BurstModem) -> Iterator[IO[bytes]]:
    if "sigmf" in (format, format_by_name(path)):
        settings = {
            "symbol_rate": band.symbol_rate,
            "offset": band.offset,
            "preamble_scale": modem.preamble_scale,
            "modulation": modem.modulation,
            "rate": str(modem.fraction),
        }
        with write_sigmf(path, FORMATS[format].datatype, band.sample_rate, settings) as file:
            yield file
    elif format.startswith("wav"):
        with open_output(path) as file, wav_file.writing(file, band.sample_rate, 1 + band.is_complex):
            yield file
    else:
        with open_output(path) as file:
            yield file
