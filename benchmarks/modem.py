# SPDX-License-Identifier: GPL-3.0-or-later
"""The figures in docs/modem-measurements.md. benchmarks/modem_speed.py has those of speed."""

import argparse
import math
import resource
from collections import Counter
from collections.abc import Callable
from functools import partial

import numpy as np
from gnuradio import sdpolar
from gnuradio.sdpolar import BurstModem, PacketCode
from gnuradio.sdpolar.bench.air import Air, Samples, noise, strangers
from gnuradio.sdpolar.modem import MODULATIONS, RATES
from matplotlib.figure import Figure

GOAL = 0.01
AIR = Air()
BITS = {"bpsk": 1, "qpsk": 2, "16qam": 4}
SIZES = (32, 90, 250, 600, 1500)
TARGETS = {32: 3.6, 250: 1.6, 1500: 1.25}


def advised(modulation: str, rate: str = "1/2", per_symbol: int = 4) -> BurstModem:
    scale = BurstModem(modulation, rate).advised_preamble_scale
    return BurstModem(modulation, rate, per_symbol, preamble_scale=scale)


def send(
    modem: BurstModem,
    size: int,
    ebn0_db: float,
    errors: int,
    most: int,
    air: Air = AIR,
    damage: Callable[[Samples], Samples] = np.asarray,
) -> Counter[str]:
    """Sends until `errors` packets are lost, or `most` are sent."""
    rng, counts = np.random.default_rng(size), Counter[str]()
    while counts["lost"] < errors and counts["sent"] < most:
        data, stream = rng.bytes(size), modem.receiver()
        energy_db = ebn0_db + 10 * math.log10(8 * size)
        samples = damage(air.carry(modem.modulate(data), modem.samples_per_symbol, energy_db, rng))
        heard = stream.push(samples) + stream.finish()
        counts["sent"] += 1
        counts["lost"] += not any(it.crc_ok and it.data == data for it in heard)
        counts["headers"] += not any(len(it.data) == size for it in heard)
        counts["wrong"] += sum(it.crc_ok and it.data != data for it in heard)
    assert counts["wrong"] == 0, counts
    return counts


def crossing(loss_at: Callable[[float], float], start_db: float, size: int) -> float:
    """Where the loss falls through the goal, between two points a step apart."""
    step = 1.6 / math.sqrt(min(8 * size, 1600)) * 2
    while (before := loss_at(start_db)) <= GOAL:
        start_db -= step
    while (after := loss_at(start_db + step)) > GOAL:
        start_db, before = start_db + step, after
    return start_db + step * math.log(before / GOAL) / math.log(before / after)


def needs(
    modem: BurstModem, size: int, start_db: float, errors: int, **channel: object
) -> tuple[float, Counter]:
    """The modem's Eb/N0, and the counts at the two points on its sides."""
    points = []

    def loss_at(ebn0_db: float) -> float:
        points.append(send(modem, size, ebn0_db, errors, round(1.5 * errors / GOAL), **channel))
        return max(points[-1]["lost"], 0.5) / points[-1]["sent"]

    return crossing(loss_at, start_db, size), points[-1] + points[-2]


def code_needs(modem: BurstModem, size: int, start_db: float, errors: int) -> float:
    """The same for the code alone: perfect synchronisation, and no overhead."""
    code = PacketCode(modem.rate, version=2).for_payload(size)
    run = partial(sdpolar.simulate, code, {"list_size": 1024, "adaptive": True}, modulation=modem.modulation)

    def loss_at(ebn0_db: float) -> float:
        (point,) = run(ebn0=[ebn0_db], errors=errors, max_frames=round(1.5 * errors / GOAL), workers=1).points
        return max(point.frame_errors, 0.5) / point.frames

    return crossing(loss_at, start_db, size)


def symbols_in(modem: BurstModem, size: int) -> int:
    return modem.burst_length(size) // modem.samples_per_symbol - 11


def overhead_db(modem: BurstModem, size: int) -> float:
    data = PacketCode(modem.rate).coded_length_for(size) / BITS[modem.modulation]
    return 10 * math.log10(symbols_in(modem, size) / data)


def sizes(args: argparse.Namespace) -> None:
    figure = Figure(figsize=(9, 3.6), layout="constrained")
    print("| modulation | bytes | modem | code alone | overhead | synchronisation | headers lost |")
    for modulation, axes in zip(MODULATIONS, figure.subplots(1, 3, sharey=True), strict=True):
        modem, rows = advised(modulation), []
        for size in SIZES:
            # A long packet's curve is steep, so few errors place it.
            errors = max(round(args.errors * (32 / size) ** 0.45 / (1 if modulation == "qpsk" else 2)), 5)
            guess = (3.35 if modulation == "16qam" else 0.62) + 5 / math.sqrt(size)
            alone, overhead = code_needs(modem, size, guess, 2 * errors), overhead_db(modem, size)
            whole, counts = needs(modem, size, alone + overhead + 0.03, errors)
            rows.append((whole, alone + overhead, alone))
            print(
                f"| {modulation} | {size} | {whole:.2f} | {alone:.2f} | {overhead:.2f} "
                f"| {whole - alone - overhead:.2f} | {counts['headers']} of {counts['sent']:,} |",
                flush=True,
            )
        styles = {"the modem": "o-", "the code and the overhead": "k:", "the code alone": "s--"}
        for (label, style), curve in zip(styles.items(), np.transpose(rows), strict=True):
            axes.semilogx(SIZES, curve, style, label=label, markersize=4)
        axes.set_xticks(SIZES, map(str, SIZES))
        axes.minorticks_off()
        axes.set(xlabel="payload (bytes)", title=f"{modulation.upper().replace('6Q', '6-Q')}, rate 1/2")
        axes.grid(alpha=0.3)
    figure.axes[0].set(ylabel="Eb/N0 for 1 packet lost in 100 (dB)", ylim=(0, None))
    figure.axes[1].legend(frameon=False)
    figure.savefig(args.png, dpi=100)


