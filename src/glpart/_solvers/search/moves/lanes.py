"""The plans of the guaranteed algorithm. They lay lanes, for thin graphs and crowded roots."""

import math
from collections.abc import Iterator
from itertools import islice

import numpy as np

from glpart._core.problems.problem import Problem
from glpart._native import adjacency, traversal
from glpart._native.arrays import filled, int32
from glpart._solvers.search.workspace import Attempt, Workspace
from glpart._solvers.theorem.connectivity.instance import Instance
from glpart._solvers.theorem.plans import mendings

# The lanes are laid this often before the search turns to other means.
TRIES = 12
# On a graph of fewer arcs, every approach is quick.
LEAST_ARCS = 10_000
# A graph is tangled if more of its arcs than this leave their nearest root's region.
TANGLED_SHARE = 0.1


def attempts(space: Workspace) -> Iterator[Attempt | None]:
    """None stands for a plan that is stuck for now."""
    problem = space.problem
    instance = Instance.of(problem, by_distance=True)
    while True:
        for owner in islice(mendings(instance, space.rng, space.clock), TRIES):
            if owner is not None:
                labels = np.empty(problem.n, np.int32)
                labels[instance.vertices] = owner
                yield Attempt(problem.miss(labels), math.inf, labels, problem.roots)
            else:
                yield None


def first_attempts(space: Workspace) -> Iterator[Attempt | None]:
    return islice(attempts(space), TRIES)


def can_be_laid(problem: Problem) -> bool:
    return problem.roots is not None and problem.k < problem.n


def could_be_k_connected(problem: Problem) -> bool:
    if not can_be_laid(problem) or problem.rules.bind:
        return False
    return int(np.delete(problem.arcs.degrees(), problem.given_roots).min()) >= problem.k


def suits_lanes(problem: Problem) -> bool:
    """Whether the graph has the theorem's degrees and is nothing like a map or a mesh.

    It may be tangled: hubs, or mostly one-way or far-reaching arcs, keep it from shrinking when coarsened. Or
    it may be about k vertices wide, so that the parts must pass each other in single file.
    """
    arcs = problem.arcs
    if len(arcs.heads) < LEAST_ARCS or not could_be_k_connected(problem):
        return False
    if int(arcs.degrees().max()) ** 2 > len(arcs.heads):
        return True
    sample = np.random.default_rng(0).integers(len(arcs.heads), size=math.isqrt(len(arcs.heads)))
    tails = np.searchsorted(arcs.offsets, int32(sample), "right") - 1
    if (adjacency.locate(arcs, arcs.heads[sample], tails) >= 0).mean() < 1 / 2:
        return True
    forest = traversal.forest(problem.incoming, problem.given_roots)
    nearest, depth = filled(problem.n, 0), filled(problem.n, 0)
    nearest[problem.given_roots] = np.arange(problem.k)
    traversal.inherit(*forest, nearest)
    traversal.inherit(*forest, depth, step=1)
    tangled = traversal.crossing(arcs, nearest).mean() > TANGLED_SHARE
    return bool(tangled or 2 * int(depth.max()) * problem.k**2 > problem.n)
