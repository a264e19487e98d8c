"""The features that regions are to be alike in, however the user holds them."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from glpart._core.errors import InputError, brief, warn
from glpart._core.graphs.network import Network
from glpart._core.problems.request import Request
from glpart._core.values.amounts import TextColumn, column_values, parse_number
from glpart._core.values.spelling import is_missing
from glpart._native.arrays import Array
from glpart._request.values import as_list, in_vertex_order


def read_features(request: Request, features: Any) -> dict[str, Array]:
    """A finite float for each of the problem's vertices. A skipped island needs none."""
    read: dict[str, Array] = {}
    for name, given in _columns(request.graph, features):
        values, numbers = as_numbers(given)
        if name.lower() in map(str.lower, read):
            raise InputError(f"the feature {brief(name)} is given twice")
        read[name] = column = request.without_islands(numbers)
        if len(wrong := np.flatnonzero(~np.isfinite(column))):
            value = values[wrong[0] if request.kept is None else request.kept[wrong[0]]]
            fault = "missing" if is_missing(value) else f"{brief(value)}, not a finite number,"
            more = f", and {len(wrong) - 1:,} more have no number" * (len(wrong) > 1)
            raise InputError(
                f"the feature {brief(name)} is {fault} at vertex {brief(request.name(wrong[0]))}{more}"
            )
        if len(column) > 1 and column.min() == column.max():
            warn(f"the feature {brief(name)} is the same at every vertex, so it changes nothing")
    if not read:
        raise InputError("features is empty")
    return read


def _columns(graph: Network, features: Any) -> list[tuple[str, Any]]:
    if hasattr(features, "columns"):
        return _of_table(graph, features)
    if isinstance(features, Mapping) and all(
        isinstance(name, str) and graph.find(name) is None for name in features
    ):
        return [
            (name, in_vertex_order(graph, own, f"the feature {brief(name)}"))
            for name, own in features.items()
        ]
    if isinstance(features, np.ndarray) and features.dtype.names:
        return _columns(graph, {name: features[name] for name in features.dtype.names})
    if not hasattr(features, "items") and getattr(features, "dtype", np.dtype(object)).kind not in "biuf":
        features = [features] if isinstance(features, str) else as_list(features, "features")
        if all(isinstance(name, str) for name in features):
            return [(str(name), graph.attribute(name)) for name in features]
    rows = _as_rows(graph, features)
    return [(f"feature{number}", column) for number, column in enumerate(rows.T, 1)]


def _of_table(graph: Network, table: Any) -> list[tuple[str, Any]]:
    """Its index names the vertices, if it has one."""
    if not hasattr(table, "iloc"):
        return _columns(
            graph, {name: np.asarray(table[name]) for name in getattr(table, "column_names", table.columns)}
        )
    places = in_vertex_order(graph, table.iloc[:, :0].assign(row=range(len(table)))["row"], "features")
    rows = np.array([-1 if row is None else row for row in places])
    columns = (table.iloc[:, at] for at in range(table.shape[1]))
    return [(str(own.name), np.array([*column_values(own), None], object)[rows]) for own in columns]


def _as_rows(graph: Network, rows: Any) -> Array:
    if isinstance(rows, np.ma.MaskedArray):
        rows = np.array(rows.tolist(), object)
    elif not isinstance(rows, np.ndarray):
        listed = [row if np.ndim(row) else [row] for row in in_vertex_order(graph, rows, "features")]
        if len({len(row) for row in listed if len(row) != 1 or not is_missing(row[0])}) > 1:
            raise InputError("features must have equally many numbers for each vertex")
        rows = np.empty((len(listed), max(map(len, listed))), object)
        for own, row in zip(rows, listed):
            own[:] = list(row)
    if rows.ndim not in (1, 2) or len(rows) != len(graph):
        raise InputError(
            f"features must have a row for each of the {len(graph):,} vertices, not the shape {rows.shape}"
        )
    return np.asarray(rows).reshape(len(rows), rows.size // len(rows))


def as_numbers(column: Any) -> tuple[Any, Array]:
    """Its values, and the same as floats, with NaN for whatever is no number."""
    values = column.numbers() if isinstance(column, TextColumn) else column
    if isinstance(values, np.ndarray) and values.dtype.kind in "biuf":
        return values, np.asarray(values, float)
    return values, np.fromiter(map(_as_float, values), float, len(values))


def _as_float(value: Any) -> float:
    try:
        return float(parse_number(value) if isinstance(value, str) else value)  # type: ignore[arg-type]
    except (TypeError, ValueError, OverflowError):
        return np.nan
