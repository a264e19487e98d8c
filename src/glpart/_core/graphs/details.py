"""What a source says about a graph beyond its arcs."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from glpart._core.graphs.kind import Kind
from glpart._core.values.amounts import TextColumn
from glpart._core.values.decimals import widened
from glpart._native.arrays import Array

Columns = Mapping[str, Any]


@dataclass(frozen=True, eq=False, repr=False)
class Details:
    """A column holds None where a value is missing.

    Edge columns follow `edge_ends` (tails and heads as the source listed them, repeats included), or the
    arcs themselves if that is None. `roots` and `sizes` are a request that came with the graph.
    """

    vertex_data: Columns = field(default_factory=dict)
    edge_data: Columns = field(default_factory=dict)
    edge_ends: tuple[Array, Array] | None = None
    roots: Sequence[Hashable] | None = None
    sizes: Sequence[int] | None = None
    kind: Kind = field(default_factory=Kind)


class Rows(Mapping[str, Any]):
    """Some rows of some columns, each made when it is asked for. The row -1 has no values."""

    def __init__(self, columns: Columns, rows: Array) -> None:
        self._columns, self._rows = columns, rows

    def __getitem__(self, name: str) -> Any:
        column = self._columns[name]
        return _TextRows(column, self._rows) if isinstance(column, TextColumn) else _taken(column, self._rows)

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

    def __iter__(self) -> Iterator[Any]:
        return iter(list(_taken(list(self.column), self.rows)))

    def numbers(self) -> Any:
        return _taken(self.column.numbers(), self.rows)

    def as_written(self) -> list[Any]:
        return list(_taken(self.column.as_written(), self.rows))

    def where(self, index: int) -> str:
        return "" if self.rows[index] < 0 else self.column.where(int(self.rows[index]))


def _taken(values: Any, rows: Array) -> Any:
    if isinstance(values, np.ndarray):
        if rows.min(initial=0) >= 0:
            return values[rows]
        values = widened(values).tolist()
    return list(map([*values, None].__getitem__, rows.tolist()))


def columns_of(records: Sequence[Mapping[str, Any]]) -> dict[str, list[Any]]:
    keys = dict.fromkeys(key for record in records for key in record)
    return {key: [record.get(key) for record in records] for key in keys}


def find_column(columns: Columns, name: str) -> str | None:
    """The key of this name, in any case if that is unambiguous."""
    matches = [name] if name in columns else [key for key in columns if str(key).lower() == str(name).lower()]
    return matches[0] if len(matches) == 1 else None
