"""From the names in a table's fields to numbered vertices."""

from collections.abc import Hashable, Sequence
from itertools import islice
from typing import Any

import numpy as np

from glpart._core.errors import brief, listing
from glpart._core.values.spelling import is_missing, plain_text, skeleton, whole_number
from glpart._io.source import Source
from glpart._io.tables.scan import distinct_texts, plain_integers
from glpart._io.tables.table import Table
from glpart._native.arrays import Array, int32


def as_vertices(texts: Sequence[str]) -> Sequence[Hashable]:
    """Distinct names as integers if all are whole numbers."""
    numbers = list(map(whole_number, texts))
    return tuple(texts if None in numbers or len(set(numbers)) < len(texts) else numbers)


def ids_as_vertices(source: Source, ids: Sequence[Any], holder: str) -> Sequence[Hashable]:
    """One name for each row, none missing and none twice."""
    names = [int(name) if isinstance(name, float) and name.is_integer() else name for name in ids]
    first_row: dict[Hashable, int] = {}
    for row, name in enumerate(names):
        if is_missing(name) or not isinstance(name, Hashable):
            raise source.error(f"{holder} has no name for row {row + 1}")
        if first_row.setdefault(name, row) != row:
            raise source.error(
                f"{holder} has {brief(name)} twice, in the rows {first_row[name] + 1} and {row + 1}; "
                "each vertex needs a name of its own"
            )
    return tuple(names)


def warn_of_lookalikes(source: Source, names: Sequence[Hashable], what: str = "vertices") -> None:
    """Names that differ only in case, width or punctuation stay apart, but are seldom meant to."""
    first: dict[str, Hashable] = {}
    texts = (name for name in names if isinstance(name, str))
    twins = [(twin, name) for name in texts if (twin := first.setdefault(skeleton(name), name)) != name]
    if twins:
        pairs = "; ".join(f"{brief(one)} and {brief(other)}" for one, other in twins[:5])
        more = f"; and {len(twins) - 5:,} more" if len(twins) > 5 else ""
        source.warn(f"these names look alike, but are taken as different {what}: {pairs}{more}")


def number_vertices(table: Table, cells: Array) -> tuple[Sequence[Hashable], Array]:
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
            warn_of_lookalikes(table.source, tuple(distinct))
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
