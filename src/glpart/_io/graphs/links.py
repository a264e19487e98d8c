"""The pairs of `link` and `unlink`, as lists or as tables."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from glpart._core.errors import InputError, brief, counted, listing
from glpart._core.graphs.details import find_column
from glpart._core.graphs.network import Network
from glpart._core.values.amounts import frame_columns
from glpart._core.values.headings import named_ends, twin_columns
from glpart._io.source import Source
from glpart._io.tables.guards import unguarded
from glpart._io.tables.table import Table
from glpart._native.arrays import Array, int32
from glpart._request.values import is_list


class Pair(NamedTuple):
    """The vertices that each of two names stands for, the names, and the attributes that were given."""

    one: Array
    other: Array
    names: tuple[Any, Any]
    values: dict[str, Any]


def read_pairs(graph: Network, given: Any, what: str) -> list[Pair]:
    pairs = []
    for where, one, other, values in _rows(graph, given, what):
        ends = [_members(graph, name, where) for name in (one, other)]
        if len(np.intersect1d(ends[0], ends[1])):
            raise InputError(f"{where}{brief(one)} and {brief(other)} are the same vertex")
        known = {
            key: own for name, own in values.items() if (key := find_column(graph.details.edge_data, name))
        }
        pairs.append(Pair(ends[0], ends[1], (one, other), known))
    return pairs


def _members(graph: Network, name: Any, where: str) -> Array:
    """A polygon that was cut into cells stands for all of them."""
    if (v := graph.find(name)) is not None:
        return int32([v])
    if len(pieces := graph.kind.pieces_of(name)):
        return int32(pieces)
    raise InputError(f"{where}vertex {graph.not_found(name)}")


def _is_known(graph: Network, name: str) -> bool:
    return graph.find(name) is not None or graph.kind.whole(graph).find(name) is not None


_Row = tuple[str, Any, Any, Mapping[str, Any]]


def _rows(graph: Network, given: Any, what: str) -> Iterator[_Row]:
    if given is None:
        return
    if isinstance(given, Source):
        yield from _of_table(graph, given)
    elif hasattr(given, "columns"):
        columns = {str(name): own for name, own in frame_columns(given, what).items()}
        if len(columns) < 2:
            raise InputError(f"{what} needs two columns of vertices, and has {listing(columns)}")
        ends = _ends(graph, list(columns), [list(map(str, row)) for row in zip(*columns.values())])
        for cells in zip(*columns.values()):
            yield f"{what}: ", cells[ends[0]], cells[ends[1]], dict(zip(columns, cells))
    elif not np.iterable(given):
        raise InputError(f"{what} must be pairs of vertices or a table of them, not {brief(given)}")
    else:
        listed = list(given.items() if isinstance(given, Mapping) else given)
        is_one_pair = len(listed) == 2 and not any(map(_is_row, listed))
        for pair in [listed] if is_one_pair else listed:
            if isinstance(pair, Source):
                yield from _of_table(graph, pair)
                continue
            row: list[Any] = (
                (pair.tolist() if isinstance(pair, np.ndarray) else list(pair)) if _is_row(pair) else []
            )
            if len(row) != 2 and not (len(row) == 3 and isinstance(row[2], Mapping)):
                raise InputError(f"{what} must be pairs of vertices, as in [('A', 'B')], not {brief(pair)}")
            yield f"{what}: ", row[0], row[1], row[2] if len(row) > 2 else {}


def _is_row(value: Any) -> bool:
    return isinstance(value, Source) or is_list(value)


def _of_table(graph: Network, source: Source) -> Iterator[_Row]:
    table = Table(source, is_name=lambda name: _is_known(graph, name))
    if not len(table):
        raise source.error("there are no pairs in the file")
    _take_header(graph, table)
    ends = _ends(graph, table.headings, table.rows(200))
    source.findings.append(
        f"{counted(len(table), 'pair')} in the columns {table.title(ends[0])} and {table.title(ends[1])}"
    )
    values = {
        name: np.array(own.numbers(), object).tolist()
        for name, own in table.named_columns(ends).items()
        if find_column(graph.details.edge_data, name) and not isinstance(next(iter(own), ""), str)
    }
    names = (map(unguarded, table.texts(end, "a vertex of the pair")) for end in ends)
    for row, (one, other) in enumerate(zip(*names) if len(table) else ()):
        yield (
            source.where(int(table.lines[row])),
            one,
            other,
            {name: own[row] for name, own in values.items()},
        )


def _take_header(graph: Network, table: Table) -> None:
    """A header names the ends, or else is the first row of several words of which none is a vertex."""

    def vertices(cells: list[str]) -> int:
        return sum(_is_known(graph, unguarded(cell)) for cell in cells)

    def is_data(cells: list[str]) -> bool:
        words = cells[0].split() if len(cells) == 1 else cells
        return vertices(words) > (len(cells) == 1) or (len(cells) > 1 and all(map(str.isdecimal, cells)))

    named = table.find_header(lambda cells: vertices(cells) < 2 and named_ends(cells))
    first = table.find_header(is_data)
    if named is not None and (first is None or named <= first):
        table.take_header(named)
        return
    wide = table.find_header(lambda cells: len(cells) > 1)
    if wide is not None and (first is None or wide < first) and len(table) > wide + 1:
        table.take_header(wide)
    else:
        table.keep(slice(wide if first is None else first, None))


def _ends(graph: Network, headings: list[str], rows: list[list[str]]) -> list[int]:
    """The two columns that their headings name, or else that hold the most vertices."""
    if ends := named_ends(headings) or next(iter(twin_columns(headings)), None):
        return ends
    width = max(2, *map(len, rows), 0)
    found = [
        sum(_is_known(graph, unguarded(row[at])) for row in rows if at < len(row)) for at in range(width)
    ]
    return sorted(sorted(range(width), key=lambda at: -found[at])[:2])
