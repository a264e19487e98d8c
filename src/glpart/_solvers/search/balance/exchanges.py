"""The lightest set of moves that meets the main loads, by branch and bound. It is for a few heavy vertices.

Some vertex must leave the part that is most overweight, or join the one that is most underweight. The search
tries each that is on a border, and looks at connectivity only once the loads fit.
"""

import cython
import numpy as np
from cython.cimports.glpart._native.random import Random
from cython.cimports.glpart._native.types import I32s, I64s, f64, i32, i64
from cython.cimports.glpart._solvers.search.moves.tree import Tree
from cython.cimports.glpart._solvers.search.parts import Parts
from cython.cimports.libcpp.vector import vector

from glpart._native.arrays import Array, filled
from glpart._solvers.search.level import Ranges


class Exchanges:
    def __init__(self, parts: Parts, ranges: Ranges) -> None:
        parts.aim(ranges)
        level, labels = parts.level, parts.labels()
        self.label: I32s = labels
        self.load: I64s = parts.loads()
        self.parts, self.best, self.barred = parts, labels.copy(), vector[i32]()
        self.tree = Tree(level, labels, parts.k, Random(0), parts.clock)
        held = (
            np.zeros(level.n, np.uint8) if level.rules.pinned is None else level.rules.pinned.astype(np.uint8)
        )
        held[level.roots] = True
        self.is_held, self.is_barred = held, np.zeros(level.n * parts.k, np.uint8)
        np.add.at(
            touch := filled(level.n * parts.k, 0), level.arcs.tails() * parts.k + labels[level.arcs.heads], 1
        )
        self.touch: I32s = touch

    def least(self) -> int:
        """No set of moves is lighter."""
        return self.still_to_move()

    def search(self, most: i64, budget: f64) -> Array | None:
        """The labels after the lightest moves that it finds, if those weigh no more than `most`."""
        self.most, self.limit, self.found = most, self.parts.clock.work + budget, False
        with cython.nogil:
            self.explore(0)
        self.parts.clock.check()
        return np.array(self.best) if self.found else None

    def explore(self, moved: i64) -> cython.void:
        k, worst = self.parts.k, 0
        for part in range(k):
            worst = part if abs(self.excess(part)) > abs(self.excess(worst)) else worst
        if self.excess(worst) == 0:
            if self.is_connected():
                self.best[:] = self.label
                self.most, self.found = moved - 1, True
            return
        before, gives = self.barred.size(), self.excess(worst)
        for v in range(self.parts.n):
            if self.is_held[v] or (self.label[v] == worst) != (gives > 0):
                continue
            for taker in range(0 if gives > 0 else worst, k if gives > 0 else worst + 1):
                if taker != self.label[v] and self.touch[v * k + taker] and not self.is_barred[v * k + taker]:
                    self.follow(v, taker, moved + self.parts.weight[v])
                    # Every set with this move has now been seen.
                    self.is_barred[v * k + taker] = True
                    self.barred.push_back(v * k + taker)
        while self.barred.size() > before:
            self.is_barred[self.barred.back()] = False
            self.barred.pop_back()
        self.parts.clock.spend(self.parts.n // 2)

    def follow(self, v: i32, taker: i32, moved: i64) -> cython.void:
        giver, weight = self.label[v], self.parts.weight[v]
        self.load[giver] -= weight
        self.load[taker] += weight
        is_stopped: cython.bint = self.parts.clock.stopped or self.parts.clock.work > self.limit
        if moved <= self.most and moved + self.still_to_move() <= self.most and not is_stopped:
            self.relabel(v, taker)
            self.is_held[v] = True
            self.explore(moved)
            self.is_held[v] = False
            self.relabel(v, giver)
        self.load[giver] += weight
        self.load[taker] -= weight

    def excess(self, part: i32) -> i64:
        return max(self.load[part] - self.parts.upper[part], 0) + min(
            self.load[part] - self.parts.lower[part], 0
        )

    def still_to_move(self) -> i64:
        over: i64 = 0
        under: i64 = 0
        for part in range(self.parts.k):
            over += max(self.excess(part), 0)
            under += max(-self.excess(part), 0)
        return max(over, under)

    def relabel(self, v: i32, part: i32) -> cython.void:
        for arc in range(self.parts.offsets[v], self.parts.offsets[v + 1]):
            self.touch[self.parts.heads[arc] * self.parts.k + self.label[v]] -= 1
            self.touch[self.parts.heads[arc] * self.parts.k + part] += 1
        self.label[v] = part

    def is_connected(self) -> cython.bint:
        reached: i64 = 0
        for part in range(self.parts.k):
            v: i32 = 0
            while v < self.parts.n and self.label[v] != part:
                v += 1
            if v == self.parts.n:
                return False
            self.tree.inside[part] = True
            self.tree.grow(v, self.parts.n, 1)
            self.tree.inside[part] = False
            reached += self.tree.order.size()
        return reached == self.parts.n
