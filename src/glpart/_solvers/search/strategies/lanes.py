"""The greedy plans of the guaranteed algorithm. They lay lanes, for thin graphs and crowded roots."""

import math
from collections.abc import Iterator

import numpy as np

from glpart._core.problem import Problem
from glpart._native import adjacency, traversal
from glpart._native.arrays import filled, int32
from glpart._solvers.search.workspace import Attempt, Workspace
from glpart._solvers.theorem.connectivity.instance import Instance
from glpart._solvers.theorem.plans import plans

# On fewer arcs than this every approach is quick.
_SMALL = 10_000
# A prime, so that the sample does not fall in step with a regular graph's arcs.
_SAMPLED_ARCS = 997
# A graph is tangled if fewer of its arcs than this run both ways, or more leave their nearest root's region.
_TWO_WAY_SHARE, _CROSSING_SHARE = 0.25, 0.1


def attempts(space: Workspace) -> Iterator[Attempt | None]:
    """None stands for a plan that got stuck."""
    problem = space.problem
    instance = Instance.of(problem, by_distance=True)
    for plan in plans(instance, space.rng, space.clock):
        if not plan.complete:
            yield None
            continue
        labels = np.empty(problem.n, np.int32)
        labels[instance.vertices] = plan.owner
        yield Attempt(problem.miss(labels), math.inf, labels, problem.roots)


def could_be_k_connected(problem: Problem) -> bool:
    if problem.roots is None or problem.k == problem.n:
        return False
    return int(np.delete(problem.arcs.degrees(), problem.roots).min()) >= problem.k


def suits_lanes(problem: Problem) -> bool:
    """Whether the graph has the theorem's degrees and is nothing like a map or a mesh.

    It may be tangled: one-way or far-reaching arcs keep it from shrinking when it is coarsened. Or
    it may be about k vertices wide, so that the parts must pass each other in single file.
    """
    arcs = problem.arcs
    if len(arcs.heads) < _SMALL or not could_be_k_connected(problem):
        return False
    sample = np.arange(0, len(arcs.heads), len(arcs.heads) // _SAMPLED_ARCS)
    tails = np.searchsorted(arcs.offsets, int32(sample), "right") - 1
    if (adjacency.locate(arcs, arcs.heads[sample], tails) >= 0).mean() < _TWO_WAY_SHARE:
        return True
    forest = traversal.forest(problem.incoming, problem.given_roots)
    nearest, depth = filled(problem.n, 0), filled(problem.n, 0)
    nearest[problem.given_roots] = np.arange(problem.k)
    traversal.inherit(*forest, nearest)
    traversal.inherit(*forest, depth, step=1)
    tangled = traversal.crossing(arcs, nearest).mean() > _CROSSING_SHARE
    return bool(tangled or 2 * int(depth.max()) * problem.k**2 > problem.n)
