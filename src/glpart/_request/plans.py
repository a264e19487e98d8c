"""Reading the parts that a user brings."""

from typing import Any

import numpy as np

from glpart._core.amounts import read_integers
from glpart._core.errors import InputError, brief
from glpart._core.graph import Graph
from glpart._core.partition import Partition
from glpart._native.arrays import Array, int32
from glpart._request.values import in_vertex_order


def read_labels(graph: Graph, labels: Any, what: str) -> Array:
    """Part numbers in vertex order, with -1 for a vertex that has none."""
    values = in_vertex_order(graph, labels.assignment if isinstance(labels, Partition) else labels, what)
    if not (isinstance(values, np.ndarray) and values.dtype.kind in "iu"):
        missing = np.array([value is None or value in (-1, "-1") for value in values], bool)
        present = [0 if gap else value for gap, value in zip(missing, values)]
        values, unit = read_integers(
            present, lambda v: f"{what}: the part of vertex {brief(graph.vertices[v])}"
        )
        if unit != 1:
            odd = next(value for value, scaled in zip(present, values) if int(scaled) % unit)
            raise InputError(f"{what}: {brief(odd)} is not a part number")
        values = np.where(missing, -1, values)
    for extreme in (values.min(), values.max()) if len(values) else ():
        if not -1 <= extreme < 2**31 - 1:
            raise InputError(f"{what}: {brief(extreme)} is not a part number")
    return int32(values)
