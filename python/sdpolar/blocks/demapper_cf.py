# SPDX-License-Identifier: GPL-3.0-or-later
"""The soft demapper."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .. import _glue
from ..code.scalars import as_flag
from ._parts.base import Block
from ._parts.parameters import as_amount
from ._parts.stream import CALLED_PRODUCE

MAX_POINTS = 4096
#: The most symbol-to-point metrics in one call, so that the block can soon stop.
_BATCH_METRICS = 1 << 20


class demapper_cf(Block):
    """Turns symbols into log-likelihood ratios, top bit first and positive for 1.

    The optional second input is the channel gain h that an equaliser divided out of each symbol. The
    noise on that symbol is then taken to be 1/|h|^2 as strong. Tags of the first input move with their
    symbols, and keep their values.

    Args:
        constellation: a GNU Radio constellation object, or its points in the order of their values.
        noise_power: N0, the variance of the complex noise, for exact LLRs. `None` gives max-log LLRs
            times N0, which needs no estimate and is as good for the decoder.
        pre_diff_code: whether the sender applied the constellation's symbol map, if it has one. The
            Constellation Modulator does; Chunks to Symbols and the Constellation Encoder do not.
    """

    def __init__(
        self, constellation: Any, noise_power: float | None = None, pre_diff_code: bool = True
    ) -> None:
        super().__init__("sdpolar_demapper_cf", [np.complex64, np.complex64], [np.float32], required=(1, 1))
        points = _points(constellation, as_flag(pre_diff_code, "pre_diff_code"))
        self.bits_per_symbol = len(points).bit_length() - 1
        self._native = _glue.Demapper(points.tolist())
        self.set_noise_power(noise_power)
        self.set_relative_rate(self.bits_per_symbol, 1)
        self.set_output_multiple(self.bits_per_symbol)

    def set_noise_power(self, noise_power: float | None) -> None:
        """Takes effect at once, in a running flowgraph too."""
        known = noise_power is not None
        self.noise_power = as_amount(noise_power, "noise_power", zero_allowed=False) if known else None

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [1] * ninputs

    def general_work(self, input_items: Sequence[np.ndarray], output_items: Sequence[np.ndarray]) -> int:
        width = self.bits_per_symbol
        count = min(len(output_items[0]) // width, _BATCH_METRICS >> width, *map(len, input_items))
        symbols, gains = input_items[0][:count], input_items[-1][: count * (len(input_items) - 1)]
        with self.surviving():
            self._native.work(self.gateway, symbols, gains, self.noise_power or 0, output_items[0])
        self.consume_each(count)
        self.produce(0, count * width)
        return CALLED_PRODUCE


def _points(constellation: Any, pre_diff_code: bool) -> np.ndarray:
    given = constellation
    if hasattr(constellation, "points"):
        if constellation.dimensionality() != 1:
            raise ValueError("the constellation must have one complex sample to a symbol: dimensionality 1")
        given = constellation.points()
    points = np.asarray(given)
    if points.ndim != 1 or points.dtype.kind not in "ifc":
        raise TypeError(f"constellation must be a constellation object or a list of points, not {given!r}")
    if not 2 <= len(points) <= MAX_POINTS or len(points) & (len(points) - 1):
        raise ValueError(
            f"the constellation has {len(points)} points; use a power of two from 2 to {MAX_POINTS}"
        )
    if not np.isfinite(points).all():
        raise ValueError("the constellation's points must be finite")
    if given is not constellation and pre_diff_code and constellation.apply_pre_diff_code():
        order = constellation.pre_diff_code()
        if sorted(order) != list(range(len(points))):
            raise ValueError(f"the symbol map {order} must hold each of 0 to {len(points) - 1} once")
        points = points[order]
    return points.astype(complex)
