"""A drawing of a planar mesh in which no edges cross, by Tutte's method.

The longest face goes on a circle, and every other vertex at a weighted mean of its neighbours.
Any positive weights give a drawing without folds, so they are tuned to even out the edges' lengths.
"""

from typing import Any

import networkx as nx
import numpy as np
from scipy import sparse
from scipy.sparse import linalg

from glpart._native.arrays import Arcs, Array

# Testing a larger graph for planarity would take minutes.
_LARGEST = 200_000
_ROUNDS, _ROUNDS_WORK = 25, 10**6
# A graph in which more vertices than this share hang on a single one is no mesh.
_HANGING_SHARE = 0.02
# A face with more vertices than this is a hole, which gets a radius of one edge for each so many.
_HOLE = 16
# How far a weight follows its edge's stretch in one round.
_MOST_CHANGE, _DAMPING = 5, 0.7


def drawing(arcs: Arcs) -> Array | None:
    """None unless the connected graph is planar and mesh-like."""
    n = arcs.n
    if n > _LARGEST or len(arcs.heads) > 6 * n or (arcs.degrees() < 2).mean() > _HANGING_SHARE:
        return None
    if (faces := _faces(arcs)) is None:
        return None
    rim = np.array(faces.pop())
    tails, heads, wanted = _with_holes_spanned(arcs, [face for face in faces if len(face) > _HOLE])
    size = int(tails.max()) + 1
    inner, turn = np.setdiff1d(np.arange(size), rim), 2 * np.pi * np.arange(len(rim)) / len(rim)
    points, weights = np.zeros((size, 2)), 1 / wanted
    points[rim] = np.stack([np.cos(turn), np.sin(turn)], axis=1)
    for _ in range(min(_ROUNDS, _ROUNDS_WORK // n) if len(inner) else 0):
        pulls: Any = sparse.csr_array((weights, (tails, heads)), shape=(size, size))[inner]
        laplacian: Any = sparse.csc_array(sparse.diags_array(pulls.sum(axis=1)) - pulls[:, inner])
        # The matrix needs no pivoting, which would spoil the order that keeps its factors sparse.
        factors = linalg.splu(laplacian, "MMD_AT_PLUS_A", 0, options={"SymmetricMode": True})
        points[inner] = factors.solve(pulls[:, rim] @ points[rim])
        stretch = np.linalg.norm(points[tails] - points[heads], axis=1) / wanted
        weights *= np.clip(stretch / stretch.mean(), 1 / _MOST_CHANGE, _MOST_CHANGE) ** _DAMPING
    return points[:n]


def _faces(arcs: Arcs) -> list[list[int]] | None:
    """The vertices round each face, the longest last."""
    embedding: Any = nx.check_planarity(nx.Graph(zip(arcs.tails().tolist(), arcs.heads.tolist())))[1]
    if embedding is None:
        return None
    seen: set[tuple[int, int]] = set()
    faces = (embedding.traverse_face(u, v, seen) for u, v in embedding.edges if (u, v) not in seen)
    return sorted((list(dict.fromkeys(face)) for face in faces), key=len)


def _with_holes_spanned(arcs: Arcs, holes: list[list[int]]) -> tuple[Array, Array, Array]:
    """The arcs and their wanted lengths. Spokes to a new vertex in each hole keep it from gaping."""
    tails, heads, wanted = [arcs.tails()], [arcs.heads], [np.ones(len(arcs.heads))]
    for hub, hole in enumerate(holes, arcs.n):
        tails += [np.array(hole), np.full(len(hole), hub)]
        heads += [tails[-1], tails[-2]]
        wanted.append(np.full(2 * len(hole), len(hole) / _HOLE))
    return np.concatenate(tails), np.concatenate(heads), np.concatenate(wanted)
