"""Plans as people keep them: numbered from 0, from 1 or with gaps, or named by text."""

import numbers
import re
from collections.abc import Collection, Hashable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from glpart._core.amounts import parse_number
from glpart._core.errors import InputError, brief, listing
from glpart._core.network import Network
from glpart._core.partition import Partition
from glpart._core.request import Request, fresh_names
from glpart._core.spelling import plain_text, whole_number
from glpart._native.arrays import Array, int32, sums_by
from glpart._native.clock import Clock
from glpart._request.options import Options
from glpart._request.reading import make_request, stated_parts
from glpart._request.rules import Places
from glpart._request.values import read_values, read_weights


class Plan(NamedTuple):
    """Vertex v is in the part called names[labels[v]], or in none if its label is -1."""

    labels: Array
    names: list[Hashable]


class Named(NamedTuple):
    """A part for each vertex, with the order in which the parts took their sizes and bounds."""

    parts: Any
    order: Sequence[Hashable]


def named_request(
    graph: Network, options: Options, clock: Clock, checked: Any = None
) -> tuple[Request, Places]:
    """The request, with its parts named by the `checked` plan, the start or the fixed vertices."""
    given = {"labels": checked, "start": options.start, "fixed": options.fixed}
    plan, start, fixed = (None if own is None else _read(graph, own, what) for what, own in given.items())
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
    return replace(request, part_names=naming.names, dropped=naming.dropped), naming.places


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
            return _Names(names, Places(None, None, _by_name(fixed, names, self.k)))
        k, own = self.k, start.names
        added = [
            name for name in (fixed.names if fixed else ()) if name not in own and not _is_place(name, k)
        ]
        if k is None:
            is_ranked = (
                fixed is not None or self.options.max_change is not None or self.options.objective == "change"
            )
            names = tuple(self._by_rank(start, fixed, added) if is_ranked else own)
            return _Names(names, Places(None, _by_name(start, names), _by_name(fixed, names)))
        if added and len(own) + len(added) > k:
            raise InputError(f"fixed: start has no part {brief(added[0])}; its parts are {listing(own, 20)}")
        dropped = set(self._by_rank(start, fixed, added)[k:]) if len(own) > k else set()
        kept = in_order([*own, *added]) if added else [name for name in own if name not in dropped]
        names = _in_places(_with_names(start, kept), k, self.roots, adds_parts=True)[0]
        places = Places(None, _by_name(start, names or range(k)), _by_name(fixed, names, k))
        return _Names(names, places, tuple(in_order(dropped)))

    def of_checked(self, plan: Plan, start: Plan | None, fixed: Plan | None) -> _Names:
        """Parts go by their names. But bare labels are places, as in a `Partition` of the same request."""
        k = self.k or len(plan.names)
        names, labels = (
            (tuple(plan.names), plan.labels)
            if self.k is None
            else _in_places(plan, k, self.roots, adds_parts=False)
        )
        known = start or fixed
        if (
            known
            and all(_is_place(name, k) for name in plan.names)
            and not set(plan.names) <= set(known.names)
        ):
            return _Names(names, self.of(start, fixed).places._replace(checked=labels))
        return _Names(names, Places(labels, _by_name(start, names or range(k)), _by_name(fixed, names, k)))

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
        by_place, fresh = dict(zip(_places(fixed, k, self.roots, numbered), own)), iter(fresh_names(own, k))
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


def _by_name(plan: Plan | None, names: Sequence[Hashable], k: int | None = 0) -> Array | None:
    """Each vertex's place among the names. A part that is not among them gets the place after the last.

    With a k the plan is that of the fixed vertices, where such a part must be a place itself.
    """
    if plan is None:
        return None
    place = {name: part for part, name in enumerate(names)}
    for name in plan.names:
        if name not in place and k != 0 and not _is_place(name, k or len(plan.names)):
            raise InputError(
                f"fixed: there is no part {brief(name)}; the parts are {listing(names or range(k or 0), 20)}"
            )
    return int32([*(place.get(name, name if k != 0 else len(names)) for name in plan.names), -1])[plan.labels]


