"""Finding the column of a table that names a graph's vertices, and whether it has a heading."""

import re
from collections.abc import Collection
from itertools import islice

from glpart._core.graphs.network import Network
from glpart._core.values.headings import is_usual, key_rank, simplified
from glpart._core.values.spelling import skeleton
from glpart._io.tables.table import Table

_SAMPLE = 2000
# A heading is compared with this many vertices, so that reading a large table takes no longer for it.
_NAMES_COMPARED = 100_000


def key_column(table: Table, graph: Network, skip: Collection[int] = ()) -> int:
    """The column that names most vertices. Among equals the heading decides, and then the place."""
    sample = table.rows(_SAMPLE)

    def merit(column: int) -> tuple[int, bool, int]:
        found = {graph.find(row[column].removeprefix("'")) for row in sample if column < len(row)} - {None}
        rank = key_rank(table.headings[column])
        return len(found), bool(table.headings[column]), -_SAMPLE if rank is None else -rank

    columns = [column for column in range(len(table.headings)) if column not in skip]
    merits = {column: merit(column) for column in columns}
    # A column of amounts may hit vertices by chance, so it must do far better than a heading such as `id`.
    named = [column for column in columns if key_rank(table.headings[column]) is not None]
    best = max(columns, key=merits.__getitem__)
    best_named = max(named, key=merits.__getitem__, default=best)
    return best_named if 2 * merits[best_named][0] >= merits[best][0] else best


def begins_with_a_misspelt_name(table: Table, graph: Network) -> bool:
    """Whether the first cell, which names no vertex, is more likely meant to than to be a heading.

    It is if its value comes again, if it is a code like those below it, or if it is one slip away from a
    vertex that has no row.
    """
    known = {simplified(name) for name in (graph.kind.key or "", *graph.details.vertex_data)} - {""}
    (first, *values), *rows = table.rows(_SAMPLE)
    if len(first) < 2 or any(is_usual(cell) or simplified(cell) in known for cell in (first, *values)):
        return False
    below = [row for row in rows if graph.find(row[0]) is not None]
    if any(values) and values in (row[1:] for row in below):
        return True
    if re.sub(r"\d+", "0", first) in (re.sub(r"\d+", "0", row[0]) for row in below):
        return True
    names = () if isinstance(graph.vertices, range) else islice(graph.vertices, _NAMES_COMPARED)
    twins = {name for name in names if isinstance(name, str) and _is_slip(first, name)}
    return bool(twins) and bool(twins - {row[0] for row in table.rows()})


def _is_slip(typed: str, name: str) -> bool:
    """A letter is added, lost, changed or moved. But a digit makes "cell1" another word than "cell"."""
    if abs(len(typed) - len(name)) > 1:
        return False
    own, other = (
        {text[:at] + text[at + 1 :] for at in range(len(text)) if not text[at].isdecimal()}
        for text in (typed, name)
    )
    return (
        typed in other
        or name in own
        or (len(name) > 2 and not own.isdisjoint(other))
        or skeleton(typed) == skeleton(name)
    )
