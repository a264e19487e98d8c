"""Polygons cut into square cells, so that one field can be divided."""

from __future__ import annotations

import numbers
import re
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from glpart._core.errors import InputError, brief, counted, listing
from glpart._core.geometry import outlines
from glpart._core.geometry.holders import holders_of_cells
from glpart._core.geometry.metres import Plane
from glpart._core.geometry.positions import Positions
from glpart._core.graphs.details import Details, Rows, find_column
from glpart._core.graphs.edges import pair_keys
from glpart._core.graphs.features import Features
from glpart._core.graphs.kind import ABOUT_EQUAL, Frame, Kind, Located
from glpart._core.graphs.limits import most_cells
from glpart._core.graphs.network import Network, build
from glpart._core.values.amounts import parse_number, read_amount
from glpart._core.values.decimals import places_for
from glpart._io.graphs.layer import ONCE, polygon_edges, with_detached
from glpart._io.graphs.layer_kinds import Edges, PolygonLayer
from glpart._io.source import Source
from glpart._io.spatial import squares
from glpart._io.spatial.overlaps import own_ground
from glpart._io.spatial.squares import Squares
from glpart._native.arrays import Arcs, Array, exact_integers, int32

# A plan's corner that lies within this share of a cell of one of its sides is on it.
_ON_A_SIDE = 1e-4


class PolygonCells(PolygonLayer):
    """The vertices are pieces of those of the graph `whole`, in the order of their owners there.

    A whole square gets a shape of its own only when that is asked for.
    """

    noun, version, is_fine = "cell", 3, True
    for_more = "take a smaller --cell-size (cell_size)"
    # On the globe, squares are measured at their middles and their borders at their ends.
    _noise = 1e-4

    def __init__(self, whole: Network, ground: Plane, cells: Squares, frame: Frame) -> None:
        self._whole, self._cells, self._frame, self._features = whole, cells, frame, whole.kind.features()
        self.is_square, self.squares = shapely.is_missing(cells.clipped), np.c_[cells.column, cells.row]
        self.crs, self.positions = whole.kind.crs, Positions(self._points(shapely.centroid), ground)

    def _points(self, of_shape: Any) -> Array:
        points, cut = np.c_[self._cells.column, self._cells.row] + 0.5, ~self.is_square
        points[cut] = shapely.get_coordinates(of_shape(self._cells.clipped[cut]))
        return self._frame.placed(points)

    def figures(self, positions: Positions, vertices: Array) -> Array:
        _, column, row, shapes = (own[vertices] for own in self._cells)
        whole = self.is_square[vertices]
        shapes[whole] = shapely.box(column[whole], row[whole], column[whole] + 1, row[whole] + 1)
        return np.asarray(shapely.transform(shapes, self._frame.placed))

    def boxes(self, positions: Positions) -> Array:
        middles, reach = self._frame.placed(self.squares + 0.5), np.abs(self._frame.steps).sum(axis=0) / 2
        return np.hstack([middles - reach, middles + reach])

    def features(self) -> Features:
        return Features(self.figures(self.positions, np.arange(len(self.squares))), {}, self._features.crs)

    def layer(self, graph: Network, weights: Mapping[str, Callable[[], list[float]]]) -> Features:
        """Cells get their shares of the `weights`, and copies of the other columns."""
        whole, owners = self._whole.kind.layer(self._whole, {}), self._cells.owner.tolist()
        columns = {name: [values[v] for v in owners] for name, values in whole.columns.items()}
        table = whole.table and whole.table.take(self._cells.owner)
        for name, shares in weights.items():
            if (key := find_column(columns, name)) is not None:
                columns[key] = shares()
                table = table and table.select([own for own in table.column_names if own != key])
        if find_column(columns, "cell") is None:
            columns["cell"] = list(graph.vertices)
        return replace(self.features(), columns=columns, table=table)

    def rows_in(self, plan: Features) -> tuple[Array, bool]:
        return holders_of_cells(plan.in_system(self._features.crs), self._points(shapely.point_on_surface))

    def why_unknown(self, name: Any, names: Sequence[Hashable], in_file: bool) -> str | None:
        if not re.search(r"r\d+c\d+", str(name)):
            return None
        return (
            f"{brief(name)} is not in the graph, whose cells are {listing(names[:3], 3, len(names))}. "
            "Names depend on the cell size and the direction, which was 'box' up to result version 3"
        )

    def strays(self, plan: Features) -> int:
        corners = shapely.get_coordinates(plan.in_system(self._features.crs))
        within = self._frame.in_cells(corners - self._frame.corner)
        return int((np.abs(within - within.round()).min(axis=0) > _ON_A_SIDE).sum())

    def locate(self, positions: Positions, places: Array) -> Located:
        """Only the cells that lie about as near as the nearest middle need their shapes."""
        found, gaps, _ = Kind.locate(self, positions, places)
        points, reach = positions.coordinates, np.abs(self._frame.steps).sum(axis=0)
        for at, place in enumerate(places):
            near = np.flatnonzero((np.abs(points - place) <= reach).all(axis=1))
            for v in near[shapely.intersects_xy(self.figures(positions, near), *place)][:1]:
                found[at], gaps[at] = v, 0
        return Located(found, gaps, gaps == 0)

    def patches(self, arcs: Arcs, labels: Array) -> Array:
        """A cell is in one piece."""
        return int32([])

    def firmness(self, arcs: Arcs, vertices: Array | None) -> None:
        return None

    def has_unequal_cells(self) -> bool:
        return bool((shapely.area(self._cells.clipped[~self.is_square]) < ABOUT_EQUAL).any())

    def whole(self, graph: Network) -> Network:
        return self._whole

    def pieces_of(self, name: Any) -> Array:
        return np.flatnonzero(self._cells.owner == self._whole.find(name))

    def shared(self, weights: Array, unit: int) -> tuple[Array, int]:
        """By area, and with more decimal places. The shares add up exactly."""
        owner, sums = self._cells.owner, np.r_[0, np.cumsum(self.extents())]
        before, after = (sums[np.searchsorted(owner, owner, side)] for side in ("left", "right"))
        # The share of its owner that a cell makes up together with those before it.
        share = (sums[1:] - before) / np.maximum(after - before, 1e-300)
        finer = 10 ** places_for(min(int(weights.sum()), 10**18))
        wholes, is_last = (
            exact_integers(weights.astype(object) * finer)[owner],
            np.diff(owner, append=-1) != 0,
        )
        if int(wholes.max()) < 2**53:
            upto = np.rint(wholes * share).astype(np.int64)
        else:
            upto = wholes.astype(object) * np.rint(share * 2**53).astype(np.int64) >> 53
        upto[is_last] = wholes[is_last]
        return exact_integers(upto - np.where(np.roll(is_last, 1), 0, np.roll(upto, 1))), unit * finer

    def extents(self) -> Array:
        points, surface = self.positions
        shares = np.where(self.is_square, 1, shapely.area(self._cells.clipped))
        return np.asarray(shares * surface.cell_areas(points, self._frame.steps))

    def _rims(self) -> Array:
        (points, surface), cut = self.positions, np.flatnonzero(~self.is_square)
        rims = np.asarray(2 * sum(surface.distances(points, points + step) for step in self._frame.steps))
        rims[cut] = outlines.lengths(self.figures(self.positions, cut), surface)
        return rims

    def _dissolved(self, labels: Array, k: int) -> Array:
        (_, column, row, clipped), whole = self._cells, self.is_square
        runs, own = outlines.runs_of_squares(column[whole], row[whole], labels[whole])
        shapes = outlines.tidied(
            outlines.dissolved(np.r_[runs, clipped[~whole]], np.r_[own, labels[~whole]], k)
        )
        return np.asarray(shapely.transform(shapes, self._frame.placed))


