"""Lists and values for each vertex, however the user holds them."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from glpart._core.errors import InputError, brief
from glpart._core.graph import Graph


def as_list(values: Any, what: str) -> list[Any]:
    if isinstance(values, str | bytes | set | frozenset | Mapping) or not np.iterable(values):
        raise InputError(f"{what} must be a list, not {brief(values)}")
    return list(values)


def in_vertex_order(graph: Graph, values: Any, what: str) -> Any:
    """An attribute's, a mapping's or a sequence's value for each vertex; None where a mapping has none."""
    if isinstance(values, str):
        return graph._attribute(values)
    if hasattr(values, "columns"):
        raise InputError(f"{what} must be one column, not a whole table: pass table.set_index(key)[column]")
    if isinstance(values, np.ma.MaskedArray):
        values = values.tolist()
    if hasattr(values, "items"):
        factory = getattr(values, "default_factory", None)
        by_number = [None if factory is None else factory()] * len(graph)
        seen = np.zeros(len(graph), bool)
        for name, value in values.items():
            if seen[v := graph._number(name, f"{what}: vertex")]:
                raise InputError(f"{what}: vertex {brief(name)} is given twice")
            by_number[v], seen[v] = value, True
        return by_number
    ordered = values if isinstance(values, np.ndarray) and values.ndim == 1 else as_list(values, what)
    if len(ordered) != len(graph):
        raise InputError(f"{what} has {len(ordered)} entries, but the graph has {len(graph)} vertices")
    return ordered
