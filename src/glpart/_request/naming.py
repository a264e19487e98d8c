"""Which place and name each part has, where a start, fixed vertices or a plan to be checked name them."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from glpart._core.errors import InputError, brief, listing
from glpart._core.network import Network
from glpart._core.partition import Plan
from glpart._core.request import Request, fresh_names
from glpart._native.arrays import Array, int32, sums_by
from glpart._native.clock import Clock
from glpart._request.options import Options
from glpart._request.plans import in_order, in_places, places_of, read_plan
from glpart._request.reading import make_request, stated_parts
from glpart._request.rules import Places
from glpart._request.values import read_weights


def named_request(
    graph: Network, options: Options, clock: Clock, checked: Any = None
) -> tuple[Request, Places]:
    """The request, with its parts named by the `checked` plan, the start or the fixed vertices."""
    given = {"labels": checked, "start": options.start, "fixed": options.fixed}
    plan, start, fixed = (None if own is None else read_plan(graph, own, what) for what, own in given.items())
    if plan is None and start is None and fixed is None:
        return make_request(graph, options, clock), Places()
    k, roots = stated_parts(graph, options)
    if k is None and not options.count and (counted := plan or start):
        options = replace(options, k=(k := max(1, len(counted.names))))
    if plan is None:
        naming = _Naming(graph, options, k, roots).of(start, fixed)
    else:
        naming = _Naming(graph, options, k, roots).of_checked(plan, start, fixed)
    request = make_request(graph, options, clock, naming.places)
    return replace(request, part_names=naming.names, dropped=naming.dropped, old_plan=start), naming.places


class _Names(NamedTuple):
    """The parts' names, or none if they are numbered from 0."""

    names: tuple[Hashable, ...]
    places: Places
    dropped: tuple[Hashable, ...] = ()


class _Naming(NamedTuple):
    """k is None if it is to be found. Then the parts that come last are the first to be dropped."""

    graph: Network
    options: Options
    k: int | None
    roots: Array | None

    def of(self, start: Plan | None, fixed: Plan | None) -> _Names:
        if start is None:
            names = () if fixed is None else self._of_fixed(fixed)
            return _Names(names, Places(None, None, _fixed_places(fixed, names, self.k)))
        k, own = self.k, start.names
        added = [
            name for name in (fixed.names if fixed else ()) if name not in own and not _is_place(name, k)
        ]
        if k is None:
            is_ranked = fixed is not None or self.options.measures_start
            names = tuple(self._by_rank(start, fixed, added) if is_ranked else own)
            return _Names(names, Places(None, _start_places(start, names), _fixed_places(fixed, names, None)))
        if added and len(own) + len(added) > k:
            raise InputError(f"fixed: start has no part {brief(added[0])}; its parts are {listing(own, 20)}")
        dropped = set(self._by_rank(start, fixed, added)[k:]) if len(own) > k else set()
        kept = in_order([*own, *added]) if added else [name for name in own if name not in dropped]
        names = in_places(_with_names(start, kept), k, self.roots, adds_parts=True)[0]
        places = Places(None, _start_places(start, names or range(k)), _fixed_places(fixed, names, k))
        return _Names(names, places, tuple(in_order(dropped)))

    def of_checked(self, plan: Plan, start: Plan | None, fixed: Plan | None) -> _Names:
        """Parts go by their names. But bare labels are places, as in a `Partition` of the same request."""
        k = self.k or len(plan.names)
        names, labels = (
            (tuple(plan.names), plan.labels)
            if self.k is None
            else in_places(plan, k, self.roots, adds_parts=False)
        )
        known = start or fixed
        if (
            known
            and all(_is_place(name, k) for name in plan.names)
            and not set(plan.names) <= set(known.names)
        ):
            return _Names(names, self.of(start, fixed).places._replace(checked=labels))
        return _Names(
            names, Places(labels, _start_places(start, names or range(k)), _fixed_places(fixed, names, k))
        )

    def _of_fixed(self, fixed: Plan) -> tuple[Hashable, ...]:
        k, own = self.k, fixed.names
        if k is None:
            return () if own == list(range(len(own))) else tuple(own)
        if all(_is_place(name, k) for name in own):
            return ()
        if set(own) <= set(range(1, k + 1)):
            return tuple(range(1, k + 1))
        if len(own) > k:
            raise InputError(f"fixed names the {len(own)} parts {listing(own)}, but k is {k}")
        numbered = {label: name for label, name in enumerate(own) if isinstance(name, int) and name < k}
        by_place, fresh = dict(zip(places_of(fixed, k, self.roots, numbered), own)), iter(fresh_names(own, k))
        return tuple(by_place[part] if part in by_place else next(fresh) for part in range(k))

    def _by_rank(self, start: Plan, fixed: Plan | None, added: list[Hashable]) -> list[Hashable]:
        """The parts with a root or a fixed vertex, and then the others from the heaviest down."""
        weights = read_weights(self.graph, self.options.weights)[0]
        loads = dict(zip(start.names, sums_by(start.labels, weights, len(start.names) + 1).tolist()))
        rooted = (
            [] if self.roots is None else [start.names[own] for own in start.labels[self.roots] if own >= 0]
        )
        return sorted(
            [*added, *start.names],
            key=lambda name: (
                name not in rooted,
                fixed is None or name not in fixed.names,
                -loads.get(name, 0),
            ),
        )


def _is_place(name: Hashable, k: int | None) -> bool:
    return isinstance(name, int) and k is not None and name < k


def _with_names(plan: Plan, names: list[Hashable]) -> Plan:
    """The plan with just these parts."""
    number = {name: part for part, name in enumerate(names)}
    return Plan(int32([*(number.get(name, -1) for name in plan.names), -1])[plan.labels], names)


def _start_places(start: Plan | None, names: Sequence[Hashable]) -> Array | None:
    """Each vertex's place among the names. A part that is not among them gets the place after the last."""
    place = {name: part for part, name in enumerate(names)}
    if start is None:
        return None
    return int32([*(place.get(name, len(names)) for name in start.names), -1])[start.labels]


def _fixed_places(fixed: Plan | None, names: Sequence[Hashable], k: int | None) -> Array | None:
    """The same, but a part that is not among the names must be a place itself."""
    if fixed is None:
        return None
    place = {name: part for part, name in enumerate(names)}
    for name in fixed.names:
        if name not in place and not _is_place(name, k or len(fixed.names)):
            known = listing(names or range(k or 0), 20)
            raise InputError(f"fixed: there is no part {brief(name)}; the parts are {known}")
    return int32([*(place.get(name, name) for name in fixed.names), -1])[fixed.labels]
