"""Which polygons share a border, and how long it is.

In a tidy map both neighbours list the very same segments, and sorting finds those. Only the
segments that are left over need geometry: they lie on the coast, or meet their neighbours at a
T-junction, across a sliver or in an overlap.
"""

from __future__ import annotations

from contextlib import suppress
from typing import NamedTuple

import numpy as np
import shapely

from glpart._core.errors import InputError
from glpart._core.geometry.metres import Plane
from glpart._core.geometry.outlines import outlines_of
from glpart._core.graphs.edges import pair_keys, pairs_within
from glpart._core.graphs.limits import most_facing
from glpart._core.values.units import spelled_distance
from glpart._io.spatial.overlaps import ROUNDING, shared_ground
from glpart._io.spatial.pairs import Pairs, as_lines, joined
from glpart._native.arrays import Array

# The cosine above which two segments run alongside each other.
_ALONGSIDE = 0.7
# A stretch of this share of a polygon's width is a border, however wide the gap.
_WALL_SHARE = 0.25
# A gap of fewer metres than this is for rounding, and no snap of the user's.
_TOUCHING = 0.01
# Polygons whose boxes meet this many others on average are a crowd.
_CROWD = 4


class Borders(NamedTuple):
    """Pairs of polygons, the lower first, with their border in metres; and how many of them overlap.

    Of any two that overlap, one is among the `suspects`.
    """

    tails: Array
    heads: Array
    lengths: Array
    overlaps: int
    suspects: Array


class _Segments(NamedTuple):
    """Each has its polygon on its left."""

    owner: Array
    start: Array
    end: Array
    length: Array

    def some(self, which: Array) -> _Segments:
        return _Segments(*(values[which] for values in self))


def borders(shapes: Array, ground: Plane, *, queen: bool, snap: float) -> Borders:
    """`snap` is the gap in metres that is forgiven. A wider one only ever adds neighbours."""
    n = len(shapes)
    corners, ring, owner, rings, is_hole = outlines = outlines_of(shapes)
    if not len(corners):
        return Borders(ring, ring, np.empty(0), 0, ring)
    corner, first = numbered(corners), outlines.sides
    first = first[corner[first] != corner[first + 1]]
    # An outline must run against the clock, and a hole with it.
    back = (shapely.is_ccw(rings) == is_hole)[ring[first]]
    ends = corners[first + back], corners[first + ~back]
    segments = _Segments(owner[first], *ends, ground.side_lengths(corners, first))
    low, high = np.minimum(corner[first], corner[first + 1]), np.maximum(corner[first], corner[first + 1])
    one, other = pairs_within(low * len(corners) + high, np.arange(len(first)))
    loose = np.ones(len(first), bool)
    loose[one] = loose[other] = False
    scale = ground.scales(np.median(corners, axis=0)[None])[0]
    rounding = ROUNDING * float(np.abs(corners).max() * scale.max())
    loose &= _has_company(shapes, segments.owner[loose], ground, max(snap, rounding))[segments.owner]
    exact = _Sums(pair_keys(segments.owner[one], segments.owner[other], n), segments.length[one])
    near = _near(_round_the_globe(segments.some(loose), ground), ground, max(snap, rounding), n, queen)
    # Across a polygon that lies between them, two sides may face each other from behind.
    counts = near.gaps >= -rounding
    counts[~counts] = _intersect(shapes, near.keys[~counts])
    pieces = _Pieces(near.keys[counts], near.lengths[counts], np.abs(near.gaps[counts]))
    sizes = np.sqrt(shapely.area(shapes) * scale.prod())
    long = np.isin(pieces.keys, np.r_[exact.keys, _long_enough(pieces, sizes, rounding)])
    shared = _Sums(np.r_[exact.keys, pieces.keys[long]], np.r_[exact.sums, pieces.lengths[long]])
    overlap_keys, overlap_lengths = _overlaps(
        shapes, np.flatnonzero(np.bincount(segments.owner[loose])), shared.keys, ground, rounding
    )
    keys, lengths = [shared.keys, overlap_keys], [shared.sums, overlap_lengths]
    if queen:
        keys += [near.keys, pair_keys(*pairs_within(corner[first], segments.owner), n)]
        lengths += [np.zeros(len(own)) for own in keys[2:]]
    total = _Sums(np.concatenate(keys), np.concatenate(lengths))
    tails, heads = np.divmod(total.keys, n)
    apart = tails != heads
    # Polygons on the same side of a segment overlap, though neither may have a loose one.
    loose[one[(segments.start[one] == segments.start[other]).all(axis=1)]] = True
    suspects = np.flatnonzero(np.bincount(segments.owner[loose]))
    return Borders(tails[apart], heads[apart], total.sums[apart], len(overlap_keys), suspects)


