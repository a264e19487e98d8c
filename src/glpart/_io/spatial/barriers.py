"""Which neighbours a river, a railway or a wall parts.

A vertex that a barrier runs through belongs to the bank on which most of it lies, and what it has there is
its body. Neighbours are parted if their bodies no longer touch, or if the shortest line between those meets
a barrier.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np
import shapely

from glpart._core.geometry.outlines import outlines_of
from glpart._core.geometry.positions import Positions
from glpart._core.graphs.kind import Kind
from glpart._io.spatial.overlaps import ROUNDING
from glpart._native.arrays import Array, in_batches

# A line is as wide as this share of the map, so that it covers a border along which it was drawn.
_WIDTH = 1e-6
# The side of the coarse grid that tells which edges lie near a barrier at all.
_SIDE = 2048
# Barriers are moved this way by their width, so that a point on one lies on one of its banks.
_NUDGE = 0.83, 0.56
_AT_ONCE = 100_000


class Barriers:
    """Valid lines and polygons on a map, each in one piece."""

    def __init__(self, shapes: Array, kind: Kind, positions: Positions) -> None:
        self._kind, self._positions, self._boxes = kind, positions, kind.boxes(positions)
        low, high = self._boxes[:, :2].min(axis=0), self._boxes[:, 2:].max(axis=0)
        if period := positions.ground.period:
            # Longitudes may run from 0 or from -180, and a map of the world has edges across its seam.
            shapes = np.concatenate(
                [shapely.transform(shapes, np.array([turn, 0]).__add__) for turn in (0, period, -period)]
            )
            spare = (period - (high[0] - low[0])) * (high[0] - low[0] > period / 2)
            low, high = low - (spare, 0), high + np.array([spare, 0])
        size = max(float((high - low).max()), ROUNDING)
        self._width = max(_WIDTH * size, 4 * ROUNDING * float(np.abs([low, high]).max()))
        self._corner, self._step = low - size / 50, 1.04 * size / _SIDE
        frame = shapely.box(*low - size / 100, *high + size / 100)
        self.shapes = pieces_of(shapely.intersection(shapes[shapely.intersects(frame, shapes)], frame))
        self._areas = self.shapes[shapely.get_dimensions(self.shapes) == 2]
        lines = outlines_of(self.shapes, of_lines=True)
        sides = shapely.linestrings(lines.corners[np.c_[lines.sides, lines.sides + 1]])
        self._pieces = np.r_[sides, self._areas]

    @cached_property
    def covered(self) -> Array:
        """For each vertex, whether its position lies in a polygon."""
        area = shapely.union_all(self._areas)
        shapely.prepare(area)
        return np.asarray(shapely.contains_xy(area, self._positions.coordinates[:, :2] - self._nudge))

    @property
    def _nudge(self) -> Array:
        return np.multiply(_NUDGE, self._width)

    def parted(self, tails: Array, heads: Array) -> tuple[Array, Array]:
        """For each edge whether it is cut, and the vertices that lie wholly in or on a barrier."""
        is_cut, is_covered = np.zeros(len(tails), bool), self.covered
        if not len(self.shapes) or not len(tails):
            return is_cut, np.flatnonzero(is_covered)
        edges = np.flatnonzero(self._are_near(tails, heads) | is_covered[tails] | is_covered[heads])
        vertices, ends = np.unique(np.r_[tails[edges], heads[edges]], return_inverse=True)
        figures = self._kind.figures(self._positions, vertices)
        bodies, is_changed = self._bodies(figures)
        is_buried = shapely.is_empty(bodies) | (is_covered[vertices] & (shapely.get_dimensions(figures) == 0))
        pieces = shapely.transform(self._pieces, self._nudge.__add__)
        for some in np.array_split(np.arange(len(edges)), 1 + len(edges) // _AT_ONCE):
            one, other = ends.reshape(2, -1)[:, some]
            ways = self._ways(bodies[one], bodies[other])
            is_lost = is_buried[one] | is_buried[other]
            is_lost[shapely.STRtree(ways).query(pieces, "intersects")[1]] = True
            gone = np.flatnonzero(
                ~is_lost & (is_changed[one] | is_changed[other]) & (shapely.length(ways) > self._width)
            )
            is_lost[gone] = shapely.dwithin(figures[one[gone]], figures[other[gone]], self._width / 2)
            is_cut[edges[some]] = is_lost
        return is_cut, vertices[is_buried]

    def _ways(self, one: Array, other: Array) -> Array:
        """The shortest lines. One across the date line goes the short way round."""
        ways = shapely.shortest_line(one, other)
        if period := self._positions.ground.period:
            for at in np.flatnonzero(shapely.length(ways) > period / 2):
                start, end = shapely.get_coordinates(ways[at])
                turn = period * np.sign(end[0] - start[0]), 0
                ways[at] = shapely.MultiLineString([[start, end - turn], [start + turn, end]])
        return np.asarray(ways)

    def _are_near(self, tails: Array, heads: Array) -> Array:
        """Whether a barrier's outline may pass through the box around an edge's ends."""
        corners = shapely.get_coordinates(shapely.segmentize(self.shapes, self._step))
        counts = np.zeros((_SIDE + 1, _SIDE + 1), np.int32)
        counts[tuple(self._cells(corners, 1).T)] = 1
        counts = counts.cumsum(axis=0, dtype=np.int32).cumsum(axis=1, dtype=np.int32)

        half = (self._positions.ground.period or np.inf) / 2

        def near(one: Array, other: Array) -> Array:
            west, south = self._cells(np.minimum(self._boxes[one, :2], self._boxes[other, :2]), -1).T
            east, north = self._cells(np.maximum(self._boxes[one, 2:], self._boxes[other, 2:]), 2).T
            is_met = counts[east, north] + counts[west, south] > counts[west, north] + counts[east, south]
            return np.asarray(is_met | (np.abs(self._boxes[one, 0] - self._boxes[other, 0]) > half))

        return in_batches(near, tails, heads)

    def _cells(self, points: Array, shift: int) -> Array:
        return np.asarray(((points - self._corner) / self._step + shift).clip(0, _SIDE).astype(int))

    def _bodies(self, figures: Array) -> tuple[Array, Array]:
        """And whether each differs from its figure. Of a figure in several pieces, each keeps its own."""
        bodies, is_changed = figures.copy(), np.zeros(len(figures), bool)
        solid = np.flatnonzero(shapely.get_dimensions(figures) > 0)
        piece, index = shapely.STRtree(figures[solid]).query(self._pieces, "dwithin", self._width)
        order = np.argsort(index, kind="stable")
        touched, firsts = np.unique(index[order], return_index=True)
        for v, own in zip(solid[touched], np.split(piece[order], firsts[1:])):
            box = shapely.box(*shapely.bounds(figures[v]) + 3 * self._width * np.array([-1, -1, 1, 1]))
            near = shapely.buffer(shapely.intersection(self._pieces[own], box), self._width, quad_segs=2)
            rests = shapely.difference(shapely.get_parts(figures[v]), shapely.union_all(near))
            bodies[v], is_changed[v] = shapely.union_all([_largest(rest) for rest in rests]), True
        return bodies, is_changed


def _largest(shape: shapely.Geometry) -> shapely.Geometry:
    """Of equal pieces the most western, so that a row which is cut in halves stays on one bank."""
    if shape.is_empty:
        return shape
    is_line = shapely.get_dimensions(shape) == 1
    pieces = shapely.get_parts(shapely.line_merge(shape) if is_line else shape)
    sizes = shapely.length(pieces) if is_line else shapely.area(pieces)
    westness = shapely.get_coordinates(shapely.centroid(pieces)) @ _NUDGE
    return pieces[np.lexsort((westness, -(sizes / sizes.max()).round(4)))[0]]


def pieces_of(shapes: Array) -> Array:
    """The single lines and polygons."""
    pieces = shapely.get_parts(shapely.get_parts(shapes))
    return np.asarray(pieces[(shapely.get_dimensions(pieces) > 0) & ~shapely.is_empty(pieces)])
