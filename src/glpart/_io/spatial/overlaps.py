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
    n, (pieces, owner) = len(shapes), _pieces(shapes)
    is_suspect, known, boxes = np.zeros(n, bool), np.r_[known, -1], shapely.bounds(pieces)
    is_suspect[suspects] = True
    asked, least = np.flatnonzero(is_suspect[owner]), ROUNDING * np.abs(boxes).max()

    def sift(index: Array, other: Array) -> Array:
        one = asked[index]
        at = np.flatnonzero((owner[one] < owner[other]) | ~is_suspect[owner[other]])
        keys = pair_keys(owner[one[at]], owner[other[at]], n)
        at = at[known[known[:-1].searchsorted(keys)] != keys]
        own, others = boxes[one[at]], boxes[other[at]]
        room = np.minimum(own[:, 2:], others[:, 2:]) - np.maximum(own[:, :2], others[:, :2])
        at, is_kept = at[(room > least).all(axis=1)], np.zeros(len(one), bool)
        is_kept[at] = shapely.intersects(pieces[one[at]], pieces[other[at]])
        return is_kept

    index, others = joined(iter(Pairs(boxes[asked], pieces, sift, most_overlaps(len(pieces)), _REFUSAL)))
    pairs = np.array(np.divmod(np.unique(owner[asked[index]] * n + owner[others]), n))
    for one, other in np.array_split(pairs, 1 + len(pairs[0]) // _AT_ONCE, axis=1):
        yield one, other, shapely.intersection(shapes[one], shapes[other])


def _pieces(shapes: Array) -> tuple[Array, Array]:
    """Each with its owner. The box around a shape in several pieces may meet those of all the others."""
    is_several = shapely.get_num_geometries(shapes) > 1
    pieces, index = shapely.get_parts(shapes[is_several], return_index=True)
    whole, several = np.flatnonzero(~is_several), np.flatnonzero(is_several)
    return np.r_[shapes[whole], pieces], np.r_[whole, several[index]]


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
