"""Which neighbours a river, a railway or a wall parts.

A vertex that a barrier runs through belongs to the bank on which most of it lies, and what it has there is
its body. Neighbours are parted if their bodies no longer touch, or if the shortest line between those meets
a barrier.
"""

from __future__ import annotations

from functools import cached_property, partial

import numpy as np
import shapely

from glpart._core.geometry.outlines import outlines_of
from glpart._core.geometry.positions import Positions
from glpart._core.graphs.kind import Kind
from glpart._core.graphs.limits import check_shapes, most_overlaps, most_pairs
from glpart._io.spatial.overlaps import ROUNDING
from glpart._io.spatial.pairs import Pairs, boxes_around, joined
from glpart._native.arrays import Array, in_batches

# A line is as wide as this share of the map, so that it covers a border along which it was drawn.
_WIDTH = 1e-6
# The side of the coarse grid that tells which edges lie near a barrier at all.
_SIDE = 2048
# Barriers are moved this way by their width, so that a point on one lies on one of its banks.
_NUDGE = 0.83, 0.56
_AT_ONCE = 100_000
# The sides in a run. Whatever meets an outline is compared with the runs near it, and never with all of it.
_RUN = 32
_TOO_DENSE = (
    "the barriers are too dense: they {} in {{}}. Take only those that part the map, such as its rivers, "
    "and merge or simplify them"
)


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
        is_area = shapely.get_dimensions(self.shapes) == 2
        self._area = shapely.union_all(self.shapes[is_area])
        self._runs = np.r_[lines := _runs_of(self.shapes[~is_area]), _runs_of(pieces_of(self._area))]
        # The first runs, which cut figures. Where polygons are cut out, their shores only close gaps.
        self._cutting = lines if kind.is_cut_out else self._runs
        shapely.prepare(self._area)

    @cached_property
    def covered(self) -> Array:
        """For each vertex, whether its position lies in a polygon."""
        return np.asarray(shapely.contains_xy(self._area, self._positions.coordinates[:, :2] - self._nudge))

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
        runs = shapely.transform(self._runs, self._nudge.__add__)
        for some in np.array_split(np.arange(len(edges)), 1 + len(edges) // _AT_ONCE):
            one, other = ends.reshape(2, -1)[:, some]
            ways = self._ways(bodies[one], bodies[other])
            is_lost = is_buried[one] | is_buried[other]
            is_gap = shapely.length(ways) > self._width
            run, way = _meeting(runs, ways, 0, most_pairs(len(ways)), "meet the map's edges")
            is_lost[way[(run < len(self._cutting)) | is_gap[way]]] = True
            gone = np.flatnonzero(~is_lost & (is_changed[one] | is_changed[other]) & is_gap)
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
        if shapely.length(self._runs).sum() > _SIDE**2 * self._step:
            return np.ones(len(tails), bool)
        corners = shapely.get_coordinates(shapely.segmentize(self._runs, self._step))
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
        most = most_overlaps(len(solid) + len(self._cutting))
        run, index = _meeting(self._cutting, figures[solid], self._width, most, "meet the map's shapes")
        order = np.argsort(index, kind="stable")
        touched, firsts = np.unique(index[order], return_index=True)
        for v, own in zip(solid[touched], np.split(run[order], firsts[1:])):
            box = shapely.box(*boxes_around(figures[v], 3 * self._width))
            near = shapely.buffer(shapely.intersection(self._cutting[own], box), self._width, quad_segs=2)
            rests = shapely.difference(shapely.get_parts(figures[v]), shapely.union_all(near))
            bodies[v], is_changed[v] = shapely.union_all([self._largest(rest) for rest in rests]), True
        if not self._area.is_empty:
            others = solid[~is_changed[solid]]
            bodies[others], is_changed[others] = self._dry_pieces(figures[others])
        return bodies, is_changed

    def _dry_pieces(self, figures: Array) -> tuple[Array, Array]:
        """The same for figures that no outline touches, so that each piece is wholly dry or not at all."""
        pieces, owner = shapely.get_parts(figures, return_index=True)
        is_dry = self._is_dry(pieces)
        is_wet = np.bincount(owner[~is_dry], minlength=len(figures)) > 0
        bodies = np.where(is_wet, shapely.GeometryCollection(), figures)
        for v in np.unique(owner[is_dry & is_wet[owner]]):
            first, last = owner.searchsorted([v, v + 1])
            bodies[v] = shapely.union_all(pieces[first:last][is_dry[first:last]])
        return bodies, is_wet

    def _is_dry(self, pieces: Array) -> Array:
        """Whether each lies outside the polygons. None may cross their outlines."""
        if self._area.is_empty:
            return np.ones(len(pieces), bool)
        return ~np.asarray(shapely.contains(self._area, shapely.point_on_surface(pieces)))

    def _largest(self, shape: shapely.Geometry) -> shapely.Geometry:
        """Of equal pieces the most western, so that a row which is cut in halves stays on one bank."""
        is_line = shapely.get_dimensions(shape) == 1
        pieces = shapely.get_parts(shapely.line_merge(shape) if is_line else shape)
        if not len(pieces := pieces[self._is_dry(pieces) & ~shapely.is_empty(pieces)]):
            return shapely.GeometryCollection()
        sizes = shapely.length(pieces) if is_line else shapely.area(pieces)
        westness = shapely.get_coordinates(shapely.centroid(pieces)) @ _NUDGE
        return pieces[np.lexsort((westness, -(sizes / sizes.max()).round(4)))[0]]


def check_crossings(pieces: Array) -> None:
    """Barriers are merged where they overlap, which takes work for every two runs that cross."""
    runs = _runs_of(pieces)
    # Each run meets itself and the next, and each pair is found from both sides.
    _meeting(runs, runs, 0, 2 * most_overlaps(len(runs)), "meet each other")


def _runs_of(pieces: Array) -> Array:
    """The lines and the polygons' rings, cut into lines of a few sides."""
    lines = outlines_of(np.r_[pieces, shapely.get_rings(pieces)], of_lines=True)
    sides = lines.sides
    is_first = (sides - lines.ring.searchsorted(lines.ring[sides])) % _RUN == 0
    firsts = np.flatnonzero(is_first)
    check_shapes(len(firsts), len(sides) + len(firsts), "the barriers: ")
    corners, run = np.insert(sides + 1, firsts, sides[firsts]), is_first.cumsum() - 1
    run = np.insert(run, firsts, run[firsts])
    return np.asarray(shapely.linestrings(lines.corners[corners], indices=run))


def _meeting(runs: Array, shapes: Array, reach: float, most: int, what: str) -> list[Array]:
    """The places of the runs and of the shapes that lie within reach of each other."""
    meet = partial(shapely.dwithin, distance=reach) if reach else shapely.intersects
    boxes = boxes_around(runs, reach)
    # A shape with many corners is indexed once, and not walked for each run.
    shapely.prepare(large := shapes[shapely.get_num_coordinates(shapes) > 4 * _RUN])
    pairs = Pairs(boxes, shapes, lambda run, own: meet(shapes[own], runs[run]), most, _TOO_DENSE.format(what))
    found = joined(iter(pairs))
    shapely.destroy_prepared(large)
    return found


def pieces_of(shapes: Array) -> Array:
    """The single lines and polygons."""
    pieces = shapely.get_parts(shapely.get_parts(shapes))
    return np.asarray(pieces[(shapely.get_dimensions(pieces) > 0) & ~shapely.is_empty(pieces)])
