"""Simulated annealing of the score under pressure. It remembers the best valid partition that it passes."""

from operator import mul
from typing import NamedTuple

import cython
import numpy as np
from cython.cimports.glpart._native.random import Random
from cython.cimports.glpart._native.types import f64, i32, i64
from cython.cimports.glpart._solvers.search.local.lumps import Lumps
from cython.cimports.glpart._solvers.search.local.patch import Patch
from cython.cimports.glpart._solvers.search.local.pressure import Pressure
from cython.cimports.glpart._solvers.search.parts import Parts
from cython.cimports.libc.math import INFINITY, pow
from cython.cimports.libcpp.vector import vector

from glpart._native.arrays import Array, filled
from glpart._solvers.search.level import Ranges

# The sweeps in which borders just settle.
SETTLING_SWEEPS = 30
# The share of a run after which its state is new enough to keep.
WARM_UP = 0.2
# One in so many moves that would not pay is tested for a group that would: if it insists, and otherwise.
INSISTING_GROUP_ODDS, GROUP_ODDS = 8, 512
# The moves by which a light part pulls at its neighbours in a sweep, since they may seldom think of it.
PULLS = cython.declare(i32, 8)
# The vertices among which one is sought to trade for, and the most typical moves that their miss may cost.
PARTNERS, TRADE_STRAIN = cython.declare(i32, 4), cython.declare(f64, 3)
# Borders gather stale entries, which only waste a try, so they are cleaned after this many sweeps.
SWEEPS_PER_REFRESH = cython.declare(i32, 4)
# A test of connectivity may scan this many times a vertex's arcs, or with a chance of 1/e, e times as many.
TEST_WORK = cython.declare(f64, 6)
# The most by which a fine changes after a sweep.
FINE_STEP = cython.declare(f64, 1.1)
# Evenly spread samples of the exponential distribution: the rises in energy that are accepted.
_ALLOWANCES = -np.log((np.arange(4096) + 0.5) / 4096)


class Cooling(NamedTuple):
    """The first and the last temperature and pressure, in typical moves, and how fast prices follow.

    It `insists` if the loads are still to be met. With `trades`, a vertex that would spoil them may be traded
    for another. A vertex cannot fetch back a group that it took along, so groups keep wearing thin arms away:
    where parts are best `ragged`, they move only seldom.

    A share of the moves are `lumps`. A broken limit first costs a `fine` of so many typical moves, whose
    logarithm changes by at most `pace` in the whole run. If it `is_thrifty`, room below a limit is worth
    the fine too, so that the objective leaves it to the other limits.
    """

    hot: float = 0.65
    cold: float = 0.28
    soft: float = 0.5
    stiff: float = 0.5
    rate: float = 0.02
    insists: bool = False
    trades: bool = False
    ragged: bool = False
    lumps: float = 0
    fine: float = 1
    pace: float = 1e9
    is_thrifty: bool = False

    def times(self, *, heat: float = 1, pressure: float, rate: float) -> "Cooling":
        hot, cold, soft, stiff, own = map(mul, self, (heat, heat, pressure, pressure, rate))
        return self._replace(hot=hot, cold=cold, soft=soft, stiff=stiff, rate=own)


