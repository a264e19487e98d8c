"""From the user's groups, zones, fixed vertices and start to the problem's `Rules`."""

import math
from collections.abc import Hashable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from glpart._core.errors import InputError, brief, listing, warn
from glpart._core.objectives.change import Change
from glpart._core.problems.problem import Problem
from glpart._core.problems.request import Request
from glpart._core.problems.rules import Grouping, Rules
from glpart._core.terms.tally import Tally
from glpart._core.values.amounts import is_percentage, read_amount, read_proportion
from glpart._native.arrays import Array, int32
from glpart._request.options import Options
from glpart._request.values import read_values


class Places(NamedTuple):
    """Each vertex's part by its place, or -1: in a plan that is being checked, in the start, and if fixed."""

    checked: Array | None = None
    start: Array | None = None
    fixed: Array | None = None


def with_rules(request: Request, options: Options, places: Places) -> Request:
    problem, kept = request.problem, slice(None) if request.kept is None else request.kept
    numbers: dict[str, Array] = {}
    values: dict[str, list[Hashable]] = {}
    for name in "together", "within":
        if (given := getattr(options, name)) is not None:
            numbers[name], values[name] = read_groups(request, given, name)
    if request.kept is not None:
        _check_islands(request, places.fixed, numbers.get("together"))
    ties, zones = (numbers[name][kept] if name in numbers else None for name in ("together", "within"))
    groupings, names = [], []
    for level, (given, most) in enumerate(zip(options.groupings, options.most_splits), 1):
        title = (
            ""
            if len(options.groupings) == 1
            else brief(given)
            if isinstance(given, str)
            else f"level {level}"
        )
        keys, own = read_groups(request, given, f"fewest_splits {title}".strip())
        groupings.append(
            Grouping(Tally.of(keys[kept], np.ones(problem.n, np.int64)), most or 0, most is None)
        )
        names.append((title, own))
    most_moved = _read_limit(options.max_change, problem, has_start=places.start is not None)
    rules = Rules(ties, zones=zones, groupings=tuple(groupings), most_moved=most_moved)
    request = replace(request, problem=replace(problem, rules=rules), values=values, groupings=tuple(names))
    return with_places(request, places)


def with_places(request: Request, places: Places) -> Request:
    """With this start and these fixed vertices."""
    if places.start is None and places.fixed is None:
        return request
    problem = request.problem
    start, fixed = (
        None if own is None else request.without_islands(own) for own in (places.start, places.fixed)
    )
    origins, objective = None if start is None else Tally.of(start, problem.weights), problem.objective
    if origins is not None and objective.measures_start:
        objective = Change(origins, problem.unit, problem.arcs)
    rules = replace(problem.rules, fixed=fixed, origins=origins)
    return replace(request, problem=replace(problem, rules=rules, objective=objective), start=start)


def read_groups(request: Request, given: Any, what: str) -> tuple[Array, list[Hashable]]:
    """Each vertex's group and the groups' values. No value is no group, but for zones one more."""
    index, values = read_values(request.graph, given, what)
    if values == [None]:
        warn(f"{what}: no vertex has a value, so it changes nothing")
    if what == "within" or None not in values:
        return index, values
    gap = values.index(None)
    return int32(np.where(index == gap, -1, index - (index > gap))), values[:gap] + values[gap + 1 :]


def _check_islands(request: Request, fixed: Array | None, ties: Array | None) -> None:
    skipped = request.spread(np.zeros(request.problem.n, np.int32)) < 0
    held = np.zeros(len(skipped), bool) if fixed is None else fixed >= 0
    if ties is not None:
        held |= (ties >= 0) & np.isin(ties, ties[~skipped])
    if (held & skipped).any() and request.left_out:
        names = listing(request.graph.names(np.flatnonzero(held & skipped)))
        raise InputError(
            f"fixed or together puts {names} into a part, but vertices {request.left_out} are left out"
        )
    if (held & skipped).any():
        raise InputError(
            f"skip_islands leaves out {listing(request.graph.names(np.flatnonzero(held & skipped)))}, which "
            "fixed or together puts into a part; use attach_islands (--attach-islands) in its place"
        )


def _read_limit(limit: Any, problem: Problem, *, has_start: bool) -> int | None:
    if limit is None:
        return None
    if not has_start:
        raise InputError("max_change needs a start (--start), the plan that change is measured from")
    if is_percentage(limit):
        return math.floor(read_proportion(limit, "max_change") * problem.total)
    most = math.floor((amount := read_amount(limit, "max_change")) * problem.unit)
    if amount and amount < 1 and not most:
        warn(
            f"a max_change of {brief(limit)} is a weight, so nothing may move; "
            f"for a share write {float(amount):.0%}"
        )
    return most
