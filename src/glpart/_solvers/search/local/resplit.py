"""Re-splitting two neighbouring parts along a random spanning tree of their union.

One such move can redraw both parts entirely. That is what parts of a few vertices need, where
each single move is far larger than the range of a load.
"""

import cython
import numpy as np
from cython.cimports.glpart._native.random import Random
from cython.cimports.glpart._native.types import I32s, f64, i32, i64
from cython.cimports.glpart._solvers.search.local.patch import Patch
from cython.cimports.glpart._solvers.search.parts import Parts
from cython.cimports.libc.math import INFINITY, fabs, log, sqrt
from cython.cimports.libcpp.vector import vector

from glpart._native.arrays import Array
from glpart._solvers.search.level import Ranges
from glpart._solvers.search.local.anneal import WARM_UP
from glpart._solvers.search.local.patch import LONG_BRANCHES

# The temperature at which a miss wanders well, on the scale of `energy`.
TEMPERATURE = 0.065
# The share of its heat that is left at the end of a run.
COOLING = cython.declare(f64, 0.35)
# A re-split seldom saves more than this many times the heat, so one that misses by more is not priced.
SAVING = cython.declare(f64, 2)
# Parts are re-split up to this many neighbours away from one that is off, since those may have to change
# first.
REACH = cython.declare(i32, 3)
# The weight of the latest proposal in the mean of their changes.
STAKE_RATE = cython.declare(f64, 0.05)


