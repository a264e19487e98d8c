"""Where to draw each vertex."""

import math
import re

import numpy as np

from glpart._core.errors import InputError
from glpart._core.graph import Graph
from glpart._native import adjacency, traversal
from glpart._native.arrays import Arcs, Array, filled

# Names of coordinate attributes, and whether they are degrees on the globe.
_AXES = [
    ("x", "y", False),
    ("(intpt)?(lon|lng|long|longitude)\\d*", "(intpt)?(lat|latitude)\\d*", True),
    ("c_x", "c_y", False),
]
_PIVOTS = 40
_SMALL = 150


def coordinates(graph: Graph) -> Array | None:
    """The graph's own coordinates, if every vertex has some."""
    columns = {str(name).lower(): values for name, values in graph._details.vertex_data.items()}
    candidates = [(columns["pos"], False)] if "pos" in columns else []
    for *patterns, on_globe in _AXES:
        found = [
            next((columns[name] for name in columns if re.fullmatch(axis, name)), None) for axis in patterns
        ]
        if found[0] is not None and found[1] is not None:
            candidates.append((zip(*found), on_globe))
    if all(isinstance(name, tuple) for name in graph.vertices):
        candidates.append((graph.vertices, False))
    for pairs, on_globe in candidates:
        try:
            points = checked(list(pairs), len(graph))
        except InputError:
            continue
        return points * (math.cos(math.radians(points[:, 1].mean())), 1) if on_globe else points
    return None


def checked(pairs: object, n: int) -> Array:
    try:
        points = np.array(pairs, float)
    except (TypeError, ValueError):
        points = np.empty(0)
    if points.shape != (n, 2) or not np.isfinite(points).all():
        raise InputError(f"positions must be {n} pairs of finite numbers")
    return points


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
        return np.asarray(points)
    import networkx as nx

    small: nx.Graph[int] = nx.Graph(zip(arcs.tails().tolist(), arcs.heads.tolist()))
    placed = nx.kamada_kawai_layout(small, pos=dict(enumerate(points / np.ptp(points))))
    return np.array([placed[v] for v in range(arcs.n)])
