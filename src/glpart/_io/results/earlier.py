"""Plans for the cells that earlier releases found in a file, where this one finds others."""

from __future__ import annotations

import math
import warnings
from copy import copy
from dataclasses import replace

import numpy as np

from glpart._core.errors import InputError
from glpart._core.graphs.network import Network
from glpart._io.graphs.detect import binary_or_spatial_format
from glpart._io.layers import reading
from glpart._io.reading import read_source
from glpart._io.results.reading import as_values, read_result
from glpart._io.source import Source


def as_planned(
    graph: Network, source: Source, table: Source | None, plan: Source, column: str | None
) -> Network:
    """The graph, or that which earlier releases read from its `source` if the plan fits that better."""
    with warnings.catch_warnings(action="ignore"):
        if not any(misfit := _misfit(graph, plan, column)):
            return graph
        try:
            earlier = read_source(replace(source, as_before=True, findings=[]), table and _unread(table))
        except InputError:
            return graph
        return earlier if _misfit(earlier, plan, column) < misfit else graph


def _unread(source: Source) -> Source:
    """With the same bytes, and findings of its own."""
    twin = copy(source)
    twin.findings = []
    return twin


def _misfit(graph: Network, plan: Source, column: str | None) -> tuple[float, int, bool]:
    """A layer's corners off the cells' sides, the vertices without a part, and if a layer has other rows."""
    strays, is_other = 0, False
    try:
        parts = np.array(as_values(read_result(_unread(plan), graph, column).parts), object)
        if binary_or_spatial_format(plan) == "layer":
            layer = reading.load(_unread(plan))
            strays, is_other = graph.kind.strays(layer), len(layer.shapes) != len(graph)
    except InputError:
        return math.inf, 0, False
    return strays, int(np.isin(parts, np.array([None, -1], object)).sum()), is_other