class Resplitter:
    """A *heat* is a share of the `stake`. With an infinite one, only the loads and the limits count."""

    def __init__(self, parts: Parts, ranges: Ranges, seed: int) -> None:
        self.sums, self.held_below, self.new_label = vector[i64](), vector[i64](), vector[i32]()
        parts.aim(ranges)
        self.parts, self.random, self.branching = parts, Random(seed), LONG_BRANCHES
        self.patch = Patch(parts.level, np.asarray(parts.label), parts.k, self.random, parts.clock)
        self.off, self.is_listed = vector[i32](), np.zeros(parts.k, np.int32)
        self.cost = self.stake = 0.0

    def balance(self, budget: f64, temperature: f64, heat: f64 = np.inf) -> None:
        """Work near the parts that are off, until none is."""
        limit: f64 = self.parts.clock.work + budget
        with cython.nogil:
            for part in range(self.parts.k):
                self.enlist(part)
            while (
                not self.all_in_range() and self.parts.clock.work < limit and not self.parts.clock.spend(20)
            ):
                self.resplit(self.next_part(), temperature, heat)
        self.parts.clock.check()

    def improve(self, budget: f64, *, heat: f64, temperature: f64) -> Array | None:
        """The valid labels of the lowest score. At a `temperature`, loads may leave their ranges."""
        began: i64 = self.parts.clock.work
        best_labels: I32s = np.empty(self.parts.n, np.int32)
        best: f64 = INFINITY
        warm_up: f64 = WARM_UP
        with cython.nogil:
            while self.parts.clock.work < began + budget and not self.parts.clock.spend(20):
                progress = (self.parts.clock.work - began) / budget
                self.resplit(self.next_part(), temperature, heat * (1 - (1 - COOLING) * progress))
                # Saving costs n, so without a temperature only the last labels are taken.
                if temperature and self.cost < best and progress > warm_up and self.all_in_range():
                    best = self.cost
                    best_labels[:] = self.parts.label
        self.parts.clock.check()
        return (
            self.parts.labels() if not temperature else None if best == INFINITY else np.asarray(best_labels)
        )

    def all_in_range(self) -> cython.bint:
        """If not, a random one of the parts that are off is the last in their list."""
        while not self.off.empty():
            index = self.random.below(self.off.size())
            self.off[index], self.off[self.off.size() - 1] = self.off.back(), self.off[index]
            if self.parts.miss(self.off.back(), 0) > 0:
                return False
            self.is_listed[self.off.back()] = False
            self.off.pop_back()
        return True

    def next_part(self) -> i32:
        if self.all_in_range():
            return self.random.below(self.parts.k)
        part = self.off.back()
        for _step in range(self.random.below(REACH + 1)):
            part = self.pair_with(part)
        return part

    def enlist(self, part: i32) -> cython.void:
        if not self.is_listed[part] and self.parts.miss(part, 0) > 0:
            self.is_listed[part] = True
            self.off.push_back(part)

    def pair_with(self, part: i32) -> i32:
        """Make a patch of the part and a neighbour, and return that; or the part itself if none was found."""
        self.patch.gather(self.parts.border_vertex(part, self.random), 2, self.parts.count[part])
        return part if self.patch.parts.empty() else self.patch.parts.back()

    def resplit(self, part: i32, temperature: f64, heat: f64) -> cython.void:
        """Re-split the part and a neighbour, by Metropolis's rule on the loads and the score together."""
        if (other := self.pair_with(part)) == part:
            return
        self.patch.span(
            self.patch.doors.back(), self.parts.count[part] + self.parts.count[other], self.branching
        )
        self.sum_subtrees(part, other)
        before: f64 = 0
        for measure in range(self.parts.measures):
            before += self.energy(part, measure, self.parts.load[measure * self.parts.k + part])
            before += self.energy(other, measure, self.parts.load[measure * self.parts.k + other])
        allowance = -log(self.random.uniform())
        after = self.choose_edge(part, other, before + temperature * (allowance + SAVING * (heat < INFINITY)))
        if after < 0:
            return
        breach, added = self.parts.score.breach(), self.redraw()
        if self.parts.score.breach() == breach:
            self.stake += (fabs(added) - self.stake) * (STAKE_RATE if self.stake else 1)
        rise = (added / (heat * self.stake) if self.stake else 0) + (
            (after - before) / temperature if temperature else 0
        )
        if rise <= allowance and self.parts.score.breach() <= breach and self.is_rooted(part, other):
            self.cost += added
            self.enlist(part)
            self.enlist(other)
        else:
            self.parts.roll_back(0)
            self.is_rooted(part, other)

    def is_rooted(self, part: i32, other: i32) -> cython.bint:
        return not self.parts.directed or (self.parts.rank_anew(part) and self.parts.rank_anew(other))

    def sum_subtrees(self, part: i32, other: i32) -> cython.void:
        """`held_below` counts roots and pinned vertices: `part`'s in its low half, `other`'s above."""
        size: i32 = self.patch.order.size()
        measures: i64 = self.parts.measures
        one: i64 = 1
        self.sums.assign(size * measures, 0)
        self.held_below.assign(size, 0)
        if self.parts.roots.shape[0]:
            self.held_below[self.patch.place[self.parts.roots[part]]] = one
            self.held_below[self.patch.place[self.parts.roots[other]]] = one << 32
        for at in range(size if self.parts.pinned.shape[0] else 0):
            if self.parts.pinned[self.patch.order[at]]:
                self.held_below[at] = one if self.parts.label[self.patch.order[at]] == part else one << 32
        for at in range(size - 1, -1, -1):
            for measure in range(measures):
                self.sums[at * measures + measure] += self.parts.weight[
                    measure * self.parts.n + self.patch.order[at]
                ]
                if at:
                    self.sums[self.patch.above[at] * measures + measure] += self.sums[at * measures + measure]
            if at:
                self.held_below[self.patch.above[at]] += self.held_below[at]

    def choose_edge(self, part: i32, other: i32, allowed: f64) -> f64:
        """Fill `new_label` by a random edge of least energy. Return that, or -1 if above `allowed`."""
        measures: i64 = self.parts.measures
        best: i32 = -1
        best_inner: i32 = -1
        ties: i32 = 0
        own: i64 = self.held_below[0] - (self.held_below[0] >> 32 << 32)
        for at in range(1, cython.cast(i32, self.patch.order.size())):
            for side in range(1, 3):
                if self.held_below[at] != (own if side == 1 else self.held_below[0] - own):
                    continue
                inner = part if side == 1 else other
                energy: f64 = 0
                for measure in range(measures):
                    below = self.sums[at * measures + measure]
                    energy += self.energy(inner, measure, below)
                    energy += self.energy(part + other - inner, measure, self.sums[measure] - below)
                if energy <= allowed:
                    ties = ties + 1 if energy == allowed else 1
                    allowed = energy
                    if self.random.below(ties) == 0:
                        best, best_inner = at, inner
        if best < 0:
            return -1
        self.new_label.assign(self.patch.order.size(), part + other - best_inner)
        for at in range(best, cython.cast(i32, self.patch.order.size())):
            self.new_label[at] = best_inner if at == best else self.new_label[self.patch.above[at]]
        return allowed

    def redraw(self) -> f64:
        """Apply `new_label`, and return what that adds to the score."""
        self.parts.commit()
        gain = self.parts.score.total()
        for at in range(cython.cast(i32, self.patch.order.size())):
            if self.parts.label[self.patch.order[at]] != self.new_label[at]:
                gain += self.parts.step(self.patch.order[at], self.new_label[at])
        return self.parts.score.total() - gain

    def energy(self, part: i32, measure: i32, load: i64) -> f64:
        """Concave, so that a miss gathers in few parts and wanders in lumps until it meets its opposite."""
        return sqrt(self.parts.outside(part, measure, load))
