# SPDX-License-Identifier: GPL-3.0-or-later
"""`sdpolar construct`"""

import argparse
import math

import numpy as np

from .._support.columns import aligned
from ..code import Construction, GaussianApproximation, PolarCode, TunedCode
from ..code.fixed import count_frozen_symbols
from ..decoder import Decoder
from ..hardware import Hardware
from ..hardware.design import LIST_SIZES
from ..sim import design, simulate
from ..sim.table import fer_text, interval_text
from .options import (
    add_decoder_arguments,
    add_polar_arguments,
    decoder_options,
    given_flags,
    polar_code_from,
    rate,
)
from .paths import CodeOutput, Picture

_BINS = (1e-1, 1e-2, 1e-3, 1e-4, 1e-6, 1e-9)
#: Coded bits that each construction is simulated for, unless it has its errors sooner.
_DEFAULT_BITS = 1 << 27


def add_arguments(parser: argparse.ArgumentParser) -> None:
    code = add_polar_arguments(parser)
    code.add_argument("--rate", type=rate, metavar="R", help="k/n in place of -k, such as 0.5 or 2/3")
    snr = parser.add_argument_group(
        "design SNR", "For BPSK over AWGN. With no --construction, the code is the Gaussian approximation's."
    ).add_mutually_exclusive_group()
    snr.add_argument("--ebn0", type=float, metavar="DB")
    snr.add_argument("--esn0", type=float, metavar="DB")
    add_decoder_arguments(parser)
    compare = parser.add_argument_group("comparison with other constructions")
    compare.add_argument(
        "--compare",
        nargs="*",
        metavar="NAME",
        help="as for --construction (default: all kinds); no NAME skips the simulation",
    )
    compare.add_argument("--errors", type=int, default=200, metavar="N", help="for each (default: 200)")
    compare.add_argument("--max-frames", type=int, metavar="N", help="for each (default: 2^27 / n)")
    compare.add_argument("--seed", type=int, default=0, help="(default: 0)")
    compare.add_argument("--processing-units", type=int, default=64, metavar="P", help="(default: 64)")
    output = parser.add_argument_group("output")
    output.add_argument("-o", "--output", type=CodeOutput, metavar="FILE", help="the code file to write")
    output.add_argument(
        "--plot", type=Picture, metavar="PICTURE", help="draw reliabilities and patterns: .png, .svg or .pdf"
    )
    output.add_argument("--list", action="store_true", help="print every position's reliability")


def run(args: argparse.Namespace) -> int:
    named = _named(args)
    if isinstance(named, TunedCode):
        return _describe_tuned(named, args)
    code, esn0 = _designed(named, args)
    others = {} if args.compare == [] else _others(code, esn0, args.compare)
    Decoder(code, **decoder_options(args))
    _cycles(code, args)
    if args.output:
        code.save(args.output)

    print(f"{code!r}\nrate {code.rate:.4g}, {code.frozen.size} frozen bits, fingerprint {code.fingerprint}")
    print(f"\nBit channels at Eb/N0 {esn0 - 10 * math.log10(code.rate):.2f} dB (Es/N0 {esn0:.2f} dB)")
    print(_reliabilities(code, esn0, args.list))
    print(f"estimated FER without a list: {design.estimated_sc_fer(code, esn0):.2e}")
    print(f"\nSymbols of {args.symbol_size} bits (1 is unfrozen)")
    print(aligned([("pattern", "symbols"), *design.symbol_patterns(code, args.symbol_size).items()]))
    if args.compare != []:
        print(f"\nConstructions at that SNR, on the same noise, with L={args.list_size}", flush=True)
        print(_comparison(code, others, esn0, args))
    else:
        print(f"chip cycles: {_cycles(code, args)}")
    if args.plot:
        design.plot_design(code, esn0, args.symbol_size, args.plot)
    for path in (args.output, args.plot):
        if path:
            print(f"wrote {path}")
    return 0


def _named(args: argparse.Namespace) -> PolarCode | TunedCode:
    if args.rate is not None:
        if args.k is not None:
            raise ValueError("give either -k or --rate, not both")
        if not 0 < args.rate <= 1:
            raise ValueError(f"--rate {args.rate} is out of range; use 0 < R <= 1")
        args.k = round(args.rate * (args.n or 1024))
    return polar_code_from(args)


