"""Checking labels against a request in linear time, whoever made them."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from glpart._core.errors import brief, listing
from glpart._core.objectives.objective import Drawn
from glpart._core.partition import FrozenDict, Gauge, Outline, Partition, Weights
from glpart._core.problems.problem import Answer, for_each
from glpart._core.problems.request import Request
from glpart._core.values.amounts import shown
from glpart._native import traversal
from glpart._native.arrays import Array, Number, int32, sums_by
from glpart._native.clock import Clock
from glpart._request.gauges import gauges_of
from glpart._request.rule_faults import moves_of, rule_faults, splits_of

MORE_THAN, LESS_THAN = "more than the {} allowed", "less than the {} required"


@dataclass(frozen=True)
class Verification:
    """The outcome of `verify`: true if there are no `faults`.

    The rest is as in `Partition`. A cost by distance is None, and `costs` is empty, unless the parts
    are connected.
    """

    faults: tuple[str, ...]
    loads: tuple[Number, ...]
    cut: Number
    deviation: float = 0.0
    cost: Number | None = None
    balance_loads: tuple[tuple[Number, ...], ...] = ()
    bridges: tuple[tuple[Hashable, Hashable], ...] = ()
    splits: int | None = None
    moved: Number | None = None
    costs: Mapping[str, Number] = field(default_factory=FrozenDict, hash=False)
    level_splits: tuple[int, ...] = ()

    @property
    def ok(self) -> bool:
        return not self.faults

    def __bool__(self) -> bool:
        return self.ok


class _Inspection(NamedTuple):
    """Faults of shape (cover, roots, connectivity) and of load or rule, with what was measured."""

    shape_faults: list[str]
    load_faults: list[str]
    roots: Array
    parents: Array
    loads: tuple[Number, ...]
    cut: Number
    balance_loads: tuple[tuple[Number, ...], ...]
    misses: dict[str, tuple[int, int, Number]]


def _inspect(request: Request, labels: Array, roots: Array | None = None) -> _Inspection:
    """Check labels of the problem's vertices. Without roots, any that suit the parts are taken."""
    problem, k = request.problem, request.problem.k
    faults = []
    if labels.min() < 0 or labels.max() >= k:
        beyond = f"the {k} asked for" if request.part_names else f"0..{k - 1}"
        for wrong, where in (labels < 0, "no part"), (labels >= k, f"a part beyond {beyond}"):
            if wrong.any():
                faults.append(f"vertices in {where}: {request.listing(np.flatnonzero(wrong))}")
        labels = int32(np.where((labels < 0) | (labels >= k), k, labels))
    roots = problem.roots if roots is None else roots
    if roots is None:
        roots = problem.natural_roots(labels)
        faults += [f"{request.part(part)} is empty" for part in np.flatnonzero(roots < 0).tolist()]
    at_home = (roots >= 0) & (labels[roots] == np.arange(k))
    for part in np.flatnonzero((roots >= 0) & ~at_home).tolist():
        faults.append(f"root {brief(request.name(roots[part]))} is not in its {request.part(part)}")
    parents, reached = traversal.forest(problem.incoming, roots[at_home], labels)
    if len(reached) < problem.n:
        lost = np.flatnonzero((parents < 0) & np.append(at_home, False)[labels])
        lost = lost[np.argsort(labels[lost], kind="stable")]
        parts, first = np.unique(labels[lost], return_index=True)
        for part, vertices in zip(parts, np.split(lost, first[1:])):
            faults.append(
                f"{request.part(part)} is not connected: {request.listing(vertices)} cannot reach "
                f"{brief(request.name(roots[part]))} inside it"
            )
    load_faults, shown_loads, misses = [], [], {}
    for measure, own in enumerate(request.each_measure()):
        loads, unit = sums_by(labels, own.problem.weights, k + 1)[:k].tolist(), own.problem.unit
        shown_loads.append(tuple(loads if unit == 1 else (shown(load, unit) for load in loads)))
        for fault, part, bound in _load_faults(own, loads):
            load_faults.append(fault)
            misses[fault] = measure, part, shown(bound, unit)
    load_faults += rule_faults(request, labels)
    cut = problem.cut(labels)
    return _Inspection(
        faults, load_faults, roots, parents, shown_loads[0], cut, tuple(shown_loads[1:]), misses
    )


