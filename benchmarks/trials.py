"""Generated requests for the ablation, in families. A lower score is better."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import workloads
from scipy import sparse, spatial
from scipy.sparse import csgraph

import glpart

OPTIMISE = {"effort": 4}


class Trial(NamedTuple):
    graph: Any
    arguments: dict
    score: Callable = lambda result: result.cost


def census(n, rng, spread=0.5):
    """A triangulation without its long outer edges, with places and log-normal populations."""
    points = rng.random((n, 2))
    offsets, heads = spatial.Delaunay(points).vertex_neighbor_vertices
    lengths = np.hypot(*(np.repeat(points, np.diff(offsets), axis=0) - points[heads]).T)
    matrix = sparse.csr_array((lengths, heads, offsets), shape=(n, n))
    tree = csgraph.minimum_spanning_tree(matrix)
    matrix.data[lengths >= 2.5 / n**0.5] = 0
    graph = workloads.compact(matrix + tree + tree.T)
    return graph, points, rng.lognormal(8, spread, n).astype(int)


def rooms(side, rng):
    """Square rooms with one door in most walls."""
    free = np.ones((side, side), bool)
    free[::8] = free[:, ::8] = False
    for row in range(0, side, 8):
        for column in range(0, side, 8):
            free[row, column + rng.integers(1, 8)], free[row + rng.integers(1, 8), column] = (
                rng.random(2) < 0.8
            )
    keep = np.flatnonzero(free)
    return workloads.largest_component(workloads.grid(side)[keep][:, keep])


def shared_out(graph, k, rng, spread):
    """Uneven weights that a hidden partition shares equally."""
    centres = rng.choice(graph.shape[0], k, replace=False)
    for _ in range(3):
        hidden = np.unique(_nearest(graph, centres), return_inverse=True)[1]
        centres = [rng.choice(np.flatnonzero(hidden == part)) for part in range(k)]
    raw = rng.lognormal(0, spread, (3, len(hidden)))
    return [np.round(1e6 * row / np.bincount(hidden, row)[hidden]).astype(int) for row in raw]


def _nearest(graph, centres):
    return csgraph.dijkstra(graph, indices=centres, min_only=True, return_predecessors=True)[2]


def equal(rng):
    for graph in workloads.mesh(20_000, rng), workloads.rubble(150, rng), workloads.grid(120):
        yield from (Trial(graph, {"k": k}) for k in (4, 8, 20, 64))
    yield Trial(workloads.grid(500), {"k": int(rng.integers(8, 64))})


def rooted(rng):
    for graph in rooms(64, rng), workloads.rubble(100, rng), workloads.mesh(8000, rng), rooms(32, rng):
        yield from (Trial(graph, workloads.planted(graph, k, rng)) for k in (4, 12, 32))


def districts(rng):
    for n, k, tolerance in (
        (90, 4, 0.002),
        (1500, 7, 0.005),
        (2500, 35, 0.005),
        (1200, 7, 3e-6),
        (20_000, 12, 0.01),
    ):
        graph, _, people = census(n, rng)
        yield Trial(graph, {"k": k, "weights": people, "tolerance": tolerance})
    yield Trial(graph, {"k": 40, "weights": people})


def tight(rng):
    for n, k, tolerance in (1200, 100, 0.01), (2000, 250, 0.05), (400, 70, 0.08):
        graph, _, people = census(n, rng, 0.4)
        yield Trial(graph, {"k": k, "weights": people, "tolerance": tolerance})
    yield Trial(workloads.grid(60), {"k": 1800})


def balances(rng):
    for n, k, tolerance in (100, 6, 0.05), (200, 10, 0.05), (1200, 6, 0.01), (1400, 20, 0.04):
        graph = census(n, rng)[0]
        main, *others = shared_out(graph, k, rng, 0.6) if n > 1000 else rng.integers(5, 20, (3, n))
        rules = [glpart.Balance(weights, tolerance=tolerance) for weights in others]
        yield Trial(graph, {"k": k, "weights": main, "tolerance": tolerance, "balances": rules})


def _plans(rng, sizes, objective, **more):
    for n, k in sizes:
        graph, points, people = census(n, rng, 0.9 if n < 200 else 0.5)
        request = {"k": k, "weights": np.minimum(people, people.sum() // k // 2), "tolerance": 0.005}
        request |= {"objective": objective} | ({"positions": points} if objective == "inertia" else {})
        yield Trial(graph, request | more)


def cut(rng):
    yield from _plans(rng, [(80, 6), (100, 5), (700, 4), (1500, 9)], "cut", **OPTIMISE)
    for graph, k in (workloads.mesh(5000, rng), 16), (workloads.mesh(15_000, rng), 8), (rooms(80, rng), 32):
        yield Trial(graph, {"k": k, "maximum": 1.03 * graph.shape[0] // k} | OPTIMISE)


def distances(rng):
    for objective in "travel", "inertia":
        yield from _plans(rng, [(80, 6), (100, 4), (900, 5)], objective, **OPTIMISE)
        yield from _plans(rng, [(300, 10), (3000, 12)], objective)
    for graph in rooms(80, rng), workloads.rubble(150, rng):
        yield Trial(graph, workloads.planted(graph, 12, rng) | {"objective": "travel"})


def counties(rng):
    """A few dozen heavy units, at the default effort."""
    for objective in "cut", "travel", "inertia":
        yield from _plans(rng, [(65, 6), (90, 5)], objective)


def alike(rng):
    for n, k, share in (200, 8, 0), (1500, 20, 0), (1000, 20, 0.7), (700, 50, 0.97):
        graph, _, people = census(n, rng, 0.4)
        request = {"k": k, "weights": people, "minimum": int(share * people.sum() / k), "objective": "alike"}
        yield Trial(graph, request | {"features": workloads.features(graph, 4, rng)} | OPTIMISE)


def counts(rng):
    for n, spread, word, bound in (1200, 0.5, "most", 12), (4000, 1.4, "most", 3), (4000, 0.8, "fewest", 10):
        graph, _, people = census(n, rng, spread)
        limit, sign = int(bound * people.mean()), -1 if word == "most" else 1
        request = {"k": word, "weights": np.minimum(people, limit), "effort": 0.3}
        request["minimum" if word == "most" else "maximum"] = limit
        yield Trial(graph, request, lambda result, sign=sign: len(result.loads) ** sign)


def least(rng):
    floor, (graph, _, people) = rooms(48, rng), census(300, rng)
    roots = rng.choice(floor.shape[0], 12, replace=False).tolist()
    yield Trial(floor, {"roots": roots, "tolerance": "least"}, lambda result: 1 + result.deviation)
    request = {"k": 20, "weights": people, "tolerance": "least"}
    yield Trial(graph, request, lambda result: 0.01 + result.deviation)


def grouped(graph, count, rng):
    """Each vertex's county."""
    return _nearest(graph, rng.choice(graph.shape[0], count, replace=False))


