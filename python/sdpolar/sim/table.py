# SPDX-License-Identifier: GPL-3.0-or-later
"""Results as text."""

from .._support.columns import aligned
from .counts import AXES, FUNCTION, Counts, Point, Settings, confidence_interval


def channel_text(settings: Settings) -> str:
    modulation = settings.modulation.upper().replace("QAM", "-QAM")
    if settings.channel == FUNCTION:
        symbols = f", {modulation}" * (settings.modulation != "bpsk")
        return f"channel {settings.function}{symbols}{', interleaved' * settings.interleave}"
    if settings.axis == "probability":
        return "erasure channel" if settings.channel == "bec" else "binary symmetric channel"
    medium = "AWGN" if settings.channel == "awgn" else f"{settings.channel.title()} fading"
    if settings.k_factor is not None:
        medium += f" with K={settings.k_factor:g}"
    if settings.coherence > 1:
        medium += f" in blocks of {settings.coherence} symbols"
    return f"{'interleaved ' * settings.interleave}{modulation} over {medium}"


def fer_text(point: Point) -> str:
    """The frame error rate, or its upper bound if there was no error."""
    return f"{point.fer:.2e}" if point.fer else f"<{point.interval[1]:.2e}"


def interval_text(point: Point) -> str:
    low, high = point.interval
    return f"{low:.2e}..{high:.2e}" if point.fer else f"below {high:.2e}"


def results_table(results: Counts) -> str:
    settings = results.settings
    header = [AXES[settings.axis], "frames", "errors", "FER", "95% interval", "BER", "undetected"]
    header += ["decode us", "frames/s", "ended by"]
    parts = [f"{settings.code}\n{channel_text(settings)}, seed {settings.seed}"]
    endings = results.endings()
    for index, decoder in enumerate(settings.decoders):
        rows = [_row(point, endings[point.value]) for point in results.curve(index)]
        parts.append(f"{decoder}\n{aligned([header, *rows])}")
    return "\n\n".join(parts)


def _row(point: Point, stopped_by: str | None) -> list[object]:
    return [
        f"{point.value:g}",
        point.frames,
        point.frame_errors,
        fer_text(point),
        interval_text(point),
        # A frame's bit errors come together, so only the bound on frames bounds them.
        f"{point.ber:.2e}" if point.ber else f"<{confidence_interval(0, point.frames)[1]:.2e}",
        point.undetected,
        f"{point.decode_microseconds:.2f}",
        f"{point.frames_per_second:.0f}",
        stopped_by or "unfinished",
    ]
