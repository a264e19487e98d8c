"""Move vertices between two parts: first to shift a given weight, then to lower the score.

`run` is a Fiduccia–Mattheyses pass: it makes the best move again and again, bad ones too, and
keeps the best state that it passed. `trade` looks at all pairs of moves, for weights that must
fit a narrow range.
"""

import cython
import numpy as np
from cython.cimports.glpart._native.types import NO_LIMIT, f64, i32, i64
from cython.cimports.glpart._solvers.search.parts import Parts
from cython.cimports.libcpp.algorithm import make_heap, pop_heap, push_heap
from cython.cimports.libcpp.utility import pair
from cython.cimports.libcpp.vector import vector

# Arcs that a test of connectivity may scan where loads are to be met, since that takes large groups.
BALANCE_TEST_WORK = 2000
# The useless moves that end a usual pass, and the most for each of those that a long border gets besides.
PATIENCE, LONG_BORDER_PATIENCE = 4, cython.declare(i32, 30)
# The useless moves that end a pass which is only to shift weight.
SHIFT_PATIENCE = cython.declare(i32, 30)
# A pass that is this many typical moves behind its best state seldom recovers.
HOPELESS = cython.declare(f64, 3)
# The moves on each side of a border that are looked at to fit a narrow range.
OPTIONS = cython.declare(i32, 64)
# The steps to a typical move in which the heaps tell gains apart, where those are not whole numbers.
KEY_STEPS = 16
UNSEEN, OFFERED, LOCKED = cython.declare(i32, 0), cython.declare(i32, 1), cython.declare(i32, 2)


