"""Where to draw each vertex."""

import math

import numpy as np

from glpart._drawing import planar
from glpart._native import adjacency, traversal
from glpart._native.arrays import Arcs, Array, filled

_PIVOTS = 40
_SMALL = 150
_SAMPLE, _FOLDED_SHARE = 1000, 0.01


def layout(arcs: Arcs) -> Array:
    """Positions for a symmetric graph: its components side by side, the largest first."""
    component, starts = traversal.pieces(arcs)
    order = np.argsort(component, kind="stable")
    groups = sorted(np.split(order, np.cumsum(np.bincount(component))[:-1]), key=len, reverse=True)
    points, number = np.empty((arcs.n, 2)), filled(arcs.n, -1)
    left = top = height = 0.0
    for members in groups:
        number[members] = np.arange(len(members))
        side = math.sqrt(len(members))
        # Below four vertices, distances need no solving.
        shape = (
            np.eye(3, 2)[: len(members)]
            if len(members) < 4
            else _embed(adjacency.rename(arcs, members, number))
        )
        shape = (shape - shape.min(axis=0)) / max(np.ptp(shape, axis=0).max(), 1e-9) * side
        if left and left + side > 1.3 * math.sqrt(arcs.n + 3 * len(starts)):
            left, top, height = 0.0, top + height + 1, 0.0
        points[members] = (shape + np.array([left, top])) * (1, -1)
        left, height = left + shape[:, 0].max() + 1, max(height, shape[:, 1].max())
    return points


def _is_folded(arcs: Arcs, points: Array) -> bool:
    """Whether many vertices lie nearest to one that is not within two steps of them."""
    from scipy.spatial import KDTree

    sample = np.arange(0, arcs.n, 1 + arcs.n // _SAMPLE)
    nearest = np.asarray(KDTree(points).query(points[sample], 2)[1])[:, 1]
    apart = sum(
        not np.intersect1d([v, *arcs.out(v)], [u, *arcs.out(u)]).size
        for v, u in zip(sample.tolist(), nearest.tolist())
    )
    return apart > _FOLDED_SHARE * len(sample)


def _embed(arcs: Arcs) -> Array:
    """Pivot MDS: scale the distances to a few spread-out vertices down to two dimensions."""
    distances, nearest, pivot = [], filled(arcs.n, arcs.n), 0
    for _ in range(min(_PIVOTS, arcs.n)):
        distances.append(filled(arcs.n, 0))
        traversal.inherit(*traversal.forest(arcs, np.array([pivot])), distances[-1], 1)
        pivot = int(np.minimum(nearest, distances[-1], out=nearest).argmax())
    squares = np.array(distances, float).T ** 2
    squares -= squares.mean(axis=0)
    squares -= squares.mean(axis=1, keepdims=True)
    values, vectors = np.linalg.eigh(squares.T @ squares)
    points = squares @ vectors[:, :-3:-1] / np.maximum(values[:-3:-1], 1e-9) ** 0.25
    # Twins would land on one spot.
    points += np.random.default_rng(0).normal(size=points.shape) * np.ptp(points) * 0.05 / math.sqrt(arcs.n)
    if arcs.n > _SMALL:
        flat = planar.drawing(arcs) if _is_folded(arcs, points) else None
        return np.asarray(points) if flat is None else flat
    import networkx as nx

    small: nx.Graph[int] = nx.Graph(zip(arcs.tails().tolist(), arcs.heads.tolist()))
    placed = nx.kamada_kawai_layout(small, pos=dict(enumerate(points / np.ptp(points))))
    return np.array([placed[v] for v in range(arcs.n)])
