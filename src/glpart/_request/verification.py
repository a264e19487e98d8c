"""Checking labels against a request in linear time, whoever made them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from glpart._core.amounts import shown
from glpart._core.errors import brief, listing
from glpart._core.partition import Partition
from glpart._core.request import Request
from glpart._native import traversal
from glpart._native.arrays import Array, Number, int32, sums_by


@dataclass(frozen=True)
class Verification:
    """The outcome of `verify`: true if there are no `faults`."""

    faults: tuple[str, ...]
    loads: tuple[Number, ...]
    cut: Number

    @property
    def ok(self) -> bool:
        return not self.faults

    def __bool__(self) -> bool:
        return self.ok


class _Inspection(NamedTuple):
    """Faults of shape (cover, roots, connectivity) and of load, with what was measured."""

    shape_faults: list[str]
    load_faults: list[str]
    roots: Array
    parents: Array
    loads: tuple[Number, ...]
    cut: Number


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
    loads = sums_by(labels, problem.weights, k + 1)[:k].tolist()
    shown_loads = tuple(loads if problem.unit == 1 else (shown(load, problem.unit) for load in loads))
    return _Inspection(
        faults, _load_faults(request, loads), roots, parents, shown_loads, _cut(request, labels)
    )


def _load_faults(request: Request, loads: list[int]) -> list[str]:
    faults, show = [], request.amount
    verb = "has size" if request.problem.unit_weights else "weighs"
    for part, (goal, load) in enumerate(zip(request.problem.goals, loads)):
        if load > goal.upper:
            faults.append(
                f"{request.part(part)} {verb} {show(load)}, more than the {show(goal.upper)} allowed"
            )
        elif load < goal.lower:
            faults.append(
                f"{request.part(part)} {verb} {show(load)}, less than the {show(goal.lower)} required"
            )
    return faults


def _cut(request: Request, labels: Array) -> Number:
    crossing = traversal.crossing(request.problem.arcs, labels)
    weights, copies = request.problem.arc_weights, 1 if request.graph.directed else 2
    if weights is None:
        return int(np.count_nonzero(crossing)) // copies
    total = weights[crossing].sum()
    return float(total) / copies if weights.dtype.kind == "f" else shown(int(total), copies)


def verify_labels(request: Request, labels: Array) -> Verification:
    """Check labels of the graph's vertices."""
    strays = []
    if request.kept is not None:
        islands = np.setdiff1d(np.flatnonzero(labels >= 0), request.kept)
        if len(islands):
            strays = [f"vertices on skipped islands have a part: {listing(request.graph._names(islands))}"]
        labels = labels[request.kept]
    found = _inspect(request, labels)
    return Verification((*strays, *found.shape_faults, *found.load_faults), found.loads, found.cut)


def certify(request: Request, labels: Array, roots: Array | None, method: str) -> tuple[Partition, list[str]]:
    """A solver's connected labels as a `Partition`, with its faults of load."""
    labels = int32(labels)
    found = _inspect(request, labels, roots)
    if found.shape_faults:
        raise AssertionError(
            f"a bug in glpart: the method {method!r} broke its promise: {found.shape_faults[0]}"
        )
    hops = found.parents if request.kept is None else request.kept[found.parents]
    result = Partition(
        request.spread(labels),
        tuple(request.names(found.roots)),
        found.loads,
        request.targets,
        found.cut,
        method,
        part_names=request.part_names,
        _vertices=request.graph.vertices,
        _next_hops=request.spread(hops),
    )
    return result, found.load_faults