def grown(people, points, rng):
    """The people after ten years, in which some areas have grown and others shrunk."""
    return (
        people * (1 + 0.06 * np.sin(points @ rng.normal(0, 5, (2, 2)) + rng.random(2) * 7).sum(axis=1))
    ).astype(int)


def change(rng):
    for n, k, tolerance in (60, 3, 0.002), (2000, 8, 0.005), (6000, 12, 0.005):
        graph, points, people = census(n, rng, 0.8)
        request = {"weights": grown(people, points, rng), "tolerance": tolerance, "objective": "change"}
        start = glpart.partition(graph, k, weights=people, tolerance=0.01).labels
        yield Trial(graph, request | {"start": start} | OPTIMISE)


def repaired_cut(rng):
    """The same repairs, judged by their borders."""
    yield from (trial._replace(score=lambda result: result.cut) for trial in change(rng))


def splits(rng):
    for count, k, tolerance in (80, 12, 0.005), (100, 50, 0.05):
        graph, _, people = census(3000, rng)
        request = {
            "k": k,
            "weights": people,
            "tolerance": tolerance,
            "fewest_splits": grouped(graph, count, rng),
        }
        yield Trial(graph, request | OPTIMISE, lambda result: result.splits + 1)


def lawful(rng):
    graph, points, people = census(2000, rng)
    share = 0.1 + 0.8 * np.exp(
        -((spatial.distance.cdist(points, rng.random((5, 2))).min(axis=1) / 0.12) ** 2)
    )
    majorities = glpart.Ratio(rng.binomial(people, share), people, above=0.5, parts=6)
    request = {"k": 30, "weights": people, "tolerance": 0.05, "ratios": [majorities], "max_splits": 24}
    yield Trial(graph, request | {"fewest_splits": grouped(graph, 60, rng)} | OPTIMISE)


FAMILIES = [
    equal,
    rooted,
    districts,
    tight,
    balances,
    cut,
    distances,
    counties,
    alike,
    counts,
    least,
    change,
    repaired_cut,
    splits,
    lawful,
]