class _Pieces(NamedTuple):
    """For segments near each other: their owners, how long they run alongside, and at what distance."""

    keys: Array
    lengths: Array
    gaps: Array


class _Sums:
    def __init__(self, keys: Array, values: Array) -> None:
        self.keys, index = np.unique(keys, return_inverse=True)
        self.sums = np.bincount(index, values, len(self.keys))


def numbered(corners: Array) -> Array:
    """A number for each distinct place."""
    xs, ys = (np.unique(axis, return_inverse=True)[1] for axis in corners.T)
    return np.unique(xs * len(corners) + ys, return_inverse=True)[1]


def _has_company(shapes: Array, owners: Array, ground: Plane, gap: float) -> Array:
    """False for those of the `owners` that lie far from every other polygon, as most houses do."""
    has_company, asked = np.ones(len(shapes), bool), np.flatnonzero(np.bincount(owners))
    boxes = shapely.bounds(shapes[asked])
    if 2 * len(asked) < len(shapes) or (ground.period and np.ptp(boxes[:, ::2]) > ground.period / 2):
        return has_company
    scales = np.minimum(ground.scales(boxes[:, :2]), ground.scales(boxes[:, 2:]))
    reach = 2 * gap / np.maximum(scales.min(axis=1), scales.max(axis=1) / 100)
    boxes += np.outer(reach, (-1, -1, 1, 1))
    pairs = Pairs(boxes, shapes, lambda one, other: asked[one] != other, _CROWD * len(asked), "")
    # In a crowd there is nothing to save.
    with suppress(InputError):
        has_company[asked] = np.bincount(joined(iter(pairs))[0], minlength=len(asked)) > 0
    return has_company


def _round_the_globe(segments: _Segments, ground: Plane) -> _Segments:
    """With those at the west edge of a map of the world once more, at its east edge."""
    west, east = (
        np.minimum(segments.start, segments.end)[:, 0],
        np.maximum(segments.start, segments.end)[:, 0],
    )
    if not ground.period or not len(west):
        return segments
    again, shift = segments.some(west + 0.999 * ground.period <= east.max()), (ground.period, 0)
    again = again._replace(start=again.start + shift, end=again.end + shift)
    return _Segments(*map(np.concatenate, zip(segments, again)))


def _near(segments: _Segments, ground: Plane, gap: float, n: int, queen: bool) -> _Pieces:
    """The gap of a piece is negative if each side lies behind the other."""
    owner = segments.owner
    # A scaling that is linear around each segment keeps straight lines straight.
    scales = ground.scales((segments.start + segments.end) / 2)
    reach = gap / np.maximum(scales.min(axis=1), scales.max(axis=1) / 100)[:, None]
    boxes = np.c_[
        np.minimum(segments.start, segments.end) - reach, np.maximum(segments.start, segments.end) + reach
    ]
    refusal = (
        f"too many sides of its polygons lie within {spelled_distance(gap, 'm')} of each other: {{}}. "
        "Take a smaller --snap, or join detached shapes with --contiguity nearest"
        if gap > _TOUCHING
        else "too many sides of its polygons cross or touch: {}. glpart divides shapes that lie side by side"
    )
    pairs = Pairs(
        boxes,
        as_lines(segments.start, segments.end),
        lambda one, other: owner[one] < owner[other],
        most_facing(len(owner)),
        refusal,
    )
    return _Pieces(
        *joined(
            _alongside(segments.some(one), segments.some(other), scales[one], ground, gap, n, queen)
            for one, other in pairs
        )
    )


