# SPDX-License-Identifier: GPL-3.0-or-later
"""Cyclic redundancy checks of up to 32 bits."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from .arrays import Bits, as_messages
from .scalars import as_integer, read_integer

#: Name to width and polynomial. Those of 5G NR are from 3GPP TS 38.212, section 5.1.
NAMED_CRCS = {
    "crc4": (4, 0x3),
    "crc6": (6, 0x21),
    "crc8": (8, 0x07),
    "crc11": (11, 0x621),
    "crc16": (16, 0x1021),
    "crc16ibm": (16, 0x8005),
    "crc24a": (24, 0x864CFB),
    "crc24b": (24, 0x800063),
    "crc24c": (24, 0xB2B117),
    "crc32": (32, 0x04C11DB7),
    "crc32c": (32, 0x1EDC6F41),
}
_ALIASES = {"crc16ccitt": "crc16", "crc32ieee": "crc32"}
MAX_MESSAGE = 1 << 20


@dataclass(frozen=True, repr=False)
class Crc:
    """A CRC that runs MSB first.

    Args:
        width: 1 to 32 bits.
        polynomial: bit i is the coefficient of x^i. The x^width term may be left out.
        initial: the register's first value. `None` means all ones; 3GPP's CRCs start from 0.
        final_xor: XORed onto the register at the end. Its top bit goes with the first CRC bit sent.
    """

    width: int
    polynomial: int
    initial: int | None = None
    final_xor: int = 0

    def __post_init__(self) -> None:
        width = as_integer(self.width, "width", 1, 32)
        polynomial = as_integer(self.polynomial, "polynomial", 1)
        if polynomial >> width > 1:
            raise ValueError(
                f"polynomial={polynomial:#x} has degree {polynomial.bit_length() - 1}, "
                f"too high for a CRC of width {width}"
            )
        if polynomial % 2 == 0:
            raise ValueError(
                f"polynomial={polynomial:#x} has no constant term, so it may be in reversed or Koopman "
                "notation; write it with x^0 in the lowest bit, as in 0x04C11DB7"
            )
        ones = (1 << width) - 1
        initial = ones if self.initial is None else as_integer(self.initial, "initial", 0, ones)
        object.__setattr__(self, "width", width)
        object.__setattr__(self, "polynomial", polynomial & ones)
        object.__setattr__(self, "initial", initial)
        object.__setattr__(self, "final_xor", as_integer(self.final_xor, "final_xor", 0, ones))

    @classmethod
    def named(cls, name: str, initial: int | None = None, final_xor: int = 0) -> "Crc":
        """The CRC with a common polynomial, such as "crc24c" or "CRC-32C"."""
        if not isinstance(name, str):
            raise TypeError(f"a CRC's name must be a string, not {name!r}")
        key = "".join(letter for letter in name.lower() if letter not in "-_/ ")
        key = _ALIASES.get(key, key)
        if key not in NAMED_CRCS:
            raise ValueError(f"there is no CRC named {name!r}; use one of {', '.join(NAMED_CRCS)}")
        return cls(*NAMED_CRCS[key], initial, final_xor)

    def compute(self, bits: ArrayLike, initial: int | None = None) -> Bits:
        """The CRC bits, shape (..., width), of messages of shape (..., k), in their order on the air."""
        message = as_messages(bits)
        columns, offset = self.affine(message.shape[-1], initial)
        word = np.bitwise_xor.reduce(message * columns, axis=-1, keepdims=True) ^ np.uint32(offset)
        return (word >> np.arange(self.width, dtype=np.uint32) & 1).astype(np.uint8)

    def affine(self, k: int, initial: int | None = None) -> tuple[NDArray[np.uint32], int]:
        """The CRC of k bits as `offset`, XOR `columns[i]` for each bit i that is one.

        Bit j of these words is the j-th CRC bit on the air. `initial` replaces the CRC's own start value.
        """
        k = as_integer(k, "k", 0, MAX_MESSAGE)
        ones = (1 << self.width) - 1
        register = as_integer(self.initial if initial is None else initial, "initial", 0, ones)
        columns = np.empty(k, np.uint32)
        return columns, _core.crc_affine(self.width, self.polynomial, register, self.final_xor, columns)

    def __repr__(self) -> str:
        more = f", initial=0x{self.initial:X}" * (self.initial != (1 << self.width) - 1)
        more += f", final_xor=0x{self.final_xor:X}" * (self.final_xor != 0)
        return f"Crc({self.width}, 0x{self.polynomial:X}{more})"


DEFAULT_CRC = Crc(32, 0x1EDC6F41)


def as_crc(crc: Crc | str | None, initial: int | None = None, final_xor: int | None = None) -> Crc | None:
    """A `Crc` as it is, or from its name or from "WIDTH:POLYNOMIAL". `None` and "none" mean none.

    `initial` and `final_xor`, where given, replace its own.
    """
    plain = _plain_crc(crc)
    if plain is None:
        if initial is not None or final_xor:
            raise ValueError("a start value or a final XOR needs a CRC, and this code has none")
        return None
    plain = plain if initial is None else replace(plain, initial=initial)
    return plain if final_xor is None else replace(plain, final_xor=final_xor)


def reflected(word: int, width: int) -> int:
    """`word` with its `width` bits in reverse order."""
    return int(f"{word:0{width}b}"[::-1], 2)


def _plain_crc(crc: Crc | str | None) -> Crc | None:
    if crc is None or isinstance(crc, Crc):
        return crc
    if not isinstance(crc, str):
        raise TypeError(f'crc must be a Crc, a name such as "crc16", or None, not {crc!r}')
    if crc.strip().lower() == "none":
        return None
    if ":" not in crc:
        return Crc.named(crc)
    try:
        width, polynomial = map(read_integer, crc.split(":"))
    except ValueError:
        raise ValueError(f"crc={crc!r} is not WIDTH:POLYNOMIAL, as in 16:0x1021") from None
    return Crc(width, polynomial)
