"""Compact and local connectivity, the two conditions of the paper's first appendix.

An arc into a terminal counts as any number of paths, so a pre-terminal is as good as a terminal
of its own. Both conditions thus ask who has enough disjoint paths to distinct sinks.
"""

from itertools import combinations

import numpy as np

from glpart._native import adjacency
from glpart._native.arrays import Arcs, Array, int32
from glpart._native.clock import Clock
from glpart._solvers.theorem.connectivity.essential import reach_sinks
from glpart._solvers.theorem.connectivity.instance import Instance

MAX_LOCAL_ROOTS = 16


def compact_sets(instance: Instance, clock: Clock) -> Arcs:
    """For each vertex, the terminals that it is compact-connected to."""
    k = instance.k
    members = [
        k + np.flatnonzero(reach_sinks(instance.arcs, k, k, instance.incoming.out(terminal), clock)[k:])
        for terminal in range(k)
    ]
    terminals = np.repeat(np.arange(k), [len(vertices) for vertices in members])
    return adjacency.from_pairs(instance.n, np.concatenate(members), terminals)


def local_violation(instance: Instance, clock: Clock) -> tuple[Array, Array] | None:
    """A set of terminals with too few locally connected vertices, and those vertices."""
    k = instance.k
    number = int32(np.arange(instance.n) - k).clip(-1)
    arcs = adjacency.rename(instance.arcs, np.arange(k, instance.n), number)
    # Where the condition fails, the set of all terminals most often shows it.
    for size in k, *range(1, k):
        for terminals in map(np.array, combinations(range(k), size)):
            sinks = np.unique(np.concatenate([instance.incoming.out(terminal) for terminal in terminals]))
            room = instance.room[terminals].sum()
            if len(sinks) < room:
                connected = k + np.flatnonzero(reach_sinks(arcs, 0, size, sinks - k, clock))
                if len(connected) < room:
                    return terminals, connected
    return None
