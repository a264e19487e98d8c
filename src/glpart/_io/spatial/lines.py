"""Which lines meet: at a corner that both list, or where one ends on the other.

Lines that merely cross do not, since one may be a bridge over the other.
"""

from typing import NamedTuple

import numpy as np
import shapely

from glpart._core.geometry.metres import Plane
from glpart._core.geometry.outlines import Outlines, outlines_of
from glpart._core.graphs.edges import pair_keys, pairs_within
from glpart._core.graphs.limits import most_pairs
from glpart._io.spatial.overlaps import ROUNDING
from glpart._io.spatial.pairs import Pairs, as_lines, joined
from glpart._io.spatial.polygons import numbered
from glpart._native import adjacency, traversal
from glpart._native.arrays import Array, int32

# Lines whose heights differ by more metres than this pass over each other.
_CLEARANCE = 2.5
# Few bridges are this many metres high, so a height of 0 that is so far from another stands for none.
_TALLEST = 30


class Meetings(NamedTuple):
    """Each pair of lines once, the number of places at which a height of 0 stood for none, and the copies."""

    tails: Array
    heads: Array
    heightless: int
    copies: Array


def meetings(lines: Array, ground: Plane, snap: float, height_unit: float) -> Meetings:
    """An end may miss the other line by `snap` metres."""
    outlines = outlines_of(lines, of_lines=True)
    corners, owner, n = outlines.corners, outlines.owner, len(lines)
    place = numbered(np.c_[corners[:, 0] % ground.period, corners[:, 1]] if ground.period else corners)
    one, other = pairs_within(place, np.arange(len(corners)), "lines")
    is_end = (np.diff(outlines.ring, prepend=-1) | np.diff(outlines.ring, append=-1)) != 0
    ends, sides, along = _ends_on_sides(outlines, np.flatnonzero(is_end), place, ground, snap)
    tails, heads, heightless = owner[np.r_[one, ends]], owner[np.r_[other, sides]], 0
    meet = tails != heads
    if shapely.has_z(lines).any():
        # NaN, for a line without heights, is never too far from anything.
        heights = shapely.get_coordinates(outlines.rings, include_z=True)[:, 2] * height_unit
        below = heights[sides] + along * (heights[sides + 1] - heights[sides])
        both = np.array([heights[np.r_[one, ends]], np.r_[heights[other], below]])
        steps = np.abs(both[0] - both[1])
        is_level = meet & ~(steps > max(_CLEARANCE, snap))
        # A line that would end in the air, or in the ground, goes on as the one that it meets there.
        corner, is_loose = (
            np.array([np.r_[one, ends], np.r_[other, np.full(len(ends), -1)]]),
            np.r_[is_end, False],
        )
        is_loose[corner[:, is_level]] = False
        is_unknown = (
            meet & ~is_level & (both == 0).any(axis=0) & ((steps > _TALLEST) | is_loose[corner].any(axis=0))
        )
        meet, heightless = is_level | is_unknown, len(np.unique(place[corner[0, is_unknown]]))
    tails, heads = map(int32, np.divmod(np.unique(pair_keys(tails[meet], heads[meet], n)), n))
    return Meetings(tails, heads, heightless, _copies(outlines, place, tails, heads, n))


def _ends_on_sides(outlines: Outlines, ends: Array, place: Array, ground: Plane, snap: float) -> list[Array]:
    """The ends that lie near a side, that side's first corner, and the share of it that comes before."""
    corners, first = outlines.corners, outlines.sides
    scales = ground.scales(corners[ends])
    gap = max(snap, ROUNDING * float(np.abs(corners).max() * np.median(scales)))
    reach = gap / np.maximum(scales, scales.max(axis=1, keepdims=True) / 100)

    def is_news(end: Array, side: Array) -> Array:
        """Lines that list the same corner are known to meet there."""
        end, side = ends[end], first[side]
        is_listed = (place[end] == place[side]) | (place[end] == place[side + 1])
        return np.asarray((outlines.owner[end] != outlines.owner[side]) & ~is_listed)

    def near(end: Array, side: Array) -> tuple[Array, Array, Array]:
        scale, end, side = scales[end], ends[end], first[side]
        direction, to_end = ((corners[own] - corners[side]) * scale for own in (side + 1, end))
        along = ((direction * to_end).sum(axis=1) / np.maximum((direction**2).sum(axis=1), 1e-300)).clip(0, 1)
        is_near = np.hypot(*(to_end - along[:, None] * direction).T) <= gap
        return int32(end[is_near]), int32(side[is_near]), along[is_near]

    refusal = "too many ends of its lines lie near other lines: {}" + ". Take a smaller --snap" * (snap > 0)
    sides = as_lines(corners[first], corners[first + 1])
    boxes = np.c_[corners[ends] - reach, corners[ends] + reach]
    return joined(near(*own) for own in Pairs(boxes, sides, is_news, most_pairs(len(ends)), refusal))


def _copies(outlines: Outlines, place: Array, tails: Array, heads: Array, n: int) -> Array:
    """A number for each set of neighbours with the same sides, in either direction, or -1; or nothing."""
    first = outlines.sides
    first = first[place[first] != place[first + 1]]
    # A random number for each place makes a product for each side, whose sum tells lines apart.
    codes = np.random.default_rng(0).integers(2**63, size=len(place), dtype=np.uint64) * np.uint64(
        2
    ) + np.uint64(1)
    np.add.at(
        sums := np.zeros(n, np.uint64), outlines.owner[first], codes[place[first]] * codes[place[first + 1]]
    )
    if not (is_copy := (sums[tails] == sums[heads]) & (sums[tails] != 0)).any():
        return int32([])
    street = traversal.pieces(adjacency.from_pairs(n, tails[is_copy], heads[is_copy], True))[0]
    return int32(np.where(np.bincount(street)[street] > 1, street, -1))
