# SPDX-License-Identifier: GPL-3.0-or-later
"""Turns what a caller passes into a plain number or flag, or says why not."""

import contextlib
import decimal
import numbers
import operator
from collections.abc import Sequence
from typing import Any

import numpy as np


def as_integer(value: object, name: str, low: int | None = None, high: int | None = None) -> int:
    """`value` as an int within the inclusive bounds. 8.0, as a slider or a spreadsheet gives it, will do."""
    number = _whole(value[()] if isinstance(value, np.ndarray) else value)
    if number is None:
        raise TypeError(f"{name} must be an integer, not {value!r}")
    if low is not None and number < low:
        raise ValueError(f"{name}={number} is too small; use {name} >= {low}")
    if high is not None and number > high:
        raise ValueError(f"{name}={number} is too large; use {name} <= {high}")
    return number


def as_choice(value: object, name: str, choices: Sequence[int]) -> int:
    """`value` as one of the integers in `choices`."""
    number = as_integer(value, name)
    if number not in choices:
        raise ValueError(f"{name}={number} is not supported; use one of {', '.join(map(str, choices))}")
    return number


def as_real(value: object, name: str) -> float:
    """`value` as a float, which may be infinite or NaN."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a number, not {value!r}")
    try:
        return float(value)
    except OverflowError:
        raise ValueError(f"{name} is out of range") from None


def as_delay(max_delay: object) -> float | None:
    """`None`, or a number of seconds."""
    if max_delay is not None and not 0 <= as_real(max_delay, "max_delay") < float("inf"):
        raise ValueError(f"max_delay={max_delay} is out of range; use seconds, such as 0.1, or None")
    return None if max_delay is None else as_real(max_delay, "max_delay")


def as_flag(value: object, name: str) -> bool:
    """`value` as a bool. 0 and 1 will do; a string such as "False" will not."""
    if getattr(value, "ndim", 0) or value not in (False, True):
        raise TypeError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def all_whole(values: np.ndarray) -> bool:
    """Whether an array holds integers, or floats that are all whole."""
    kind = values.dtype.kind
    return kind in "iu" or (kind == "f" and bool(np.all(np.isfinite(values) & (values == np.rint(values)))))


def read_integer(text: str) -> int:
    """A whole number, written like 8, 8.0, 1e3 or 0x1F."""
    with contextlib.suppress(ValueError):
        return int(text, 0)
    with contextlib.suppress(ArithmeticError):
        # A float would round a 64-bit seed.
        number = decimal.Decimal(text)
        if number.is_finite() and number.adjusted() < 100 and number == number.to_integral_value():
            return int(number)
    raise ValueError(f"{text!r:.40} is not a whole number")


def read_fraction(text: str) -> float:
    """A decimal number, or a fraction such as 2/3."""
    numerator, slash, denominator = text.partition("/")
    try:
        return float(numerator) / float(denominator if slash else 1)
    except ZeroDivisionError:
        raise ValueError(f"{text} divides by zero") from None


def _whole(value: Any) -> int | None:
    if isinstance(value, bool | np.bool_ | np.ndarray):
        return None
    if hasattr(value, "__index__"):
        return operator.index(value)
    if isinstance(value, numbers.Real):
        with contextlib.suppress(ValueError, OverflowError):  # NaN and infinity
            return int(value) if int(value) == value else None  # type: ignore[call-overload]
    return None
