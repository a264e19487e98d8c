"""Floats as the decimals that they print as, so that 0.1 and 0.2 add up to 0.3."""

from __future__ import annotations

import math
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from glpart._native.arrays import Array, exact_integers, in_batches

# Two decimals of up to this many digits are never the same float.
_SURE_DIGITS = 15
# Powers of ten, and what their floats lack. The first 23 lack nothing.
_POWERS = np.array([float(10**exponent) for exponent in range(100)])
_LACKS = np.array([float(10**exponent - int(power)) for exponent, power in enumerate(_POWERS)])
_EXACT_POWERS = _POWERS[:23]


class LongDecimal(float):
    """A number that was typed with more digits than a float holds. It prints as it was typed."""

    def __init__(self, text: str) -> None:
        self.text = text

    def __repr__(self) -> str:
        return self.text


def from_text(text: str) -> float:
    """A float that prints as the same decimal as this text, unless that is beyond the floats' range."""
    value = float(text)
    if len(text) <= _SURE_DIGITS or repr(value) == text or not 0 < abs(value) < np.inf:
        return value
    return value if Decimal(repr(value)) == Decimal(text) else LongDecimal(text)


def as_fraction(value: float | np.floating[Any] | Decimal) -> Fraction:
    return Fraction(*Decimal(str(value)).as_integer_ratio())


def widened(values: Array) -> Array:
    """Floats of 16 or 32 bits as the floats of 64 bits that print the same. Other arrays stay as they are."""
    if values.dtype.kind != "f" or values.dtype.itemsize >= 8:
        return values
    return in_batches(_widened, values.ravel()).reshape(values.shape)


def _widened(narrow: Array) -> Array:
    wide = narrow.astype(float)
    size = np.abs(wide)
    usual = (size > 1e-12) & (size < 2 / np.finfo(narrow.dtype).eps)
    for index in np.flatnonzero(~usual & (size > 0) & np.isfinite(size)).tolist():
        wide[index] = float(str(narrow[index]))
    left = np.flatnonzero(usual)
    for power in _EXACT_POWERS:
        rounded = np.rint(wide[left] * power) / power
        same = rounded.astype(narrow.dtype) == narrow[left]
        wide[left[same]], left = rounded[same], left[~same]
    return wide


def rounded(values: Array) -> Array:
    """Measurements from 0 up, cut to nine digits, and to so few places that their sum is an exact float."""
    most = places_for(float(values.sum()))
    with np.errstate(divide="ignore"):
        powers = 10.0 ** np.clip(8 - np.floor(np.log10(values)), 0, most)
    return np.asarray(np.rint(values * powers) / powers)


def places_for(total: float) -> int:
    """The decimal places with which amounts that add up to this total still have sure digits."""
    return int(np.clip(_SURE_DIGITS - 1 - math.ceil(math.log10(total or 1)), 0, len(_EXACT_POWERS) - 1))


def scaled_to_integers(values: Array) -> tuple[Array, int]:
    """Finite floats from 0 up as exact integers, and the number that they were multiplied by."""
    values = widened(values)
    largest, sample = float(values.max(initial=0)), values[:: 1 + len(values) // 100]
    for power in _EXACT_POWERS[: np.searchsorted(_EXACT_POWERS * min(largest, 1e100), 10.0**_SURE_DIGITS)]:
        if all((np.rint(some * power) / power == some).all() for some in (sample, values)):
            integers = np.rint(values * power).astype(np.int64)
            common = int(np.gcd.reduce(integers, initial=int(power))) if power < 2**62 else 1
            return exact_integers(integers // common), int(power) // common
    digits, places = in_batches(lambda some: np.stack(_shortest_decimals(some), axis=1), values).T
    most = max(0, int(places.max()))
    factors = np.array([10**gap for gap in range(most - int(places.min()) + 1)], object)
    integers = in_batches(lambda some, own: some.astype(object) * factors[most - own], digits, places)
    return exact_integers(integers), 10**most


def _shortest_decimals(values: Array) -> tuple[Array, Array]:
    """Each float prints as digits / 10**places, with the fewest digits that are nearer to it than to another.

    This gives what `repr` does several times faster, and leaves the close calls to `repr`.
    """
    usual = (values > 1e-80) & (values < 1e15)
    value = np.where(usual, values, 1.0)
    places = 16 - np.floor(np.log10(value)).astype(int)
    # The value, shifted to 17 digits, is `whole` + `rest`. All within `reach` of that rounds to it.
    high, rest = _exact_product(value, _POWERS[places])
    rest += value * _LACKS[places]
    whole, reach = high.astype(np.int64), np.spacing(value) / 2 * _POWERS[places]
    digits, sure = whole.copy(), np.zeros(len(values), bool)
    for step in 1, 10, 100:
        beyond = whole % step + rest
        steps = np.rint(beyond / step)
        miss = np.abs(beyond - steps * step)
        near = miss < reach + 1e-6
        digits = np.where(near, whole - whole % step + steps.astype(np.int64) * step, digits)
        sure = np.where(near, miss < np.minimum(reach, step / 2) - 1e-6, sure)
    # Below a power of two the floats lie twice as close.
    sure &= usual & (high >= 1e16) & ((np.frexp(value)[0] != 0.5) | (digits == whole) & (rest == 0))
    digits[values == 0] = places[values == 0] = 0
    for index in np.flatnonzero(~sure & (values > 0)).tolist():
        mantissa, _, exponent = repr(float(values[index])).partition("e")
        before, _, after = mantissa.removesuffix(".0").partition(".")
        digits[index], places[index] = int(before + after), len(after) - int(exponent or 0)
    for zeros in 16, 8, 4, 2, 1:
        ends = np.flatnonzero((digits % 10**zeros == 0) & (places >= zeros))
        digits[ends] //= 10**zeros
        places[ends] -= zeros
    return digits, places


def _exact_product(one: Array, other: Array) -> tuple[Array, Array]:
    """The rounded products and what the rounding lost, by Dekker's splitting into halves of 26 bits."""

    def halves(values: Array) -> tuple[Array, Array]:
        spread = values * (2**27 + 1)
        high = spread - (spread - values)
        return high, values - high

    product, (one_high, one_low), (other_high, other_low) = one * other, halves(one), halves(other)
    lost = one_high * other_high - product + one_high * other_low + one_low * other_high
    return product, lost + one_low * other_low
