"""Text in pictures."""

from typing import Any

from glpart._core.errors import counted
from glpart._core.partition import Partition
from glpart._native.arrays import Number

# Users' text is drawn as it is, never as TeX.
PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False}
LARGEST = 10**300


def amount(value: Number) -> str:
    """A measured weight's many decimals are cut to seven digits in all."""
    if isinstance(value, float) and value < 10**15:
        return f"{value:,.7g}" if value < 10**6 else f"{value:,.0f}"
    return f"{value:,.10g}" if value < LARGEST else "huge"


def headline(result: Partition) -> str:
    low, high = amount(min(result.loads)), amount(max(result.loads))
    # Only what a method has found is known to be connected.
    noun = "connected part" if result.method else "part"
    title = f"{counted(len(result.roots), noun)} of {low if low == high else f'{low} to {high}'}"
    title += "" if result.splits is None else f", {counted(result.splits, 'split')}"
    return title + ("" if result.moved is None else f", {amount(result.moved)} moved")
