"""Edge lists: one edge a row, separated by white space or as CSV, with or without a header."""

from __future__ import annotations

import ast
import re
from collections.abc import Hashable, Sequence
from itertools import islice

import numpy as np

from glpart._core.errors import brief, listing
from glpart._core.graph import Columns, Details, Graph, build
from glpart._core.spelling import plain_text, whole_number
from glpart._io.objects import columns_of
from glpart._io.source import Source
from glpart._io.tables.scan import distinct_texts, plain_integers
from glpart._io.tables.table import Table, simplified
from glpart._native.arrays import Array, int32

_NOUN = "(node|vertex)?(id|name)?"
_ENDS = [
    (
        f"{_NOUN}(source|src|from|tail|origin){_NOUN}",
        f"{_NOUN}(target|tgt|dst|dest|destination|to|head|sink){_NOUN}",
    ),
    ("(node|vertex|id)(id)?[1a]", "(node|vertex|id)(id)?[2b]"),
    ("u|i", "v|j"),
    ("start(node|vertex)(id)?", "end(node|vertex)(id)?"),
]


def read(source: Source) -> Graph:
    table = Table(source)
    if not len(table):
        raise source.error("there are no edges in the file")
    ends = _take_header(table)
    names, vertices = _number_vertices(table, table.cells(ends, "an end of the edge"))
    edge_data = table.named_columns(ends) if table.headings else _unnamed_columns(table)
    tails, heads = int32(vertices[::2]), int32(vertices[1::2])
    return build(
        names, tails, heads, source.is_directed(False), Details(edge_data=edge_data, edge_ends=(tails, heads))
    )


def _named_ends(headings: list[str]) -> list[int] | None:
    for patterns in _ENDS:
        found = [
            [index for index, heading in enumerate(headings) if re.fullmatch(end, heading)]
            for end in patterns
        ]
        if all(found):
            return [found[0][0], found[1][0]]
    return None


def _take_header(table: Table) -> list[int]:
    """Drop the title and the header, if there are any, and return the columns of the two ends."""
    stated = table.source.header
    if stated is False:
        return [0, 1]
    row = table.find_header(_named_ends)
    if row is not None:
        ends = _named_ends([simplified(cell) for cell in table.row(row)]) or []
        if stated or not _are_vertices(table, row, ends):
            table.take_header(row)
            return ends
    table.skip_title()
    first = table.row(0)
    # An empty first heading belongs to a column of row numbers.
    ends = [0, 1] if first[0] or len(first) < 3 else [1, 2]
    if stated or _is_header(table, ends):
        table.take_header(0)
    return ends


def _are_vertices(table: Table, row: int, ends: list[int]) -> bool:
    """Whether one of a row's two ends turns up in a different row."""
    words, others = table.row(row), np.delete(table.starts, row)[np.delete(table.widths, row) > max(ends)]
    candidates = np.concatenate([others + column for column in ends])
    for end in ends:
        cells = table.holding(candidates, words[end].encode())
        if any(table.row(other) != words for other in np.searchsorted(table.starts, cells[:50], "right") - 1):
            return True
    return False


def _is_header(table: Table, ends: list[int]) -> bool:
    first = table.row(0)
    if len(first) < 2 or len(table) == 1 or any(first[end].lstrip("-").isdigit() for end in ends):
        return False
    if _are_vertices(table, 0, ends):
        return False
    if any(map(table.is_text_above_numbers, range(len(first)))):
        return True
    if any(re.fullmatch(r"[\d.,]+", cell) for cell in first):
        return False
    raise table.error(
        f"{listing(first)} may be a header or an edge; say which with header (--header or --no-header)", 0
    )


def _number_vertices(table: Table, cells: Array) -> tuple[Sequence[Hashable], Array]:
    """Integers in increasing order if all names are whole numbers, else texts as they appear."""
    values = plain_integers(table.fields, cells)
    if len(values) < len(cells) or not len(cells):
        texts, indices = distinct_texts(table.fields, cells)
        texts = list(map(plain_text, texts))
        numbers = list(map(whole_number, texts))
        if None in numbers or not texts:
            _warn_of_strays(table, texts, indices)
            distinct: dict[Hashable, int] = {}
            merged = int32([distinct.setdefault(text, len(distinct)) for text in texts])
            return tuple(distinct), merged[indices]
        values = np.array(numbers, np.int64)[indices]
    low, high = int(values.min()), int(values.max())
    if high - low > 4 * len(values):
        names, indices = np.unique(values, return_inverse=True)
        return tuple(names.tolist()), indices
    values -= low
    present = np.zeros(high - low + 1, bool)
    present[values] = True
    if present.all():
        return range(low, high + 1), values
    return tuple((np.flatnonzero(present) + low).tolist()), (np.cumsum(present, dtype=np.int32) - 1)[values]


def _warn_of_strays(table: Table, texts: list[str], indices: Array) -> None:
    """Among numbers, a word or two is more likely a gap or a row of units than a name."""
    words = list(islice((index for index, text in enumerate(texts) if not text.lstrip("-").isdigit()), 3))
    if 0 < len(words) < 3 and len(texts) > 3 * len(words):
        line = int(table.lines[np.argmax(indices == words[0]) // 2])
        table.source.warn(
            f"{listing(texts[index] for index in words)} is taken as a vertex, though all others are numbers",
            line,
        )


def _unnamed_columns(table: Table) -> Columns:
    if table.widths[0] > 2 and table.row(0)[2].startswith("{"):
        return _networkx_attributes(table)
    # Among spaces a missing value cannot be told from a shifted one, or from an adjacency list.
    uneven = (
        table.widths != table.widths[0] if table.delimiter == " " else table.widths > table.widths[:50].max()
    )
    for row in np.flatnonzero(uneven)[:1]:
        raise table.error(
            f"the row has {table.widths[row]} fields but the first has {table.widths[0]}; "
            "if this is no edge list, name its format (--format)",
            row,
        )
    return {
        "weight" if index == 2 else f"column{index + 1}": table.column(index)
        for index in range(2, table.widths.max())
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
