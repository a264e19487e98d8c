"""Parts that sites name. Those names have their places, so a request with sites has only one reading."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from glpart._core.errors import InputError, brief, listing
from glpart._core.graphs.network import Network
from glpart._core.partition import Plan
from glpart._core.problems.request import Request
from glpart._core.values.spelling import skeleton
from glpart._native.arrays import Array
from glpart._native.clock import Clock
from glpart._request.names.dropping import read_drop
from glpart._request.names.rule import Matching
from glpart._request.options import Options
from glpart._request.plans import is_place, places_in, places_of_roots, read_plans
from glpart._request.reading import make_request, read_roots
from glpart._request.rules import Places


def request_of_sites(
    graph: Network, options: Options, clock: Clock, checked: Any = None
) -> tuple[Request, Places]:
    names, roots = options.sites, read_roots(graph, options.roots)
    plan, start, fixed = read_plans(graph, roots, labels=checked, start=options.start, fixed=options.fixed)
    gone, places, old = read_drop(options, start, fixed), Places(), None
    if start is not None:
        matching = _matching(start, names, roots, gone)
        for name in gone:
            if name in names:
                raise InputError(f"drop: {brief(name)} is one of the sites, and each of those keeps its part")
        renamed = [
            names[matching[own]] if own in matching else f"old {own}" if own in names else own
            for own in start.names
        ]
        places, old = (
            places._replace(start=places_in(start, matching, len(names))),
            Plan(start.labels, renamed),
        )
    if fixed is not None:
        known = {} if start is None else matching
        places = places._replace(fixed=places_in(fixed, _of_fixed(graph, fixed, names, roots, known)))
    if plan is not None:
        # A `Partition`'s `labels` are read-only, and are places even if the sites have such numbers.
        are_places = (
            isinstance(checked, np.ndarray)
            and not checked.flags.writeable
            and set(plan.names) == set(range(len(names)))
        )
        own = _by_name(plan.names, range(len(names))) if are_places else _matching(plan, names, roots, ())
        free = iter(sorted(set(range(len(names) + len(plan.names))) - set(own.values())))
        places = places._replace(
            checked=places_in(plan, own | {name: next(free) for name in plan.names if name not in own})
        )
    request = make_request(graph, options, clock, places)
    dropped = () if old is None else tuple(name for name in old.names if name not in names)
    return replace(request, part_names=tuple(names), old_plan=old, dropped=dropped), places


def _by_name(values: Sequence[Hashable], names: Sequence[Hashable]) -> Matching:
    """In any case or spacing, unless the very name is there too."""
    exact = {name: place for place, name in enumerate(names)}
    loose = {skeleton(name): place for name, place in exact.items() if name not in values}
    found = (
        (value, exact[value] if value in exact else loose.pop(skeleton(value), None)) for value in values
    )
    return {value: place for value, place in found if place is not None}


def _matching(plan: Plan, names: Sequence[Hashable], roots: Array, gone: Sequence[Hashable]) -> Matching:
    """The plan's parts go by the sites' names if they have those, and else by the first root that they hold.

    Numbers may be the sites' by chance, so they count as names only if as many roots then lie in their parts.
    """
    held = [plan.names[label] if label >= 0 else None for label in plan.labels[roots].tolist()]
    by_root: Matching = {}
    for place, name in enumerate(held):
        if name is not None and name not in gone:
            by_root.setdefault(name, place)
    by_name = _by_name([name for name in plan.names if name not in gone], names)
    if any(isinstance(name, str) for name in by_name) or (
        by_name and set(plan.names) - set(gone) == set(names)
    ):
        return by_name
    return by_name if sum(held[place] == name for name, place in by_name.items()) >= len(by_root) else by_root


def _of_fixed(
    graph: Network, fixed: Plan, names: Sequence[Hashable], roots: Array, of_start: Matching
) -> Matching:
    """A value is a site's name, or else a part of the start, a root, or a place among sites named by text."""
    is_text = not any(isinstance(name, int) for name in names)
    places: Matching = {value: value for value in fixed.names if is_text and is_place(value, len(names))}
    matching = places | places_of_roots(graph, roots, fixed.names) | of_start | _by_name(fixed.names, names)
    for value in fixed.names:
        if value not in matching:
            raise InputError(f"fixed: there is no site {brief(value)}; the sites are {listing(names, 20)}")
    return matching
