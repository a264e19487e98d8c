"""Adjacency matrices written out as tables, with or without the names of their rows and columns."""

from __future__ import annotations

from itertools import chain
from typing import NamedTuple

import numpy as np

from glpart._core.errors import brief, listing
from glpart._core.graphs.network import Network
from glpart._core.values.headings import named_ends
from glpart._core.values.spelling import skeleton
from glpart._io.graphs.entries import from_entries
from glpart._io.tables.columns import parse_any_number, spells_number
from glpart._io.tables.names import as_vertices
from glpart._io.tables.table import TOTAL, Table
from glpart._native.arrays import Number, int32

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


def from_table(table: Table, *, stated: bool) -> Network | None:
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
    value = {text: _value(text, source.decimal) for text in texts}
    if odd := sorted(text for text in texts if value[text] is None):
        if stated or layout.labelled:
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
    if len(body) > 1 and named_ends(top) is None:
        if not top[0].isdecimal() and (layout := _labelled(table, top, body)) is not None:
            return layout
        if len(set(top)) == len(top) == len(body) == max(map(len, body)):
            return _square(top, body)
    side = [row[0] for row in rows]
    if len(set(side)) == len(rows) == max(map(len, rows)) - 1:
        return _square(side, [row[1:] for row in rows])
    return _square(None, rows) if len(rows) == max(map(len, rows)) else None


def _labelled(table: Table, top: list[str], body: list[list[str]]) -> _Layout | None:
    """The rows and columns that have the same names. Totals and notes around them are skipped."""
    # R leaves out the cell in the corner.
    top = ["", *top] if max(map(len, body)) > len(top) else top
    by_name = {skeleton(row[0]): row for row in body if row[0]}
    columns = [index for index, name in enumerate(top) if skeleton(name) in by_name and not TOTAL.match(name)]
    rows = [by_name[skeleton(top[index])] for index in columns]
    if len(rows) < 2 or 2 * len(rows) < len(top) - 1 or not columns[0]:
        return None
    cells = [[row[index] if index < len(row) else "" for index in columns] for row in rows]
    if 2 * sum(_value(text, None) is None for row in cells for text in row) > sum(map(bool, chain(*cells))):
        return None
    names = [row[0] for row in rows]
    numeric = [
        index
        for index in range(1, len(top))
        if any(spells_number("".join(row[index : index + 1])) for row in rows)
    ]
    strays = [top[index] for index in numeric if index not in columns]
    strays += [row[0] for row in body if row[0] not in names and any(map(spells_number, row[1:]))]
    if odd := [name for name in strays if name and not TOTAL.match(name)]:
        raise table.source.error(f"in an adjacency matrix, {listing(odd)} must name both a row and a column")
    if len(set(names)) < len(names) or len(by_name) < sum(bool(row[0]) for row in body):
        raise table.source.error("two rows or two columns of the adjacency matrix have the same name")
    if len(rows) < max(len(body), len(top) - 1):
        table.source.note("the totals or notes around the adjacency matrix are skipped")
    return _Layout(names, cells, labelled=True)


def _value(text: str, decimal: str | None) -> Number | None:
    return _MARKS.get(text.lower(), parse_any_number(text, decimal))


def _square(names: list[str] | None, rows: list[list[str]]) -> _Layout | None:
    if max(map(len, rows)) > len(rows):
        return None
    return _Layout(names, [row + [""] * (len(rows) - len(row)) for row in rows], labelled=False)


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
