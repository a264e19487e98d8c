"""What a source says about a graph beyond its arcs."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from glpart._core.graphs.kind import Kind
from glpart._core.values.amounts import TextColumn
from glpart._core.values.decimals import widened
from glpart._native.arrays import Array

Columns = Mapping[str, Any]


_NO_PAIRS = np.empty((0, 2), np.int32)


class Edits(NamedTuple):
    """What the user changed of a graph's edges, as pairs of vertices, and the graph `before` that.

    `severed` has the pairs on the two banks of the `barriers`. For each of the `links`, `values` has the
    attributes that were given for it.
    """

    before: Any = None
    links: Array = _NO_PAIRS
    values: Sequence[Mapping[str, Any]] = ()
    unlinks: Array = _NO_PAIRS
    severed: Array = _NO_PAIRS
    barriers: Array = np.empty(0, object)


@dataclass(frozen=True, eq=False, repr=False)
class Details:
    """A column holds None where a value is missing.

    Edge columns follow `edge_ends` (tails and heads as the source listed them, repeats included), or the
    arcs themselves if that is None. `roots` and `sizes` are a request that came with the graph. `label` is
    the vertex attribute that people know the vertices by, though its values may repeat.
    """

    vertex_data: Columns = field(default_factory=dict)
    edge_data: Columns = field(default_factory=dict)
    edge_ends: tuple[Array, Array] | None = None
    roots: Sequence[Hashable] | None = None
    sizes: Sequence[int] | None = None
    label: str | None = None
    kind: Kind = field(default_factory=Kind)
    edits: Edits = field(default_factory=Edits)


class Rows(Mapping[str, Any]):
    """Some rows of some columns, each made when it is asked for. The `added` records follow them."""

    def __init__(self, columns: Columns, rows: Array, added: Sequence[Mapping[str, Any]] = ()) -> None:
        self._columns, self._rows, self._added = columns, rows, added

    def __getitem__(self, name: str) -> Any:
        column, added = self._columns[name], [record.get(name) for record in self._added]
        if isinstance(column, TextColumn):
            return _TextRows(column, self._rows, added)
        return _taken(column, self._rows, added)

    def __contains__(self, name: object) -> bool:
        return name in self._columns

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)


@dataclass(eq=False, repr=False)
class _TextRows(TextColumn):
    column: TextColumn
    rows: Array
    added: list[Any]

    def __iter__(self) -> Iterator[Any]:
        return iter(list(_taken(list(self.column), self.rows, self.added)))

    def numbers(self) -> Any:
        return _taken(self.column.numbers(), self.rows, self.added)

    def as_written(self) -> list[Any]:
        return list(_taken(self.column.as_written(), self.rows, self.added))

    def where(self, index: int) -> str:
        return self.column.where(int(self.rows[index])) if index < len(self.rows) else ""


def _taken(values: Any, rows: Array, added: list[Any]) -> Any:
    if isinstance(values, np.ndarray):
        return [*widened(values[rows]).tolist(), *added] if added else values[rows]
    return [*map(list(values).__getitem__, rows.tolist()), *added]


def columns_of(records: Sequence[Mapping[str, Any]]) -> dict[str, list[Any]]:
    keys = dict.fromkeys(key for record in records for key in record)
    return {key: [record.get(key) for record in records] for key in keys}


def find_column(columns: Columns, name: str) -> str | None:
    """The key of this name, in any case if that is unambiguous."""
    matches = [name] if name in columns else [key for key in columns if str(key).lower() == str(name).lower()]
    return matches[0] if len(matches) == 1 else None
