"""Hard bounds on the loads, and the numbers of parts that they allow."""

import math
import sys
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from glpart._core.errors import InputError, brief, warn
from glpart._core.partition import Rule
from glpart._core.problems.problem import Measure, Problem
from glpart._core.problems.request import Count, Request
from glpart._core.values.amounts import is_percentage, read_amount, read_proportion, shown, spelled
from glpart._native.arrays import Number, sums_by
from glpart._request.options import Balance, Options
from glpart._request.values import as_list, is_list


def read_bounds(minimum: Any, maximum: Any, k: int, measure: Measure) -> tuple[list[int], list[int]]:
    """Each part's least and greatest load, in the measure's integers."""
    owner = "" if measure.name is None else f" of {measure.name}"
    listed = k if is_list(minimum) or is_list(maximum) else 1

    def amounts(values: Any, name: str, absent: float) -> list[Any]:
        if not is_list(values):
            unbounded = values is None or (isinstance(values, float) and values == absent)
            return [absent if unbounded else read_amount(values, name + owner) * measure.unit] * listed
        if len(values := as_list(values, name + owner)) != k:
            raise InputError(f"{name}{owner} has {len(values)} entries, but there are {k} parts")
        return [amounts(value, f"{name}[{part}]", absent)[0] for part, value in enumerate(values)]

    lower, upper = amounts(minimum, "minimum", 0), amounts(maximum, "maximum", math.inf)
    for low, high in zip(lower, upper):
        if low > high:
            raise InputError(
                f"the minimum {spelled(low, measure.unit)}{owner} is above the maximum "
                f"{spelled(high, measure.unit)}"
            )
    ceiling = max(measure.total, math.ceil(max(lower)))
    copies = k // len(lower)
    return list(map(math.ceil, lower)) * copies, [math.floor(min(high, ceiling)) for high in upper] * copies


def read_tolerance(tolerance: Any) -> Fraction:
    slack = read_proportion(tolerance, "tolerance")
    if slack > sys.float_info.max:
        raise InputError(f"tolerance is {brief(tolerance)}, which is too large to be meant")
    if slack >= 1 and not is_percentage(tolerance):
        typed = shown(slack)
        warn(
            f"a tolerance of {typed} means {shown(100 * slack)}%; if you meant {typed}%, write "
            f"{typed}% or {shown(slack / 100)}"
        )
    return slack


def read_rule(asked: Balance | Options) -> Rule:
    """Its bounds have passed `read_bounds`."""

    def typed(bounds: Any) -> tuple[Number, ...]:
        listed = list(bounds) if is_list(bounds) else [] if bounds is None else [bounds]
        return tuple(math.inf if own in (None, math.inf) else shown(read_amount(own, "")) for own in listed)

    minima = tuple(0 if own == math.inf else own for own in typed(asked.minimum))
    is_least = isinstance(asked, Options) and asked.least
    return Rule(asked.tolerance is not None and not is_least, minima, typed(asked.maximum))


def read_limits(
    word: str, requirements: Sequence[tuple[Balance | Options, Measure]]
) -> list[tuple[int, int]]:
    """With k = `word`, each measure's least and greatest load."""
    needed = ["minimum"] if word == "most" else ["maximum", "max_distance"]
    if all(getattr(asked, name, None) is None for asked, _ in requirements for name in needed):
        raise InputError(f"k = {word!r} needs a {' or a '.join(needed)}")
    limits = []
    for asked, measure in requirements:
        if is_list(asked.minimum) or is_list(asked.maximum):
            raise InputError(f"with k = {word!r}, minimum and maximum are one number for all parts")
        (lower,), (upper,) = read_bounds(asked.minimum, asked.maximum, 1, measure)
        limits.append((lower, upper))
    return limits


def read_count(
    problem: Problem,
    word: str,
    requirements: Sequence[tuple[Balance | Options, Measure]],
    request_for: Callable[[int], Request],
) -> Count:
    component, starts = problem.components
    limits = read_limits(word, requirements)
    # The numbers of parts that each component can hold.
    fewest, most = np.ones(len(starts), object), np.bincount(component).astype(object)
    for (_, measure), (lower, upper) in zip(requirements, limits):
        if lower:
            # What a vertex has beyond the minimum helps no other part.
            useful = np.minimum(measure.weights, min(lower, measure.total))
            most = np.minimum(most, sums_by(component, useful, len(starts)).astype(object) // lower)
        if upper:
            masses = sums_by(component, measure.weights, len(starts)).astype(object)
            fewest = np.maximum(fewest, -(-masses // upper))
    candidates: Sequence[int] = range(fewest.sum(), most.sum() + 1) if (fewest <= most).all() else ()
    for (asked, measure), (lower, upper) in zip(requirements, limits):
        if read_rule(asked).has_tolerance:
            candidates = _tolerable(candidates, measure, read_tolerance(asked.tolerance), lower, upper)
    # If the demands leave no number, the nearest stays, for their proof to name the cause.
    demanded = max((own.fewest_parts for own in problem.rules.demands), default=1)
    candidates = candidates[min(bisect_left(candidates, demanded), len(candidates) - 1) :]
    allowed = int(min([problem.n, *(own.most_parts for own in problem.rules.demands)]))
    candidates = candidates[: max(bisect_right(candidates, allowed), 1)]
    if word == "most":
        return Count(word, candidates[::-1], min(most.sum(), allowed), limits, request_for)
    return Count(word, candidates, max(fewest.sum(), demanded), limits, request_for)


def _tolerable(counts: Sequence[int], measure: Measure, slack: Fraction, lower: int, upper: int) -> list[int]:
    """The numbers of parts at which loads within both the tolerance and the bounds can add up."""
    k, total = np.array(counts, object), measure.total
    (low, below), (high, above) = ((total * (1 + sign * slack)).as_integer_ratio() for sign in (-1, 1))
    least, most = np.maximum(-(-low // (below * k)), lower), np.minimum(high // (above * k), upper)
    return list(k[(k * least <= total) & (total <= k * most) & (most >= int(measure.weights.max()))])
