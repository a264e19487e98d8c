"""Polygons cut into square cells, so that one field can be divided."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from glpart._core.errors import brief, listing
from glpart._core.geometry import outlines
from glpart._core.geometry.positions import Positions
from glpart._core.graphs.details import Columns, Details
from glpart._core.graphs.features import Features
from glpart._core.graphs.kind import Frame, Kind, Pieces
from glpart._core.graphs.limits import most_cells
from glpart._core.graphs.network import Network, build
from glpart._core.values.amounts import read_amount
from glpart._io.graphs.layer import Edges, PolygonLayer, polygon_edges, with_detached
from glpart._io.source import Source
from glpart._io.spatial import squares
from glpart._io.spatial.squares import Squares
from glpart._native.arrays import Array, int32


class PolygonCells(PolygonLayer):
    """A whole square gets a shape of its own only when that is asked for."""

    version, is_fine = 3, True
    # On the globe, squares are measured at their middles and their borders at their ends.
    _noise = 1e-4

    def __init__(self, whole: Network, cells: Squares, frame: Frame) -> None:
        assert whole.kind.positions is not None
        self._cells, self._frame, self._features = cells, frame, whole.kind.features()
        self.is_square = shapely.is_missing(cells.clipped)
        self.crs, self.positions = (
            whole.kind.crs,
            Positions(self._points(shapely.centroid), whole.kind.positions.ground),
        )
        upto = np.r_[0, np.cumsum(self.extents())]
        before, after = (upto[np.searchsorted(cells.owner, cells.owner, side)] for side in ("left", "right"))
        self.pieces = Pieces(
            whole,
            cells.owner,
            (upto[1:] - before) / np.maximum(after - before, 1e-300),
            np.c_[cells.column, cells.row],
        )

    def _points(self, of_shape: Any) -> Array:
        points, cut = np.c_[self._cells.column, self._cells.row] + 0.5, ~self.is_square
        points[cut] = shapely.get_coordinates(of_shape(self._cells.clipped[cut]))
        return self._frame.placed(points)

    def shapes(self, vertices: Array) -> Array:
        _, column, row, shapes = (own[vertices] for own in self._cells)
        whole = self.is_square[vertices]
        shapes[whole] = shapely.box(column[whole], row[whole], column[whole] + 1, row[whole] + 1)
        return np.asarray(shapely.transform(shapes, self._frame.placed))

    @cached_property
    def polygons(self) -> Array:  # type: ignore[override]
        return self.shapes(np.arange(len(self.is_square)))

    def features(self) -> Features:
        return Features(self.polygons, {}, self._features.crs)

    def inner_points(self) -> Array:
        return self._points(shapely.point_on_surface)

    def nearest(self, positions: Positions, place: Array) -> tuple[int, bool]:
        reach = np.abs(self._frame.steps).sum(axis=0)
        near = np.flatnonzero((np.abs(positions.coordinates - place) <= reach).all(axis=1))
        holders = near[shapely.intersects_xy(self.shapes(near), *place)]
        return (int(holders[0]), True) if len(holders) else (Kind.nearest(self, positions, place)[0], False)

    def extents(self) -> Array:
        points, surface = self.positions
        shares = np.where(self.is_square, 1, shapely.area(self._cells.clipped))
        return np.asarray(shares * surface.cell_areas(points, self._frame.steps))

    def _rims(self) -> Array:
        (points, surface), cut = self.positions, np.flatnonzero(~self.is_square)
        rims = np.asarray(2 * sum(surface.distances(points, points + step) for step in self._frame.steps))
        rims[cut] = outlines.lengths(self.shapes(cut), surface)
        return rims

    def _dissolved(self, labels: Array, k: int) -> Array:
        (_, column, row, clipped), whole = self._cells, self.is_square
        runs, own = outlines.runs_of_squares(column[whole], row[whole], labels[whole])
        shapes = outlines.tidied(
            outlines.dissolved(np.r_[runs, clipped[~whole]], np.r_[own, labels[~whole]], k)
        )
        return np.asarray(shapely.transform(shapes, self._frame.placed))


class _Copied(Mapping[str, Any]):
    """The polygons' attributes for their cells, each made when it is asked for."""

    def __init__(self, columns: Columns, owner: Array) -> None:
        self._columns, self._owner = columns, owner

    def __getitem__(self, name: str) -> list[Any]:
        return list(map(list(self._columns[name]).__getitem__, self._owner.tolist()))

    def __contains__(self, name: object) -> bool:
        return name in self._columns

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)


