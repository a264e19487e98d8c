"""Neighbours among points: Delaunay's, less the long edges across empty space, yet connected."""

import numpy as np
from scipy import sparse, spatial
from scipy.sparse import csgraph

from glpart._core.errors import InputError
from glpart._core.geometry.positions import Positions
from glpart._core.graphs.limits import most_pairs
from glpart._native.arrays import Array, int32

# An edge is long if it is this many times the way from either end to its so-manyth nearest point.
_LONG, _NEAREST = 2.5, 4


def neighbours(positions: Positions) -> tuple[Array, Array, Array]:
    """The ends and the lengths of the edges. Points at one place are neighbours and share their others."""
    # Complex numbers sort as rows would, but much faster.
    distinct, place = np.unique(
        np.array(positions.on_paper(), float, order="C").view(complex).ravel(), return_inverse=True
    )
    places = distinct.view(float).reshape(-1, 2)
    pairs = _short_edges(places - places.mean(axis=0))
    order = np.argsort(place, kind="stable")
    first = order[np.searchsorted(place[order], np.arange(len(places)))]
    twins = np.flatnonzero(place[order][1:] == place[order][:-1])
    between = sparse.csr_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(len(places),) * 2)
    later = order[twins + 1]
    degrees = np.bincount(pairs.ravel(), minlength=len(places))[place[later]]
    if (count := int(degrees.sum())) > (limit := most_pairs(len(place))):
        raise InputError(
            f"{len(later):,} points lie where others do, and share their neighbours. That makes "
            f"{count:,} pairs, and the limit for an input of this size is {limit:,}. Merge the points at "
            "each place into one"
        )
    row, beside = (between + between.T)[place[later]].nonzero()
    tails, heads = (
        np.r_[first[pairs[:, 0]], order[twins], later[row]],
        np.r_[first[pairs[:, 1]], later, first[beside]],
    )
    space = positions.in_space()
    chords = np.linalg.norm(space[tails] - space[heads], axis=1)
    return int32(tails), int32(heads), positions.ground.along_ground(chords)


def _short_edges(places: Array) -> Array:
    n = len(places)
    try:
        triangulation = spatial.Delaunay(places)
    except spatial.QhullError:
        # The places lie on a line.
        order = np.argsort(places[:, np.ptp(places, axis=0).argmax()])
        return np.stack([order[:-1], order[1:]], axis=1)
    offsets, heads = triangulation.vertex_neighbor_vertices
    pairs = np.stack([np.repeat(np.arange(n), np.diff(offsets)), heads], axis=1)
    # Qhull leaves out a place that is nearly another.
    pairs = np.r_[pairs[pairs[:, 0] < pairs[:, 1]], triangulation.coplanar[:, ::2]]
    lengths = np.linalg.norm(places[pairs[:, 0]] - places[pairs[:, 1]], axis=1)
    reach = np.ravel(spatial.KDTree(places).query(places, [min(_NEAREST + 1, n)])[0])
    keep = lengths <= _LONG * reach[pairs].max(axis=1)
    # A spanning tree depends only on the order of the lengths, so their ranks can name its edges.
    by_length = np.argsort(lengths, kind="stable")
    ranks = sparse.csr_array((np.arange(1.0, len(pairs) + 1), tuple(int32(pairs[by_length].T))), shape=(n, n))
    keep[by_length[csgraph.minimum_spanning_tree(ranks).data.astype(int) - 1]] = True
    return np.asarray(pairs[keep])
