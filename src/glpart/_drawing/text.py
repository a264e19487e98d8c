"""Text in pictures."""

from typing import Any

from glpart._native.arrays import Number

# Users' text is drawn as it is, never as TeX.
PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False}
LARGEST = 10**300


def amount(value: Number) -> str:
    return f"{value:,.10g}" if value < LARGEST else "huge"
