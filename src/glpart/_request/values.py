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
    """A mapping's or a sequence's value for each vertex; None where a mapping has none."""
    if hasattr(values, "items"):
        factory = getattr(values, "default_factory", None)
        by_number = [None if factory is None else factory()] * len(graph)
        for name, value in values.items():
            by_number[graph._number(name, f"{what}: vertex")] = value
        return by_number
    ordered = values if isinstance(values, np.ndarray) and values.ndim == 1 else as_list(values, what)
    if len(ordered) != len(graph):
        raise InputError(f"{what} has {len(ordered)} entries, but the graph has {len(graph)} vertices")
    return ordered
