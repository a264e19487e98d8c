"""Choosing roots when the user gave none."""

import numpy as np

from glpart._core.problems.problem import Problem
from glpart._native import traversal
from glpart._native.arrays import Arcs, Array, int32


def sink_components(arcs: Arcs) -> Array:
    """For each vertex in a strong component that no arc leaves, that component's number; else -1."""
    from scipy.sparse import csgraph, csr_array

    matrix = csr_array((np.ones(len(arcs.heads), np.int8), arcs.heads, arcs.offsets), shape=(arcs.n, arcs.n))
    count, component = csgraph.connected_components(matrix, connection="strong")
    is_sink = np.ones(count, bool)
    is_sink[component[arcs.tails()[traversal.crossing(arcs, int32(component))]]] = False
    return np.where(is_sink[component], component, -1)


def pick_roots(problem: Problem, rng: np.random.Generator) -> Array:
    """Roots for the theorems: one in each sink component, then vertices of too low a degree, then any.

    Vertices that are too heavy for some part are used last, and go to the largest parts.
    """
    sink = problem.components[0] if problem.symmetric else sink_components(problem.arcs)
    capacities = np.array([goal.capacity for goal in problem.goals], object)
    heavy = np.asarray(problem.weights > capacities.min(), bool)
    order = np.lexsort((rng.random(problem.n), problem.arcs.degrees() >= problem.k, heavy))
    sinks, first = np.unique(sink[order], return_index=True)
    needed = first[sinks >= 0]
    chosen = np.concatenate([order[needed], np.delete(order, needed)])[: problem.k]
    roots = np.empty(problem.k, np.int32)
    roots[np.argsort(capacities, kind="stable")] = chosen[np.argsort(problem.weights[chosen], kind="stable")]
    return roots


def roots_within(problem: Problem, labels: Array, rng: np.random.Generator) -> Array:
    """Roots for a directed graph that suit the given parts, yet can be reached from everywhere.

    There must be no more sink components than parts, and no empty part.
    """
    inner = problem.arcs.only(~traversal.crossing(problem.arcs, labels))
    local, sink = sink_components(inner), sink_components(problem.arcs)
    order = np.lexsort((rng.random(problem.n), local < 0, sink < 0))
    roots = order[np.unique(labels[order], return_index=True)[1]]
    sinks, first = np.unique(sink[roots], return_index=True)
    spare = np.delete(np.arange(problem.k), first[sinks >= 0])
    all_sinks, member = np.unique(sink, return_index=True)
    missing = member[(all_sinks >= 0) & ~np.isin(all_sinks, sinks)]
    roots[rng.permutation(spare)[: len(missing)]] = missing
    return int32(roots)
