"""Re-splitting two neighbouring parts along a random spanning tree of their union.

One such move can redraw both parts entirely. That is what parts of a few vertices need, where
each single move is far larger than the range of a load.
"""

import cython
import numpy as np
from cython.cimports.glpart._native.random import Random
from cython.cimports.glpart._native.types import I32s, f64, i32, i64
from cython.cimports.glpart._solvers.search.moves.tree import Tree
from cython.cimports.glpart._solvers.search.parts import Parts
from cython.cimports.libc.math import INFINITY, log, sqrt
from cython.cimports.libcpp.vector import vector

from glpart._core import settings
from glpart._native.arrays import Array
from glpart._solvers.search.level import Ranges


class Resplitter:
    def __init__(self, parts: Parts, ranges: Ranges, seed: int) -> None:
        self.sums, self.held_below, self.new_label = vector[i64](), vector[i64](), vector[i32]()
        self.off = vector[i32]()
        parts.aim(ranges)
        self.parts, self.random, self.unit = parts, Random(seed), parts.level.energy_unit
        self.branching, self.walk = settings.BRANCHING, settings.PATIENCE
        self.cost, self.saving = 0.0, settings.RESPLIT_SAVING
        self.tree = Tree(parts.level, np.asarray(parts.label), parts.k, self.random, parts.clock)
        self.is_listed = np.zeros(parts.k, np.int32)

    def balance(self, budget: f64, temperature: f64, heat: f64 = np.inf) -> None:
        """Work near the parts that are off, until none is. `temperature` is on the scale of `energy`.

        With a `heat`, in typical edges, the objective counts as well.
        """
        limit: f64 = self.parts.clock.work + budget
        with cython.nogil:
            for part in range(self.parts.k):
                self.enlist(part)
            while (
                not self.all_in_range() and self.parts.clock.work < limit and not self.parts.clock.spend(20)
            ):
                self.resplit(self.next_part(), temperature, 1 / (heat * self.unit))
        self.parts.clock.check()

    def improve(self, budget: f64, *, heat: f64, temperature: f64) -> Array | None:
        """Lower the objective, cooling from a `heat` in typical edges, and return the best valid labels.

        At a `temperature` above 0 the loads may leave their ranges for a while, as in `balance`.
        """
        began: i64 = self.parts.clock.work
        best_labels: I32s = np.empty(self.parts.n, np.int32)
        best: f64 = INFINITY
        loss: f64 = 1 - settings.COOLING
        warm_up: f64 = settings.WARM_UP
        with cython.nogil:
            while self.parts.clock.work < began + budget and not self.parts.clock.spend(20):
                progress = (self.parts.clock.work - began) / budget
                self.resplit(self.next_part(), temperature, 1 / (heat * self.unit * (1 - loss * progress)))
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
        """Any part; or one near a part that is off, whose neighbours may have to change first."""
        if self.all_in_range():
            return self.random.below(self.parts.k)
        part = self.off.back()
        for _step in range(self.random.below(self.walk)):
            v = self.neighbour_of(part)
            part = part if v < 0 else self.parts.label[v]
        return part

    def enlist(self, part: i32) -> cython.void:
        if not self.is_listed[part] and self.parts.miss(part, 0) > 0:
            self.is_listed[part] = True
            self.off.push_back(part)

    def neighbour_of(self, part: i32) -> i32:
        """A random vertex of another part that touches this one, or -1."""
        while not self.parts.border[part].empty():
            v = self.parts.border[part][self.random.below(self.parts.border[part].size())]
            first, end = self.parts.offsets[v], self.parts.offsets[v + 1]
            start = self.random.below(end - first)
            for turn in range(end - first if self.parts.label[v] == part else 0):
                u = self.parts.heads[first + (start + turn) % (end - first)]
                if self.parts.label[u] != part:
                    return u
            self.parts.refresh_border(part)
        return -1

    def resplit(self, part: i32, temperature: f64, rate: f64) -> cython.void:
        """Re-split the part and a neighbour by Metropolis's rule, in which the objective counts at `rate`."""
        v = self.neighbour_of(part)
        if v < 0:
            return
        other = self.parts.label[v]
        self.tree.inside[part] = self.tree.inside[other] = True
        self.tree.grow(v, self.parts.count[part] + self.parts.count[other], self.branching)
        self.tree.inside[part] = self.tree.inside[other] = False
        self.sum_subtrees(part, other)
        before: f64 = 0
        for measure in range(self.parts.measures):
            before += self.energy(part, measure, self.parts.load[measure * self.parts.k + part])
            before += self.energy(other, measure, self.parts.load[measure * self.parts.k + other])
        allowance = -log(self.random.uniform())
        allowed = before + temperature * (allowance + (self.saving if rate else 0))
        after = self.choose_edge(part, other, allowed)
        added: i64 = self.added_cost(part, other) if rate and after >= 0 else 0
        if after >= 0 and rate * added + ((after - before) / temperature if temperature else 0) <= allowance:
            penalty = self.parts.penalty()
            self.swap_labels()
            if self.parts.penalty() > penalty or not self.is_rooted(part, other):
                self.swap_labels()
                self.is_rooted(part, other)
            else:
                self.cost += added + self.parts.penalty() - penalty
            self.enlist(part)
            self.enlist(other)

    def is_rooted(self, part: i32, other: i32) -> cython.bint:
        return not self.parts.directed or (self.parts.rank_anew(part) and self.parts.rank_anew(other))

    def sum_subtrees(self, part: i32, other: i32) -> cython.void:
        """`held_below` counts roots and pinned vertices: `part`'s in its low half, `other`'s above."""
        size: i32 = self.tree.order.size()
        measures: i64 = self.parts.measures
        one: i64 = 1
        self.sums.assign(size * measures, 0)
        self.held_below.assign(size, 0)
        if self.parts.roots.shape[0]:
            self.held_below[self.tree.place[self.parts.roots[part]]] = one
            self.held_below[self.tree.place[self.parts.roots[other]]] = one << 32
        for at in range(size if self.parts.pinned.shape[0] else 0):
            if self.parts.pinned[self.tree.order[at]]:
                self.held_below[at] = one if self.parts.label[self.tree.order[at]] == part else one << 32
        for at in range(size - 1, -1, -1):
            for measure in range(measures):
                self.sums[at * measures + measure] += self.parts.weight[
                    measure * self.parts.n + self.tree.order[at]
                ]
                if at:
                    self.sums[self.tree.above[at] * measures + measure] += self.sums[at * measures + measure]
            if at:
                self.held_below[self.tree.above[at]] += self.held_below[at]

    def choose_edge(self, part: i32, other: i32, allowed: f64) -> f64:
        """Fill `new_label` by a random edge of least energy. Return that, or -1 if above `allowed`."""
        measures: i64 = self.parts.measures
        best: i32 = -1
        best_inner: i32 = -1
        ties: i32 = 0
        own: i64 = self.held_below[0] - (self.held_below[0] >> 32 << 32)
        for at in range(1, cython.cast(i32, self.tree.order.size())):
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
        self.new_label.assign(self.tree.order.size(), part + other - best_inner)
        for at in range(best, cython.cast(i32, self.tree.order.size())):
            self.new_label[at] = best_inner if at == best else self.new_label[self.tree.above[at]]
        return allowed

    def added_cost(self, part: i32, other: i32) -> i64:
        roots_move: cython.bint = self.parts.priced and self.parts.prices.roots_move
        total: i64 = self.change_at_best_root(part) + self.change_at_best_root(other) if roots_move else 0
        for at in range(cython.cast(i32, self.tree.order.size())):
            v = self.tree.order[at]
            if self.parts.priced and not roots_move:
                total += self.parts.prices.of(v, self.new_label[at]) - self.parts.prices.of(
                    v, self.parts.label[v]
                )
            for arc in range(self.parts.offsets[v], self.parts.offsets[v + 1]):
                u = self.parts.heads[arc]
                if self.tree.place[u] > at:
                    was_cut: i32 = self.parts.label[u] != self.parts.label[v]
                    total += self.parts.strength[arc] * (
                        (self.new_label[self.tree.place[u]] != self.new_label[at]) - was_cut
                    )
        return total

    def change_at_best_root(self, part: i32) -> i64:
        change: i64 = 0
        for is_new in range(2):
            self.parts.prices.members.clear()
            for at in range(cython.cast(i32, self.tree.order.size())):
                if (self.new_label[at] if is_new else self.parts.label[self.tree.order[at]]) == part:
                    self.parts.prices.members.push_back(self.tree.order[at])
            change = self.parts.prices.of_members() - change
        return change

    def swap_labels(self) -> cython.void:
        """Apply `new_label`, and leave the old labels there."""
        for at in range(cython.cast(i32, self.tree.order.size())):
            old = self.parts.label[self.tree.order[at]]
            if old != self.new_label[at]:
                self.parts.relabel(self.tree.order[at], self.new_label[at])
                self.new_label[at] = old

    def energy(self, part: i32, measure: i32, load: i64) -> f64:
        """Concave, so that a miss gathers in few parts and wanders in lumps until it meets its opposite."""
        return sqrt(self.parts.outside(part, measure, load))
