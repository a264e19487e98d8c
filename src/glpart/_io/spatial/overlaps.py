"""Polygons that overlap, and the ground that is each one's own."""

from collections.abc import Iterator

import numpy as np
import shapely

from glpart._core.graphs.edges import pair_keys
from glpart._core.graphs.limits import most_overlaps
from glpart._io.spatial.pairs import Pairs, joined
from glpart._native.arrays import Array

# Coordinates that differ by less than this share of their size are equal but for rounding.
ROUNDING = 1e-10
# An overlap of less than this share of the smaller polygon is a flaw in the drawing, and not worth mending.
_SLIVER = 1e-4
_AT_ONCE = 20_000
_REFUSAL = (
    "too many of its polygons overlap: {}. glpart divides shapes that lie side by side; for stacked ones, "
    "such as buffers, use their centres as points"
)


def shared_ground(shapes: Array, suspects: Array, known: Array) -> Iterator[tuple[Array, Array, Array]]:
    """Batches of pairs that meet and may overlap, each once, with what they have in common.

    One of the two is among the `suspects`, and their key is not among the sorted `known`.
    """
    n, boxes = len(shapes), shapely.bounds(shapes)
    is_suspect, known, least = np.zeros(n, bool), np.r_[known, -1], ROUNDING * np.abs(boxes).max()
    is_suspect[suspects] = True

    def sift(index: Array, other: Array) -> Array:
        one = suspects[index]
        at = np.flatnonzero((one < other) | ~is_suspect[other])
        keys = pair_keys(one[at], other[at], n)
        at = at[known[known[:-1].searchsorted(keys)] != keys]
        own, others = boxes[one[at]], boxes[other[at]]
        room = np.minimum(own[:, 2:], others[:, 2:]) - np.maximum(own[:, :2], others[:, :2])
        at, is_kept = at[(room > least).all(axis=1)], np.zeros(len(one), bool)
        is_kept[at] = shapely.intersects(shapes[one[at]], shapes[other[at]])
        return is_kept

    index, others = joined(iter(Pairs(boxes[suspects], shapes, sift, most_overlaps(n), _REFUSAL)))
    for one, other in zip(
        *(np.array_split(own, 1 + len(own) // _AT_ONCE) for own in (suspects[index], others))
    ):
        yield one, other, shapely.intersection(shapes[one], shapes[other])


def own_ground(shapes: Array, suspects: Array) -> tuple[Array, int]:
    """The shapes without what belongs to a smaller or an earlier one, and how many pairs overlap."""
    areas = shapely.area(shapes)
    one, other, shared = joined(
        (one, other, shapely.area(own))
        for one, other, own in shared_ground(shapes, suspects, np.empty(0, int))
    )
    is_real = shared > _SLIVER * np.minimum(areas[one], areas[other])
    if not is_real.any():
        return shapes, 0
    one, other, rank = one[is_real], other[is_real], np.argsort(np.argsort(areas, kind="stable"))
    losers, winners = np.where(rank[one] > rank[other], [one, other], [other, one])
    order, trimmed = np.lexsort((winners, losers)), shapes.copy()
    distinct, firsts = np.unique(losers[order], return_index=True)
    for v, own in zip(distinct, np.split(winners[order], firsts[1:])):
        trimmed[v] = shapely.difference(shapes[v], shapely.union_all(shapes[own]))
    return trimmed, len(one)