def _describe_tuned(code: TunedCode, args: argparse.Namespace) -> int:
    if extra := given_flags(args, ("ebn0", "esn0", "compare", "plot", "list")):
        raise ValueError(
            f"a tuned code has no design SNR and no rivals; leave out {', '.join(extra)}. "
            "`sdpolar simulate --tuned` measures it"
        )
    if args.output:
        code.save(args.output)
    print(f"{code!r}\nrate {code.rate:.4g}, fingerprint {code.fingerprint}")
    print(f"made from a polar code of length {code.n}, with {code.crc_width} CRC bits")
    if args.output:
        print(f"wrote {args.output}")
    return 0


def _designed(code: PolarCode, args: argparse.Namespace) -> tuple[PolarCode, float]:
    """The code, and the Es/N0 at which it is shown."""
    if args.ebn0 is None and args.esn0 is None:
        return code, round(design.waterfall_esn0(code), 2)
    esn0 = args.esn0 if args.ebn0 is None else round(args.ebn0 + 10 * math.log10(code.rate), 4)
    at_that_snr = GaussianApproximation(esn0)
    return _rebuilt(code, at_that_snr) if args.construction is None and args.frozen is None else code, esn0


def _rebuilt(code: PolarCode, construction: Construction | str) -> PolarCode:
    return PolarCode(code.n, code.k, code.crc, construction, None, code.systematic, code.bit_reversed)


def _others(code: PolarCode, esn0: float, names: list[str] | None) -> dict[str, PolarCode]:
    z0 = min(max(round(math.exp(-(10 ** (esn0 / 10))), 6), 1e-6), 1 - 1e-6)
    kinds = ["default", f"ga:{esn0:g}", f"bhattacharyya:{z0:g}", "pw"] + ["nr"] * (code.n <= 1024)
    return {name: _rebuilt(code, name) for name in names or kinds}


def _cycles(code: PolarCode, args: argparse.Namespace) -> str:
    if args.list_size not in LIST_SIZES:
        return "no chip"
    return str(Hardware(code, args.list_size, args.symbol_size, args.q, args.processing_units).cycles)


def _reliabilities(code: PolarCode, esn0: float, each: bool) -> str:
    errors = design.bit_error_probabilities(code.n, esn0)
    frozen = np.isin(np.arange(code.n), code.frozen)
    if each:
        means = GaussianApproximation(esn0).mean_llrs(code.n)
        roles = np.where(frozen, "frozen", "unfrozen")
        lines = [(i, roles[i], f"{means[i]:.4g}", f"{errors[i]:.2e}") for i in range(code.n)]
        return aligned([("position", "use", "mean LLR", "error probability"), *lines])
    bins = np.digitize(errors, _BINS)
    labels = [f"above {_BINS[0]:.0e}", *(f"down to {edge:.0e}" for edge in _BINS[1:]), "lower"]
    rows = [(label, np.sum(frozen[bins == i]), np.sum(~frozen[bins == i])) for i, label in enumerate(labels)]
    return aligned([("error probability", "frozen", "unfrozen"), *rows])


def _comparison(code: PolarCode, others: dict[str, PolarCode], esn0: float, args: argparse.Namespace) -> str:
    cap = _DEFAULT_BITS // code.n if args.max_frames is None else args.max_frames
    limits = {"errors": args.errors, "max_frames": cap, "seed": args.seed}
    codes = {"this code": code} | others
    points = {
        each: simulate(each, decoder_options(args), esn0=esn0, **limits).points[0]
        for each in dict.fromkeys(codes.values())
    }
    rows = [("construction", "bits moved", "errors", "FER", "95% interval", "frozen symbols", "chip cycles")]
    for name, each in codes.items():
        point, skipped = points[each], count_frozen_symbols(each, args.symbol_size)
        moved = np.setdiff1d(each.frozen, code.frozen).size
        rates = (str(point.frame_errors), fer_text(point), interval_text(point))
        rows.append((name, str(moved), *rates, str(skipped), _cycles(each, args)))
    return aligned(rows)
