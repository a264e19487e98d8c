"""Graphs to try the algorithms on: k-connected families, and the paper's worked examples.

The families are SciPy matrices. With any k vertices as roots (for `dag`: 0..k-1), every other
vertex has disjoint paths to all of them, so every request has a partition.

>>> import glpart
>>> glpart.partition(harary(20, 4), roots=[0, 1, 2, 3], sizes=[2, 4, 6, 8]).loads
(2, 4, 6, 8)
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Sequence
from itertools import combinations, permutations, product
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
from scipy.sparse import csr_array

from glpart._core.errors import InputError
from glpart._native import adjacency
from glpart._native.arrays import Array

__all__ = [
    "Example",
    "chorded_ring",
    "dag",
    "dag_example",
    "essential_example",
    "harary",
    "nine_terminals",
    "no_contraction_example",
    "random_regular",
    "ring",
    "running_example",
    "tight_star",
    "torus",
]


class Example(NamedTuple):
    """A graph with its roots and sizes. If it has weights, they are the attribute `weight`."""

    graph: nx.Graph[Any]
    roots: list[Hashable]
    sizes: list[int]


def _require(condition: bool, message: str) -> None:
    if not condition:
        raise InputError(message)


def _matrix(n: int, tails: Array, heads: Array, mirror: bool) -> csr_array[Any]:
    arcs = adjacency.from_pairs(n, tails.ravel(), heads.ravel(), mirror)
    return csr_array((np.ones(len(arcs.heads), np.int8), arcs.heads, arcs.offsets), shape=(n, n))


def _steps(n: int, steps: Sequence[int]) -> tuple[Array, Array]:
    v = np.arange(n)[:, None]
    return np.repeat(v, len(steps), axis=1), (v + np.array(steps, int)) % n


def ring(n: int, k: int) -> csr_array[Any]:
    """Directed: n vertices on a circle, each with arcs to the next k."""
    return chorded_ring(n, k, chords=0)


def chorded_ring(n: int, k: int, *, chords: int = 4, seed: int = 0) -> csr_array[Any]:
    """The directed ring, with `chords` more arcs out of each vertex to random others."""
    _require(0 < k < n, f"a ring needs 0 < k < n, not n = {n} and k = {k}")
    tails, heads = _steps(n, range(1, k + chords + 1))
    heads[:, k:] = np.random.default_rng(seed).integers(n, size=(n, chords))
    return _matrix(n, tails, heads, False)


def harary(n: int, k: int) -> csr_array[Any]:
    """Undirected: the k-connected graph on n vertices with the fewest edges."""
    _require(1 < k < n, f"a Harary graph needs 1 < k < n, not n = {n} and k = {k}")
    tails, heads = _steps(n, range(1, k // 2 + 1))
    across = np.arange((n + 1) // 2 if k % 2 else 0)
    return _matrix(n, np.r_[tails.ravel(), across], np.r_[heads.ravel(), (across + n // 2) % n], True)


def torus(side: int, k: int = 4) -> csr_array[Any]:
    """Undirected: a square grid that wraps around, with 4, 6 or 8 neighbours a vertex."""
    _require(
        k in (4, 6, 8) and side > 2,
        f"a torus needs k of 4, 6 or 8 and a side of 3 or more, not {k} and {side}",
    )
    grid = np.arange(side * side).reshape(side, side)
    heads = np.array([np.roll(grid, step, (0, 1)) for step in [(0, 1), (1, 0), (1, 1), (1, -1)][: k // 2]])
    return _matrix(side * side, np.broadcast_to(grid, heads.shape), heads, True)


def random_regular(n: int, k: int, *, seed: int = 0) -> csr_array[Any]:
    """Undirected, with k neighbours a vertex. For k > 2 it is k-connected with high probability."""
    _require(
        0 < k < n and n * k % 2 == 0, f"a regular graph needs 0 < k < n and an even n * k, not {n} and {k}"
    )
    ends = np.array(list(nx.random_regular_graph(k, n, seed=seed).edges))
    return _matrix(n, ends[:, 0], ends[:, 1], True)


def dag(n: int, k: int, *, seed: int = 0) -> csr_array[Any]:
    """A DAG with the sinks 0..k-1, in which every other vertex has k arcs to nearby lower numbers."""
    _require(0 < k <= n, f"a DAG needs 0 < k <= n, not n = {n} and k = {k}")
    v = np.arange(k, n, dtype=np.int32)[:, None]
    # One head from each of k stretches below v, so that they are distinct.
    stretch = np.minimum(v // k, 4)
    heads = (
        v
        - 1
        - np.arange(k, dtype=np.int32) * stretch
        - np.random.default_rng(seed).integers(stretch, size=(n - k, k), dtype=np.int32)
    )
    return _matrix(n, np.broadcast_to(v, heads.shape), heads, False)


def _figure(heads: dict[int, list[int]], sizes: list[int], directed: bool = True) -> Example:
    """A figure of the paper, where vertices 1..k are called t1.. and the others v.."""

    def name(v: int) -> str:
        return f"t{v}" if v <= len(sizes) else f"v{v}"

    graph: nx.Graph[Any] = nx.DiGraph() if directed else nx.Graph()
    graph.add_nodes_from(name(v) for v in range(1, sum(sizes) + 1))
    graph.add_edges_from((name(v), name(head)) for v, targets in heads.items() for head in targets)
    return Example(graph, list(graph)[: len(sizes)], sizes)


def no_contraction_example() -> Example:
    """3-connected to its roots, but no longer so after any one contraction."""
    return _figure({v: [v // 2 - 1, 4 + (v - 3) % 6] for v in range(4, 10)}, [3, 3, 3], directed=False)


def running_example() -> Example:
    """The nine vertices on which the paper shows a cycle shift."""
    return _figure({4: [1, 2], 5: [4, 2], 6: [7, 2], 7: [2, 3], 8: [4, 5], 9: [6, 7]}, [3, 3, 3])


def essential_example() -> Example:
    """The figure of essential terminals, with the capacities (2, 3, 2, 2)."""
    near = {5: [1], 6: [1, 7], 7: [2, 8], 8: [3, 9], 9: [4, 6], 10: [4]}
    return _figure({**near, 11: [6, 7, 8], 12: [7, 8, 9], 13: [5, 10, 11, 12]}, [3, 4, 3, 3])


def dag_example() -> Example:
    """The figure of one step of GLDAGPartition. The paper gives no sizes; these are near equal."""
    return _figure({4: [1, 2, 3], 5: [4, 1, 2], 6: [5, 4, 3], 7: [6, 4, 2], 8: [7, 6, 5]}, [3, 3, 2])


def tight_star(k: int) -> Example:
    """One vertex of weight k and k roots with room for 1 each: some part is w_max - 1 too heavy."""
    _require(k > 0, f"a star needs a positive k, not {k}")
    roots: list[Hashable] = [f"t{index + 1}" for index in range(k)]
    graph: nx.DiGraph[Any] = nx.DiGraph()
    graph.add_nodes_from(roots, weight=1)
    graph.add_node("v", weight=k)
    graph.add_edges_from(("v", root) for root in roots)
    return Example(graph, roots, [2] * k)


def nine_terminals(copies: int = 1) -> Example:
    """The construction that is compactly connected, but not after deleting any edge.

    Each pair of roots i < j shares three pre-terminals, counted to j, i and j. Each of their
    arcs has `copies` forcing vertices, built on the four smallest other indices a < b < c < d and
    counted to a. With 17 copies no contraction keeps the condition either.
    """
    _require(copies > 0, f"the number of copies must be positive, not {copies}")
    indices = range(1, 10)

    def shared(i: int, j: int) -> list[str]:
        return [f"p{min(i, j)}{max(i, j)}.{place}" for place in (1, 2, 3)]

    graph: nx.DiGraph[Any] = nx.DiGraph()
    graph.add_nodes_from(f"t{i}" for i in indices)
    sizes = Counter(indices)
    for i, j in combinations(indices, 2):
        graph.add_edges_from(product(shared(i, j), [f"t{i}", f"t{j}"]))
        sizes.update([j, i, j])
    for x, y in permutations(indices, 2):
        a, b, c, d, *_ = (i for i in indices if i not in (x, y))
        for forced, copy in product(shared(x, y), range(copies)):
            heads = [*shared(a, b), *shared(a, c), *shared(d, x)[:2], forced]
            graph.add_edges_from((f"{forced}-t{y}.{copy + 1}", head) for head in heads)
            sizes[a] += 1
    return Example(graph, [f"t{i}" for i in indices], [sizes[i] for i in indices])
