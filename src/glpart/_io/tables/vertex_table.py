"""A table with a row for each vertex, which adds attributes to a graph."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from glpart._core.errors import brief, listing
from glpart._core.graphs.network import Network
from glpart._core.values.headings import key_rank
from glpart._core.values.spelling import plain_text, skeleton, whole_number
from glpart._io.source import Source
from glpart._io.tables.columns import spells_number
from glpart._io.tables.keys import begins_with_a_misspelt_name, key_column
from glpart._io.tables.table import Table
from glpart._native.arrays import Arcs


def with_vertex_table(graph: Network, source: Source, *, may_add: bool) -> Network:
    """With `may_add`, a vertex that only the table has becomes an isolated one."""
    table = Table(source, is_name=lambda text: graph.find(text) is not None)
    key = _take_header(table, graph)
    table.drop_total(lambda cells: key >= len(cells) or graph.find(cells[key]) is None)
    source.findings.append(f"vertices named in the column {table.title(key)}")
    names = list(graph.vertices)
    rows = np.full(len(graph) + len(table), -1)
    added: dict[str, int] = {}
    for row, text in enumerate(map(plain_text, table.texts(key, "the vertex"))):
        v = graph.find(text)
        if v is None and not may_add:
            raise table.error(f"vertex {graph.not_found(text)}", row)
        if v is None and (v := added.setdefault(text, len(names))) == len(names):
            number = whole_number(text) if isinstance(names[0], int) else None
            names.append(text if number is None else number)
        if rows[v] >= 0:
            raise table.error(f"vertex {brief(text)} already has a row, on line {table.lines[rows[v]]}", row)
        rows[v] = row
    if added:
        rowless = {skeleton(names[v]) for v in np.flatnonzero(rows[: len(graph)] < 0)}
        for text, v in added.items():
            if skeleton(text) in rowless:
                raise table.error(f"vertex {graph.not_found(text)}", rows[v])
        source.warn(f"these are in no edge, and become isolated vertices: {listing(added)}")
    own = table.named_columns([key], rows[: len(names)])
    details = replace(graph.details, vertex_data={**graph.details.vertex_data, **own})
    arcs = Arcs(np.pad(graph.arcs.offsets, (0, len(added)), "edge"), graph.arcs.heads)
    return Network(arcs, tuple(names) if added else graph.vertices, graph.directed, details)


def _take_header(table: Table, graph: Network) -> int:
    """Name the columns, and return the one that names the vertices."""
    table.skip_title()
    if not len(table):
        raise table.source.error("there are no rows in the vertex table")
    row = table.find_header(
        lambda cells: len(cells) > 1 and any(key_rank(cell) is not None for cell in cells)
    )
    first, *rest = table.row(0)
    # A header would leave one vertex without a row.
    is_counted = len(table) == len(graph) and len(rest) == 1 and spells_number(rest[0])
    if graph.find(first) is not None or (
        row is None and (first.isdigit() or is_counted or begins_with_a_misspelt_name(table, graph))
    ):
        table.headings = ["vertex", "weight"]
        for row in np.flatnonzero(table.widths > 2)[:1]:
            raise table.error("a vertex table of more than two columns needs a header", row)
        return 0
    table.take_header(row or 0)
    return key_column(table, graph)
