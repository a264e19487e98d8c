"""Lists and values for each vertex, however the user holds them."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from glpart._core.errors import InputError, brief
from glpart._core.geometry.positions import Positions, checked, from_columns
from glpart._core.graphs.network import Network
from glpart._core.values.amounts import column_values, read_integers
from glpart._core.values.decimals import widened
from glpart._core.values.spelling import is_missing
from glpart._native.arrays import Array, in_batches, int32


def is_list(value: Any) -> bool:
    return np.iterable(value) and not isinstance(value, str | bytes)


def as_list(values: Any, what: str) -> list[Any]:
    if isinstance(values, str | bytes | set | frozenset | Mapping) or not np.iterable(values):
        raise InputError(f"{what} must be a list, not {brief(values)}")
    return (
        column_values(values) if hasattr(values, "iloc") and getattr(values, "ndim", 0) == 1 else list(values)
    )


def in_vertex_order(graph: Network, values: Any, what: str) -> Any:
    """An attribute's, a mapping's or a sequence's value for each vertex; None where a mapping has none."""
    if isinstance(values, str):
        return graph.attribute(values)
    if hasattr(values, "columns"):
        raise InputError(f"{what} must be one column, not a whole table: pass table.set_index(key)[column]")
    if isinstance(values, np.ma.MaskedArray):
        values = np.ma.array(widened(values.data), mask=values.mask).tolist()
    if hasattr(values, "items"):
        factory = getattr(values, "default_factory", None)
        by_number = [None if factory is None else factory()] * len(graph)
        seen = np.zeros(len(graph), bool)
        is_column = hasattr(values, "to_numpy")
        for name, value in zip(values.index, column_values(values)) if is_column else values.items():
            if seen[v := graph.number(name, f"{what}: vertex")]:
                raise InputError(f"{what}: vertex {brief(name)} is given twice")
            by_number[v], seen[v] = value, True
        return by_number
    ordered = values if isinstance(values, np.ndarray) and values.ndim == 1 else as_list(values, what)
    if len(ordered) != len(graph):
        raise InputError(f"{what} has {len(ordered)} entries, but the graph has {len(graph)} vertices")
    return ordered


def read_values(graph: Network, values: Any, what: str) -> tuple[Array, list[Any]]:
    """The distinct values, with None for a missing one, and each vertex's place among them."""
    values = in_vertex_order(graph, values, what)
    if isinstance(values, np.ndarray) and values.dtype.kind in "iu":
        # The inverse takes five times the memory, and without the counts NumPy loads numpy.ma.
        distinct, _ = np.unique(values, return_counts=True)
        return in_batches(lambda own: int32(distinct.searchsorted(own)), values), distinct.tolist()
    seen: dict[Any, int] = {}
    try:
        index = int32([seen.setdefault(value, len(seen)) for value in values])
    except TypeError as error:
        raise InputError(f"{what}: a value must be a number or text ({error})") from None
    named: dict[Any, int] = {}
    places = [named.setdefault(None if is_missing(value) else value, len(named)) for value in seen]
    return int32(places)[index], [value.item() if isinstance(value, np.generic) else value for value in named]


def read_weights(
    graph: Network, weights: Any, what: str = "weights", noun: str = "weight"
) -> tuple[Array, int]:
    """Exact integers, and the number that the user's weights were multiplied by."""
    if weights is None:
        return np.ones(len(graph), np.int64), 1
    if isinstance(weights, str) and not graph.measures(weights):
        whole = graph.kind.whole(graph)
        return graph.kind.shared(*_exact(whole, whole.amounts(weights), noun))
    return _exact(
        graph, graph.extents if isinstance(weights, str) else in_vertex_order(graph, weights, what), noun
    )


def _exact(graph: Network, values: Any, noun: str) -> tuple[Array, int]:
    return read_integers(values, lambda v: f"the {noun} of vertex {brief(graph.vertices[v])}")


def read_positions(graph: Network, positions: Any) -> Positions | None:
    """A pair for each vertex, the names of two attributes or a table of two columns; else the graph's own."""
    if positions is None:
        return graph.positions()
    if hasattr(positions, "columns"):
        names = list(positions.columns)
        return from_columns(
            names, [in_vertex_order(graph, positions[name], "positions") for name in names], graph.kind.crs
        )
    if (
        isinstance(positions, list | tuple)
        and len(positions) in (2, 3)
        and all(isinstance(name, str) for name in positions)
    ):
        return from_columns(list(positions), [graph.attribute(name) for name in positions], graph.kind.crs)
    rows = (
        positions
        if isinstance(positions, np.ndarray)
        else list(in_vertex_order(graph, positions, "positions"))
    )
    return checked(rows, len(graph))
