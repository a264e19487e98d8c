"""A table with a row for each vertex, which adds attributes to a graph."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from glpart._core.errors import brief, listing
from glpart._core.graph import Graph
from glpart._core.spelling import whole_number
from glpart._io.source import Source
from glpart._io.tables.table import Table, simplified
from glpart._native.arrays import Arcs

_KEYS = ["vertex", "vertexid", "node", "nodeid", "id", "osmid", "geoid", "name", "label"]


def key_column(headings: list[str]) -> int | None:
    return next((headings.index(key) for key in _KEYS if key in headings), None)


def with_vertex_table(graph: Graph, source: Source, may_add: bool) -> Graph:
    """With `may_add`, a vertex that only the table has becomes an isolated one."""
    table = Table(source)
    key = _take_header(table, graph)
    names = list(graph.vertices)
    rows = np.full(len(graph) + len(table), -1)
    added: dict[str, int] = {}
    for row, text in enumerate(table.texts(key, "the vertex")):
        v = graph._find_text(text.strip())
        if v is None and not may_add:
            raise table.error(f"vertex {brief(text)} is not in the graph", row)
        if v is None and (v := added.setdefault(text, len(names))) == len(names):
            number = whole_number(text) if isinstance(names[0], int) else None
            names.append(text if number is None else number)
        if rows[v] >= 0:
            raise table.error(f"vertex {brief(text)} already has a row, on line {table.lines[rows[v]]}", row)
        rows[v] = row
    if added:
        source.warn(f"these are in no edge, and become isolated vertices: {listing(added)}")
    columns = {**graph._details.vertex_data, **table.named_columns([key], rows[: len(names)])}
    arcs = Arcs(np.pad(graph._arcs.offsets, (0, len(added)), "edge"), graph._arcs.heads)
    return Graph(
        arcs,
        tuple(names) if added else graph.vertices,
        graph.directed,
        replace(graph._details, vertex_data=columns),
    )


def _take_header(table: Table, graph: Graph) -> int:
    """Name the columns, and return the one that names the vertices."""
    table.skip_title()
    if not len(table):
        raise table.source.error("there are no rows in the vertex table")
    row = table.find_header(lambda headings: len(headings) > 1 and key_column(headings) is not None)
    if graph._find_text(table.row(0)[0]) is not None or (row is None and table.row(0)[0].isdigit()):
        table.headings = ["vertex", "weight"]
        for row in np.flatnonzero(table.widths > 2)[:1]:
            raise table.error("a vertex table of more than two columns needs a header", row)
        return 0
    table.take_header(row or 0)
    # Several columns may look like keys, as `id` and `name` do. The graph's own names settle it.
    sample = [table.row(row) for row in range(min(len(table), 50))]
    named = key_column([simplified(heading) for heading in table.headings])
    likely = [index for index, heading in enumerate(table.headings) if simplified(heading) in _KEYS]
    for index in [*([] if named is None else [named]), *likely, *range(len(table.headings))]:
        if table.headings[index] and any(
            index < len(row) and graph._find_text(row[index]) is not None for row in sample
        ):
            return index
    return named or 0
