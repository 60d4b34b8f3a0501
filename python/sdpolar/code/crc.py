# SPDX-License-Identifier: GPL-3.0-or-later
"""Cyclic redundancy checks of up to 32 bits."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .arrays import Bits, as_messages
from .scalars import as_integer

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
    """A CRC that runs MSB first from an all-ones register, with no final XOR.

    Args:
        width: 1 to 32 bits.
        polynomial: bit i is the coefficient of x^i. The x^width term may be left out.
    """

    width: int
    polynomial: int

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
        object.__setattr__(self, "width", width)
        object.__setattr__(self, "polynomial", polynomial & ((1 << width) - 1))

    @classmethod
    def named(cls, name: str) -> "Crc":
        """The CRC with a common polynomial, such as "crc24c" or "CRC-32C"."""
        if not isinstance(name, str):
            raise TypeError(f"a CRC's name must be a string, not {name!r}")
        key = "".join(letter for letter in name.lower() if letter not in "-_/ ")
        key = _ALIASES.get(key, key)
        if key not in NAMED_CRCS:
            raise ValueError(f"there is no CRC named {name!r}; use one of {', '.join(NAMED_CRCS)}")
        return cls(*NAMED_CRCS[key])

    def compute(self, bits: ArrayLike, initial: int | None = None) -> Bits:
        """The CRC bits, shape (..., width), of messages of shape (..., k), in their order on the air."""
        message = as_messages(bits)
        columns, offset = self.affine(message.shape[-1], initial)
        word = np.bitwise_xor.reduce(message * columns, axis=-1, keepdims=True) ^ np.uint32(offset)
        return (word >> np.arange(self.width, dtype=np.uint32) & 1).astype(np.uint8)

    def affine(self, k: int, initial: int | None = None) -> tuple[NDArray[np.uint32], int]:
        """The CRC of k bits as `offset`, XOR `columns[i]` for each bit i that is one.

        Bit j of these words is the j-th CRC bit on the air. `initial` is the register's first value;
        `None` means all ones.
        """
        k = as_integer(k, "k", 0, MAX_MESSAGE)
        ones = (1 << self.width) - 1
        register = ones if initial is None else as_integer(initial, "initial", 0, ones)
        # crc(x) = (register(x) x^k + message(x) x^width) mod g(x)
        powers = _powers(self.width, self.polynomial, 1 << (k + self.width).bit_length())
        offset = 0
        for degree in range(self.width):
            if register >> degree & 1:
                offset ^= int(powers[k + degree])
        return powers[self.width : self.width + k][::-1].copy(), offset

    def __repr__(self) -> str:
        return f"Crc({self.width}, 0x{self.polynomial:X})"


DEFAULT_CRC = Crc(32, 0x1EDC6F41)


def as_crc(crc: Crc | str | None) -> Crc | None:
    """A `Crc` as it is, or from its name or from "WIDTH:POLYNOMIAL". `None` and "none" mean none."""
    if crc is None or isinstance(crc, Crc):
        return crc
    if not isinstance(crc, str):
        raise TypeError(f'crc must be a Crc, a name such as "crc16", or None, not {crc!r}')
    if crc.strip().lower() == "none":
        return None
    if ":" not in crc:
        return Crc.named(crc)
    try:
        width, polynomial = (int(part, 0) for part in crc.split(":"))
    except ValueError:
        raise ValueError(f"crc={crc!r} is not WIDTH:POLYNOMIAL, as in 16:0x1021") from None
    return Crc(width, polynomial)


@lru_cache(maxsize=32)
def _powers(width: int, polynomial: int, count: int) -> NDArray[np.uint32]:
    """x^t mod g(x) for t below `count`, with the coefficient of x^(width-1) in bit 0."""
    feedback = int(f"{polynomial:0{width}b}"[::-1], 2)
    word, words = 1 << (width - 1), []
    for _ in range(count):
        words.append(word)
        word = (word >> 1) ^ (feedback if word & 1 else 0)
    return np.array(words, np.uint32)