class Annealer:
    def __init__(self, parts: Parts, ranges: Ranges, seed: int, cooling: Cooling) -> None:
        parts.aim(ranges)
        self.parts, self.random, self.allowances = parts, Random(seed), _ALLOWANCES
        self.hot, self.cold, self.soft, self.stiff, rate, insists, self.trades, self.ragged = cooling[:8]
        self.fine, self.pace, self.is_thrifty = cooling.fine, cooling.pace, cooling.is_thrifty
        self.lump_share, self.lumps = cooling.lumps * (not parts.directed), Lumps(parts, self.random)
        self.pressure = Pressure(parts, ranges, rate, self.soft, insists=insists)
        self.patch = Patch(parts.level, np.asarray(parts.label), parts.k, self.random, parts.clock)
        self.settling = SETTLING_SWEEPS
        self.group_odds = INSISTING_GROUP_ODDS if insists else GROUP_ODDS
        self.saved, self.changed = filled(parts.level.n, -1), vector[i32]()

    def run(self, sweeps: f64, work: f64 = np.inf) -> None:
        """Anneal all parts, for these sweeps or this work. A sweep tries a move for each border vertex."""
        warm_up: f64 = WARM_UP
        self.parts.score.press(self.pressure, self.fine, self.is_thrifty)
        with cython.nogil:
            for part in range(self.parts.k):
                self.patch.join(part)
            self.cool(sweeps, work, warm_up)
        self.parts.score.release()
        self.parts.clock.check()

    def best_valid(self) -> Array | None:
        """The best labels within the ranges that the last run met, once it had left its start behind.

        They break a limit only if all did.
        """
        saved = np.asarray(self.saved)
        return None if self.best == INFINITY else np.where(saved >= 0, saved, self.parts.labels())

    def run_patches(self, budget: f64, size: i32, sweeps: f64, mends: cython.bint) -> None:
        """Anneal a few neighbouring parts at a time, and keep the best valid state of each patch.

        With many parts, all are seldom in their ranges at once; a few often are. If it `mends`, each patch
        begins at a part that is off, and it ends when none is.
        """
        limit: f64 = self.parts.clock.work + budget
        self.parts.score.press(self.pressure, self.fine, self.is_thrifty)
        with cython.nogil:
            while self.parts.clock.work < limit and not self.parts.clock.spend(20):
                part = self.random.below(self.parts.k)
                for _step in range(self.parts.k if mends else 0):
                    part = part if self.parts.miss(part, 0) else (part + 1) % self.parts.k
                if mends and not self.parts.miss(part, 0):
                    break
                self.patch.gather(self.parts.border_vertex(part, self.random), size, self.parts.count[part])
                for part in self.patch.parts:
                    self.pressure.reset(part)
                self.cool(sweeps, budget, 0)
                self.restore()
        self.parts.score.release()
        self.parts.clock.check()

    def cool(self, sweeps: f64, work: f64, unrecorded: f64) -> cython.void:
        """The best state is recorded after an `unrecorded` share of the run. Borders always get to settle."""
        self.energy, self.off = 0.0, 0
        for part in self.patch.parts:
            self.off += self.parts.miss(part, 0) > 0
        self.forget()
        self.best = -INFINITY if unrecorded else INFINITY if self.off else 0
        self.broken = -1 if unrecorded else self.parts.score.broken()
        began, sweep, progress = self.parts.clock.work, 0, 0.0
        while progress < 1 and not self.parts.clock.stopped:
            if self.best == -INFINITY and progress >= unrecorded:
                self.best = self.broken = INFINITY
            self.temperature = self.parts.score.unit * self.hot * pow(self.cold / self.hot, progress)
            self.pressure.stiffness = self.soft * pow(self.stiff / self.soft, progress * progress)
            for part in self.patch.parts:
                if sweep % SWEEPS_PER_REFRESH == 0:
                    self.parts.refresh_border(part)
                self.shake(part)
                self.pressure.adjust(part)
            sweep, before = sweep + 1, progress
            progress = min(sweep / self.settling, max(sweep / sweeps, (self.parts.clock.work - began) / work))
            self.parts.score.adjust_fines(min(1 + self.pace * (progress - before), FINE_STEP))

    def forget(self) -> cython.void:
        for v in self.changed:
            self.saved[v] = -1
        self.changed.clear()

    def restore(self) -> cython.void:
        for v in self.changed:
            if self.parts.label[v] != self.saved[v]:
                self.parts.relabel(v, self.saved[v])
        if self.parts.directed:
            for part in self.patch.parts:
                self.parts.rank_anew(part)

    def shake(self, part: i32) -> cython.void:
        tries: i32 = self.parts.border[part].size()
        if tries == 0:
            self.parts.clock.spend(1)
        pulls: i32 = PULLS if self.pressure.insists and tries and self.pressure.deviation(part, 0) < 0 else 0
        for turn in range(tries + pulls):
            v = self.parts.border[part][self.random.below(self.parts.border[part].size())]
            first = self.parts.offsets[v]
            u = self.parts.heads[first + self.random.below(self.parts.offsets[v + 1] - first)]
            other = self.parts.label[u]
            if other != part and self.patch.inside[other] and self.parts.label[v] == part:
                if turn < pulls:
                    self.try_move(u, part)
                elif self.lump_share and self.random.uniform() < self.lump_share:
                    self.try_lump(v, other)
                else:
                    self.try_move(v, other)
            if self.parts.clock.spend(4):
                break

    def try_move(self, v: i32, taker: i32) -> cython.void:
        if self.parts.directed and self.parts.contact(v, taker) < 0:
            return
        allowance = self.allowance()
        gain = self.parts.score.gain(v, taker)
        back: i32 = self.partner(v, taker) if self.trades and gain < -allowance else -1
        if back >= 0:
            gain = self.trade_gain(v, back, gain)
        pays: cython.bint = gain >= -allowance
        # Now and then a move is tested although v alone would not pay: its group may.
        if (not pays and self.random.below(self.group_odds)) or not self.detach(v):
            return
        is_alone: cython.bint = self.parts.group.size() == 1
        if pays if is_alone else not (pays and self.ragged and self.random.below(self.group_odds)):
            self.move(taker, back, allowance)

    def try_lump(self, v: i32, taker: i32) -> cython.void:
        if self.lumps.detach(v, taker):
            self.move(taker, -1, self.allowance())

    def allowance(self) -> f64:
        drawn: f64 = self.allowances[self.random.below(self.allowances.shape[0])]
        return self.temperature * drawn

    def more_missed(self, v: i32, taker: i32, back: i32) -> f64:
        """What the miss would gain if v went to the taker, and `back` came back unless it is -1."""
        giver, k, n = self.parts.label[v], self.parts.k, self.parts.n
        total = -self.parts.miss(giver, 0) - self.parts.miss(taker, 0)
        for measure in range(self.parts.measures):
            moved = self.parts.weight[measure * n + v] - (
                self.parts.weight[measure * n + back] if back >= 0 else 0
            )
            total += self.parts.outside(giver, measure, self.parts.load[measure * k + giver] - moved)
            total += self.parts.outside(taker, measure, self.parts.load[measure * k + taker] + moved)
        return total

    def partner(self, v: i32, taker: i32) -> i32:
        """If v alone would spoil the loads, a vertex of the taker that makes up for it. Otherwise -1."""
        for _try in range(PARTNERS if self.more_missed(v, taker, -1) > 0 else 0):
            u = self.parts.border_vertex(taker, self.random)
            self.parts.clock.work += 4
            if (
                u >= 0
                and self.parts.contact(u, self.parts.label[v]) >= 0
                and self.more_missed(v, taker, u) * self.pressure.stiffness < TRADE_STRAIN
            ):
                return u
        return -1

    def trade_gain(self, v: i32, u: i32, gain: f64) -> f64:
        """A guess from v's own `gain`, without the pressure that each would meet alone."""
        giver, taker = self.parts.label[v], self.parts.label[u]
        eased = self.pressure.rise(v, giver, taker) + self.pressure.rise(u, taker, giver)
        eased -= self.pressure.stiffness * min(0.0, self.more_missed(v, taker, u))
        return gain + self.parts.score.gain(u, giver) + self.parts.score.unit * eased

    def detach(self, v: i32) -> cython.bint:
        degree = self.parts.offsets[v + 1] - self.parts.offsets[v]
        return self.parts.detach(v, cython.cast(i64, TEST_WORK * degree / self.random.uniform())) >= 0

    def move(self, taker: i32, back: i32, allowance: f64) -> cython.void:
        """Move the last group found and then `back`, unless the score rises by more than the allowance."""
        giver = self.parts.label[self.parts.group[0]]
        were_off, strain = self.count_off(giver, taker), self.parts.score.strain()
        self.parts.commit()
        gain = self.parts.move_group(taker)
        if back >= 0:
            can_go: cython.bint = self.parts.contact(back, giver) >= 0 and self.detach(back)
            gain += self.parts.move_group(giver) if can_go else -INFINITY
        if gain < -allowance:
            self.parts.roll_back(0)
            return
        self.off += self.count_off(giver, taker) - were_off
        self.energy -= gain + self.parts.score.strain() - strain
        # Rounding must not make the annealer forget a valid state for an older one that is as good.
        broken = INFINITY if self.off else self.parts.score.broken()
        is_lower: cython.bint = self.energy <= self.best + 1e-6 * self.temperature
        if broken < self.broken or (broken == self.broken < INFINITY and is_lower):
            self.best, self.broken = self.energy, broken
            self.forget()
            return
        for at in range(self.parts.checkpoint()):
            u = self.parts.journal_vertex[at]
            if self.saved[u] < 0:
                self.saved[u] = self.parts.journal_label[at]
                self.changed.push_back(u)

    def count_off(self, part: i32, other: i32) -> i32:
        return (self.parts.miss(part, 0) > 0) + (self.parts.miss(other, 0) > 0)
