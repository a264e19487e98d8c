"""Checking labels against the rules, and what a summary or a picture says of them."""

from collections.abc import Iterator

import numpy as np

from glpart._core.errors import brief, listing
from glpart._core.partition import Moves, Splits
from glpart._core.problems import floors
from glpart._core.problems.request import Request
from glpart._core.values.amounts import shown
from glpart._native.arrays import Array, int32


def rule_faults(request: Request, labels: Array) -> list[str]:
    """A vertex in no part is a fault of its own, and is passed over here."""
    rules, faults = request.problem.rules, []
    placed = (labels >= 0) & (labels < request.problem.k)
    if rules.fixed is not None:
        for v in np.flatnonzero(placed & (rules.fixed >= 0) & (rules.fixed != labels)).tolist():
            wanted = rules.fixed[v]
            home = request.part(wanted) if wanted < request.problem.k else "a part that the plan lacks"
            faults.append(
                f"vertex {brief(request.name(v))} is fixed to {home}, but is in {request.part(labels[v])}"
            )
    if rules.ties is not None:
        for tie, *pair in _mixed(rules.ties, labels, placed & (rules.ties >= 0)):
            places = ", and ".join(f"{brief(request.name(v))} is in {request.part(labels[v])}" for v in pair)
            faults.append(f"the group {brief(request.values['together'][tie])} is not together: {places}")
    if rules.zones is not None:
        for part, *pair in _mixed(labels, rules.zones, placed):
            zones = listing(request.values["within"][zone] for zone in rules.zones[pair])
            faults.append(
                f"{request.part(part)} is not within one zone: {listing(request.names(pair))} lie in {zones}"
            )
    if rules.most_moved is not None and (moved := rules.moved(labels) or 0) > rules.most_moved:
        faults.append(
            f"a weight of {request.amount(moved)} has moved, more than the "
            f"{request.amount(rules.most_moved)} allowed"
        )
    for demand in rules.demands:
        faults += demand.faults(
            int32(np.where(placed, labels, request.problem.k)), request.problem.k, request
        )
    return faults


def _mixed(sets: Array, values: Array, counted: Array) -> list[list[int]]:
    """Each set in which the values differ, with two of its vertices that show it."""
    vertices = np.flatnonzero(counted)
    witness = np.zeros(int(sets.max()) + 1, int)
    witness[sets[vertices[::-1]]] = vertices[::-1]
    others = vertices[values[vertices] != values[witness[sets[vertices]]]]
    mixed, first = np.unique(sets[others], return_index=True)
    return list(map(list, zip(mixed.tolist(), witness[mixed].tolist(), others[first].tolist())))


def splits_of(request: Request, labels: Array) -> Iterator[Splits]:
    levels = zip(request.problem.rules.groupings, request.groupings, request.grouped_by)
    for (groups, most, is_wish), (title, names), attribute in levels:
        parts, fewest = groups.spread_over(labels), floors.fewest_splits(request.problem, groups)
        split = sorted(np.flatnonzero(parts > 1).tolist(), key=lambda group: -parts[group])
        listed = tuple((names[group], int(parts[group])) for group in split)
        keys = request.spread(groups.main_keys())
        yield Splits(keys, listed, fewest, None if is_wish else most, title, attribute)


def moves_of(request: Request, labels: Array) -> Moves | None:
    if request.start is None or request.old_plan is None:
        return None
    moved = np.flatnonzero((request.start >= 0) & (request.start != labels))
    least = shown(floors.least_moved(request), request.problem.unit)
    is_limited = request.keeps_start or request.problem.rules.most_moved is not None
    moved = moved if request.kept is None else request.kept[moved]
    return Moves(request.old_plan, moved, least, request.dropped, is_limited)
