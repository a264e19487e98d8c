"""Random spanning trees of a few parts. Cutting one edge of such a tree splits at most one group."""

import cython
import numpy as np
from cython.cimports.glpart._native.clock import Clock
from cython.cimports.glpart._native.random import Random
from cython.cimports.glpart._native.types import ConstI32s, I32s, i32
from cython.cimports.libcpp.utility import pair
from cython.cimports.libcpp.vector import vector

from glpart._core import settings
from glpart._native.arrays import Array, filled
from glpart._solvers.search.level import Level


class Tree:
    """It spans the vertices whose labels are `inside`. `labels` are the caller's, who may change them.

    `order` has parents before children, and `above` the place of each one's parent. A vertex's `place` in
    `order` is -1 outside the tree.
    """

    def __init__(self, level: Level, labels: Array, k: int, random: Random, clock: Clock) -> None:
        self.offsets, self.heads = level.arcs
        self.label: ConstI32s = labels
        self.group, self.random, self.clock, self.recent = level.groups, random, clock, settings.PATIENCE
        self.inside = np.zeros(k, np.uint8)
        self.place: I32s = filled(level.n, -1)
        self.order, self.above = vector[i32](), vector[i32]()
        self.inner, self.outer = vector[pair[i32, i32]](), vector[pair[i32, i32]]()

    def grow(self, start: i32, size: i32, branching: i32) -> cython.void:
        """It fills each group first, and grows from a late edge but for one step in `branching`."""
        for v in self.order:
            self.place[v] = -1
        self.order.clear()
        self.above.clear()
        self.inner.clear()
        self.outer.clear()
        self._reach(start, -1)
        while cython.cast(i32, self.order.size()) < size and not (self.inner.empty() and self.outer.empty()):
            frontier = cython.address(self.outer) if self.inner.empty() else cython.address(self.inner)
            count: i32 = frontier.size()
            latest = min(count, self.recent) if self.random.below(branching) else count
            index = count - 1 - self.random.below(latest)
            edge = frontier[0][index]
            frontier[0][index] = frontier.back()
            frontier.pop_back()
            if self.place[edge.second] < 0:
                self._reach(edge.second, edge.first)

    def _reach(self, v: i32, parent: i32) -> cython.void:
        self.place[v] = self.order.size()
        self.order.push_back(v)
        self.above.push_back(parent)
        for arc in range(self.offsets[v], self.offsets[v + 1]):
            u = self.heads[arc]
            if self.place[u] < 0 and self.inside[self.label[u]]:
                if self.group.shape[0] and self.group[u] == self.group[v] and self.group[v] >= 0:
                    self.inner.push_back(pair[i32, i32](self.place[v], u))
                else:
                    self.outer.push_back(pair[i32, i32](self.place[v], u))
        self.clock.work += 3 * (self.offsets[v + 1] - self.offsets[v])
