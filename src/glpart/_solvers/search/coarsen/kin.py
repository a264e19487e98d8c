"""Which vertices should share a cluster, where a term of the score can tell."""

from operator import attrgetter

import cython
import numpy as np
from cython.cimports.glpart._core.terms.term import Sums
from cython.cimports.glpart._native.clock import Clock
from cython.cimports.glpart._native.random import Random
from cython.cimports.glpart._native.types import ConstI32s, ConstI64s, F64s, I32s, StridedI32s, f64, i32, i64
from cython.cimports.libc.math import INFINITY

from glpart._native import adjacency, traversal
from glpart._native.arrays import Array, filled, int32
from glpart._solvers.search.level import Level

# A cost is multiplied by up to one more than this, by lot, so that no two hierarchies are the same.
NOISE = cython.declare(f64, 1)


def kindred(level: Level, labels: Array, count: int, heaviest: i64, seed: int, clock: Clock) -> Array:
    """The pieces that arise when the `count` vertices for which that costs least each join a neighbour."""
    aim = max(level.aims, key=attrgetter("guides"))
    term: Sums = aim.term(aim.amounts, filled(level.n, 0), 1)  # type: ignore[assignment]
    offsets: ConstI32s = level.arcs.offsets
    heads: ConstI32s = level.arcs.heads
    strength: StridedI32s = level.strength
    weight: ConstI64s = level.weight
    label: ConstI32s = labels if len(labels) else filled(level.n, 0)
    group: ConstI32s = level.groups if len(level.groups) else label
    partner: I32s = np.arange(level.n, dtype=np.int32)
    least: F64s = np.full(level.n, INFINITY)
    random: Random = Random(seed)
    factor: f64 = aim.weight
    with cython.nogil:
        for v in range(cython.cast(i32, label.shape[0])):
            for arc in range(offsets[v], offsets[v + 1]):
                u = heads[arc]
                if label[u] == label[v] and group[u] == group[v] and weight[u] + weight[v] <= heaviest:
                    cost = factor * term.joining(v, u) * (1 + NOISE * random.uniform()) - strength[arc]
                    if cost < least[v]:
                        least[v], partner[v] = cost, u
            if clock.spend(4 * (offsets[v + 1] - offsets[v])):
                break
    clock.check()
    chosen = int32(np.argsort(np.asarray(least), kind="stable")[:count])
    return traversal.pieces(adjacency.from_pairs(level.n, chosen, np.asarray(partner)[chosen], True))[0]
