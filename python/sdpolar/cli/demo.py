# SPDX-License-Identifier: GPL-3.0-or-later
"""`sdpolar demo`: a file through encoder, BPSK, noise, decoder and sidecar."""

import argparse
import math
from pathlib import Path

from .._support.files import atomic_write, read_bytes
from ..bench.race import Frames, batches
from ..code.scalars import as_integer
from ..decoder import Decoder
from ..hardware import Hardware
from ..hardware.design import LIST_SIZES
from .demo_link import Delivery, send
from .options import add_code_arguments, add_decoder_arguments, code_from, decoder_options
from .packet_options import add_packet_size, frame_of
from .paths import Input, Output

DEFAULT_FILE = Path(__file__).with_name("demo.txt")
DEFAULT_PACKET_SIZE = 256
MAX_FILE = 1 << 28
TIMED_CALLS = 5


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", type=Input, nargs="?", metavar="FILE", help="what to send (default: a page of text)"
    )
    parser.add_argument(
        "-o", "--output", type=Output, metavar="FILE", help="write what arrived, errors included"
    )
    parser.add_argument("--ebn0", type=float, default=3.5, metavar="DB", help="Eb/N0 (default: %(default)s)")
    parser.add_argument("--seed", type=int, default=1, help="of the noise (default: %(default)s)")
    add_code_arguments(parser)
    add_packet_size(parser, DEFAULT_PACKET_SIZE)
    add_decoder_arguments(parser)
    chip = parser.add_argument_group("modelled chip")
    chip.add_argument("-P", "--processing-units", type=int, default=64, metavar="P", help="(default: 64)")
    chip.add_argument("--clock-mhz", type=float, default=500.0, metavar="MHZ", help="(default: 500)")


def run(args: argparse.Namespace) -> int:
    if not -100 <= args.ebn0 <= 100:
        raise ValueError(f"--ebn0 {args.ebn0} is out of range; use -100 to 100 dB")
    seed = as_integer(args.seed, "--seed", 0, 2**31 - 2)
    code, options = code_from(args), decoder_options(args)
    frame = frame_of(code, args)
    decoder = Decoder(frame, **options)
    chip = {"processing_units": args.processing_units, "clock_mhz": args.clock_mhz}
    if decoder.list_size in LIST_SIZES:
        Hardware(frame, decoder.list_size, decoder.symbol_size, decoder.q, **chip)
    path = DEFAULT_FILE if args.file is None else args.file
    data = read_bytes(path, MAX_FILE, "the demo")
    if not data:
        raise ValueError(f"{path} is empty, so there is nothing to send")

    delivery = send(data, code, frame, args.ebn0, seed, options, chip)
    intact = delivery.data == data
    _print(
        file=f"{DEFAULT_FILE.name if args.file is None else _printable(path)}, {len(data):,} bytes",
        code=f"{code!r}",
        decoder=f"L={decoder.list_size}, M={decoder.symbol_size}, q={decoder.q}, {decoder.precision}"
        + ", adaptive" * decoder.adaptive,
        channel=f"BPSK in white noise at Eb/N0 {args.ebn0:g} dB, which flipped "
        f"{delivery.flipped_bits:,} of {delivery.frames * frame.coded_length:,} bits",
        frames=f"{delivery.frames:,} sent, {delivery.lost:,} lost, {delivery.corrected:,} corrected"
        + f", {delivery.undetected:,} wrong but not detected" * (delivery.undetected > 0),
        result="the file arrived intact" if intact else "the file arrived damaged",
        speed=_speed(decoder, args.ebn0, seed),
        flowgraph=f"{delivery.seconds:.3f} s, with its start-up and the making of the noise",
        chip=_latency(delivery, args),
    )
    if args.output:
        with atomic_write(args.output, "wb") as file:
            file.write(delivery.data)
    return 0 if intact else 1


def _printable(path: object) -> str:
    """A file's name that prints even if its bytes are not text."""
    return str(path).encode(errors="replace").decode()


def _print(**lines: str) -> None:
    for label, text in lines.items():
        print(f"{label:<11}{text}")


def _speed(decoder: Decoder, ebn0: float, seed: int) -> str:
    """Times the decoder alone on fresh frames: in the flowgraph, making the noise takes longer."""
    code = decoder.code
    count = max(8, (1 << 19) // max(code.coded_length, code.segment.n))
    if not decoder.adaptive:
        count = -(-count * 32 // max(32, decoder.list_size))
    timed = batches(Frames.make(code, ebn0, TIMED_CALLS * count, seed), count, decoder)
    for _ in range(TIMED_CALLS):
        timed.run()
    best = 1e6 * timed.seconds
    return (
        f"{best:.2f} µs a frame, {code.k / best:.1f} Mb/s of payload, with instruction set "
        f"{decoder.instruction_set} (the decoder alone, {count} frames a call)"
    )


def _latency(delivery: Delivery, args: argparse.Namespace) -> str:
    mean = {name.removeprefix("mean_"): value for name, value in delivery.latency.items()}
    if math.isnan(mean["cycles"]):
        return "no chip could decode these frames; the log says why"
    return (
        f"{mean['cycles']:.0f} cycles, {mean['microseconds']:.2f} µs a frame{' on average' * args.adaptive} "
        f"at {args.clock_mhz:g} MHz with P={args.processing_units} (modelled: B-TRANS {mean['b_trans']:.0f}, "
        f"S-COMBS {mean['s_combs']:.0f}, pruning {mean['pruning']:.0f})"
    )
