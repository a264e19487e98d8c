"""Plans as people keep them: numbered from 0, from 1 or with gaps, or named by text."""

import numbers
import re
from collections.abc import Collection, Hashable, Mapping, Sequence
from typing import Any, NamedTuple, TypeGuard

import numpy as np

from glpart._core.errors import InputError, brief
from glpart._core.graphs.network import Network
from glpart._core.partition import Partition, Plan
from glpart._core.values.amounts import parse_number
from glpart._core.values.spelling import plain_text, whole_number
from glpart._native.arrays import Array, int32
from glpart._request.values import read_values


class Named(NamedTuple):
    """A part for each vertex, with the order in which the parts took their sizes and bounds."""

    parts: Any
    order: Sequence[Hashable]


def read_plan(graph: Network, values: Any, what: str, roots: Collection[int] = ()) -> Plan:
    """The names come in their natural order, unless the plan knows their order.

    A root's name will do for a part, whatever its type.
    """
    if isinstance(values, Partition):
        values = Named(
            {v: values.part_names[part] for v, part in values.assignment.items()}, values.part_names
        )
    values, order = values if isinstance(values, Named) else (values, ())
    index, distinct = read_values(graph, values, what)
    spelled = [
        _name(value, what)
        if (v := graph.find(value) if roots else None) is None or v not in roots or _is_name(value)
        else _name_of_root(graph.vertices[v])
        for value in distinct
    ]
    known = {_name(name, what): place for place, name in enumerate(order)}
    names = sorted(
        in_order({name for name in spelled if name is not None}), key=lambda name: known.get(name, 0)
    )
    number = {name: part for part, name in enumerate(names)}
    return Plan(int32([number.get(name, -1) for name in spelled])[index], names)


def read_plans(graph: Network, roots: Array | None, **given: Any) -> list[Plan | None]:
    """Each of the plans that are `given` under their arguments' names, or None in place of None."""
    own = set() if roots is None else set(roots.tolist())
    return [None if values is None else read_plan(graph, values, what, own) for what, values in given.items()]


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


def part_name(value: Any) -> Hashable:
    """What a plan would call the part. A number that no plan may hold is text."""
    return _name(value, "") if _is_name(value) else f"site {value}"


def _is_name(value: Any) -> bool:
    try:
        _name(value, "")
    except InputError:
        return False
    return True


def _name_of_root(root: Hashable) -> Hashable:
    return _name(root, "") if _is_name(root) else f"root {root}"


def places_of_roots(graph: Network, roots: Array, names: Collection[Hashable]) -> dict[Hashable, int]:
    """The place of each root's own name, and then of those of the names that the graph takes for a root."""
    own = {_name_of_root(root): place for place, root in enumerate(graph.names(roots))}
    place = {v: place for place, v in enumerate(roots.tolist())}
    return own | {name: place[v] for name in names if (v := graph.find(name)) in place}


def in_order(names: Collection[Hashable]) -> list[Hashable]:
    """Their natural order. But among names in words, the numbers that `fresh_names` gives come last."""
    if len(whole := [name for name in names if type(name) is int]) == len(names):
        return [*sorted(whole)]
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


def is_place(name: Hashable, k: int) -> TypeGuard[int]:
    return isinstance(name, int) and name < k


def places_in(plan: Plan, place_of: Mapping[Hashable, int], otherwise: int = -1) -> Array:
    """Each vertex's place, by its part's name, or -1 if it has no part."""
    return int32([*(place_of.get(name, otherwise) for name in plan.names), -1])[plan.labels]
