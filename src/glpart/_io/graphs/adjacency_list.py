"""Adjacency lists: each row is a vertex and then its neighbours, in fields of their own or in one."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

from glpart._core.graphs.network import Network, build
from glpart._core.values.headings import named_ends, simplified, twin_columns
from glpart._core.values.spelling import whole_number
from glpart._io.source import Source
from glpart._io.tables.columns import spells_number
from glpart._io.tables.names import as_vertices, warn_of_lookalikes
from glpart._io.tables.table import Table
from glpart._native.arrays import int32

_SAMPLE = 200
_NEIGHBOURS = re.compile(r"neighbou?r|adjacen|borders|nachbar")
_BETWEEN = r"\s*[,;|]\s*"


def from_table(table: Table, *, stated: bool) -> Network | None:
    """None if the table is no adjacency list."""
    if not stated and not _could_be_one(table.rows(_SAMPLE)):
        return None
    rows = _without_header(table, [_split_at_colon(row) for row in table.rows()])
    owners = {row[0] for row in rows}
    lists: dict[str, list[str]] = {}
    for owner, *cells in rows:
        lists.setdefault(owner, []).extend(
            name for cell in cells for name in _names(cell, owners, stated=stated)
        )
    if not stated and (len(lists) < len(rows) or not _is_surely_one(table, rows, lists)):
        return None
    return from_lists(table.source, lists)


def from_lists(source: Source, lists: Mapping[str, Sequence[str]]) -> Network:
    number = {name: v for v, name in enumerate(lists)}
    tails = [number[name] for name, heads in lists.items() for _ in heads]
    heads = [number.setdefault(name, len(number)) for heads in lists.values() for name in heads]
    names = as_vertices(list(number))
    warn_of_lookalikes(source, names)
    return build(names, int32(tails), int32(heads), source.is_directed(False))


def _could_be_one(sample: list[list[str]]) -> bool:
    """A quick look, so that a long edge list is not read twice."""
    if any(
        named_ends(row) or twin_columns(row) for row in sample[:20] if not _NEIGHBOURS.search(" ".join(row))
    ):
        return False
    plain_pairs = all(
        len(row) == 2 and ":" not in row[0] and not re.search(r"[\s,;|\[]", row[1]) for row in sample
    )
    return not plain_pairs and len({row[0] for row in sample}) == len(sample)


def _split_at_colon(row: list[str]) -> list[str]:
    """`A: B` and `A -> B` name a vertex and its first neighbour."""
    first = re.split(r"\s*(?::|->)(?:\s+|$)", row[0], maxsplit=1)
    return [cell for cell in (*first, *row[1:]) if cell not in ("", ":")] or row


def _without_header(table: Table, rows: list[list[str]]) -> list[list[str]]:
    if table.source.header is not None:
        return rows[1:] if table.source.header else rows
    for index, row in enumerate(rows[:20]):
        if any(_NEIGHBOURS.match(simplified(cell)) for cell in row[1:]):
            return rows[index + 1 :]
    owners = {row[0] for row in rows[1:]}
    named = {name for row in rows[1:] for cell in row for name in _names(cell, owners, stated=False)}
    closed = named == owners
    return (
        rows[1:]
        if closed and len(rows) > 2 and named.isdisjoint(rows[0]) and not any(map(spells_number, rows[0]))
        else rows
    )


def _names(cell: str, owners: set[str], *, stated: bool) -> list[str]:
    """The vertices in a field, which may hold a whole list."""
    if cell in owners:
        return [cell]
    for between in _BETWEEN, r"\s+":
        names = [name.strip("'\"") for name in re.split(between, cell.strip("[]{}() ")) if name]
        if owners.issuperset(names) or (stated and len(names) > 1 and between == _BETWEEN):
            return names
    return [cell]


def _is_surely_one(table: Table, rows: list[list[str]], lists: dict[str, list[str]]) -> bool:
    """Each vertex has one row. What follows its first neighbour could still be an edge's attributes."""
    later = [name for heads in lists.values() for name in heads[1:]]
    if not later:
        return any(len(row) == 1 for row in rows) and all(
            name in lists for heads in lists.values() for name in heads
        )
    sets = {name: set(heads) for name, heads in lists.items()}
    if any(len(sets[name]) < len(heads) or name in sets[name] for name, heads in lists.items()):
        return False
    ragged = len({len(heads) for heads in lists.values()}) > 1
    numbered = all(whole_number(name) is not None for name in lists)
    closed = all(name in lists for heads in lists.values() for name in heads)
    if closed and all(name in sets[head] for name, heads in lists.items() for head in heads):
        return ragged or not numbered or len(lists) > 3
    if closed and (not numbered or not all(lists.values())):
        return True
    names = {*lists, *(heads[0] for heads in lists.values() if heads)}
    if numbered:
        could_be_names = all(whole_number(name) is not None for name in later)
        doubtful = could_be_names and (ragged or (closed and len(later) > len(lists)))
    else:
        doubtful = not any(map(spells_number, later)) and not later[0].startswith("{")
        doubtful = doubtful and (
            (ragged and table.delimiter != " ") or 2 * sum(name in names for name in later) > len(later)
        )
    if doubtful and not _first_column_is_no_end(lists):
        raise table.source.error(
            "the rows may be vertices with their neighbours, or edges with attributes; "
            "say which with --format adjlist or --format edgelist"
        )
    return False


def _first_column_is_no_end(lists: dict[str, list[str]]) -> bool:
    """Rows of equal length whose first fields never turn up again begin with an edge's own name."""
    even = len({len(heads) for heads in lists.values()}) == 1
    return even and not any(name in lists for heads in lists.values() for name in heads)
