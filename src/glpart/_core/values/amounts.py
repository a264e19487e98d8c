"""Users' numbers as exact integers.

A number is the decimal that was typed, and a float the one that it prints as. One common denominator turns
any list of them into integers without error. Every promise is then checked in integer arithmetic.
"""

import math
import numbers
import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from decimal import Context, Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from glpart._core.errors import InputError, brief
from glpart._core.values import decimals
from glpart._core.values.spelling import is_missing
from glpart._native.arrays import Array, Number, exact_integers

Describe = Callable[[int], str]

_DECIMAL = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")


class TextColumn(ABC):
    """A column of a file, which is turned into numbers only if it is used as such."""

    @abstractmethod
    def __iter__(self) -> Iterator[Any]: ...

    @abstractmethod
    def numbers(self) -> Any:
        """The values as a list or an array, with None for gaps."""

    @abstractmethod
    def as_written(self) -> list[Any]:
        """Numbers only if every one of them would be written as it is here, and else text."""

    @abstractmethod
    def where(self, index: int) -> str:
        """The file and line of a value, to start a message with."""


def parse_number(text: str) -> Number | None:
    """The number that the text spells, or None."""
    text = text.strip()
    if not _DECIMAL.fullmatch(text):
        return None
    return int(Decimal(text)) if text.lstrip("+-").isdigit() else decimals.from_text(text)


def read_amount(value: Any, what: str) -> int | Fraction:
    """One finite, non-negative number, exactly. Text that spells one is accepted."""
    number = parse_number(value) if isinstance(value, str) else value
    if isinstance(number, numbers.Integral | np.bool_):
        amount: int | Fraction = int(number)
    elif isinstance(number, Fraction):
        amount = number
    elif isinstance(number, float | np.floating | Decimal) and math.isfinite(number):
        amount = decimals.as_fraction(number)
    elif is_missing(value) and not isinstance(value, float | np.floating):
        raise InputError(f"{what} is missing")
    else:
        raise InputError(f"{what} is {brief(value)}, not a finite number")
    if amount < 0:
        raise InputError(f"{what} is {brief(value)}, which is negative")
    return int(amount) if amount.denominator == 1 else amount


def is_percentage(value: Any) -> bool:
    return isinstance(value, str) and value.strip().endswith("%")


def read_proportion(value: Any, what: str) -> Fraction:
    """An amount, or a percentage: "30%" is 0.3."""
    if is_percentage(value):
        return Fraction(read_amount(value.strip()[:-1], what), 100)
    return Fraction(read_amount(value, what))


def column_values(column: Any) -> list[Any]:
    """A pandas column as a list, with None in its gaps. Narrow floats keep the digits that they print as."""
    kind = np.dtype(
        getattr(column.dtype, "numpy_dtype", column.dtype) if column.dtype.kind == "f" else object
    )
    values = decimals.widened(column.to_numpy(kind, na_value=np.nan)) if kind.kind == "f" else column
    return [None if is_missing(value) else value for value in values.tolist()]


def frame_columns(frame: Any, what: str, *, without: Any = None) -> dict[Any, list[Any]]:
    """Those of a pandas table, each as a list."""
    if len(twice := frame.columns[frame.columns.duplicated()]):
        raise InputError(f"{what} has two columns named {brief(twice[0])}; rename or drop one")
    return {name: column_values(frame[name]) for name in frame.columns if name != without}


def _resolved(values: Any, describe: Describe) -> tuple[Any, Describe]:
    if isinstance(values, TextColumn):
        return values.numbers(), lambda index: values.where(index) + describe(index)
    return values, describe


def _plain_array(values: Any) -> Array | None:
    """The values as a numeric array, if that is exact and all of them are valid."""
    if not isinstance(values, np.ndarray):
        kinds = set(map(type, values))
        if kinds == {int}:
            values = np.array(values, object)
        elif len(kinds) == 1 and kinds <= {float, np.float64, np.float32}:
            values = np.array(values, *kinds)
        elif kinds <= {int, float, np.float64} and all(abs(value) < 2**53 for value in values):
            values = np.array(values, float)
        else:
            return None
    elif values.dtype.kind not in "biuf" or values.dtype.itemsize > 8:
        return None
    valid = (values >= 0).all() and (values.dtype.kind != "f" or np.isfinite(values).all())
    return values if valid else None


def read_integers(values: Any, describe: Describe) -> tuple[Array, int]:
    """Exact numerators of non-negative numbers, and their common denominator."""
    values, describe = _resolved(values, describe)
    array = _plain_array(values)
    if array is not None:
        return decimals.scaled_to_integers(array) if array.dtype.kind == "f" else (exact_integers(array), 1)
    ratios = [_read_entry(value, index, describe).as_integer_ratio() for index, value in enumerate(values)]
    unit = math.lcm(*{below for _, below in ratios})
    return exact_integers([above * (unit // below) for above, below in ratios]), unit


def read_reals(values: Any, describe: Describe) -> Array:
    """Non-negative numbers as exact integers if all are whole, else as floats."""
    values, describe = _resolved(values, describe)
    array = _plain_array(values)
    if array is not None and array.dtype.kind == "f" and (array != np.floor(array)).any():
        return np.asarray(decimals.widened(array), float)
    integers, unit = read_integers(values, describe)
    return integers if unit == 1 else np.array([int(value) / unit for value in integers])


def _read_entry(value: Any, index: int, describe: Describe) -> int | Fraction:
    try:
        return read_amount(value, "")
    except InputError as error:
        raise InputError(f"{describe(index)}{error}") from None


def shown(amount: int | Fraction, unit: int = 1) -> Number:
    """An exact amount in the user's units: an integer if it is whole."""
    value = Fraction(amount, unit)
    return round(value) if value.denominator == 1 or value > 2**1000 else float(value)


def spelled(amount: int | Fraction, unit: int = 1) -> str:
    """An exact amount for a message, with enough digits to tell it from the bound that it misses."""
    value = Fraction(amount, unit)
    decimal = Context(prec=40).divide(value.numerator, value.denominator)
    is_long = value.denominator > 1 and decimal == value and Decimal(repr(shown(value))) != decimal
    return str(decimal) if is_long else brief(shown(value))


def exact_sum(values: Iterable[Any] | Array) -> Fraction:
    """The sum of valid amounts."""
    integers, unit = read_integers(values if isinstance(values, np.ndarray) else list(values), str)
    return Fraction(int(integers.sum()), unit)


def capped(amount: int | Fraction) -> float:
    """As a float, and small enough to be multiplied by any sum."""
    return float(amount) if amount < 10**100 else 1e100


def in_floats(integers: Array) -> tuple[Array, int]:
    """Floats whose sums are exact unless they had to be divided, and the power of two by which they were."""
    unit = 1 << max(0, int(integers.sum()).bit_length() - 52)
    return np.asarray(integers / unit, float), unit
