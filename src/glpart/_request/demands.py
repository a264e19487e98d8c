"""From the user's ratios, bounds on splits, vertices apart and longest distance to the problem's demands."""

import numbers
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from glpart._core.demands.apart import Apart
from glpart._core.demands.demand import Demand
from glpart._core.demands.ratio import Bound, Proportion
from glpart._core.demands.reach import Reach
from glpart._core.demands.splits import MostSplits
from glpart._core.errors import InputError, brief, warn
from glpart._core.geometry.rulers import Ways
from glpart._core.problems.request import Request
from glpart._core.terms.tally import Tally
from glpart._core.values.amounts import is_percentage, read_proportion, shown
from glpart._core.values.units import read_distance
from glpart._request.options import Options, Ratio
from glpart._request.rules import read_groups
from glpart._request.values import as_list, read_weights

# Each bound of a `Ratio`: whether it is a floor or a cap, and whether it is strict.
_BOUNDS = {"minimum": (1, False), "above": (1, True), "maximum": (-1, False), "below": (-1, True)}


def with_demands(request: Request, options: Options, k: int | None) -> Request:
    """`k` is the number of parts that are to be made, if that is known."""
    demands = (
        *_ratios(request, options.ratios, k),
        *_most_splits(request),
        *_apart(request, options.apart),
        *_reach(request, options.max_distance),
    )
    return replace(request, problem=request.problem.with_rules(demands=demands))


def _ratios(request: Request, ratios: Any, k: int | None) -> Iterator[Demand]:
    listed = [] if ratios is None else [ratios] if isinstance(ratios, Ratio) else as_list(ratios, "ratios")
    columns: set[str] = set()
    for index, ratio in enumerate(listed):
        what = f"ratios[{index}]"
        if not isinstance(ratio, Ratio):
            raise InputError(f"{what} must be a glpart.Ratio, not {brief(ratio)}")
        names = ["count" if own is None else own for own in (ratio.of, ratio.per)]
        is_named = all(isinstance(own, str) for own in names)
        title, column = ("/".join(names), "_per_".join(names)) if is_named else (what, f"ratio{index + 1}")
        columns.add(column := column + f"_{index + 1}" * (column.lower() in map(str.lower, columns)))
        (of, of_unit), (per, per_unit) = (
            read_weights(request.graph, getattr(ratio, side), f"{what}.{side}", noun=noun)
            for side, noun in zip(
                ("of", "per"), map(brief, names) if is_named else (f"{what}.of", f"{what}.per")
            )
        )
        of, per, scale = (
            request.without_islands(of),
            request.without_islands(per),
            Fraction(per_unit, of_unit),
        )
        bounds = _bounds(ratio, title, scale)
        if bounds[-1].value * scale > 1 and (of * Fraction(per_unit) <= per * Fraction(of_unit)).all():
            _doubt_whole_percentages(ratio, title)
        yield Proportion(of, per, scale, bounds, _parts(ratio.parts, title, k), title, column)


def _bounds(ratio: Ratio, title: str, scale: Fraction) -> list[Bound]:
    """The floor comes first."""
    given = {name: value for name in _BOUNDS if (value := getattr(ratio, name)) is not None}
    bounds = [
        Bound(read_proportion(value, f"the bound {name} of the ratio {title}") / scale, *_BOUNDS[name])
        for name, value in given.items()
    ]
    if not bounds:
        raise InputError(f"the ratio {title} needs a bound: minimum, maximum, above or below")
    if len({own.sign for own in bounds}) < len(bounds):
        raise InputError(f"the ratio {title} has two bounds on one side: {' and '.join(given)}")
    floor, cap = bounds[0], bounds[-1]
    if len(bounds) > 1 and (floor.value, floor.is_strict or cap.is_strict) > (cap.value, False):
        said = " and ".join(f"{own.word} {brief(value)}" for own, value in zip(bounds, given.values()))
        raise InputError(f"the ratio {title} cannot be {said}")
    return bounds


def _doubt_whole_percentages(ratio: Ratio, title: str) -> None:
    for value in filter(None, (getattr(ratio, name) for name in _BOUNDS)):
        if not is_percentage(value) and 1 < (typed := read_proportion(value, title)) <= 100:
            warn(
                f"the ratio {title} is never above 1, but has a bound of {shown(typed)}; "
                f"if you meant {shown(typed)}%, write that or {shown(typed / 100)}"
            )


def _parts(parts: Any, title: str, k: int | None) -> int | None:
    if parts is None:
        return None
    if isinstance(parts, bool) or not isinstance(parts, numbers.Integral) or int(parts) < 1:
        raise InputError(
            f"the parts of the ratio {title} must be a whole number from 1 up, not {brief(parts)}"
        )
    if k is not None and int(parts) > k:
        raise InputError(f"the ratio {title} is to hold in {brief(parts)} parts, but k is only {k}")
    return int(parts)


def _most_splits(request: Request) -> Iterator[Demand]:
    for own, (title, names) in zip(request.problem.rules.groupings, request.groupings):
        if not own.is_wish:
            yield MostSplits(own.groups, names, own.most, title and f" of {title}")


def _apart(request: Request, values: Any) -> Iterator[Demand]:
    if values is not None:
        keys, names = read_groups(request, values, "apart")
        sets = Tally.of(request.without_islands(keys), np.ones(request.problem.n, np.int64))
        yield Apart(sets, names, Ways(request.problem.undirected, np.empty(0), "steps"))


def _reach(request: Request, distance: Any) -> Iterator[Demand]:
    if distance is None:
        return
    problem, ruler, (limit, has_unit) = (
        request.problem,
        request.ruler,
        read_distance(distance, "max_distance"),
    )
    assert ruler is not None
    if has_unit and ruler.unit == "steps":
        raise InputError(
            f"max_distance is {brief(distance)}, but the graph has no coordinates, so distances count steps "
            "from one vertex to the next; give positions (--positions X,Y) or lengths (--lengths)"
        )
    yield Reach(ruler, limit, problem.n, problem.roots, problem.possible_roots)
