"""What a source says about a graph beyond its arcs, and what the graph was made from."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from glpart._core.metres import Plane
from glpart._native.arrays import Array

Columns = Mapping[str, Any]


class Layer(NamedTuple):
    """A map layer's shapes made valid. `key` is the column that names the vertices.

    `features` is the layer as it was in its file, if it came from one.
    """

    features: Any
    shapes: Array
    key: str | None
    is_polygons: bool


class PointTable(NamedTuple):
    """A table of coordinates as it came, in text."""

    headings: list[str]
    rows: list[list[str]]
    key: str | None


class Cells(NamedTuple):
    """A meshio mesh, if there is one, and its blocks of cells that are the vertices.

    `file` can add the parts to the file that the mesh came from. A mesh is `unmerged` if cells touch at
    nodes that are not the same.
    """

    mesh: Any
    blocks: list[int]
    file: Any = None
    unmerged: bool = False


class GridFrame(NamedTuple):
    """Where a grid lies: its top left corner, and the steps to the next column and to the next row."""

    corner: Array
    steps: Array
    is_raster: bool = False

    def to_world(self, columns: Array, rows: Array) -> Array:
        return np.asarray(self.corner + np.stack([columns, rows], axis=-1) @ self.steps)


class Edges(NamedTuple):
    """The vertices are another graph's edges. `segments` has the places of their two ends, if known.

    For each edge as its source listed it, `listed` has its vertex and whether it ran the other way.
    """

    segments: Array | None
    listed: tuple[Array, Array]


@dataclass(frozen=True)
class Details:
    """A column holds None where a value is missing.

    Edge columns follow `edge_ends` (tails and heads as the source listed them, repeats
    included), or the arcs themselves if that is None. `cells` is a grid's mask. `roots` and
    `sizes` are a request that came with the graph. `points` are the vertices' places, which
    lie on `ground`. `crs` is the coordinate reference system that the source named.
    """

    vertex_data: Columns = field(default_factory=dict)
    edge_data: Columns = field(default_factory=dict)
    edge_ends: tuple[Array, Array] | None = None
    cells: Array | None = None
    roots: Sequence[Hashable] | None = None
    sizes: Sequence[int] | None = None
    points: Array | None = None
    ground: Plane = field(default_factory=Plane)
    crs: Any = None
    origin: Layer | PointTable | Cells | GridFrame | Edges | None = None

    @property
    def polygons(self) -> Layer | None:
        return self.origin if isinstance(self.origin, Layer) and self.origin.is_polygons else None


def columns_of(records: Sequence[Mapping[str, Any]]) -> dict[str, list[Any]]:
    keys = dict.fromkeys(key for record in records for key in record)
    return {key: [record.get(key) for record in records] for key in keys}


def find_column(columns: Columns, name: str) -> str | None:
    """The key of this name, in any case if that is unambiguous."""
    matches = [name] if name in columns else [key for key in columns if str(key).lower() == str(name).lower()]
    return matches[0] if len(matches) == 1 else None
