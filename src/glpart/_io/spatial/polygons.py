"""Which polygons share a border, and how long it is.

In a tidy map both neighbours list the very same segments, and sorting finds those. Only the
segments that are left over need geometry: they lie on the coast, or meet their neighbours at a
T-junction, across a sliver or in an overlap.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import shapely

from glpart._core.edges import pairs_within
from glpart._core.positions import Positions
from glpart._native.arrays import Array

_METRES_PER_DEGREE = 111_320
# Coordinates that differ by less than this share of their size are equal but for rounding.
_ROUNDING = 1e-10
# The cosine above which two segments run alongside each other.
_ALONGSIDE = 0.7


class Borders(NamedTuple):
    """Pairs of polygons, the lower first, with their border in metres; and how many of them overlap."""

    tails: Array
    heads: Array
    lengths: Array
    overlaps: int


class _Segments(NamedTuple):
    owner: Array
    start: Array
    end: Array
    length: Array

    def some(self, which: Array) -> _Segments:
        return _Segments(*(values[which] for values in self))


def borders(shapes: Array, *, in_degrees: bool, metres: float, queen: bool, snap: float) -> Borders:
    """`metres` is one unit of planar coordinates, and `snap` the gap in metres that is forgiven."""
    n = len(shapes)
    polygons, owner_of_polygon = shapely.get_parts(shapes, return_index=True)
    rings, polygon_of_ring = shapely.get_rings(polygons, return_index=True)
    corners, ring = shapely.get_coordinates(rings, return_index=True)
    if not len(corners):
        return Borders(ring, ring, np.empty(0), 0)
    owner, corner = owner_of_polygon[polygon_of_ring][ring], _numbered(corners)
    first = np.flatnonzero((ring[1:] == ring[:-1]) & (corner[1:] != corner[:-1]))
    space = Positions(corners, True).in_space() if in_degrees else corners * metres
    # A linear scaling keeps straight lines straight, which a map projection would not.
    scale = (
        _METRES_PER_DEGREE * np.array([np.cos(np.radians(corners[:, 1].mean())), 1])
        if in_degrees
        else np.full(2, metres)
    )
    flat = corners * scale
    segments = _Segments(
        owner[first], flat[first], flat[first + 1], np.linalg.norm(space[first + 1] - space[first], axis=1)
    )
    low, high = np.minimum(corner[first], corner[first + 1]), np.maximum(corner[first], corner[first + 1])
    one, other = pairs_within(low * len(corners) + high, np.arange(len(first)))
    loose = np.ones(len(first), bool)
    loose[one] = loose[other] = False
    gap = max(snap, _ROUNDING * float(np.abs(flat).max()))
    near_keys, alongside = _near(segments.some(loose), gap, n)
    exact = _Sums(_keys(segments.owner[one], segments.owner[other], n), segments.length[one])
    near = _Sums(near_keys, alongside)
    # Polygons that only meet at a corner may still run alongside each other for about the gap.
    long = (near.sums > 2 * gap) | np.isin(near.keys, exact.keys)
    shared = _Sums(np.r_[exact.keys, near.keys[long]], np.r_[exact.sums, near.sums[long]])
    overlap_keys, overlap_lengths = _overlaps(
        shapes, np.unique(segments.owner[loose]), shared.keys, scale, gap
    )
    keys, lengths = [shared.keys, overlap_keys], [shared.sums, overlap_lengths]
    if queen:
        keys += [near.keys, _keys(*pairs_within(corner[first], segments.owner), n)]
        lengths += [np.zeros(len(own)) for own in keys[2:]]
    total = _Sums(np.concatenate(keys), np.concatenate(lengths))
    tails, heads = np.divmod(total.keys, n)
    apart = tails != heads
    return Borders(tails[apart], heads[apart], total.sums[apart], len(overlap_keys))


class _Sums:
    def __init__(self, keys: Array, values: Array) -> None:
        self.keys, index = np.unique(keys, return_inverse=True)
        self.sums = np.bincount(index, values, len(self.keys))


def _keys(one: Array, other: Array, n: int) -> Array:
    return np.asarray(np.minimum(one, other).astype(np.int64) * n + np.maximum(one, other))


def _numbered(corners: Array) -> Array:
    """A number for each distinct place."""
    xs, ys = (np.unique(axis, return_inverse=True)[1] for axis in corners.T)
    return np.unique(xs * len(corners) + ys, return_inverse=True)[1]


def _near(segments: _Segments, gap: float, n: int) -> tuple[Array, Array]:
    """For segments within the gap of each other: their owners, and for how long they run alongside."""
    lines = shapely.linestrings(np.stack([segments.start, segments.end], axis=1))
    one, other = shapely.STRtree(lines).query(lines, "dwithin", gap)
    apart = segments.owner[one] < segments.owner[other]
    own, twin = segments.some(one[apart]), segments.some(other[apart])
    direction = own.end - own.start
    span = np.linalg.norm(direction, axis=1)
    along = direction / span[:, None]
    # The twin's two ends, measured along the segment and across it.
    t0, t1 = (((end - own.start) * along).sum(axis=1) for end in (twin.start, twin.end))
    d0, d1 = (((end - own.start) * along[:, ::-1] * (1, -1)).sum(axis=1) for end in (twin.start, twin.end))
    parallel = np.abs(t1 - t0) > _ALONGSIDE * np.hypot(t1 - t0, d1 - d0)
    slope = (d1 - d0) / np.where(parallel, t1 - t0, 1)
    begin, end = np.clip(np.minimum(t0, t1), 0, span), np.clip(np.maximum(t0, t1), 0, span)
    close = np.maximum(np.abs(d0 + slope * (begin - t0)), np.abs(d0 + slope * (end - t0))) <= gap
    return _keys(own.owner, twin.owner, n), (end - begin) / span * own.length * (parallel & close)


def _overlaps(shapes: Array, loose: Array, known: Array, scale: Array, gap: float) -> tuple[Array, Array]:
    """Further pairs whose areas overlap. Their border is half the outline of what they share."""
    index, other = shapely.STRtree(shapes).query(shapes[loose])
    one, other = np.divmod(np.setdiff1d(_keys(loose[index], other, len(shapes)), known), len(shapes))
    boxes = shapely.bounds(shapes)
    room = np.minimum(boxes[one, 2:], boxes[other, 2:]) - np.maximum(boxes[one, :2], boxes[other, :2])
    possible = (one != other) & (room * scale > gap).all(axis=1)
    one, other = one[possible], other[possible]
    shared = shapely.transform(
        shapely.intersection(shapes[one], shapes[other]), lambda points: points * scale
    )
    lengths = shapely.length(shared) / 2
    real = (shapely.area(shared) > 0) & (lengths > 4 * gap)
    return _keys(one[real], other[real], len(shapes)), lengths[real]
