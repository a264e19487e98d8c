"""Shapes in several pieces, which can make a part connected in the graph though it is not on the ground."""

import numpy as np
import shapely

from glpart._core.geometry.positions import Positions
from glpart._core.graphs.limits import most_pairs
from glpart._io.spatial.overlaps import ROUNDING
from glpart._io.spatial.pairs import Pairs, joined
from glpart._native import adjacency, traversal
from glpart._native.arrays import Arcs, Array, int32


def sole_joints(shapes: Array, positions: Positions, snap: float, arcs: Arcs, labels: Array) -> Array:
    """The vertices that alone join two patches of their part, each of which has most of some vertex.

    So a county's empty islets do not count. Pieces touch if they are within `snap` metres.
    """
    is_several = shapely.get_num_geometries(shapes) > 1
    if not is_several.any():
        return int32([])
    n, inner = len(shapes), arcs.only(~traversal.crossing(arcs, labels))
    tails, heads = inner.tails(), inner.heads
    is_open = (is_several[tails] | is_several[heads]) & (labels[tails] >= 0)
    if not len(involved := np.union1d(tails[is_open], heads[is_open])):
        return int32([])
    pieces, index = shapely.get_parts(shapes[involved], return_index=True)
    owner, size = (
        involved[index],
        np.where(shapely.area(pieces) > 0, shapely.area(pieces), shapely.length(pieces)),
    )
    # A vertex's largest piece takes its number, and the others come after the vertices.
    order, node = np.lexsort((-size, owner)), n + np.arange(len(pieces))
    main = order[np.diff(owner[order], prepend=-1) > 0]
    node[main] = owner[main]
    one, other = _touching(pieces, owner, np.flatnonzero(is_several[owner]), positions, snap, inner)
    # Neighbours with no pieces that touch, as at the ends of a link, are joined at their largest.
    is_kept = np.ones(len(heads), bool)
    for pair in (one, other), (other, one):
        found = adjacency.locate(inner, *(int32(owner[own]) for own in pair))
        is_kept[found[found >= 0]] = False
    ends = int32(np.r_[tails[is_kept], node[one]]), int32(np.r_[heads[is_kept], node[other]])
    patch = traversal.pieces(adjacency.from_pairs(n + len(pieces), *ends, True))[0]
    whole, firsts = traversal.pieces(inner)
    is_torn = np.bincount(whole, patch[:n] != patch[firsts][whole]) > 0
    is_settled = np.bincount(patch[:n], minlength=len(patch)) > 0
    strays = np.flatnonzero(is_torn[whole[owner]] & (patch[node] != patch[owner]))
    # Where no stray piece touches a patch, the joint is one stray piece beside another.
    is_plain = is_settled[patch[node[strays]]]
    has_plain = np.bincount(whole[owner[strays]], is_plain, len(firsts)) > 0
    is_shared = np.bincount(patch[node])[patch[node[strays]]] > 1
    return np.unique(owner[strays[is_plain | (is_shared & ~has_plain[whole[owner[strays]]])]])


def _touching(
    pieces: Array, owner: Array, asked: Array, positions: Positions, snap: float, arcs: Arcs
) -> tuple[Array, Array]:
    """Pairs of pieces of one vertex or of neighbours, the first among those `asked`."""
    scale = positions.ground.scales(np.median(positions.coordinates, axis=0)[None]).min()
    if positions.ground.period:
        pieces = shapely.transform(pieces, positions.on_paper)
    boxes = shapely.bounds(pieces[asked])
    gap = max(snap / scale, ROUNDING * np.abs(boxes).max())
    shapely.prepare(pieces[asked])

    def touch(index: Array, other: Array) -> Array:
        one = asked[index]
        is_kept = (one != other) & (
            (owner[one] == owner[other])
            | (adjacency.locate(arcs, int32(owner[one]), int32(owner[other])) >= 0)
        )
        is_kept[is_kept] = shapely.dwithin(pieces[one[is_kept]], pieces[other[is_kept]], gap)
        return np.asarray(is_kept)

    refusal = "too many pieces of the shapes lie near each other: {}"
    index, other = joined(
        iter(Pairs(boxes + gap * np.array([-1, -1, 1, 1]), pieces, touch, most_pairs(len(pieces)), refusal))
    )
    return asked[index], other
