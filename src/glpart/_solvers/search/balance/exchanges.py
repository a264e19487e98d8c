"""A light set of moves that meets the main loads, by branch and bound. It is for a few heavy vertices.

It mends one part after another, those with the shortest borders first. Some vertex must leave a part that is
overweight, or join one that is underweight. The search tries each that is on a border, and looks at the
part's connectivity only once its load fits. Parts that do not touch mend independently, so the ways to mend
each are listed once and then combined.
"""

import cython
import numpy as np
from cython.cimports.glpart._native.random import Random
from cython.cimports.glpart._native.types import I32s, I64s, f64, i32, i64
from cython.cimports.glpart._solvers.search.local.patch import Patch
from cython.cimports.glpart._solvers.search.parts import Parts
from cython.cimports.libcpp.vector import vector

from glpart._native import traversal
from glpart._native.arrays import Array, int32
from glpart._solvers.search.level import Ranges


class Exchanges:
    """A move is a vertex times k, plus the part that takes it."""

    def __init__(self, parts: Parts, ranges: Ranges) -> None:
        parts.aim(ranges)
        level, labels, k = parts.level, parts.labels(), parts.k
        self.label: I32s = labels
        self.load: I64s = parts.loads()
        self.parts, self.best, self.changes = parts, labels.copy(), np.zeros(k, np.int64)
        self.barred, self.path, self.ways = vector[i32](), vector[i32](), vector[vector[vector[i32]]]()
        self.patch = Patch(level, labels, k, Random(0), parts.clock)
        held = np.zeros(level.n, bool) if level.rules.pinned is None else level.rules.pinned.copy()
        held[level.roots] = True
        self.is_held, self.is_barred = held.view(np.uint8), np.zeros(level.n * k, np.uint8)
        self.touch = int32(np.bincount(level.arcs.tails() * k + labels[level.arcs.heads], None, level.n * k))
        borders = np.bincount(labels[level.arcs.heads[traversal.crossing(level.arcs, labels)]], None, k)
        self.longest_first = int32(np.argsort(-borders, kind="stable"))
        self.lightest_first = int32(np.argsort(level.weight, kind="stable"))

    def least(self) -> int:
        """No set of moves is lighter."""
        return self.still_to_move()

    def search(self, most: i64, each: i64, budget: f64) -> Array | None:
        """The labels after the lightest moves that it finds: `most` in all.

        A part is mended only while the weight that has left and joined it is within `each`.
        """
        self.most, self.each, self.limit, self.found = most, each, self.parts.clock.work + budget, False
        self.ways.clear()
        self.ways.resize(self.parts.k)
        with cython.nogil:
            self.is_listing = True
            for index in range(1, self.parts.k):
                self.mend(self.longest_first[index], 0, each)
            self.is_listing = False
            self.mend_next(0)
        self.parts.clock.check()
        return np.array(self.best) if self.found else None

    def mend_next(self, moved: i64) -> cython.void:
        off: i32 = -1
        for index in range(self.parts.k):
            off = self.longest_first[index] if self.excess(self.longest_first[index]) else off
        if off < 0:
            self.keep(moved)
        elif self.changes[off] or off == self.longest_first[0]:
            self.mend(off, moved, moved + self.each - self.changes[off])
        else:
            for way in range(self.ways[off].size()):
                self.replay(off, way, 0, moved)

    def mend(self, part: i32, moved: i64, until: i64) -> cython.void:
        """Go on from each way to mend the part before the weight moved passes `until`, or just list it."""
        k, gives = self.parts.k, self.excess(part)
        if gives == 0 and self.is_connected(part):
            if self.is_listing:
                self.ways[part].push_back(self.path)
            else:
                self.mend_next(moved)
        before = self.barred.size()
        for index in range(self.parts.n if gives else 0):
            v = self.lightest_first[index]
            if moved + self.parts.weight[v] > min(self.most, until):
                break
            if self.is_held[v] or (self.label[v] == part) != (gives > 0):
                continue
            for taker in range(0 if gives > 0 else part, k if gives > 0 else part + 1):
                if taker != self.label[v] and self.touch[v * k + taker] and not self.is_barred[v * k + taker]:
                    self.follow(v, taker, part, moved + self.parts.weight[v], until)
                    # Every set with this move has now been seen.
                    self.is_barred[v * k + taker] = True
                    self.barred.push_back(v * k + taker)
        while self.barred.size() > before:
            self.is_barred[self.barred.back()] = False
            self.barred.pop_back()
        self.parts.clock.spend(self.parts.n // 2)

    def follow(self, v: i32, taker: i32, part: i32, moved: i64, until: i64) -> cython.void:
        giver = self.label[v]
        self.shift(v, giver, taker)
        if moved + abs(self.excess(part)) <= until and self.is_promising(moved):
            self.relabel(v, taker, 1)
            self.path.push_back(v * self.parts.k + taker)
            self.mend(part, moved, until)
            self.path.pop_back()
            self.relabel(v, giver, -1)
        self.shift(v, taker, giver)

    def replay(self, part: i32, way: i64, step: i64, moved: i64) -> cython.void:
        if step == cython.cast(i64, self.ways[part][way].size()):
            self.mend_next(moved)
            return
        v, taker = self.ways[part][way][step] // self.parts.k, self.ways[part][way][step] % self.parts.k
        giver, moved = self.label[v], moved + self.parts.weight[v]
        self.shift(v, giver, taker)
        if not self.is_held[v] and self.is_promising(moved):
            self.relabel(v, taker, 1)
            self.replay(part, way, step + 1, moved)
            self.relabel(v, giver, -1)
        self.shift(v, taker, giver)
        self.parts.clock.spend(self.parts.k)

    def keep(self, moved: i64) -> cython.void:
        for index in range(self.parts.k):
            if not self.is_connected(self.longest_first[index]):
                return
        self.best[:] = self.label
        self.most, self.found = moved - 1, True

    def is_promising(self, moved: i64) -> cython.bint:
        if self.parts.clock.stopped or self.parts.clock.work > self.limit:
            return False
        return moved + self.still_to_move() <= self.most

    def excess(self, part: i32) -> i64:
        load = self.load[part]
        return max(load - self.parts.upper[part], 0) + min(load - self.parts.lower[part], 0)

    def still_to_move(self) -> i64:
        over: i64 = 0
        under: i64 = 0
        for part in range(self.parts.k):
            over += max(self.excess(part), 0)
            under += max(-self.excess(part), 0)
        return max(over, under)

    def shift(self, v: i32, giver: i32, taker: i32) -> cython.void:
        self.load[giver] -= self.parts.weight[v]
        self.load[taker] += self.parts.weight[v]

    def relabel(self, v: i32, part: i32, sign: i32) -> cython.void:
        """With sign 1 it makes a move, and with -1 it takes that back."""
        for arc in range(self.parts.offsets[v], self.parts.offsets[v + 1]):
            self.touch[self.parts.heads[arc] * self.parts.k + self.label[v]] -= 1
            self.touch[self.parts.heads[arc] * self.parts.k + part] += 1
        self.changes[self.label[v]] += sign * max(1, self.parts.weight[v])
        self.changes[part] += sign * max(1, self.parts.weight[v])
        self.label[v], self.is_held[v] = part, sign > 0

    def is_connected(self, part: i32) -> cython.bint:
        size: i32 = 0
        member: i32 = -1
        for v in range(self.parts.n):
            size += self.label[v] == part
            member = v if self.label[v] == part else member
        if member < 0:
            return False
        self.patch.gather(member, 1, size)
        self.patch.span(member, size, 1)
        return cython.cast(i32, self.patch.order.size()) == size