def _deviation(request: Request, loads: Sequence[Number]) -> float:
    """Under a capacity, only a load above it deviates."""
    pairs = {pair for pair in zip(loads, request.targets) if pair[1]}
    shares = [Fraction(load) / Fraction(target) - 1 for load, target in pairs]
    return float(max([0, *(shares if request.capped else map(abs, shares))]))


def _costs(request: Request, labels: Array, found: _Inspection, roots: Array) -> dict[str, Number]:
    return FrozenDict(request.problem.objective.values(Drawn(labels, roots, lambda: found.cut, Clock())))


def _bridges(request: Request) -> tuple[tuple[Hashable, Hashable], ...]:
    return () if request.bridges is None else tuple(zip(*map(request.names, request.bridges.T)))


def _moved(request: Request, labels: Array) -> Number | None:
    moved = request.problem.rules.moved(labels)
    return None if moved is None else shown(moved, request.problem.unit)


def _table(
    request: Request, labels: Array, found: _Inspection, gauges: Sequence[Gauge]
) -> dict[str, list[Any]]:
    """A row for each part. A label from k up is no part."""
    problem, k = request.problem, request.problem.k
    names = request.names(found.roots)
    table: dict[str, list[Any]] = {
        "part": list(request.part_names or range(k))[:k],
        "root": [name if root >= 0 else None for name, root in zip(names, found.roots.tolist())],
        "vertices": list(found.loads) if problem.unit_weights else np.bincount(labels, None, k)[:k].tolist(),
        "load": list(found.loads),
        "target": list(request.targets),
        "deviation": for_each(_off_target, found.loads, request.targets),
    }
    table |= {f"balance{index}": list(loads) for index, loads in enumerate(found.balance_loads, 1)}
    if (start := request.start) is not None:
        moved = np.flatnonzero((start >= 0) & (start != labels))
        for name, parts in ("gained", labels), ("lost", start):
            sums = sums_by(np.minimum(parts[moved], k), problem.weights[moved], k + 1)[:k]
            table[name] = [shown(amount, problem.unit) for amount in sums.tolist()]
    own = problem.objective.columns(labels, k)
    return table | {gauge.column: gauge.values for gauge in gauges if gauge.column not in own} | own


def _off_target(load: Number, target: Number) -> float | None:
    return round(float(Fraction(load) / Fraction(target) - 1), 12) if target else None


def described(request: Request, labels: Array, outcome: Verification) -> Partition:
    """Any labels of the graph's vertices, which were checked with this outcome, in the form of a result.

    It has no method. A part that is empty has the root None, and one beyond the request's k is no part.
    """
    problem, labels = request.problem, request.without_islands(labels)
    labels = int32(np.where((labels < 0) | (labels >= problem.k), problem.k, labels))
    found = _inspect(request, labels)
    if problem.needs_roots and not found.shape_faults:
        found = found._replace(roots=problem.best_roots(labels, Clock()))
    outline = _outline(request, labels, found, outcome.costs)._replace(
        faults=outcome.faults, misses=found.misses
    )
    shared = "deviation", "costs", "bridges", "balance_loads", "splits", "level_splits", "moved"
    return Partition(
        request.spread(int32(np.where(labels < problem.k, labels, -1))),
        tuple(outline.table["root"]),
        found.loads,
        request.targets,
        found.cut,
        "",
        part_names=tuple(outline.table["part"]),
        cost=outcome.cost or 0,
        **{name: getattr(outcome, name) for name in shared},
        _outline=outline,
        _vertices=request.graph.vertices,
        _next_hops=int32([]),
    )


