"""Adjacency matrices written out as tables, with or without the names of their rows and columns."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from glpart._core.errors import brief
from glpart._core.graph import Graph
from glpart._core.headings import named_ends
from glpart._io.graphs.entries import from_entries
from glpart._io.tables.columns import parse_any_number
from glpart._io.tables.names import as_vertices
from glpart._io.tables.table import Table
from glpart._native.arrays import int32

_MARKS = {"x": 1, "true": 1, "yes": 1, "": 0, "-": 0, "false": 0, "no": 0, "na": 0, "nan": 0}
# A title, a header and a few blank rows aside, a matrix is as high as it is wide.
_SPARE_ROWS = 20
# An edge list with more columns than this, and just as many rows, is too rare to assume.
_WIDEST_EDGE_LIST = 6


class _Layout(NamedTuple):
    """The square of cells, with rows in the order of the columns. `labelled` means on both sides."""

    names: list[str] | None
    cells: list[list[str]]
    labelled: bool


def from_table(table: Table, *, stated: bool) -> Graph | None:
    """None if the table is no matrix."""
    source = table.source
    layout = _layout(table) if len(table) <= table.widths.max() + _SPARE_ROWS else None
    if layout is None:
        if stated:
            raise source.error(
                "an adjacency matrix needs as many rows as columns, and the same names for both"
            )
        return None
    texts = {text for row in layout.cells for text in row}
    value = {text: _MARKS.get(text.lower(), parse_any_number(text, source.decimal)) for text in texts}
    if odd := sorted(text for text in texts if value[text] is None):
        if stated or (layout.labelled and not {*(layout.names or ()), table.row(0)[0]}.issuperset(odd)):
            raise source.error(f"the adjacency matrix holds {brief(odd[0])}, which is not a number")
        return None
    matrix = np.array([[value[text] for text in row] for row in layout.cells])
    if not (stated or layout.labelled or _is_surely_matrix(table, matrix)):
        return None
    # A triangle whose other half is left blank lists each edge once.
    blank = np.array([[not text for text in row] for row in layout.cells])
    above = np.triu(np.ones(blank.shape, bool), 1)
    halved = bool(blank[above].all() or blank[above.T].all()) and not source.directed
    tails, heads = np.nonzero(matrix)
    names = range(len(matrix)) if layout.names is None else as_vertices(layout.names)
    return from_entries(source, names, int32(tails), int32(heads), matrix[tails, heads], halved=halved)


def _layout(table: Table) -> _Layout | None:
    rows = table.rows()
    while len(rows) > 1 and len(rows[0]) == 1 and parse_any_number(rows[0][0], None) is None:
        rows.pop(0)
    top, body = rows[0], rows[1:]
    side = [row[0] for row in body]
    if len(body) > 1 and named_ends(top) is None:
        # R leaves out the cell in the corner.
        for names in top[1:], top:
            if (
                len(set(names)) == len(names) == len(body)
                and set(names) == set(side)
                and not top[0].isdecimal()
            ):
                by_name = {row[0]: row[1:] for row in body}
                return _square(names, [by_name[name] for name in names], labelled=True)
        if len(set(top)) == len(top) == len(body) == max(map(len, body)):
            return _square(top, body)
    side = [row[0] for row in rows]
    if len(set(side)) == len(rows) == max(map(len, rows)) - 1:
        return _square(side, [row[1:] for row in rows])
    return _square(None, rows) if len(rows) == max(map(len, rows)) else None


def _square(names: list[str] | None, rows: list[list[str]], *, labelled: bool = False) -> _Layout | None:
    if max(map(len, rows)) > len(rows):
        return None
    return _Layout(names, [row + [""] * (len(rows) - len(row)) for row in rows], labelled)


def _is_surely_matrix(table: Table, matrix: np.ndarray) -> bool:
    """Without names on both sides, a square of numbers could also be a short list of edges."""
    n, hollow = len(matrix), not matrix.diagonal().any()
    symmetric = np.array_equal(matrix != 0, matrix.T != 0)
    if n < 3:
        return False
    if np.isin(matrix, (0, 1)).all() or (symmetric and (hollow or (n > 3 and not matrix.all()))):
        return True
    if hollow or n > _WIDEST_EDGE_LIST:
        raise table.source.error(
            "this square of numbers may be an adjacency matrix or an edge list; "
            "say which with --format matrix or --format edgelist"
        )
    return False
