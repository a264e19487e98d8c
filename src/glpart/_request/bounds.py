"""Hard bounds on the loads, and the numbers of parts that they allow."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from glpart._core.amounts import read_amount, shown
from glpart._core.errors import InputError
from glpart._core.problem import Measure
from glpart._core.request import Count, Request
from glpart._native.arrays import sums_by
from glpart._request.options import Balance, Options
from glpart._request.values import as_list


def is_list(value: Any) -> bool:
    return np.iterable(value) and not isinstance(value, str | bytes)


def read_bounds(minimum: Any, maximum: Any, k: int, measure: Measure) -> tuple[list[int], list[int]]:
    """Each part's least and greatest load, in the measure's integers."""
    owner = "" if measure.name is None else f" of {measure.name}"

    def amounts(values: Any, name: str, absent: float) -> list[Any]:
        if not is_list(values):
            unbounded = values is None or (isinstance(values, float) and values == absent)
            return [absent if unbounded else read_amount(values, name + owner) * measure.unit] * k
        if len(values := as_list(values, name + owner)) != k:
            raise InputError(f"{name}{owner} has {len(values)} entries, but there are {k} parts")
        return [amounts(value, f"{name}[{part}]", absent)[0] for part, value in enumerate(values)]

    lower, upper = amounts(minimum, "minimum", 0), amounts(maximum, "maximum", math.inf)
    for low, high in zip(lower, upper):
        if low > high:
            raise InputError(
                f"the minimum {shown(low, measure.unit)}{owner} is above the maximum "
                f"{shown(high, measure.unit)}"
            )
    ceiling = max(measure.total, math.ceil(max(lower)))
    return list(map(math.ceil, lower)), [math.floor(min(high, ceiling)) for high in upper]


def read_count(
    request: Request,
    options: Options,
    balances: Sequence[tuple[Balance, Measure]],
    request_for: Callable[[int], Request],
) -> Count:
    problem, word = request.problem, str(options.count)
    component, starts = problem.components
    needed = "minimum" if word == "most" else "maximum"
    fewest, most, simple = len(starts), problem.n, []
    requirements: list[tuple[Balance | Options, Measure]] = [(options, problem.measures[0]), *balances]
    for bounds, measure in requirements:
        if is_list(bounds.minimum) or is_list(bounds.maximum):
            raise InputError(f"with k = {word!r}, minimum and maximum are one number for all parts")
        (lower,), (upper,) = read_bounds(bounds.minimum, bounds.maximum, 1, measure)
        if lower:
            # What a vertex has beyond the minimum helps no other part.
            useful = sums_by(component, np.minimum(measure.weights, min(lower, measure.total)), len(starts))
            most = min(most, sum(int(amount) // lower for amount in useful))
        if upper:
            masses = sums_by(component, measure.weights, len(starts))
            fewest = max(fewest, sum(max(1, -(-int(amount) // upper)) for amount in masses))
        if getattr(bounds, needed) is not None:
            simple.append(
                (measure.total // lower if lower else problem.n)
                if word == "most"
                else -(-measure.total // max(1, upper))
            )
    if not simple:
        raise InputError(f"k = {word!r} needs a {needed}")
    if word == "most":
        return Count(word, range(most, fewest - 1, -1), min(*simple, problem.n), request_for)
    return Count(word, range(fewest, most + 1), max(*simple, 1), request_for)