def modes(args: argparse.Namespace) -> None:
    """Packets of 250 bytes, at 2 samples a symbol."""
    guesses = {
        "bpsk": (0.2, 0.5, 0.9, 1.5, 2.3, 2.9, 3.6, 4.6),
        "qpsk": (0.2, 0.5, 0.8, 1.2, 2.1, 2.7, 3.5, 4.5),
        "16qam": (1.8, 2.4, 3.0, 4.2, 5.6, 6.5, 7.5, 8.7),
    }
    print("| modulation | rate | preamble_scale | Eb/N0 | Es/N0 | headers lost |")
    for modulation in MODULATIONS:
        for rate, guess in zip(RATES, guesses[modulation], strict=True):
            modem = advised(modulation, str(rate), 2)
            db, counts = needs(modem, 250, guess, args.errors // 10)
            print(
                f"| {modulation} | {rate} | {modem.preamble_scale} | {db:.1f} "
                f"| {db + 10 * math.log10(2000 / symbols_in(modem, 250)):.1f} "
                f"| {counts['headers']} of {counts['sent']:,} |",
                flush=True,
            )


def heads(args: argparse.Namespace) -> None:
    """The Es/N0 at which each scale loses 1 header in 100."""
    for scale in (1, 2, 3, 4, 5, 10, 16):
        modem = BurstModem("qpsk", "9/10", 2, preamble_scale=scale, list_size=1)
        to_ebn0 = 10 * math.log10(symbols_in(modem, 1) / 8)

        def loss_at(esn0_db: float, modem: BurstModem = modem, to_ebn0: float = to_ebn0) -> float:
            counts = send(modem, 1, esn0_db + to_ebn0, 10**9, 20 * args.errors)
            return max(counts["headers"], 0.5) / counts["sent"]

        print(f"| {scale} | {crossing(loss_at, -2 - 10 * math.log10(scale), 4):.1f} |", flush=True)


def floor(args: argparse.Namespace) -> None:
    for size, db in TARGETS.items():
        print(size, "bytes", dict(send(BurstModem(), size, db + 6, 10**9, 1000 * args.errors)), flush=True)


def damages(args: argparse.Namespace) -> None:
    """What each costs with packets of 250 bytes."""

    def rms(samples: Samples) -> float:
        return float(np.sqrt(np.mean(np.abs(samples) ** 2)))

    cases = {
        "none": {},
        "an offset up to 25%": {"air": Air(offset=0.25)},
        "a clock error up to 2000 ppm": {"air": Air(clock_ppm=2000)},
        "a drift of 3e-6": {"air": Air(drift=3e-6)},
        "phase noise of 0.5 degrees": {"air": Air(phase_noise=0.5)},
        "an echo": {"air": Air(echo=10**-0.5)},
        "DC 30 dB up": {"damage": lambda x: x + 31.6 * rms(x)},
        "8 bits, rms 6 steps": {"damage": lambda x: np.rint((x * (6 / rms(x))).view("f4")).view("c8")},
        "clipping at 1.2 rms": {"damage": lambda x: np.clip(x.view("f4") / rms(x), -1.2, 1.2).view("c8")},
        "IQ imbalance, 1 dB and 5 degrees": {"damage": lambda x: x.real + 1.12j * (x.imag + 0.087 * x.real)},
    }
    for name, case in cases.items():
        modem = BurstModem(max_offset=case.get("air", AIR).offset)
        print(f"| {name} | {needs(modem, 250, 1.25, args.errors // 5, **case)[0]:.2f} |", flush=True)
    for size in (32, 1500):
        db = needs(BurstModem(), size, TARGETS[size], args.errors // (2 + size // 100), **cases["an echo"])[0]
        print(f"| an echo, {size} bytes | {db:.2f} |", flush=True)


def silence(args: argparse.Namespace) -> None:
    """Half noise, and half other things."""
    stream, rng, taken, heard, peaks = BurstModem().receiver(), np.random.default_rng(0), 0, [], []
    while taken < args.errors * 10**7:
        for samples in strangers(1 << 17, rng):
            heard += stream.push(samples) + stream.push(noise(len(samples), rng))
            taken += 2 * len(samples)
        peaks.append(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 10)
    heard += stream.finish()
    print(f"{taken:,} samples: {sum(it.crc_ok for it in heard)} packets and {len(heard)} headers")
    print(f"peak memory: {peaks[len(peaks) // 20]} MB after a twentieth, {peaks[-1]} MB at the end")


if __name__ == "__main__":
    jobs = {job.__name__: job for job in (sizes, modes, heads, floor, damages, silence)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("job", choices=jobs)
    parser.add_argument("--errors", type=int, default=100, help="scales every job's length")
    parser.add_argument("--png", default="modem.png", help="the picture of `sizes`")
    arguments = parser.parse_args()
    jobs[arguments.job](arguments)