def _alongside(
    own: _Segments, twin: _Segments, scale: Array, ground: Plane, gap: float, n: int, queen: bool
) -> _Pieces:
    """For a queen, two segments that merely come near each other are a piece without length."""
    direction, *ends = ((end - own.start) * scale for end in (own.end, twin.start, twin.end))
    span = np.maximum(np.linalg.norm(direction, axis=1), 1e-300)
    along = direction / span[:, None]
    # The twin's two ends, measured along the segment and outwards from it.
    t0, t1 = ((end * along).sum(axis=1) for end in ends)
    d0, d1 = ((end * along[:, ::-1] * (1, -1)).sum(axis=1) for end in ends)
    facing = t0 - t1 > _ALONGSIDE * np.hypot(t1 - t0, d1 - d0)
    slope = (d1 - d0) / np.where(facing, t1 - t0, 1)
    begin, end = np.clip(t1, 0, span), np.clip(t0, 0, span)
    first, last = d0 + slope * (begin - t0), d0 + slope * (end - t0)
    gaps = np.where(np.abs(first) > np.abs(last), first, last)
    lengths = ground.distances(
        *(own.start + (own.end - own.start) * (at / span)[:, None] for at in (begin, end))
    )
    lengths *= facing & (np.abs(gaps) <= gap)
    near = lengths > 0
    if queen:
        flat = np.zeros((len(span), 2))
        sides = shapely.linestrings(np.stack([flat, direction], 1)), shapely.linestrings(np.stack(ends, 1))
        near |= shapely.dwithin(*sides, gap)
    return _Pieces(
        pair_keys(own.owner, twin.owner, n)[near], lengths[near], np.where(lengths > 0, gaps, 0)[near]
    )


def _intersect(shapes: Array, keys: Array) -> Array:
    distinct, index = np.unique(keys, return_inverse=True)
    return np.asarray(shapely.intersects(*shapes[np.array(np.divmod(distinct, len(shapes)))])[index])


def _long_enough(pieces: _Pieces, sizes: Array, rounding: float) -> Array:
    """The pairs that do more than meet at a corner, where they may run alongside for about their gap."""
    order = np.lexsort((pieces.gaps, pieces.keys))
    keys, lengths, gaps = (values[order] for values in pieces)
    before = np.cumsum(lengths) - lengths
    within_gap = lengths + (before - before[np.searchsorted(keys, keys)])
    smaller = sizes[np.array(np.divmod(keys, len(sizes)))].min(axis=0)
    return np.asarray(
        keys[within_gap > np.maximum(np.minimum(2 * gaps, _WALL_SHARE * smaller), 2 * rounding)]
    )


def _overlaps(
    shapes: Array, loose: Array, known: Array, ground: Plane, rounding: float
) -> tuple[Array, Array]:
    """Further pairs whose areas overlap. Their border is half the outline of what they share."""

    def measured(one: Array, other: Array, ground_of_both: Array) -> tuple[Array, Array]:
        shared = outlines_of(ground_of_both)
        first = shared.sides
        lengths = np.bincount(shared.owner[first], ground.side_lengths(shared.corners, first), len(one)) / 2
        return pair_keys(one, other, len(shapes))[lengths > 4 * rounding], lengths[lengths > 4 * rounding]

    keys, lengths = joined(measured(*own) for own in shared_ground(shapes, loose, known))
    return keys, lengths


def centres(shapes: Array, period: float | None) -> Array:
    """The centroids. Of a shape on both sides of the date line, the western pieces count as eastern."""
    if not shapely.get_type_id(shapes).any():
        return np.asarray(shapely.get_coordinates(shapes))
    points, boxes = shapely.get_coordinates(shapely.centroid(shapes)), shapely.bounds(shapes)
    for v in np.flatnonzero(boxes[:, 2] - boxes[:, 0] > period / 2) if period else ():
        pieces = shapely.get_parts(shapes[v])
        own, areas = shapely.get_coordinates(shapely.centroid(pieces)), shapely.area(pieces)
        own[:, 0] -= period * np.round((own[:, 0] - own[areas.argmax(), 0]) / period)
        points[v] = np.average(own, axis=0, weights=areas if areas.any() else None)
    return np.asarray(points)
