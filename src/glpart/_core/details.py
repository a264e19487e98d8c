"""What a source says about a graph beyond its arcs, and what the graph was made from."""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from glpart._native.arrays import Array

Columns = Mapping[str, Any]


class Layer(NamedTuple):
    """A GeoDataFrame as it came, and its shapes made valid. `key` is the column that names the vertices."""

    frame: Any
    shapes: Array
    key: str | None
    is_polygons: bool


class PointTable(NamedTuple):
    """A table of coordinates as it came, in text."""

    headings: list[str]
    rows: list[list[str]]
    key: str | None


class Cells(NamedTuple):
    """A meshio mesh, if there is one, and its blocks of cells that are the vertices."""

    mesh: Any
    blocks: list[int]


class MapFrame(NamedTuple):
    """Where a grid lies in a robot's world: its lower left corner, its turn, and the side of a cell."""

    x: float
    y: float
    yaw: float
    side: float

    def to_world(self, columns: Array, rows_up: Array) -> Array:
        cos, sin = self.side * math.cos(self.yaw), self.side * math.sin(self.yaw)
        return np.stack(
            [self.x + cos * columns - sin * rows_up, self.y + sin * columns + cos * rows_up], axis=-1
        )


class Edges(NamedTuple):
    """The vertices are another graph's edges. `segments` has the places of their two ends, if known."""

    segments: Array | None


@dataclass(frozen=True)
class Details:
    """A column holds None where a value is missing.

    Edge columns follow `edge_ends` (tails and heads as the source listed them, repeats
    included), or the arcs themselves if that is None. `cells` is a grid's mask. `roots` and
    `sizes` are a request that came with the graph. `points` are the vertices' places, and
    `in_degrees` says that places are longitude and latitude.
    """

    vertex_data: Columns = field(default_factory=dict)
    edge_data: Columns = field(default_factory=dict)
    edge_ends: tuple[Array, Array] | None = None
    cells: Array | None = None
    roots: Sequence[Hashable] | None = None
    sizes: Sequence[int] | None = None
    points: Array | None = None
    in_degrees: bool = False
    origin: Layer | PointTable | Cells | MapFrame | Edges | None = None

    @property
    def polygons(self) -> Layer | None:
        return self.origin if isinstance(self.origin, Layer) and self.origin.is_polygons else None


def find_column(columns: Columns, name: str) -> str | None:
    """The key of this name, in any case if that is unambiguous."""
    matches = [name] if name in columns else [key for key in columns if str(key).lower() == str(name).lower()]
    return matches[0] if len(matches) == 1 else None
