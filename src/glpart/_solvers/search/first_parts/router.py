"""Joining the vertices that each part must hold, by trees that share no vertex.

Each part takes its cheapest tree, and a vertex gets dearer for as long as several want it. This is the
negotiation of McMurchie and Ebeling's PathFinder, which routes the wires of chips.
"""

import cython
import numpy as np
from cython.cimports.glpart._native.clock import Clock
from cython.cimports.glpart._native.types import ConstF64s, ConstI32s, F64s, I32s, f64, i32
from cython.cimports.libc.math import INFINITY
from cython.cimports.libcpp.queue import priority_queue
from cython.cimports.libcpp.utility import pair
from cython.cimports.libcpp.vector import vector

from glpart._native.arrays import Array, filled
from glpart._solvers.search.level import Level

# The rounds of rising prices after which the trees are given up.
ROUNDS = cython.declare(i32, 120)


class Router:
    """`owner` has the part of each vertex to join, or -1. A tree prefers its part of the `guide`."""

    def __init__(
        self, level: Level, owner: Array, guide: Array, k: int, rng: np.random.Generator, clock: Clock
    ) -> None:
        self.offsets, self.heads = level.arcs.only(level.ways[0] > 0) if level.ways.size else level.arcs
        self.owner: ConstI32s = owner
        self.guide, self.clock, self.crowding = guide, clock, 0.0
        self.detour: ConstF64s = 2 + level.weight / level.typical[0]
        self.price: F64s = 1 + rng.random(level.n)
        self.distance: F64s = np.full(level.n, np.inf)
        self.came_from: I32s = filled(level.n, -1)
        self.uses, self.joined = filled(level.n, 0), filled(level.n, -1)
        self.ends, self.trees, self.touched = vector[vector[i32]](), vector[vector[i32]](), vector[i32]()
        self.heap = priority_queue[pair[f64, i32]]()
        self.ends.resize(k)
        self.trees.resize(k)
        for v in [*level.roots, *rng.permutation(np.flatnonzero(owner >= 0))]:
            self.ends[owner[v]].push_back(v)

    def labels(self) -> Array | None:
        """The part of each vertex in a tree, or -1. None if the trees could not be kept apart."""
        parts: i32 = self.ends.size()
        settled: cython.bint = False
        possible: cython.bint = True
        with cython.nogil:
            while possible and not settled and self.crowding < ROUNDS and not self.clock.stopped:
                self.crowding += 1
                settled = True
                for part in range(parts):
                    if possible and (self.crowding == 1 or self.is_contested(part)):
                        possible, settled = self.route(part), False
        self.clock.check()
        labels = filled(self.uses.shape[0], -1)
        for part in range(parts):
            for v in self.trees[part]:
                labels[v] = part
        return labels if settled else None

    def is_contested(self, part: i32) -> cython.bint:
        """The vertices that it contests get dearer for good."""
        found: cython.bint = False
        for v in self.trees[part]:
            if self.uses[v] > 1:
                self.price[v] += self.crowding
                found = True
        return found

    def route(self, part: i32) -> cython.bint:
        """Lay the part's tree anew, and say whether there is one."""
        for v in self.trees[part]:
            self.uses[v] -= 1
            self.joined[v] = -1
        self.trees[part].clear()
        for end in self.ends[part]:
            if self.trees[part].empty():
                v, self.came_from[end] = end, -1
            elif (v := self.nearest_in_tree(end, part)) >= 0:
                v = self.came_from[v]
            else:
                return False
            while v >= 0:
                self.trees[part].push_back(v)
                self.uses[v] += 1
                self.joined[v] = part
                v = self.came_from[v]
        return True

    def nearest_in_tree(self, start: i32, part: i32) -> i32:
        """Dijkstra's search, which passes no vertex that another part must hold. -1 if it finds none."""
        for v in self.touched:
            self.distance[v] = INFINITY
        self.touched.assign(1, start)
        self.distance[start], self.came_from[start] = 0, -1
        self.heap = priority_queue[pair[f64, i32]]()
        self.heap.push(pair[f64, i32](0, start))
        while not self.heap.empty() and not self.clock.stopped:
            here, v = -self.heap.top().first, self.heap.top().second
            self.heap.pop()
            if self.joined[v] == part:
                return v
            for arc in range(self.offsets[v], self.offsets[v + 1] if here == self.distance[v] else 0):
                u = self.heads[arc]
                step = self.price[u] * (1 if self.guide[u] == part else self.detour[u])
                step *= 0 if self.joined[u] == part else 1 + self.crowding * self.uses[u]
                if here + step < self.distance[u] and (self.owner[u] < 0 or self.owner[u] == part):
                    self.touched.push_back(u)
                    self.distance[u], self.came_from[u] = here + step, v
                    self.heap.push(pair[f64, i32](-here - step, u))
            self.clock.spend(8 + self.offsets[v + 1] - self.offsets[v])
        return -1
