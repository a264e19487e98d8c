"""The one score that every move lowers: the cut, and the terms of the objective, the rules and the loads.

It counts in the strengths of edges. The cut is worked out here in whole numbers, so that a plain request pays
nothing for the terms that it lacks. A term's limit is a wall, but under pressure one that binds becomes a
fine, which rises while the limit is broken and falls while it holds.
"""

import cython
from cython.cimports.glpart._core.terms.term import Term
from cython.cimports.glpart._native.clock import Clock
from cython.cimports.glpart._native.types import f64, i32
from cython.cimports.libc.math import INFINITY, fabs, sqrt
from cython.cimports.libcpp.vector import vector

from glpart._native.arrays import Array
from glpart._solvers.search.level import Level

# What a step past a limit costs, in typical moves: more than the objective can gain, and if the limit binds,
# more than any wish.
WALL, BINDING_WALL = cython.declare(f64, 2.0**20), cython.declare(f64, 2.0**32)
# A typical move changes the terms by this share of what a trade of two neighbours across a border does.
MOVE_PER_TRADE = 0.5


class Score:
    """It follows the `labels` of its `Parts`. `unit` is what a typical move changes."""

    def __init__(self, level: Level, labels: Array, k: int, clock: Clock) -> None:
        self.offsets, self.heads = level.arcs
        self.strength, self.label, self.clock, self.unit = level.strength, labels, clock, level.cut_unit
        self.kept: list[Term] = []
        self.terms, self.binds = vector[cython.p_void](), vector[i32]()
        self.weight, self.limit, self.fine = vector[f64](), vector[f64](), vector[f64]()
        self.limited, self.count, self.work = 0, len(level.aims), sum([aim.work for aim in level.aims])
        for aim in sorted(level.aims, key=lambda aim: aim.limit):
            self._add(aim.term(aim.amounts, labels, k), aim.weight, aim.limit)
            self.binds.push_back(not aim.is_wish)
            self.limited += aim.limit < INFINITY

    def _add(self, term: Term, weight: f64, limit: f64) -> None:
        self.kept.append(term)
        self.terms.push_back(cython.cast(cython.p_void, term))
        self.weight.push_back(weight)
        self.limit.push_back(limit)
        self.fine.push_back(0)

    def calibrate(self, sample: list[int]) -> None:
        """Measure the `unit` at these border vertices. In a trade, either part's advantage cancels."""
        roots: f64 = 0
        trades: i32 = 0
        v: i32
        for v in sample:
            for arc in range(self.offsets[v], self.offsets[v + 1]):
                u = self.heads[arc]
                if self.label[u] != self.label[v]:
                    rise: f64 = 0
                    for at in range(self.limited, self.count):
                        rise += self.weight[at] * (
                            self._rise(at, v, self.label[u]) + self._rise(at, u, self.label[v])
                        )
                    # A mean of roots is swayed neither by a few outliers nor by many ties.
                    roots, trades = roots + sqrt(fabs(rise)), trades + 1
                    break
        self.unit = max(self.unit, MOVE_PER_TRADE * (roots / max(trades, 1)) ** 2)

    def press(self, pressure: Term, fine: f64 = 1, is_thrifty: cython.bint = False) -> None:
        """Until `release`, the loads and the limits that bind may be broken, at first for this fine."""
        self.is_thrifty = is_thrifty
        self._add(pressure, self.unit, INFINITY)
        for at in range(self.limited):
            self.fine[at] = self.binds[at] * fine * self.unit

    def release(self) -> None:
        self.kept.pop()
        self.terms.pop_back()
        self.weight.pop_back()
        self.limit.pop_back()
        self.fine.assign(self.count, 0)

    def gain(self, v: i32, part: i32) -> f64:
        """By how much the score would fall if v alone went to the part."""
        gain: f64 = self.cut_gain(v, part)
        self.clock.work += self.work
        for at in range(self.limited):
            value = self._value(at)
            gain += self._priced(at, value) - self._priced(at, value + self._rise(at, v, part))
        for at in range(self.limited, cython.cast(i32, self.terms.size())):
            gain -= self.weight[at] * self._rise(at, v, part)
        return gain

    def cut_gain(self, v: i32, part: i32) -> i32:
        own = self.label[v]
        gain: i32 = 0
        for arc in range(self.offsets[v], self.offsets[v + 1]):
            label = self.label[self.heads[arc]]
            gain += self.strength[arc] * ((label == part) - (label == own))
        self.clock.work += self.offsets[v + 1] - self.offsets[v]
        return gain

    def move(self, v: i32, old: i32, new: i32) -> cython.void:
        self.clock.work += self.work
        for term in self.terms:
            cython.cast(Term, term).move(v, old, new)

    def total(self) -> f64:
        """Of all but the cut, and up to a constant."""
        total: f64 = 0
        for at in range(cython.cast(i32, self.terms.size())):
            total += self._priced(at, self._value(at))
        return total

    def strain(self) -> f64:
        """The part of the total that is pressure and fines, and so says nothing of a valid plan's worth."""
        total: f64 = 0
        for at in range(cython.cast(i32, self.terms.size())):
            if self.fine[at] or at == self.count:
                total += self._priced(at, self._value(at))
        return total

    def breach(self) -> f64:
        """How far the terms are above their limits."""
        total: f64 = 0
        for at in range(self.limited):
            total += self.weight[at] * max(self._value(at) - self.limit[at], 0.0)
        return total

    def breaches(self, v: i32, part: i32) -> cython.bint:
        """Whether this move would take a term above its limit, or farther."""
        for at in range(self.limited):
            if self._rise(at, v, part) > max(self.limit[at] - self._value(at), 0.0):
                return True
        return False

    def broken(self) -> f64:
        """The same as `breach`, for the limits that bind."""
        total: f64 = 0
        for at in range(self.limited):
            if self.binds[at]:
                total += self.weight[at] * max(self._value(at) - self.limit[at], 0.0)
        return total

    def adjust_fines(self, factor: f64) -> cython.void:
        for at in range(self.limited):
            if self.fine[at]:
                step = factor if self._value(at) > self.limit[at] else 1 / factor
                self.fine[at] = max(self.unit, min(self.fine[at] * step, WALL * self.unit))

    def _priced(self, at: i32, value: f64) -> f64:
        if at >= self.limited:
            return self.weight[at] * value
        above = self.weight[at] * (value - self.limit[at])
        if above <= 0:
            return self.is_thrifty * self.fine[at] * above
        if self.fine[at]:
            return self.fine[at] * above
        return (BINDING_WALL if self.binds[at] else WALL) * self.unit * (1 + above)

    def _rise(self, at: i32, v: i32, part: i32) -> f64:
        return cython.cast(Term, self.terms[at]).rise(v, self.label[v], part)

    def _value(self, at: i32) -> f64:
        return cython.cast(Term, self.terms[at]).value()
