"""Making the loads as even as moves between two parts can: the larger deviation first, then the other."""

import cython
from cython.cimports.glpart._native.types import f64, i32, i64
from cython.cimports.glpart._solvers.search.local.exchange import Exchange
from cython.cimports.glpart._solvers.search.local.links import Links
from cython.cimports.glpart._solvers.search.parts import Parts
from cython.cimports.libc.math import fabs, floor

from glpart._native.arrays import Array
from glpart._solvers.search.level import Ranges
from glpart._solvers.search.local.exchange import BALANCE_TEST_WORK, PATIENCE

# Deviations closer than this share of their size count as equal, so that rounding cannot make a cycle.
NOISE = cython.declare(f64, 1e-12)


class Leveller:
    """No load ends farther outside the ranges than it began."""

    def __init__(self, parts: Parts, ranges: Ranges, target: Array, budget: float) -> None:
        self.parts, self.target, self.patience = parts, target, PATIENCE
        self.links = Links(parts, ranges, budget)
        self.exchange = Exchange(parts, BALANCE_TEST_WORK)

    def run(self) -> None:
        """Unless the budget ends first, no single move is left that would make two parts more even."""
        with cython.nogil:
            while not self.links.must_stop() and (self.even_out_pairs() or self.move_singles()):
                pass
        self.parts.clock.check()

    def deviation(self, part: i32, change: i64) -> f64:
        return fabs((self.parts.load[part] + change) / self.target[part] - 1)

    def evens(self, giver: i32, taker: i32, before: i64, after: i64) -> cython.bint:
        """Whether shifting `after` from the present loads leaves them more even than shifting `before`."""
        old_giver, old_taker = self.deviation(giver, -before), self.deviation(taker, before)
        new_giver, new_taker = self.deviation(giver, -after), self.deviation(taker, after)
        old, new = max(old_giver, old_taker), max(new_giver, new_taker)
        if fabs(old - new) > NOISE * (1 + old):
            return new < old
        return min(new_giver, new_taker) < min(old_giver, old_taker) - NOISE * (1 + old)

    def begin_move(self, giver: i32, taker: i32) -> cython.void:
        self.missed = self.parts.miss(giver, 0) + self.parts.miss(taker, 0)
        self.parts.commit()

    def keep_if_better(self, giver: i32, taker: i32, moved: i64) -> cython.bint:
        better: cython.bint = self.evens(giver, taker, -moved, 0)
        if not better or self.parts.miss(giver, 0) + self.parts.miss(taker, 0) > self.missed:
            self.parts.roll_back(0)
            return False
        self.links.outdated[giver] = self.links.outdated[taker] = True
        return True

    def even_out_pairs(self) -> cython.bint:
        improved: cython.bint = False
        for giver in range(self.parts.k):
            self.links.update(giver)
            for taker in self.links.beside[giver]:
                surplus = (
                    self.parts.load[giver] * self.target[taker] - self.parts.load[taker] * self.target[giver]
                )
                amount = cython.cast(i64, floor(surplus / (self.target[giver] + self.target[taker])))
                amount = min(amount, self.links.leeway(giver, -1), self.links.leeway(taker, 1))
                if amount > 0 and not self.links.must_stop():
                    self.begin_move(giver, taker)
                    moved = self.exchange.run(giver, taker, amount, amount, self.patience)
                    improved |= self.keep_if_better(giver, taker, moved)
        return improved

    def move_singles(self) -> cython.bint:
        improved: cython.bint = False
        for giver in range(self.parts.k):
            self.parts.refresh_border(giver)
            self.snapshot = self.parts.border[giver]
            for v in self.snapshot:
                for arc in range(self.parts.offsets[v], self.parts.offsets[v + 1]):
                    taker = self.parts.label[self.parts.heads[arc]]
                    if taker != giver and self.parts.label[v] == giver and not self.links.must_stop():
                        improved |= self.move_single(v, giver, taker)
        return improved

    def move_single(self, v: i32, giver: i32, taker: i32) -> cython.bint:
        if not self.evens(giver, taker, 0, max(1, self.parts.weight[v])) or self.parts.contact(v, taker) < 0:
            return False
        moved = self.parts.detach(v, self.parts.heads.shape[0])
        if moved < 0 or not self.evens(giver, taker, 0, moved):
            return False
        self.begin_move(giver, taker)
        self.parts.move_group(taker)
        return self.keep_if_better(giver, taker, moved)
