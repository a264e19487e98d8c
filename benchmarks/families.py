"""Graphs that meet the flow-essential condition, and requests on them that leave no spare capacity."""

from itertools import combinations
from typing import NamedTuple

import networkx as nx
import numpy as np
import workloads
from scipy import sparse, spatial
from scipy.sparse import csgraph

from glpart import generators

ROOTS = "random", "crowded"
SIZES = "equal", "random", "skewed"
WEIGHTS = "unit", "uneven", "unit", "some zero"


class Family(NamedTuple):
    """If the graph is not k-connected, the roots are 0..k-1, and `essential[v, root]` says where v may go."""

    matrix: sparse.csr_array
    essential: np.ndarray | None = None


def _arcs(n, tails, heads):
    return sparse.coo_array((np.ones(len(tails)), (tails, heads)), shape=(n, n))


def _shuffled(matrix, rng):
    order = rng.permutation(matrix.shape[0])
    return Family(workloads.compact(sparse.csr_array(matrix)[order][:, order]))


def _undirected(n, tails, heads, rng):
    matrix = _arcs(n, tails, heads)
    return _shuffled(matrix + matrix.T, rng)


def _shipped(build):
    return lambda n, k, rng: _shuffled(build(n, k), rng)


def ears(n, k, rng):
    """2-connected: a triangle, and then paths between two vertices that are there already."""
    tails, heads, count = [0, 1, 2], [1, 2, 0], 3
    while count < n:
        length = min(int(rng.integers(1, 20)), n - count)
        first = int(rng.integers(count))
        last = (first + int(rng.integers(1, count))) % count
        tails += [first, *range(count, count + length)]
        heads += [*range(count, count + length), last]
        count += length
    return _undirected(n, tails, heads, rng)


def _sphere(n, rng):
    points = rng.standard_normal((n, 3))
    return spatial.ConvexHull(points / np.linalg.norm(points, axis=1, keepdims=True))


def triangulation(n, k, rng):
    """3-connected and planar."""
    corners = _sphere(n, rng).simplices
    return _undirected(n, corners.ravel(), np.roll(corners, 1, axis=1).ravel(), rng)


