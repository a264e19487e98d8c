"""Edge lists: one edge a row, separated by white space or as CSV, with or without a header."""

from __future__ import annotations

import ast

import numpy as np

from glpart._core.errors import brief
from glpart._core.graphs.details import Columns, Details, columns_of
from glpart._core.graphs.network import Network, build
from glpart._io.tables.ends import take_header_and_ends
from glpart._io.tables.names import number_vertices
from glpart._io.tables.scan import distinct_texts
from glpart._io.tables.table import Table
from glpart._native.arrays import int32


def from_table(table: Table) -> Network:
    ends = take_header_and_ends(table)
    table.drop_total(lambda cells: len(cells) <= max(ends) or not all(cells[end] for end in ends))
    names, vertices = number_vertices(table, table.cells(ends, "an end of the edge"))
    edge_data = table.named_columns(ends) if table.headings else _unnamed_columns(table, ends)
    tails, heads = int32(vertices[::2]), int32(vertices[1::2])
    details = Details(edge_data=edge_data, edge_ends=(tails, heads))
    return build(names, tails, heads, table.source.is_directed(False), details)


def _unnamed_columns(table: Table, ends: list[int]) -> Columns:
    if table.widths[0] > 2 and table.row(0)[2].startswith("{"):
        return _networkx_attributes(table)
    # Among spaces a missing value cannot be told from a shifted one, or from an adjacency list.
    uneven = (
        table.widths != table.widths[0] if table.delimiter == " " else table.widths > table.widths[:50].max()
    )
    for row in np.flatnonzero(uneven)[:1]:
        raise table.error(
            f"the row has {table.widths[row]} fields but the first has {table.widths[0]}; "
            "if this is no edge list, name its format, as in --format adjlist",
            row,
        )
    return {
        "weight" if index == max(ends) + 1 else f"column{index + 1}": table.column(index)
        for index in range(table.widths.max())
        if index not in ends
    }


def _networkx_attributes(table: Table) -> Columns:
    """The dictionaries that NetworkX writes after each edge."""
    last = table.starts + table.widths - 1
    rest = table.fields._replace(
        begin=table.fields.begin[table.cells([2], "the attributes")], end=table.fields.end[last]
    )
    texts, indices = distinct_texts(rest, np.arange(len(table), dtype=np.int64))
    records = []
    for index, text in enumerate(texts):
        try:
            records.append(dict(ast.literal_eval(text)))
        except (ValueError, TypeError, SyntaxError, RecursionError, MemoryError):
            raise table.error(
                f"{brief(text)} is no dictionary of attributes", int(np.argmax(indices == index))
            ) from None
    return {key: [values[index] for index in indices.tolist()] for key, values in columns_of(records).items()}
