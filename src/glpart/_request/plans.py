"""Plans as people keep them: numbered from 0, from 1 or with gaps, or named by text."""

import numbers
import re
from collections.abc import Collection, Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np

from glpart._core.amounts import parse_number
from glpart._core.errors import InputError, brief
from glpart._core.network import Network
from glpart._core.partition import Partition, Plan
from glpart._core.request import fresh_names
from glpart._core.spelling import plain_text, whole_number
from glpart._native.arrays import Array, int32
from glpart._request.values import read_values


class Named(NamedTuple):
    """A part for each vertex, with the order in which the parts took their sizes and bounds."""

    parts: Any
    order: Sequence[Hashable]


def in_places(
    plan: Plan, k: int, roots: Array | None, *, adds_parts: bool
) -> tuple[tuple[Hashable, ...], Array]:
    """The k parts' names, or none if they are numbered from 0; and the labels that go with them."""
    plain = [name for name in plan.names if type(name) is int and name < 2**31 - 1]
    if plain == sorted(plain) == plan.names and (
        max(plain, default=0) < k or (len(plain) > k and plain[0] == 0)
    ):
        return (), int32([*plain, -1])[plan.labels]
    places = places_of(plan, max(k, len(plan.names)), roots)
    by_place, fresh = dict(zip(places, plan.names)), iter(fresh_names(plan.names, k))
    names = [by_place[part] if part in by_place else next(fresh) for part in range(k)]
    if adds_parts and roots is None and k != len(plan.names):
        # A file of the result holds only the names, so they must tell the order.
        names = in_order(names)
        place = {name: part for part, name in enumerate(names)}
        places = [place.get(name, own) for name, own in zip(plan.names, places)]
    return tuple(names), int32([*places, -1])[plan.labels]


def read_plan(graph: Network, values: Any, what: str) -> Plan:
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


def places_of(plan: Plan, parts: int, roots: Array | None, taken: dict[int, int] | None = None) -> list[int]:
    """Each name's part: one that it has `taken`, that of a root in it, or else the next free one."""
    place = dict(taken or {})
    for part, label in enumerate([] if roots is None else plan.labels[roots].tolist()):
        if label >= 0 and part not in (taken or {}).values():
            place.setdefault(label, part)
    free = iter(sorted(set(range(parts)) - set(place.values())))
    return [place[label] if label in place else next(free) for label in range(len(plan.names))]