def _in_places(
    plan: Plan, k: int, roots: Array | None, *, adds_parts: bool
) -> tuple[tuple[Hashable, ...], Array]:
    """The k parts' names, or none if they are numbered from 0; and the labels that go with them."""
    plain = [name for name in plan.names if type(name) is int and name < 2**31 - 1]
    if plain == sorted(plain) == plan.names and (
        max(plain, default=0) < k or (len(plain) > k and plain[0] == 0)
    ):
        return (), int32([*plain, -1])[plan.labels]
    places = _places(plan, max(k, len(plan.names)), roots)
    by_place, fresh = dict(zip(places, plan.names)), iter(fresh_names(plan.names, k))
    names = [by_place[part] if part in by_place else next(fresh) for part in range(k)]
    if adds_parts and roots is None and k != len(plan.names):
        # A file of the result holds only the names, so they must tell the order.
        names = in_order(names)
        place = {name: part for part, name in enumerate(names)}
        places = [place.get(name, own) for name, own in zip(plan.names, places)]
    return tuple(names), int32([*places, -1])[plan.labels]


def _read(graph: Network, values: Any, what: str) -> Plan:
    """The names come in their natural order, unless the plan knows their order."""
    if isinstance(values, Partition):
        values = Named(
            {v: values.part_names[part] for v, part in values.assignment.items()}, values.part_names
        )
    values, order = values if isinstance(values, Named) else (values, ())
    index, distinct = read_values(graph, values, what)
    spelled = [_name(value, what) for value in distinct]
    known = {_name(name, what): place for place, name in enumerate(order)}
    names = sorted(
        in_order({name for name in spelled if name is not None}), key=lambda name: known.get(name, 0)
    )
    number = {name: part for part, name in enumerate(names)}
    return Plan(int32([number.get(name, -1) for name in spelled])[index], names)


def _name(value: Any, what: str) -> Hashable:
    """A whole number, text, or None for no part. A code such as 01 stays text."""
    if isinstance(value, str):
        text = plain_text(value)
        if (value := whole_number(text)) is None:
            if text.isdecimal() or parse_number(text) is None:
                return str(text)
            value = parse_number(text)
    if value is None or value == -1:
        return None
    is_number = isinstance(value, numbers.Number | np.bool_)
    if not (is_number and 0 <= value < np.inf and value % 1 == 0):
        raise InputError(f"{what}: {brief(value)} is not a part number")
    return int(value)


def in_order(names: Collection[Hashable]) -> list[Hashable]:
    """Their natural order. But among names in words, the numbers that `fresh_names` gives come last."""
    ordered = sorted(names, key=_natural_order)
    numbered = sum(str(name)[0].isdecimal() for name in ordered)
    kept = numbered
    while kept and str(ordered[kept - 1]) == str(len(ordered) - numbered + kept):
        kept -= 1
    return [*ordered[:kept], *ordered[numbered:], *ordered[kept:numbered]]


def _natural_order(name: Hashable) -> tuple[list[str], str]:
    """Ward 2 comes before Ward 10."""
    pieces = re.split(r"(\d+)", str(name).casefold())
    return [piece.zfill(40) if piece.isdecimal() else piece for piece in pieces], str(name)


def _places(plan: Plan, parts: int, roots: Array | None, taken: dict[int, int] | None = None) -> list[int]:
    """Each name's part: one that it has `taken`, that of a root in it, or else the next free one."""
    place = dict(taken or {})
    for part, label in enumerate([] if roots is None else plan.labels[roots].tolist()):
        if label >= 0 and part not in (taken or {}).values():
            place.setdefault(label, part)
    free = iter(sorted(set(range(parts)) - set(place.values())))
    return [place[label] if label in place else next(free) for label in range(len(plan.names))]
