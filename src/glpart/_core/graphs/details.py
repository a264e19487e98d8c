"""What a source says about a graph beyond its arcs."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from glpart._core.graphs.kind import Kind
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


def columns_of(records: Sequence[Mapping[str, Any]]) -> dict[str, list[Any]]:
    keys = dict.fromkeys(key for record in records for key in record)
    return {key: [record.get(key) for record in records] for key in keys}


def find_column(columns: Columns, name: str) -> str | None:
    """The key of this name, in any case if that is unambiguous."""
    matches = [name] if name in columns else [key for key in columns if str(key).lower() == str(name).lower()]
    return matches[0] if len(matches) == 1 else None
