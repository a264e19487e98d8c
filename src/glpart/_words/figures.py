"""Figures with their names, in the unit that suits their size."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

from glpart._core.errors import brief
from glpart._core.values.units import spelled_ratio
from glpart._native.arrays import Number
from glpart._request.units import TIMES

# The larger units, each with how many of the plain one it holds.
_LARGER = {"m": [("km", 10**3)], "m²": [("ha", 10**4), ("km²", 10**6)]}
# Land is told in hectares up to so many square metres, as farmers and foresters do.
_MOST_IN_HECTARES = 10**7
# A share; a deviation, with its sign or without, which keeps two decimals; and what is no number.
SHARES = SHARE, SIGNED_SHARE, DEVIATION = "%", "+%", "±%"
TEXT = "text"
# From here on, a float is written with an exponent, and an integer is no longer converted.
_EXPONENT_FROM, LARGEST = 10**15, 10**300
_MOST_DECIMALS = 8
# Nobody wants kilometres or hectares to more digits.
_MOST_SCALED_DIGITS = 4


class Scale(NamedTuple):
    """Values are divided by the `size` of the unit `symbol`, and shown with so many `decimals`."""

    symbol: str
    size: float
    decimals: int

    @classmethod
    def fitting(cls, unit: str, values: Iterable[Number | None], digits: int) -> Scale:
        """The largest value has so many digits, or fewer if no value needs them."""
        known = [own for own in values if own is not None and abs(own) < LARGEST]
        largest, (times, _, symbol), size = max(map(abs, known), default=0), unit.rpartition(TIMES), 1.0
        if unit in SHARES:
            symbol, size = "%", 0.01
        for larger, own in _LARGER.get(symbol, []):
            if largest >= (_MOST_IN_HECTARES if larger == "km²" and not times else own):
                symbol, size = larger, own
        digits = _digits(digits, size)
        most = max(0, digits - 1 - math.floor(math.log10(largest / size))) if largest else 0
        most = max(most, 2 * (unit in (SIGNED_SHARE, DEVIATION)))
        distinct = {round(own / size, most) for own in set(known)}
        decimals = next(
            count for count in range(most + 1) if all(round(own, count) == own for own in distinct)
        )
        return cls(f"{times}{TIMES}{symbol}" if times else symbol, size, decimals)

    def number(self, value: Number) -> Number:
        return value if self.size == 1 or abs(value) >= LARGEST else value / self.size

    def text(self, value: Number, sign: str = "") -> str:
        """Without the symbol, unless that is the per cent sign."""
        number = self.number(value)
        if isinstance(number, int) and not self.decimals:
            return f"{number:{sign},}" if number.bit_length() <= 256 else brief(number)
        if abs(number) >= _EXPONENT_FROM or self.decimals > _MOST_DECIMALS:
            return f"{number:{sign}.5g}" + "%" * (self.symbol == "%")
        return f"{number:{sign * bool(number)},.{self.decimals}f}" + "%" * (self.symbol == "%")


def _digits(digits: int, size: float) -> int:
    return min(digits, _MOST_SCALED_DIGITS) if size > 1 else digits


@dataclass(frozen=True, eq=False, repr=False)
class Column:
    """A figure of each part or of each plan, with None for none. `key` is its name for programs.

    Columns of one `family` are shown in one unit. `marks` are bounds that no value is rounded onto.
    """

    key: str
    title: str
    values: Sequence[Any]
    unit: str = ""
    digits: int = 5
    family: str = ""
    marks: tuple[float, ...] = ()
    shared_scale: Scale | None = None

    @property
    def is_text(self) -> bool:
        return self.unit == TEXT

    @cached_property
    def scale(self) -> Scale:
        return (
            Scale("", 1, 0)
            if self.is_text
            else self.shared_scale or Scale.fitting(self.unit, self.values, self.digits)
        )

    @property
    def heading(self) -> str:
        symbol = self.scale.symbol
        return self.title if symbol in ("", "%", self.title.lower()) else f"{self.title} ({symbol})"

    def text(self, value: Any) -> str:
        if value is None or self.is_text:
            return "none" if value is None else str(value)
        if self.marks and self.scale.size in (1, 0.01) and self.unit in ("", SHARE):
            return spelled_ratio(value, self.unit, self.marks)
        return "none" if value == math.inf else self.scale.text(value, "+" * (self.unit == SIGNED_SHARE))

    def amount(self, value: Number) -> str:
        """With its unit, for a sentence."""
        symbol = self.scale.symbol
        return self.text(value) if symbol in ("", "%") else f"{self.text(value)} {symbol}"

    @property
    def texts(self) -> list[str]:
        return list(map(self.text, self.values))


def amount(value: Number, unit: str = "", digits: int = 5) -> str:
    """One figure with its unit."""
    text = Column("", "", [value], unit, digits).amount(value)
    return text.removesuffix("s") if value == 1 and unit in ("edges", "arcs", "steps") else text


def on_one_scale(tables: Sequence[Sequence[Column]]) -> list[list[Column]]:
    """The same tables, in which columns of one key have the same decimals, and a family the same unit."""
    families: dict[Hashable, list[Column]] = {}
    for column in (own for table in tables for own in table if not own.is_text):
        families.setdefault(column.family or (column.key,), []).append(column)
    scales = {}
    for members in families.values():
        # The first of a family says what is large, so that a far bound does not.
        first, values = members[0], dict[str, list[Any]]()
        for column in members:
            values.setdefault(column.key, []).extend(column.values)
        scale = Scale.fitting(first.unit, values[first.key], first.digits)
        largest = max((own for own in values[first.key] if own is not None and abs(own) < LARGEST), default=0)
        for key, own in values.items():
            scaled = [scale.number(value) for value in (largest, *own) if value is not None]
            decimals = (
                scale.decimals
                if key == first.key
                else Scale.fitting("", scaled, _digits(first.digits, scale.size)).decimals
            )
            scales[key] = scale._replace(decimals=decimals)
    return [[replace(own, shared_scale=scales.get(own.key)) for own in table] for table in tables]
