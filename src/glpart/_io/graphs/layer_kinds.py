"""The kinds of map layers: points, lines and polygons."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
import shapely

from glpart._core.geometry import outlines
from glpart._core.geometry.borders import Sides
from glpart._core.geometry.positions import Positions
from glpart._core.graphs.edges import pair_keys
from glpart._core.graphs.features import Features
from glpart._core.graphs.kind import Drawing, Located, Placed, Studio
from glpart._io.spatial.holders import holders
from glpart._io.spatial.overlaps import own_ground
from glpart._io.spatial.patches import sole_joints
from glpart._native.arrays import Arcs, Array, in_batches, int32

Edges = tuple[Array, Array, Array]
# Where detached shapes are joined, parting two that share a wall costs as much as this many gaps.
# With less, many more terraces are split, and with more, the parts get ragged.
_GAPS_A_WALL = 16


class Layer(Placed):
    """Of points, unless a subclass says otherwise.

    Its `shapes` are the features' made valid. A row without a shape has a point in its place.
    """

    noun, version, is_in_metres, edge_measure = "point", 2, True, "length"

    def __init__(self, features: Features, key: str | None, positions: Positions, shapes: Array) -> None:
        self._features, self.key, self.positions, self.shapes = features, key, positions, shapes
        self.crs = features.crs if positions.ground.in_degrees else None

    def system(self, positions: Positions) -> Any:
        return self._features.crs

    def features(self) -> Features:
        return self._features

    def rows_in(self, plan: Features) -> tuple[Array, bool]:
        return holders(plan.in_system(self._features.crs), self._features.shapes, self._features.shapes)


class _ShapeLayer(Layer):
    has_outlines = True
    for_bridges = (
        "join each detached shape to those around it with --contiguity nearest (contiguity='nearest')"
    )
    # The widest gap between neighbours in metres, and whether detached shapes were joined as well.
    snap, joins_detached = 0.0, False

    def figures(self, positions: Positions, vertices: Array) -> Array:
        return np.asarray(self.shapes[vertices])

    def boxes(self, positions: Positions) -> Array:
        return np.asarray(shapely.bounds(self.shapes))

    def strokes(self, positions: Positions) -> tuple[Array, Array]:
        shapes = self.figures(positions, np.arange(len(positions.coordinates)))
        rims = outlines.outlines_of(shapes, of_lines=self.extent == "length")
        first, points = rims.sides, np.flatnonzero(shapely.get_dimensions(shapes) == 0)
        corners = np.r_[rims.corners, shapely.get_coordinates(shapes[points])]
        alone = len(rims.corners) + np.arange(len(points))
        ends = np.stack([np.r_[first, alone], np.r_[first + 1, alone]], axis=1)
        return positions.ground.in_space(corners)[ends], np.r_[rims.owner[first], points]

    def locate(self, positions: Positions, places: Array) -> Located:
        """Of several polygons at a place, it is in the one whose ground that is."""
        tree, points, found = shapely.STRtree(self.shapes), shapely.points(places), []
        (index, _), reaches = tree.query_nearest(points, return_distance=True, all_matches=False)
        for place, reach, scale in zip(places[index], reaches, positions.ground.scales(places[index])):
            # The nearest in metres may lie farther off in degrees.
            reach *= 1.001 * scale.max() / max(scale.min(), scale.max() / 100)
            near = np.sort(tree.query(shapely.box(*place - reach, *place + reach)))
            shapes = shapely.transform(self.shapes[near], scale.__mul__)
            gaps = shapely.distance(shapes, shapely.Point(place * scale))
            is_inside = shapely.contains_xy(shapes, *place * scale)
            best = np.lexsort((np.where(is_inside, shapely.area(shapes), np.inf), gaps))[0]
            found.append((near[best], gaps[best]))
        vertices, gaps = np.array(found).T
        return Located(int32(vertices), gaps, gaps == 0)

    def patches(self, arcs: Arcs, labels: Array) -> Array:
        return (
            int32([])
            if self.joins_detached
            else sole_joints(self.shapes, self.positions, self.snap, arcs, labels)
        )


class LineLayer(_ShapeLayer):
    noun, extent, version = "line", "length", 3

    @cached_property
    def lengths(self) -> Array:
        return outlines.lengths(self.shapes, self.positions.ground, of_lines=True)

    def extents(self) -> Array:
        """Copies of a line share its length."""
        if not len(self.copies):
            return self.lengths
        return self.lengths / np.where(self.copies < 0, 1, np.bincount(self.copies + 1)[self.copies + 1])

    def outlines(self, labels: Array, k: int) -> Features:
        groups = outlines.by_part(self.shapes, labels, k)
        shapes = [shapely.MultiLineString(list(shapely.get_parts(group))) for group in groups]
        return Features(np.array(shapes), {}, self._features.crs)

    def locate(self, positions: Positions, places: Array) -> Located:
        """A place among the lines is on the map."""
        found, (west, south, east, north) = (
            super().locate(positions, places),
            shapely.total_bounds(self.shapes),
        )
        middles = positions.coordinates[found.vertices]
        is_among = np.hypot(*(middles - places).T) <= max(east - west, north - south) / 2
        return found._replace(is_on=found.is_on | is_among)

    def drawn(self, studio: Studio[Drawing]) -> Drawing:
        corners, line, owner, *_ = outlines.outlines_of(self.shapes, of_lines=True)
        return studio.lines(corners, line, owner[np.diff(line, prepend=-1) > 0])

    def rows_in(self, plan: Features) -> tuple[Array, bool]:
        return holders(plan.in_system(self._features.crs), self._features.shapes, self.shapes)


class PolygonLayer(_ShapeLayer):
    # The pairs of neighbours on the ground, each once, and the lengths of their borders.
    edges: Edges
    # Of any two polygons that overlap, one is among these.
    suspects = int32([])
    noun, extent, edge_measure = "polygon", "area", "border"
    for_more = "to divide the polygons themselves, cut them into cells with --cell-size METRES (cell_size)"
    # The share of a shape's outline that may be left over from its borders by rounding.
    _noise = 1e-9
    # The last labels with their outlines, which a layer, a report and a picture all ask for.
    _last: tuple[Array, Features] | None = None

    @cached_property
    def _own_ground(self) -> Array:
        return own_ground(self.shapes, self.suspects)[0]

    def extents(self) -> Array:
        """Ground that lies in several polygons counts once."""
        return outlines.areas(self._own_ground, self.positions.ground)

    def drawn(self, studio: Studio[Drawing]) -> Drawing:
        return studio.polygons(self)

    def rows_in(self, plan: Features) -> tuple[Array, bool]:
        own = np.where(shapely.is_empty(self._own_ground), self.shapes, self._own_ground)
        return holders(plan.in_system(self._features.crs), self._features.shapes, own)

    def fewest_pieces(self) -> int:
        return len(self.shapes) - int(np.count_nonzero(self.edges[2])) if self.joins_detached else 1

    def firmness(self, arcs: Arcs, vertices: Array | None) -> Array | None:
        (tails, heads, borders), n = self.edges, len(self.shapes)
        if not self.joins_detached or borders.all() or not borders.any():
            return None
        ends = (own if vertices is None else vertices[own] for own in (arcs.tails(), arcs.heads))
        is_wall = np.isin(pair_keys(next(ends), next(ends), n), pair_keys(tails, heads, n)[borders > 0])
        return np.where(is_wall, _GAPS_A_WALL, 1)

    def outlines(self, labels: Array, k: int) -> Features:
        if (last := self._last) is None or len(last[1].shapes) != k or not np.array_equal(last[0], labels):
            self._last = last = labels.copy(), Features(self._dissolved(labels, k), {}, self._features.crs)
        return last[1]

    def _dissolved(self, labels: Array, k: int) -> Array:
        return outlines.dissolved(self._own_ground, labels, k)

    def sides(self, labels: Array) -> Sides:
        """By the neighbours' borders, so that a crack between two of them is no part of an outline."""
        return self._sides.between(labels)

    @cached_property
    def _sides(self) -> Sides:
        (tails, heads, shared), rims = self.edges, self._rims()
        n, ends = len(rims), np.r_[tails, heads]

        def outer() -> Array:
            left = rims - np.bincount(ends, np.tile(shared, 2), n)
            return np.asarray(left * (left > self._noise * rims))

        # Neighbours that overlap hide more of their outlines than runs side by side.
        has_more = outer() > 0
        if len(loose := np.flatnonzero(has_more[tails] & has_more[heads] & (shared > 0))):
            one, other, shared = tails[loose], heads[loose], shared.copy()
            unions = in_batches(self._rim_of_both, one, other)
            shared[loose] = np.maximum(shared[loose], (rims[one] + rims[other] - unions) / 2)
        return Sides(np.r_[tails, np.arange(n)], np.r_[heads, np.full(n, -1)], np.r_[shared, outer()])

    def _rims(self) -> Array:
        return outlines.lengths(self.shapes, self.positions.ground)

    def _rim_of_both(self, *pair: Array) -> Array:
        both = shapely.union(*(self.figures(self.positions, own) for own in pair))
        return outlines.lengths(both, self.positions.ground)
