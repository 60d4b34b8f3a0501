# SPDX-License-Identifier: GPL-3.0-or-later
"""The plain CRC-polar code: one codeword, sent whole."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._support.files import FilePath
from .arrays import Bits
from .code_file import read_code_file, write_code_file
from .construction import MAX_LENGTH, Construction, as_construction, as_length, default_construction
from .crc import DEFAULT_CRC, Crc, as_crc
from .fixed import BlockCode, Layout
from .scalars import all_whole, as_flag, as_integer
from .tuned import TunedCode, from_layout


class PolarCode(BlockCode):
    """A polar code of length `n` that carries `k` payload bits and their CRC.

    The payload, then the CRC, fill the unfrozen positions in ascending order.

    Args:
        n: a power of two from 8 to 32768.
        k: payload bits, without the CRC.
        crc: a `Crc`, its name, or `None` for none.
        construction: what chooses the frozen positions. `None` means `default_construction`.
        frozen: the frozen positions of u, counted from 0, in place of a construction.
        systematic: put the payload and CRC in the codeword, not in u.
        bit_reversed: x = u B F^(kron log2 n), as in the paper and in gr-fec. False leaves out B.
        frozen_values: the bit at each of `frozen`, as gr-fec's polar coders take them. Those left out
            are 0.
    """

    def __init__(
        self,
        n: int,
        k: int,
        crc: Crc | str | None = DEFAULT_CRC,
        construction: Construction | str | None = None,
        frozen: ArrayLike | None = None,
        systematic: bool = False,
        bit_reversed: bool = True,
        frozen_values: ArrayLike | None = None,
    ) -> None:
        n, k = as_length(n), as_integer(k, "k", 1)
        self.crc = as_crc(crc)
        self.systematic = as_flag(systematic, "systematic")
        self.bit_reversed = as_flag(bit_reversed, "bit_reversed")
        unfrozen = count_unfrozen(n, k, self.crc)
        #: What chose the frozen positions; `None` if they were given.
        self.construction: Construction | None = None
        if frozen is None:
            self.construction = as_construction(construction) or default_construction(n, unfrozen)
            frozen = np.sort(self.construction.order(n)[: n - unfrozen])
        elif construction is not None:
            raise ValueError("give either construction or frozen, not both")
        positions = _frozen_positions(frozen, n, unfrozen)
        information = np.delete(np.arange(n), positions)
        columns, offset = self.crc.affine(k) if self.crc else (np.zeros(0, np.uint32), 0)
        sent = bit_reversal(n) if self.bit_reversed else np.arange(n)
        u = _frozen_word(positions, frozen_values, n)
        if self.systematic and u.any():
            raise ValueError("a systematic code's frozen bits are 0, as in gr-fec; leave out frozen_values")
        # The code is linear, so frozen ones add the same word to every codeword.
        coset = BlockCode(Layout(n, np.arange(n), sent)).encode(u) if u.any() else u[:0]
        super().__init__(
            Layout(
                n=n,
                payload=information[:k],
                sent=sent,
                systematic=self.systematic,
                checks=information[k:],
                check_columns=columns,
                check_offset=offset,
                scrambling=coset,
            )
        )
        #: The bit at each position of `self.frozen`.
        self.frozen_values = np.delete(u, information)
        self.frozen_values.flags.writeable = False

    def save(self, path: FilePath) -> None:
        """Writes a code file, which every later release can load."""
        write_code_file(path, self)

    @staticmethod
    def load(path: FilePath) -> "PolarCode | TunedCode":
        """Reads any code file, that of a `TunedCode` too. One that is damaged raises `ValueError`."""
        return read_code_file(path, from_layout, PolarCode)

    def __repr__(self) -> str:
        chosen = (
            f"construction={self.construction!r}" if self.construction else f"frozen=<{self.fingerprint}>"
        )
        flags = ", systematic=True" * self.systematic + ", bit_reversed=False" * (not self.bit_reversed)
        flags += ", frozen_values=<not all 0>" * bool(self.frozen_values.any())
        return f"PolarCode({self.n}, {self.k}, crc={self.crc!r}, {chosen}{flags})"


def bit_reversal(n: int) -> NDArray[np.int64]:
    """Each index below `n`, a power of two, with its bits in reverse order."""
    order = np.zeros(1, np.int64)
    while order.size < n:
        order = np.concatenate([2 * order, 2 * order + 1])
    return order


def count_unfrozen(n: int, k: int, crc: Crc | None) -> int:
    """`k` plus the CRC's width, if that fits `n`."""
    width = crc.width if crc else 0
    if k + width <= n:
        return k + width
    longer = 1 << (k + width - 1).bit_length()
    cures = [f"k <= {n - width}" if n > width else "a shorter CRC"]
    cures += [f"n={longer}"] * (longer <= MAX_LENGTH)
    what = f"k={k} plus {width} CRC bits" if crc else f"k={k}"
    raise ValueError(f"{what} does not fit n={n}; use {' or '.join(cures)}")


def _frozen_positions(frozen: ArrayLike, n: int, unfrozen: int) -> NDArray[np.intp]:
    """`frozen`, checked, in the order given."""
    positions = np.asarray(sorted(frozen) if isinstance(frozen, set | frozenset) else frozen)
    if positions.dtype.kind == "f" and all_whole(positions) and np.all(abs(positions) < 2**31):
        positions = positions.astype(np.int64)
    if positions.dtype.kind == "b":
        raise TypeError("frozen must be positions, not a mask; pass numpy.flatnonzero(mask)")
    if positions.ndim != 1 or positions.dtype.kind not in "iu":
        raise TypeError("frozen must be a flat list of integer positions; read_frozen reads them from a file")
    outside = positions[(positions < 0) | (positions >= n)]
    if outside.size:
        raise ValueError(f"frozen position {outside[0]} is out of range; n={n} has positions 0 to {n - 1}")
    uses = np.bincount(positions.astype(np.intp), minlength=n)
    if uses.max() > 1:
        raise ValueError(f"frozen position {uses.argmax()} is given {uses.max()} times")
    if positions.size != n - unfrozen:
        raise ValueError(
            f"frozen has {positions.size} positions, but n={n} with {unfrozen} payload and CRC bits "
            f"needs {n - unfrozen}"
        )
    return positions.astype(np.intp)


def _frozen_word(positions: NDArray[np.intp], values: ArrayLike | None, n: int) -> Bits:
    """u with the frozen values in place, and zeros elsewhere."""
    u = np.zeros(n, np.uint8)
    if values is not None:
        bits = np.asarray(values)
        if (
            bits.ndim != 1
            or bits.size > positions.size
            or bits.dtype.kind not in "buif"
            or not np.isin(bits, (0, 1)).all()
        ):
            raise ValueError(f"frozen_values must be a flat list of up to {positions.size} bits, each 0 or 1")
        u[positions[: bits.size]] = bits
    return u
