"""The pair of vertices that a user would most likely link, to join an island to the rest."""

from typing import Any

import numpy as np

from glpart._core.graphs.network import Network
from glpart._core.problems.request import Request
from glpart._native import adjacency, traversal
from glpart._native.arrays import Array, int32
from glpart._native.clock import Clock
from glpart._request.bridges import shortest_bridges

# A message should come at once, so of a larger map only the nearest so many segments are measured.
_MOST_SEGMENTS = 200_000
# Ends are drawn towards their vertex's middle by this share of a typical side, so that of equal gaps one
# between two sides comes before one between two corners.
_INSET = 1e-3


def nearest_pair(request: Request) -> list[Any]:
    """Between the largest component and any other. It is empty if the graph has no coordinates."""
    graph, problem = request.graph, request.problem
    component, starts = traversal.pieces(graph.arcs, None, not graph.directed)
    if (positions := graph.positions()) is None or len(starts) == 1:
        return []
    present = component[request.without_islands(np.arange(len(graph)))]
    sizes = np.bincount(present, minlength=len(starts))
    side = int32(np.where(sizes > 0, np.arange(len(starts)) != sizes.argmax(), -1)[component])
    if graph.kind.is_fine and problem.n > _MOST_SEGMENTS:
        side[graph.arcs.degrees() == graph.arcs.degrees().max()] = -1
    segments, owners = _strokes(graph, side)
    if len(np.unique(side[owners])) < 2 or not np.abs(segments).max() < 1e100:
        return []
    inset = _INSET * np.median(np.linalg.norm(segments[:, 1] - segments[:, 0], axis=1))
    middles = positions.ground.in_space(positions.coordinates[owners])
    segments += (middles[:, None] - segments).clip(-inset, inset)
    unlinks = graph.details.edits.unlinks
    barred = adjacency.from_pairs(len(graph), unlinks[:, 0], unlinks[:, 1], True)
    return graph.names(shortest_bridges(side, segments, owners, barred, Clock())[0].ravel())


def _strokes(graph: Network, side: Array) -> tuple[Array, Array]:
    positions = graph.positions()
    assert positions is not None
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
        gaps[side[owners] == own] = np.argsort(np.argsort(found))
    return segments[gaps < _MOST_SEGMENTS / 2], owners[gaps < _MOST_SEGMENTS / 2]