class Exchange:
    """The net weight that goes from `giver` to `taker` should be from `least` to `most`.

    Both methods return that weight and leave in `gained` by how much the score fell. They never
    end farther from the range than they began. `effort` bounds each connectivity test.
    """

    def __init__(self, parts: Parts, effort: i64, *, guarded: bool = True) -> None:
        """If `guarded`, no further measure ends farther outside the ranges that `parts` aims at."""
        self.guarded = guarded and parts.measures > 1
        self.parts, self.effort, self.gained = parts, effort, 0.0
        self.resolution = KEY_STEPS / parts.score.unit if parts.score.count > parts.score.limited else 1
        self.gain = np.empty(parts.level.n, np.int64)
        self.state = np.zeros(parts.level.n, np.uint8)
        self.touched, self.options, self.amounts = vector[i32](), vector[i32](), vector[i64]()
        self.heaps = vector[vector[pair[i64, i32]]]()
        self.heaps.resize(2)

    def run(self, giver: i32, taker: i32, least: i64, most: i64, patience: i32) -> i64:
        """`patience` sets how many useless moves end the pass. With 0, reaching the range ends it."""
        self._begin(giver, taker, least, most)
        before = self.parts.load[taker]
        best_state = self.parts.checkpoint()
        best_miss = self._miss(0)
        best_gain: f64 = 0
        hurried: cython.bint = patience == 0
        stretch: i32 = min(cython.cast(i32, self.touched.size()) // 2, LONG_BORDER_PATIENCE * patience)
        patience += SHIFT_PATIENCE if hurried else stretch
        idle: i32 = 0
        moved: i64 = 0
        while idle < patience and not (hurried and best_miss == 0) and not self.parts.clock.stopped:
            v = self._next(moved)
            if v < 0:
                break
            amount = self._detach(v)
            overshoots: cython.bint = (
                self._miss(moved + amount) > self._miss(moved) + 2 * self.parts.weight[v]
            )
            if self.parts.group.empty() or overshoots:
                idle += best_miss == 0
                continue
            self._move()
            moved += amount
            idle += self.parts.group.size()
            miss = self._miss(moved)
            if (miss < best_miss or (miss == best_miss and self.gained > best_gain)) and self.harmless():
                best_state, best_miss, best_gain = self.parts.checkpoint(), miss, self.gained
                idle = 0
            elif best_miss == 0 and self.gained < best_gain - 1 - HOPELESS * self.parts.score.unit:
                break
        self.parts.roll_back(best_state)
        self.gained = best_gain
        return self.parts.load[taker] - before

    def trade(self, giver: i32, taker: i32, least: i64, most: i64) -> i64:
        self.list_options(giver, taker, least, most)
        count: i32 = self.options.size()
        best_miss = self._miss(0)
        best_gain: i64 = NO_LIMIT
        one: i32 = -1
        other: i32 = -1
        for first in range(count):
            for second in range(first + 1, count):
                miss = self._miss(self.amounts[first] + self.amounts[second])
                if miss <= best_miss:
                    gain = self.gain[self.options[second]] + (self.gain[self.options[first]] if first else 0)
                    if miss < best_miss or gain > best_gain:
                        best_miss, best_gain = miss, gain
                        one, other = self.options[first], self.options[second]
        self.parts.clock.spend(count * count // 4)
        start, before = self.parts.checkpoint(), self.parts.load[taker]
        for index in range(2):
            v = other if index else one
            if v >= 0:
                self.make_move(v)
        # The first move may have changed what the second takes along, or forbidden it.
        if self._miss(self.parts.load[taker] - before) >= self._miss(0) or not self.harmless():
            self.parts.roll_back(start)
            self.gained = 0
        return self.parts.load[taker] - before

    def list_options(self, giver: i32, taker: i32, least: i64, most: i64) -> cython.void:
        """Fill `options` with -1 for no move, then the best moves each way. `amounts` has their weights."""
        self._begin(giver, taker, least, most)
        self.options.assign(1, -1)
        self.amounts.assign(1, 0)
        for side in range(2):
            while cython.cast(i32, self.options.size()) <= OPTIONS * (side + 1) and self._ready(side):
                v = self._pop(side)
                amount = self._detach(v)
                if not self.parts.group.empty():
                    self.options.push_back(v)
                    self.amounts.push_back(amount)

    def make_move(self, v: i32) -> cython.void:
        """Move v to the other part, if it can still go."""
        self._detach(v)
        if not self.parts.group.empty():
            self._move()

    def _others_miss(self) -> f64:
        return self.parts.miss(self.giver, 1) + self.parts.miss(self.taker, 1) if self.guarded else 0

    def harmless(self) -> cython.bint:
        if self.parts.strict and self.parts.score.breach() > self.breach:
            return False
        return self._others_miss() <= self.others_missed

    def _begin(self, giver: i32, taker: i32, least: i64, most: i64) -> cython.void:
        """Offer the vertices on both sides of the common border."""
        self.giver, self.taker, self.least, self.most = giver, taker, least, most
        self.gained = 0
        self.pushes = 0
        self.others_missed, self.breach = self._others_miss(), self.parts.score.breach()
        for v in self.touched:
            self.state[v] = UNSEEN
        self.touched.clear()
        for side in range(2):
            self.heaps[side].clear()
        near = giver if self.parts.border[giver].size() < self.parts.border[taker].size() else taker
        far = giver + taker - near
        for v in self.parts.border[near]:
            if self.parts.label[v] != near:
                continue
            self.parts.clock.work += self.parts.offsets[v + 1] - self.parts.offsets[v]
            for arc in range(self.parts.offsets[v], self.parts.offsets[v + 1]):
                u = self.parts.heads[arc]
                if self.parts.label[u] == far:
                    if self.state[v] == UNSEEN:
                        self._list(v)
                    if self.state[u] == UNSEEN:
                        self._list(u)
        for side in range(2):
            make_heap(self.heaps[side].begin(), self.heaps[side].end())

    def _miss(self, moved: i64) -> i64:
        return max(self.least - moved, moved - self.most, 0)

    def _other(self, v: i32) -> i32:
        return self.giver + self.taker - self.parts.label[v]

    def _offer(self, v: i32) -> cython.void:
        side = self._list(v)
        push_heap(self.heaps[side].begin(), self.heaps[side].end())

    def _pop(self, side: i32) -> i32:
        v = self.heaps[side][0].second
        pop_heap(self.heaps[side].begin(), self.heaps[side].end())
        self.heaps[side].pop_back()
        return v

    def _steps(self, v: i32) -> i64:
        """The gain of v's move, as the heaps hold it."""
        if not self.parts.score.count:
            return self.parts.score.cut_gain(v, self._other(v))
        steps = self.parts.score.gain(v, self._other(v)) * self.resolution
        return cython.cast(i64, max(-(2.0**32), min(steps, 2.0**32)))

    def _list(self, v: i32) -> i32:
        """Append v with its present gain, and return its side. Among equal gains the newest goes first."""
        if self.state[v] == UNSEEN:
            self.state[v] = OFFERED
            self.touched.push_back(v)
            self.gain[v] = self._steps(v)
        self.pushes = (self.pushes + 1) % (1 << 30)
        side: i32 = self.parts.label[v] == self.taker
        self.heaps[side].push_back(pair[i64, i32](self.gain[v] * (1 << 30) + self.pushes, v))
        self.parts.clock.work += 4
        return side

    def _ready(self, side: i32) -> cython.bint:
        """Drop stale entries from the top of a heap, and say whether any entry is left.

        Any move may change what a term gains from any other, so with terms the top is looked at again.
        """
        while not self.heaps[side].empty():
            key, v = self.heaps[side][0].first >> 30, self.heaps[side][0].second
            if self.state[v] != OFFERED or key != self.gain[v]:
                self._pop(side)
                continue
            if self.parts.score.count:
                self.gain[v] = min(self.gain[v], self._steps(v))
            if key == self.gain[v]:
                return True
            self._pop(side)
            self._offer(v)
        return False

    def _next(self, moved: i64) -> i32:
        can_give: cython.bint = moved <= self.most and self._ready(0)
        can_take: cython.bint = moved >= self.least and self._ready(1)
        if not can_give and not can_take:
            return -1
        side: i32 = not can_give or (can_take and self.heaps[1][0].first > self.heaps[0][0].first)
        return self._pop(side)

    def _detach(self, v: i32) -> i64:
        """The net weight that moving v would shift. The group is left empty if v cannot move."""
        weight: i64 = -1
        other = self._other(v)
        barred: cython.bint = self.parts.strict and self.parts.score.breaches(v, other)
        if not barred and self.parts.contact(v, other) >= 0:
            weight = self.parts.detach(v, self.effort)
        if weight < 0:
            self.parts.group.clear()
        return weight if self.parts.label[v] == self.giver else -weight

    def _move(self) -> cython.void:
        target = self._other(self.parts.group[0])
        self.gained += self.parts.move_group(target)
        for v in self.parts.group:
            if self.state[v] == UNSEEN:
                self.touched.push_back(v)
            self.state[v] = LOCKED
        for v in self.parts.group:
            for arc in range(self.parts.offsets[v], self.parts.offsets[v + 1]):
                u = self.parts.heads[arc]
                label = self.parts.label[u]
                if self.state[u] == OFFERED:
                    change: i64 = self.parts.strength[arc] * (-2 if label == target else 2)
                    self.gain[u] = self._steps(u) if self.parts.score.count else self.gain[u] + change
                    self._offer(u)
                elif self.state[u] == UNSEEN and label == self.giver + self.taker - target:
                    self._offer(u)
