"""A few neighbouring parts that are to be drawn anew, and random spanning trees of them."""

import cython
import numpy as np
from cython.cimports.glpart._native.clock import Clock
from cython.cimports.glpart._native.random import Random
from cython.cimports.glpart._native.types import ConstI32s, I32s, i32, i64
from cython.cimports.libcpp.utility import pair
from cython.cimports.libcpp.vector import vector

from glpart._native.arrays import Array, filled
from glpart._solvers.search.level import Level

# A tree has long branches, which give it more even splits, if it branches at only one step in so many.
LONG_BRANCHES = 8
# At the other steps it grows from one of this many edges, the last that it has met.
LATE_EDGES = cython.declare(i32, 4)
# The steps that a walk may take for each part that it is to find, and for each vertex of such a part.
STEPS_PER_PART, STEPS_PER_VERTEX = cython.declare(i32, 30), cython.declare(i32, 4)


class Patch:
    """Its `parts` are `inside`, and were entered at their `doors`. The caller may change the `labels`.

    A tree's `order` has parents before children, and `above` the place of each one's parent. A vertex's
    `place` in `order` is -1 outside the tree.
    """

    def __init__(self, level: Level, labels: Array, k: int, random: Random, clock: Clock) -> None:
        self.offsets, self.heads = level.arcs
        self.label: ConstI32s = labels
        self.group, self.random, self.clock = level.groups, random, clock
        self.inside, self.is_barred = np.zeros((2, k), np.uint8)
        self.parts, self.doors = vector[i32](), vector[i32]()
        self.place: I32s = filled(level.n, -1)
        self.order, self.above = vector[i32](), vector[i32]()
        self.inner, self.outer = vector[pair[i32, i32]](), vector[pair[i32, i32]]()

    def clear(self) -> cython.void:
        for part in self.parts:
            self.inside[part] = False
        self.parts.clear()

    def join(self, part: i32) -> cython.void:
        if not self.inside[part]:
            self.inside[part] = True
            self.parts.push_back(part)

    def gather(self, v: i32, count: i32, part_size: i64) -> cython.void:
        """Up to `count` parts: v's, and those not barred that random walks from it meet. None if v is -1."""
        self.clear()
        if v < 0:
            return
        self.join(self.label[v])
        self.doors.assign(1, v)
        for _step in range((count - 1) * (STEPS_PER_PART + STEPS_PER_VERTEX * part_size)):
            if cython.cast(i32, self.parts.size()) == count or self.offsets[v] == self.offsets[v + 1]:
                break
            u = self.heads[self.offsets[v] + self.random.below(self.offsets[v + 1] - self.offsets[v])]
            self.clock.work += 2
            if self.inside[self.label[u]]:
                v = u
            elif not self.is_barred[self.label[u]]:
                self.join(self.label[u])
                self.doors.push_back(u)
                v = self.doors[self.random.below(self.doors.size())]

    def span(self, start: i32, size: i32, branching: i32) -> cython.void:
        """A tree of `size` vertices. It fills each group first, so that a cut splits at most one."""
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
            latest = min(count, LATE_EDGES) if self.random.below(branching) else count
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
