"""Polygons and lines as flat arrays, their measures in metres, and the outlines of parts."""

from typing import NamedTuple

import numpy as np

from glpart._core.geometry.metres import Globe, Plane
from glpart._native.arrays import Array

# On the globe, a side that is straight on the map is measured in pieces of about this many metres.
_LONGEST_SIDE = 5000


class Outlines(NamedTuple):
    """Each corner with its ring and its shape, and each ring with whether it is a hole.

    A polygon's ring ends with its first corner again. A line counts as a ring that need not close.
    """

    corners: Array
    ring: Array
    owner: Array
    rings: Array
    is_hole: Array

    @property
    def sides(self) -> Array:
        """The corners from which a side runs to the next corner."""
        return np.flatnonzero(self.ring[1:] == self.ring[:-1])


def outlines_of(shapes: Array, *, of_lines: bool = False) -> Outlines:
    import shapely

    pieces, shape = shapely.get_parts(shapes, return_index=True)
    if of_lines:
        piece = np.flatnonzero(shapely.get_dimensions(pieces) == 1)
        rings = pieces[piece]
    else:
        rings, piece = shapely.get_rings(pieces, return_index=True)
    corners, ring = shapely.get_coordinates(rings, return_index=True)
    return Outlines(corners, ring, shape[piece][ring], rings, np.diff(piece, prepend=-1) == 0)


def _to_measure(shapes: Array, ground: Plane, *, of_lines: bool = False) -> Outlines:
    import shapely

    outlines = outlines_of(shapes, of_lines=of_lines)
    if not isinstance(ground, Globe) or not len(outlines.corners):
        return outlines
    longest = _LONGEST_SIDE / ground.scales(outlines.corners[:1]).max()
    if np.abs(np.diff(outlines.corners, axis=0)[outlines.sides]).max() <= longest:
        return outlines
    return outlines_of(shapely.segmentize(shapes, longest), of_lines=of_lines)


def areas(polygons: Array, ground: Plane) -> Array:
    corners, ring, owner, _, is_hole = _to_measure(polygons, ground)
    if not len(corners):
        return np.zeros(len(polygons))
    signed = ground.ring_areas(corners, ring) * np.where(is_hole, -1, 1)
    owners = owner[np.searchsorted(ring, np.arange(len(signed)))]
    return np.asarray(np.maximum(np.bincount(owners, signed, len(polygons)), 0))


def lengths(shapes: Array, ground: Plane, *, of_lines: bool = False) -> Array:
    """Of lines, or of the way round polygons and their holes."""
    outlines = _to_measure(shapes, ground, of_lines=of_lines)
    first = outlines.sides
    return np.bincount(outlines.owner[first], ground.side_lengths(outlines.corners, first), len(shapes))


def inner_points(shapes: Array) -> Array:
    """A point of each shape that is on no other's end: inside a polygon, and halfway along a line."""
    import shapely

    points = shapely.point_on_surface(shapes)
    lines = np.isin(shapely.get_type_id(shapes), (1, 5)) & ~shapely.is_empty(shapes)
    points[lines] = shapely.line_interpolate_point(shapes[lines], 0.5, normalized=True)
    return np.asarray(points)


def by_part(shapes: Array, labels: Array, k: int) -> list[Array]:
    """Each part's shapes, without the points that stand for missing ones."""
    import shapely

    order = np.flatnonzero((labels >= 0) & (labels < k) & (shapely.get_dimensions(shapes) > 0))
    order = order[np.argsort(labels[order], kind="stable")]
    return np.split(shapes[order], np.searchsorted(labels[order], np.arange(1, k)))


def dissolved(polygons: Array, labels: Array, k: int) -> Array:
    """Each part's polygons as one shape."""
    import shapely

    groups = by_part(polygons, labels, k)
    return np.array([shapely.union_all(group) if len(group) else shapely.Polygon() for group in groups])


def runs_of_squares(columns: Array, rows: Array, labels: Array) -> tuple[Array, Array]:
    """Unit squares, given row by row, as a rectangle for each run of one label; and those labels."""
    import shapely

    begins = np.ones(len(labels), bool)
    begins[1:] = (np.diff(columns) != 1) | (np.diff(rows) != 0) | (np.diff(labels) != 0)
    first, last = np.flatnonzero(begins), np.flatnonzero(np.roll(begins, -1))
    return shapely.box(columns[first], rows[first], columns[last] + 1, rows[first] + 1), labels[first]


def tidied(outlines: Array) -> Array:
    """Parts' outlines with corners only where a border turns or forks, and the same ones on both its sides.

    So no gap opens between them when they are moved or turned.
    """
    import shapely

    borders = shapely.get_parts(shapely.line_merge(shapely.union_all(shapely.boundary(outlines))))
    faces = shapely.get_parts(shapely.polygonize(shapely.simplify(borders, 1e-9, preserve_topology=False)))
    part, face = shapely.STRtree(shapely.point_on_surface(faces)).query(outlines, "contains")
    labels = np.full(len(faces), -1)
    labels[face] = part
    return dissolved(faces, labels, len(outlines))