def cubic(n, k, rng):
    """3-connected and planar, with three neighbours a vertex: the faces of a triangulation."""
    neighbours = _sphere(n // 2 + 2, rng).neighbors
    return _undirected(len(neighbours), np.repeat(np.arange(len(neighbours)), 3), neighbours.ravel(), rng)


def tube(n, k, rng):
    """4-connected: a torus that is only four vertices round."""
    cycles = (nx.to_scipy_sparse_array(nx.cycle_graph(length)) for length in (4, n // 4))
    return _shuffled(sparse.kronsum(*cycles), rng)


def hubs(n, k, rng):
    """k-connected: every vertex is joined to the same k."""
    return _undirected(n, np.repeat(np.arange(k, n), k), np.tile(np.arange(k), n - k), rng)


def wheel(n, k, rng):
    """k-connected: a cycle, all of which is joined to k - 2 hubs."""
    cycle = nx.to_scipy_sparse_array(nx.cycle_graph(n - k + 2))
    spokes = np.ones((k - 2, n - k + 2))
    return _shuffled(sparse.block_array([[cycle, spokes.T], [spokes, None]]), rng)


def nested_cliques(n, k, rng):
    """k-connected, with cuts of k at every scale: vertices of a k-regular graph become cliques of k.

    That is done to all of them, round after round, and in the last round to as many as make n.
    """
    edges, count = np.array(list(combinations(range(k + 1), 2))), k + 1
    while replaced := min(count, (n - count) // (k - 1)):
        ends = edges.ravel()
        ports = np.argsort(ends, kind="stable").reshape(count, k)[:replaced]
        cliques = np.c_[:replaced, count + np.arange(replaced * (k - 1)).reshape(replaced, k - 1)]
        ends[ports] = cliques
        edges = np.r_[ends.reshape(-1, 2), cliques[:, list(combinations(range(k), 2))].reshape(-1, 2)]
        count += replaced * (k - 1)
    return _undirected(count, *edges.T, rng)


def clique_tree(n, k, rng):
    """k-connected: each clique of k + 1 has k disjoint edges to one of those before it."""
    members = np.arange(n - n % (k + 1)).reshape(-1, k + 1)
    parents = members[rng.integers(np.arange(1, len(members)))]
    links = np.stack([members[1:, :k], rng.permuted(parents, axis=1)[:, :k]], axis=2)
    inner = members[:, list(combinations(range(k + 1), 2))]
    return _undirected(members.size, *np.r_[links.reshape(-1, 2), inner.reshape(-1, 2)].T, rng)


def k_tree(n, k, rng):
    """k-connected: each new vertex is joined to an earlier one and to all but one of that one's first k."""
    first = np.array([np.delete(np.arange(k + 1), v) for v in range(k + 1)] + [[0] * k] * (n - k - 1))
    for v in range(k + 1, n):
        first[v] = first[u := rng.integers(v)]
        first[v, rng.integers(k)] = u
    return _undirected(n, np.repeat(np.arange(n), k), first.ravel(), rng)


def necklace(n, k, rng):
    """k-connected: twelve tori in a ring, with k / 2 edges from each to the next."""
    beads = [workloads.FAMILIES["torus"](n // 12, k)] * 12
    size = beads[0].shape[0]
    places = size * np.arange(12)[:, None] + [rng.choice(size, k, replace=False) for _ in beads]
    links = _arcs(12 * size, places[:, : k // 2].ravel(), np.roll(places, 1, axis=0)[:, k // 2 :].ravel())
    return _shuffled(sparse.block_diag(beads) + links + links.T, rng)


def _pockets(n, k, rng, *, count, build):
    """Far from k-connected: each pocket is 4-connected, and has one arc to each of four roots."""
    blocks = [build((n - k) // count, 4, rng).matrix for _ in range(count)]
    matrix = sparse.block_diag([sparse.csr_array((k, k)), *blocks], "csr")
    essential = np.zeros((matrix.shape[0], k), bool)
    essential[range(k), range(k)] = True
    tails, heads, first = [], [], k
    for block in blocks:
        roots, size = rng.choice(k, 4, replace=False), block.shape[0]
        essential[first : first + size, roots] = True
        tails += list(first + rng.choice(size, 4, replace=False))
        heads += list(roots)
        first += size
    return Family(workloads.compact(matrix + _arcs(first, tails, heads)), essential)


def large_pockets(n, k, rng):
    return _pockets(n, k, rng, count=8, build=_shipped(workloads.FAMILIES["torus"]))


def small_pockets(n, k, rng):
    return _pockets(n, k, rng, count=n // 100, build=_shipped(generators.harary))


def linked_pockets(n, k, rng):
    """Undirected: tori with two roots each, joined in a row by single edges."""
    blocks = [_shipped(workloads.FAMILIES["torus"])(2 * n // k, 4, rng).matrix for _ in range(k // 2)]
    size = blocks[0].shape[0]
    firsts = size * np.arange(k // 2)
    links = _arcs(size * len(blocks), firsts[:-1] + 2, firsts[1:] + 3)
    roots = (firsts[:, None] + [0, 1]).ravel()
    order = np.r_[roots, np.delete(np.arange(links.shape[0]), roots)]
    matrix = sparse.csr_array(sparse.block_diag(blocks) + links + links.T)[order][:, order]
    return Family(workloads.compact(matrix), order[:, None] // size == np.arange(k) // 2)


HUNTED = {
    "ring": (_shipped(generators.ring), 8),
    "chorded ring": (_shipped(generators.chorded_ring), 6),
    "Harary": (_shipped(generators.harary), 16),
    "odd Harary": (_shipped(generators.harary), 5),
    "random regular": (_shipped(generators.random_regular), 6),
    "torus": (_shipped(workloads.FAMILIES["torus"]), 4),
    "torus with diagonals": (_shipped(workloads.FAMILIES["torus"]), 8),
    "torus with one diagonal": (_shipped(workloads.FAMILIES["torus"]), 6),
    "tube": (tube, 4),
    "necklace": (necklace, 6),
    "ears": (ears, 2),
    "triangulation": (triangulation, 3),
    "planar cubic": (cubic, 3),
    "hubs": (hubs, 8),
    "wheel": (wheel, 6),
    "nested cliques of 4": (nested_cliques, 4),
    "nested cliques of 6": (nested_cliques, 6),
    "tree of cliques": (clique_tree, 5),
    "k-tree": (k_tree, 6),
    "large pockets": (large_pockets, 12),
    "small pockets": (small_pockets, 12),
    "linked pockets": (linked_pockets, 12),
}


def request(family, k, roots, sizes, weights, rng):
    """The sizes are the loads of a random deal of the vertices to their essential roots."""
    n = family.matrix.shape[0]
    odds = {"equal": np.ones(k), "random": rng.random(k), "skewed": 0.3 ** rng.permutation(k)}[sizes]
    if family.essential is not None:
        chosen = np.arange(k)
    elif roots == "random":
        chosen = rng.choice(n, k, replace=False)
    else:
        chosen = csgraph.breadth_first_order(family.matrix, rng.integers(n), return_predecessors=False)[:k]
    running = np.cumsum(odds * (np.ones((n, 1)) if family.essential is None else family.essential), axis=1)
    labels = (running < rng.random((n, 1)) * running[:, -1:]).sum(axis=1)
    labels[chosen] = np.arange(k)
    amounts = np.ones(n, int) if weights == "unit" else np.ceil(rng.lognormal(3, 1, n)).astype(int)
    if weights == "some zero":
        amounts[rng.random(n) < 0.2] = 0
        amounts[chosen] = 1
    loads = np.bincount(labels, amounts).astype(int).tolist()
    return {"roots": chosen.tolist(), "sizes": loads, "weights": None if weights == "unit" else amounts}
