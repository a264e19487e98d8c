"""A plan in a map layer: as a column beside the vertices' own shapes, or as the outlines of its parts."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any

import numpy as np

from glpart._core.errors import InputError, brief, listing
from glpart._core.graphs.details import find_column
from glpart._core.graphs.features import Features
from glpart._core.graphs.network import Network
from glpart._core.values.spelling import is_missing
from glpart._io.layers import reading
from glpart._io.results.columns import column_of_parts, plans_among
from glpart._io.source import Source
from glpart._native.arrays import Array
from glpart._words.portfolio import PART, PLAN


def read_parts(source: Source, graph: Network, column: str | None) -> tuple[list[Any] | None, list[Any]]:
    """The ids and their parts; or None and each vertex's part, by the rows' order or else by place."""
    plan, column = _chosen(source, column)
    if (heading := find_column(plan.columns, column or PART)) is None:
        raise source.error(
            f"there is no column {brief(column or PART)}; name one of {listing(plan.columns, 20)} with "
            "--part-column"
        )
    parts = [None if is_missing(value) else value for value in plan.columns[heading]]
    key = graph.kind.key
    if source.ending == ".kml":
        # It has columns of its own by some usual names, also beside outlines. The user's get an underscore.
        key = (
            None
            if {"root", "load"} <= plan.columns.keys()
            else f"{key}_"
            if f"{key}_" in plan.columns
            else key
        )
    if key in plan.columns:
        return plan.columns[key], parts
    with source.blamed():
        rows, is_in_order = graph.kind.rows_in(plan) or _rows_by_figures(graph, plan)
    if not is_in_order:
        source.findings.append("each vertex is in the part whose outline it lies in")
    return None, np.array([*parts, None], object)[rows].tolist()


def _chosen(source: Source, column: str | None) -> tuple[Features, str | None]:
    """Alternatives are columns. But their outlines are rows, or in KML folders."""
    folders = re.findall(rb"<Folder><name>(\w+)</name>", source.raw) if source.ending == ".kml" else []
    if len(folders) > 1 and source.sheet is None and plans_among(names := [own.decode() for own in folders]):
        return reading.load(replace(source, sheet=column_of_parts(source, names, column))), PART
    if source.features is None:
        source.features = reading.load(source)
    plan = source.features
    plans = [str(own) for own in plan.columns.get(PLAN, ())]
    if PART not in plan.columns or not plans or set(plans) != set(plans_among(plans)):
        return plan, column_of_parts(source, plan.columns, column)
    if (name := column_of_parts(source, plans, column)) not in plans:
        raise source.error(f"there is no plan {brief(name)}; it has {listing(dict.fromkeys(plans))}")
    return plan.some(np.flatnonzero(np.array(plans) == name)), PART


def _rows_by_figures(graph: Network, plan: Features) -> tuple[Array, bool]:
    from glpart._io.spatial.holders import holders

    if (positions := graph.positions()) is None:
        raise InputError("a map layer can only be a plan for a graph with shapes or coordinates")
    shapes = graph.kind.figures(positions, np.arange(len(graph)))
    return holders(plan.in_system(graph.kind.system(positions)), shapes, shapes)
