"""Distances and ratios with their units, as users write and read them."""

import re
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from glpart._core.errors import InputError, brief, listing
from glpart._core.values.amounts import capped, read_amount

_METRES = {"m": 1, "km": 1000, "mi": "1609.344", "yd": "0.9144", "ft": "0.3048"}
_SPELLED_OUT = {
    "m": "met(re|er)s?",
    "km": "kilomet(re|er)s?",
    "mi": "miles?",
    "yd": "yards?",
    "ft": "foot|feet",
}


def read_distance(value: Any, what: str) -> tuple[float, bool]:
    """The number, in metres if it has a unit; and whether it has."""
    found = re.fullmatch(r"(.*[\d.])\s*([^\W\d_]+)\s*", value) if isinstance(value, str) else None
    if found is None:
        return capped(read_amount(value, what)), False
    for unit, metres in _METRES.items():
        if re.fullmatch(f"{unit}|{_SPELLED_OUT[unit]}", found[2].lower()):
            return capped(read_amount(found[1], what) * Fraction(str(metres))), True
    raise InputError(f"{what} is {brief(value)}, but the units that it can have are {listing(_METRES)}")


def spelled_ratio(value: float, unit: str, apart_from: Iterable[float] = ()) -> str:
    """As a percentage if the unit is "%". It has three digits, or as many as tell it from the others."""
    factor = 100 if unit == "%" else 1
    others = [factor * own for own in apart_from if own != value]
    digits = next((own for own in range(3, 17) if float(f"{factor * value:.{own}g}") not in others), 17)
    number = (
        f"{factor * value:#,.{digits}g}".rstrip(".") if 0 < factor * value < 999 else f"{factor * value:,.0f}"
    )
    return (number if len(number) < 24 else f"{factor * value:.{digits}g}") + unit


def spelled_distance(distance: float, unit: str, *, apart_from: float | None = None) -> str:
    """With three digits, or as many as tell it from another distance."""
    digits = 3 if apart_from is None else 7
    if apart_from not in (None, distance):
        digits = next((own for own in range(3, 17) if f"{distance:.{own}g}" != f"{apart_from:.{own}g}"), 17)
    if unit == "m" and distance >= 1000:
        distance, unit = distance / 1000, "km"
    number = f"{distance:,.0f}" if 10 ** (digits - 1) <= distance < 1e15 else f"{distance:,.{digits}g}"
    return f"{number} {'step' if unit == 'steps' and distance == 1 else unit}".strip()
