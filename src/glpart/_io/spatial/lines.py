"""Which lines meet: at a corner that both list, or where one ends on the other.

Lines that merely cross do not, since one may be a bridge over the other.
"""

import numpy as np
import shapely

from glpart._core.geometry.metres import Plane
from glpart._core.geometry.outlines import Outlines, outlines_of
from glpart._core.graphs.edges import pairs_within
from glpart._io.spatial.polygons import ROUNDING, numbered
from glpart._native.arrays import Array, int32

# Lines whose heights differ by more metres than this pass over each other.
_CLEARANCE = 2.5


def meetings(lines: Array, ground: Plane, snap: float) -> tuple[Array, Array]:
    """Each pair once. An end may miss the other line by `snap` metres."""
    outlines = outlines_of(lines, of_lines=True)
    corners, owner = outlines.corners, outlines.owner
    # NaN, for a line without heights, is never too far from anything.
    heights = shapely.get_coordinates(outlines.rings, include_z=True)[:, 2]
    clearance = max(_CLEARANCE, snap)
    place = numbered(np.c_[corners[:, 0] % ground.period, corners[:, 1]] if ground.period else corners)
    one, other = pairs_within(place, np.arange(len(corners)), "lines")
    level = ~(np.abs(heights[one] - heights[other]) > clearance)
    ends, sides, along = _ends_on_sides(outlines, ground, snap)
    below = heights[sides] + along * (heights[sides + 1] - heights[sides])
    on = ~(np.abs(heights[ends] - below) > clearance)
    tails, heads = owner[np.r_[one[level], ends[on]]], owner[np.r_[other[level], sides[on]]]
    keys = np.minimum(tails, heads).astype(np.int64) * len(lines) + np.maximum(tails, heads)
    tails, heads = np.divmod(np.unique(keys[tails != heads]), len(lines))
    return int32(tails), int32(heads)


def _ends_on_sides(outlines: Outlines, ground: Plane, snap: float) -> tuple[Array, Array, Array]:
    """The ends that lie near a side, that side's first corner, and the share of it that comes before."""
    corners, first = outlines.corners, outlines.sides
    ends = np.flatnonzero(np.diff(outlines.ring, prepend=-1) | np.diff(outlines.ring, append=-1))
    scales = ground.scales(corners[ends])
    gap = max(snap, ROUNDING * float(np.abs(corners).max() * np.median(scales)))
    reach = gap / np.maximum(scales, scales.max(axis=1, keepdims=True) / 100)
    tree = shapely.STRtree(shapely.linestrings(np.stack([corners[first], corners[first + 1]], axis=1)))
    end, side = tree.query(shapely.box(*(corners[ends] - reach).T, *(corners[ends] + reach).T))
    scales, ends, first = scales[end], ends[end], first[side]
    direction, to_end = ((corners[own] - corners[first]) * scales for own in (first + 1, ends))
    along = np.clip((direction * to_end).sum(axis=1) / np.maximum((direction**2).sum(axis=1), 1e-300), 0, 1)
    near = np.hypot(*(to_end - along[:, None] * direction).T) <= gap
    return ends[near], first[near], along[near]