def _outline(request: Request, labels: Array, found: _Inspection, costs: Mapping[str, Number]) -> Outline:
    """A label of k is no part."""
    problem, show = request.problem, cache(partial(shown, unit=request.problem.unit))
    is_firm = not request.least and all(goal.upper == goal.near_upper for goal in problem.goals)
    gauges, fixed = gauges_of(request, labels, found.roots), problem.rules.fixed
    return Outline(
        table=_table(request, labels, found, gauges),
        ranges=tuple((show(goal.lower), show(goal.upper)) for goal in problem.goals) if is_firm else None,
        rule=request.rules[0],
        has_targets=not request.aimless,
        capped=request.capped,
        roots_matter=problem.roots is not None or problem.needs_roots,
        objective=problem.objective.name,
        explained=problem.objective.explained(costs) if costs else None,
        simple_bound=None if request.count is None else request.count.simple_bound,
        has_demands=bool(problem.rules.demands),
        splits=tuple(splits_of(request, np.where(labels < problem.k, labels, -1)))
        if request.groupings
        else (),
        moves=moves_of(request, labels),
        gauges=gauges,
        weight_names=request.weight_names,
        weights=tuple(
            Weights(name, own.weights, own.unit)
            for name, own in zip(request.weight_names, problem.measures)
            if name
        ),
        weight_units=request.weight_units,
        cost_units=request.cost_units,
        kept=request.kept,
        fixed=None if fixed is None else np.flatnonzero(request.spread(fixed) >= 0),
        basis=request.basis,
        left_out=request.left_out,
    )


def _load_faults(request: Request, loads: list[int]) -> Iterator[tuple[str, int, int]]:
    """Each with its part, and the bound that it misses."""
    show, spelled = request.amount, replace(request, measure="").amount
    verb = "has" if request.measure else "has size" if request.problem.unit_weights else "weighs"
    for part, (goal, load) in enumerate(zip(request.problem.goals, loads)):
        if not goal.lower <= load <= goal.upper:
            bound, words = (goal.upper, MORE_THAN) if load > goal.upper else (goal.lower, LESS_THAN)
            yield f"{request.part(part)} {verb} {show(load)}, {words.format(spelled(bound))}", part, bound


def verify_labels(request: Request, labels: Array) -> Verification:
    """Check labels of the graph's vertices."""
    strays = []
    if request.kept is not None:
        islands = np.setdiff1d(np.flatnonzero(labels >= 0), request.kept)
        if len(islands):
            where = request.left_out or "on skipped islands"
            strays = [f"vertices {where} have a part: {listing(request.graph.names(islands))}"]
        labels = labels[request.kept]
    found = _inspect(request, labels)
    objective, costs = request.problem.objective, None
    if not (objective.needs_roots and found.shape_faults):
        roots = request.problem.best_roots(labels, Clock()) if objective.needs_roots else found.roots
        costs = _costs(request, labels, found, roots)
    faults = (*strays, *found.shape_faults, *found.load_faults)
    splits = request.problem.rules.level_splits(labels)
    return Verification(
        faults,
        found.loads,
        found.cut,
        _deviation(request, found.loads),
        objective.combined(costs) if costs else None,
        found.balance_loads,
        _bridges(request),
        next(iter(splits), None),
        _moved(request, labels),
        costs or FrozenDict(),
        splits,
    )


def certify(request: Request, answer: Answer, clock: Clock) -> tuple[Partition, list[str]]:
    """A solver's connected labels as a `Partition`, with its faults of load or rule.

    The clock limits only the search for the objective's best roots.
    """
    labels, roots, method = int32(answer.labels), answer.roots, answer.method
    found = _inspect(request, labels, roots)
    if request.problem.needs_roots and request.problem.roots is None and not found.shape_faults:
        found = _inspect(request, labels, request.problem.best_roots(labels, clock))
    if found.shape_faults:
        raise AssertionError(
            f"a bug in glpart: the method {method!r} broke its promise: {found.shape_faults[0]}"
        )
    hops = found.parents if request.kept is None else request.kept[found.parents]
    costs, splits = _costs(request, labels, found, found.roots), request.problem.rules.level_splits(labels)
    result = Partition(
        request.spread(labels),
        tuple(request.names(found.roots)),
        found.loads,
        request.targets,
        found.cut,
        method,
        part_names=request.part_names,
        deviation=_deviation(request, found.loads),
        cost=request.problem.objective.combined(costs),
        costs=costs,
        bridges=_bridges(request),
        balance_loads=found.balance_loads,
        splits=next(iter(splits), None),
        level_splits=splits,
        moved=_moved(request, labels),
        _outline=_outline(request, labels, found, costs),
        _vertices=request.graph.vertices,
        _next_hops=request.spread(hops),
    )
    return result, found.load_faults