def cut(whole: Network, source: Source, barriers: Array) -> Network:
    """Ground that lies in a polygon among the `barriers` is left out."""
    positions = whole.positions()
    assert positions is not None
    polygons, ground = whole.kind.figures(positions, np.arange(len(whole))), positions.ground
    if not (side := float(min(read_amount(source.cell_size, "the cell size"), 10**9))) > 0:
        raise source.error("the cell size must be above 0")
    if (period := ground.period) and np.ptp(shapely.total_bounds(polygons)[::2]) > period / 2:
        raise source.error("it spans half the globe or the date line; project it before it is cut into cells")
    _check_count(polygons, ground, side, source)
    frame, degrees = squares.frame_around(polygons, ground, side, _direction(source))
    with source.blamed():
        own, overlaps = own_ground(polygons, np.arange(len(whole)))
    box = squares.frame_around(polygons, ground, side, "box")[0]
    source.has_changed = bool(overlaps) or not np.array_equal(frame.steps, box.steps)
    if source.as_before:
        own, frame = polygons, box
    elif overlaps:
        source.warn(f"{counted(overlaps, 'pair')} of polygons overlap; {ONCE}")
    if len(barred := barriers[shapely.get_dimensions(barriers) == 2]):
        own = shapely.difference(own, shapely.union_all(barred))
    if not shapely.area(own).any():
        raise source.error("all of it lies in the barriers")
    cells = squares.cut(squares.on_grid(own, frame))
    if len(lost := np.setdiff1d(np.arange(len(whole)), cells.owner)):
        source.warn(
            "these have no area of their own, so they and their weights are left out: "
            + listing(whole.names(lost))
        )
    source.findings.append(
        f"{len(whole):,} cut into " * (len(whole) > 1)
        + f"cells of {side:g} m"
        + f" in the direction {degrees:.4g}°" * (0 < round(degrees, 2) < 90 and not source.as_before)
    )
    kind = PolygonCells(whole, ground, cells, frame)
    kind.is_cut_out = bool(len(barred))
    kind.version = 4 if source.has_changed and not source.as_before else kind.version
    kind.edges = tails, heads, borders = _edges(kind, cells, frame, source)
    columns = Rows(whole.details.vertex_data, cells.owner)
    return build(
        _names(whole, cells),
        tails,
        heads,
        False,
        Details(columns, {"border": borders}, (tails, heads), kind=kind),
    )


def _direction(source: Source) -> float | str | None:
    if (given := source.direction) is None or (isinstance(given, str) and given.lower() == "box"):
        return given
    number = parse_number(given.removesuffix("°")) if isinstance(given, str) else given
    if isinstance(number, bool) or not isinstance(number, numbers.Real) or not abs(number) <= 3600:
        raise InputError(f"direction must be degrees clockwise from north, or 'box', not {brief(given)}")
    return float(number)


def _check_count(polygons: Array, ground: Plane, side: float, source: Source) -> None:
    """A clipped cell takes as much memory as ten squares do."""
    area, rim = float(outlines.areas(polygons, ground).sum()), outlines.lengths(polygons, ground).sum()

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
    tails, heads, borders = polygon_edges(kind.figures(kind.positions, rim), surface, source)[0]
    found.append((rim[tails], rim[heads], borders))
    tails, heads, borders = map(np.concatenate, zip(*found))
    _, first = np.unique(pair_keys(tails, heads, len(points)), return_index=True)
    return with_detached(
        (int32(tails[first]), int32(heads[first]), borders[first]), kind.positions, source, rim
    )
