"""The pair of vertices that a user would most likely link, to join an island to the rest."""

from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from glpart._core.geometry.positions import Positions
from glpart._core.graphs.network import Network
from glpart._core.problems.request import Request
from glpart._native import adjacency, traversal
from glpart._native.arrays import Array, int32
from glpart._native.clock import Clock
from glpart._request.bridges import shortest_bridges
from glpart._request.geometry import lands

# A message should come at once, so of a larger map only the nearest so many segments are measured.
_MOST_SEGMENTS = 200_000
# Ends are drawn towards their vertex's middle by this share of a typical side, so that of equal gaps one
# between two sides comes before one between two corners.
_INSET = 1e-3
_LAST: WeakKeyDictionary[Network, tuple[Array, list[Any]]] = WeakKeyDictionary()


def nearest_pair(request: Request) -> list[Any]:
    """Between an island and the mainland. It is empty if the graph has no coordinates."""
    graph = request.graph
    if (positions := graph.positions()) is None:
        return []
    side = _sides(request)
    # One call may try many proofs, of which few are ever shown.
    if (last := _LAST.get(graph)) is None or not np.array_equal(last[0], side):
        last = _LAST[graph] = side.astype(np.int8), _nearest(graph, positions, side)
    return last[1]


def _nearest(graph: Network, positions: Positions, side: Array) -> list[Any]:
    if graph.kind.is_fine and len(graph) > _MOST_SEGMENTS:
        side[graph.arcs.degrees() == graph.arcs.degrees().max()] = -1
    segments, owners = _strokes(graph, positions, side)
    if len(np.unique(side[owners])) < 2 or not np.abs(segments).max() < 1e100:
        return []
    inset = _INSET * np.median(np.linalg.norm(segments[:, 1] - segments[:, 0], axis=1))
    middles = positions.ground.in_space(positions.coordinates[owners])
    segments += (middles[:, None] - segments).clip(-inset, inset)
    unlinks = graph.details.edits.unlinks
    barred = adjacency.from_pairs(len(graph), unlinks[:, 0], unlinks[:, 1], True)
    return graph.names(shortest_bridges(side, segments, owners, barred, Clock())[0].ravel())


def _sides(request: Request) -> Array:
    """For each vertex 0 on the mainland, 1 on an island, or -1 if it is left out.

    The mainland is what has a root, or else the largest component with its far banks, or else that alone.
    """
    graph, problem = request.graph, request.problem
    component, starts = traversal.pieces(graph.arcs, None, not graph.directed)
    present = request.without_islands(component)
    sizes = np.bincount(present, minlength=len(starts))
    land = lands(len(starts), component[graph.details.edits.severed].T)
    each = np.arange(len(starts))
    mainlands = [] if problem.roots is None else [np.isin(each, present[problem.roots])]
    mainlands += [land == land[sizes.argmax()], each == sizes.argmax()]
    is_main = next((own for own in mainlands if sizes[~own].any()), mainlands[-1])
    return int32(np.where(sizes > 0, ~is_main, -1)[component])


def _strokes(graph: Network, positions: Positions, side: Array) -> tuple[Array, Array]:
    segments, owners = graph.kind.strokes(positions)
    segments, owners = segments[side[owners] >= 0], owners[side[owners] >= 0]
    if len(owners) <= _MOST_SEGMENTS or np.ptp(side[owners]) == 0:
        return segments, owners
    from scipy.spatial import KDTree

    gaps = np.empty(len(owners))
    for own in 0, 1:
        others = segments[side[owners] != own, 0]
        tree = KDTree(others[:: 1 + len(others) // _MOST_SEGMENTS], balanced_tree=False, compact_nodes=False)
        found = tree.query(segments[side[owners] == own, 0], eps=1)[0]
        gaps[side[owners] == own] = np.argsort(np.argsort(found, kind="stable"))
    return segments[gaps < _MOST_SEGMENTS / 2], owners[gaps < _MOST_SEGMENTS / 2]
