"""An area for each part of points, lines or buildings: the ground that is nearer to it than to any other.

All is worked out on a plane whose unit is the size of the map, and on which both axes have one scale.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from scipy import spatial

from glpart._core.errors import InputError, Note, counted, listing, warn
from glpart._core.geometry import outlines
from glpart._core.graphs.features import Features
from glpart._core.graphs.network import Network
from glpart._core.values.decimals import rounded
from glpart._io.layers import reading
from glpart._io.source import Source
from glpart._native import traversal
from glpart._native.arrays import Array, int32
from glpart._request.values import read_positions

# Four points this far out own what lies beyond the map, so that every part's area is closed.
_FRAME = 8 * np.array([(-1, -1), (-1, 1), (1, -1), (1, 1)])
# A shape near a border stands for so many points on a side of mean length, and all for about so many.
_POINTS_A_SIDE, _MOST_POINTS = 8, 400_000
# The ground around the shapes: the cells across the map by which they are thinned out, and how loosely it
# follows them, where 1 is their convex hull.
_CELLS, _LOOSENESS = 200, 0.25


@dataclass(eq=False, repr=False)
class Cover:
    """The areas fill the polygons of the `layer`, or else the ground around the vertices."""

    graph: Network
    layer: Source | None
    stated: Any = None

    def __post_init__(self) -> None:
        kind, positions = self.graph.kind.at(self.stated), read_positions(self.graph, self.stated)
        if positions is None or kind.noun == "cell":
            raise InputError("--cover needs points, lines or polygons, or a graph with coordinates")
        self._crs, self._surface = kind.system(positions), positions.ground
        shapes = shapely.force_2d(kind.figures(positions, np.arange(len(self.graph))))
        ground = None if self.layer is None else self._polygons_in(self.layer)
        low, high = shapely.total_bounds([*shapes, ground]).reshape(2, 2)
        if (period := self._surface.period) and high[0] - low[0] > period / 2:
            raise InputError("--cover: the map spans half the globe or the date line; project it first")
        self._middle = (low + high) / 2
        metres = self._surface.scales(self._middle[None])[0]
        self._scale = metres / (((high - low) * metres).max() or 1)
        self._shapes = shapely.transform(shapes, self._on_plane)
        self._points = shapely.get_coordinates(outlines.inner_points(self._shapes))
        self._ground = self._around() if ground is None else shapely.transform(ground, self._on_plane)
        if self.layer is not None and len(off := np.flatnonzero(~self._holds(self._ground))):
            if len(off) == len(shapes):
                raise self.layer.error("none of the map lies in its polygons; is its CRS right?")
            self.layer.warn(f"{self._said(off)} outside its polygons, and so in no part's area")

    def _on_plane(self, points: Array) -> Array:
        return np.asarray((points - self._middle) * self._scale)

    def _polygons_in(self, layer: Source) -> Any:
        features = reading.load(layer)
        if (features.crs is None) != (self._crs is None):
            lacker = "the map has" if self._crs is None else "it has"
            warn(f"{layer.where()}it is taken in the map's own coordinates, since {lacker} no CRS", Note)
        shapes = shapely.force_2d(features.in_system(self._crs))
        shapes = shapes[np.isfinite(shapely.bounds(shapes)).all(axis=1)]
        if (ground := _polygons(shapely.make_valid(shapes))).is_empty:
            raise layer.error("--cover needs a layer of polygons, and this has none")
        return ground

    def _around(self) -> Any:
        corners = shapely.get_coordinates(shapely.segmentize(self._shapes, 1 / _CELLS))
        cells = np.unique(np.rint(corners * _CELLS).astype(int) @ (1, 1j)) / _CELLS
        thinned = np.c_[cells.real, cells.imag]
        gaps = np.asarray(spatial.KDTree(thinned).query(thinned, 2)[0])[:, 1]
        hull = shapely.concave_hull(shapely.multipoints(thinned), _LOOSENESS)
        return hull.buffer(1 / _CELLS + min(float(np.median(gaps)), 1), 4)

    def _holds(self, areas: Any) -> Array:
        shapely.prepare(areas)
        return np.asarray(shapely.intersects_xy(areas, *self._points.T))

    def _said(self, vertices: Array) -> str:
        names = listing(self.graph.titles(vertices[:3]), 3, len(vertices))
        return (
            f"{counted(len(vertices), self.graph.kind.noun)} ({names}) {'lie' + 's' * (len(vertices) == 1)}"
        )

    def ground(self) -> Features:
        return self._on_map([self._ground])

    def _on_map(self, areas: Any) -> Features:
        """The column `cover` has their sizes."""
        import pyproj

        shapes = shapely.transform(np.array(areas), lambda points: points / self._scale + self._middle)
        shapes = np.array([_polygons(shapely.make_valid(own)) for own in shapes])
        sizes = rounded(outlines.areas(shapes, self._surface)).tolist()
        return Features(shapes, {"cover": sizes}, self._crs and pyproj.CRS(self._crs))

    def outlines(self, labels: Array, k: int) -> Features:
        """The ground of a vertex that is in no part is in no area."""
        labels = int32(np.where(labels < 0, k, labels))
        near = self._near_borders(labels)
        points, owners = _along(self._shapes[near])
        points, own = np.r_[points, self._points], np.r_[labels[near[owners]], labels]
        areas = _nearest_ground(points, own, k + 1)
        areas = self._with_whole_polygons(areas, near, labels)
        if len(off := np.flatnonzero(~self._holds(areas[labels]))):
            warn(f"{self._said(off)} in another part's area, being in the same place as one of that part")
        return self._on_map(shapely.intersection(areas[:k], self._ground))

    def _near_borders(self, labels: Array) -> Array:
        """The lines and polygons that have a shape of another part among the two rings around them."""
        if not (has_extent := shapely.get_dimensions(self._shapes) > 0).any():
            return int32([])
        one, other = _neighbours(self._points)
        is_near = np.zeros(len(labels) + len(_FRAME), bool)
        framed = np.append(labels, [-1] * len(_FRAME))
        is_near[one[(framed[one] != framed[other]) & (other < len(labels))]] = True
        is_near[self.graph.arcs.heads[traversal.crossing(self.graph.arcs, labels)]] = True
        is_near[one[is_near[other] & (other < len(labels))]] = True
        return np.flatnonzero(is_near[: len(labels)] & has_extent)

    def _with_whole_polygons(self, areas: Array, near: Array, labels: Array) -> Array:
        """Where two share a wall, the points along it cannot tell their ground apart."""
        near = near[shapely.get_dimensions(self._shapes[near]) == 2]
        shapely.prepare(areas)
        if not len(strays := near[~shapely.covers(areas[labels[near]], self._shapes[near])]):
            return areas
        own = outlines.dissolved(self._shapes[strays], labels[strays], len(areas))
        return np.asarray(shapely.union(shapely.difference(areas, shapely.union_all(own)), own))


def _polygons(shapes: Any) -> Any:
    """Their polygons as one shape."""
    pieces = shapely.get_parts(shapely.get_parts(shapes))
    pieces = pieces[shapely.get_dimensions(pieces) == 2]
    return shapely.union_all(pieces) if len(pieces) else shapely.Polygon()


def _along(shapes: Array) -> tuple[Array, Array]:
    """Points on the shapes' sides, and the shape of each.

    All sides keep the same distance from their ends, so a crossing is shared out by the angles between them.
    """
    rims = [outlines.outlines_of(shapes, of_lines=own) for own in (True, False)]
    starts, ends = (np.concatenate([own.corners[own.sides + step] for own in rims]) for step in (0, 1))
    lengths, owners = np.hypot(*(ends - starts).T), np.concatenate([own.owner[own.sides] for own in rims])
    if not lengths.any():
        return starts, owners
    spacing = lengths.sum() / min(_POINTS_A_SIDE * len(lengths), _MOST_POINTS)
    counts = np.where(lengths > 0, 1 + np.ceil(lengths / spacing), 0).astype(int)
    side = np.repeat(np.arange(len(counts)), counts)
    steps = (np.arange(len(side)) - np.repeat(counts.cumsum() - counts, counts)) / (counts[side] - 1)
    margins = np.minimum(spacing / 10 / lengths[side], 0.25)
    shares = margins + steps * (1 - 2 * margins)
    return starts[side] + shares[:, None] * (ends - starts)[side], owners[side]


def _neighbours(points: Array) -> tuple[Array, Array]:
    """Each pair, both ways round, whose nearest ground touches. The frame's points follow the others."""
    starts, others = spatial.Delaunay(np.r_[points, _FRAME]).vertex_neighbor_vertices
    return np.repeat(np.arange(len(starts) - 1), np.diff(starts)), others


def _nearest_ground(points: Array, labels: Array, count: int) -> Array:
    """For each label, the ground whose nearest point has it. Only the points on its rim decide that."""
    points, firsts = np.unique(points.round(12), axis=0, return_index=True)
    (one, other), labels = _neighbours(points), np.append(labels[firsts], [-1] * len(_FRAME))
    rim = np.unique(one[labels[one] != labels[other]])
    points, labels = np.r_[points, _FRAME][rim], labels[rim]
    diagram = spatial.Voronoi(points)
    parts_two = np.not_equal(*labels[diagram.ridge_points].T)
    borders = shapely.linestrings(diagram.vertices[np.array(diagram.ridge_vertices)[parts_two]])
    faces = shapely.get_parts(shapely.polygonize([shapely.union_all(borders)]))
    nearest = spatial.KDTree(points).query(shapely.get_coordinates(shapely.point_on_surface(faces)))[1]
    return outlines.dissolved(faces, labels[nearest], count)