def cut(whole: Network, source: Source) -> Network:
    polygons, positions = whole.kind.polygons, whole.kind.positions
    assert polygons is not None and positions is not None
    if not (side := float(min(read_amount(source.cell_size, "the cell size"), 10**9))) > 0:
        raise source.error("the cell size must be above 0")
    if (period := positions.ground.period) and np.ptp(shapely.total_bounds(polygons)[::2]) > period / 2:
        raise source.error("it spans half the globe or the date line; project it before it is cut into cells")
    _check_count(whole, side, source)
    frame = squares.frame_around(polygons, positions.ground, side)
    cells = squares.cut(squares.on_grid(polygons, frame))
    if len(lost := np.setdiff1d(np.arange(len(whole)), cells.owner)):
        source.warn(
            f"these have no area, so they and their weights are left out: {listing(whole.names(lost))}"
        )
    source.findings.append(
        f"{len(whole):,} cut into cells of {side:g} m" if len(whole) > 1 else f"cells of {side:g} m"
    )
    kind = PolygonCells(whole, cells, frame)
    kind.edges = tails, heads, borders = _edges(kind, cells, frame, source)
    details = Details(
        _Copied(whole.details.vertex_data, cells.owner), {"border": borders}, (tails, heads), kind=kind
    )
    return build(_names(whole, cells), tails, heads, False, details)


def _check_count(whole: Network, side: float, source: Source) -> None:
    """A clipped cell takes as much memory as ten squares do."""
    assert whole.kind.polygons is not None and whole.kind.positions is not None
    area, rim = (
        float(whole.extents.sum()),
        outlines.lengths(whole.kind.polygons, whole.kind.positions.ground).sum(),
    )

    def weight(side: float) -> float:
        return float(area / side / side + 10 * float(rim) / side)

    if weight(side) > (most := most_cells()):
        enough = side
        while weight(enough) > most:
            enough = float(f"{enough * 1.6:.1g}")
        raise source.error(
            f"cells of {side:g} m would be too many for its {area:,.0f} square metres, since the limit with "
            f"this memory is about {most:,} cells. Take cells of {enough:g} m or more"
        )


def _names(whole: Network, cells: Squares) -> tuple[str, ...]:
    """Like `r3c14`, after the polygon's name if there are several, and with `.2` for a second piece."""
    prefixes = [f"{name}:" for name in whole.vertices] if len(whole) > 1 else [""]
    places = np.array(cells[:3])
    names = [f"{prefixes[owner]}r{row}c{column}" for owner, column, row in zip(*places.tolist())]
    count = 1
    for v in (np.flatnonzero(~np.diff(places).any(axis=0)) + 1).tolist():
        count = count + 1 if names[v - 1] != names[v] else 2
        names[v] += f".{count}"
    return tuple(names)


def _edges(kind: PolygonCells, cells: Squares, frame: Frame, source: Source) -> Edges:
    """Squares of one polygon are neighbours by their places. Only cells on a rim need their shapes."""
    whole, (points, surface) = np.flatnonzero(kind.is_square), kind.positions
    width, height = int(cells.column.max()) + 2, int(cells.row.max()) + 2
    if (int(cells.owner.max()) + 1) * width * height >= 2**63:
        raise source.error(f"the polygons lie too far apart for cells of {brief(source.cell_size)} m")
    keys = (cells.owner[whole] * height + cells.row[whole]) * width + cells.column[whole]
    found, around = [], np.zeros(len(points), int)
    for index, step in enumerate((1, width, width - 1, width + 1)):
        other = np.searchsorted(keys, keys + step) % max(1, len(keys))
        beside = keys[other] == keys + step
        tails, heads = whole[beside], whole[other[beside]]
        around[tails] += 1
        around[heads] += 1
        if index < 2:
            found.append(
                (tails, heads, surface.distances(points[tails], points[tails] + frame.steps[1 - index]))
            )
        elif source.contiguity == "queen":
            found.append((tails, heads, np.zeros(len(tails))))
    rim = np.flatnonzero(around < 8)
    tails, heads, borders = polygon_edges(kind.shapes(rim), surface, source)
    found.append((rim[tails], rim[heads], borders))
    tails, heads, borders = map(np.concatenate, zip(*found))
    _, first = np.unique(np.minimum(tails, heads) * len(points) + np.maximum(tails, heads), return_index=True)
    return with_detached(
        (int32(tails[first]), int32(heads[first]), borders[first]), kind.positions, source, rim
    )
