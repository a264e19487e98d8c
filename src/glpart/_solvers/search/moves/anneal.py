"""Simulated annealing with a price on every load.

The energy is the objective plus, for each part and weight, the load times its pressure. Pressure
has a share that acts at once when a load leaves its range, and a price that keeps rising while it
stays out. In the end that pays for any detour, such as a lane through a corridor or the loss of a
whole room, and so changes which parts are neighbours.

On its way the annealer passes through valid partitions, and it remembers the best of them.
"""

import cython
import numpy as np
from cython.cimports.glpart._native.random import Random
from cython.cimports.glpart._native.types import NO_LIMIT, F64s, f64, i32, i64
from cython.cimports.glpart._solvers.search.parts import Parts
from cython.cimports.libc.math import sqrt
from cython.cimports.libcpp.vector import vector

from glpart._core import settings
from glpart._native.arrays import Array, filled
from glpart._solvers.search.level import Ranges

# Evenly spread samples of the exponential distribution: the rises in energy that are accepted.
_ALLOWANCES = -np.log((np.arange(4096) + 0.5) / 4096)


class Annealer:
    def __init__(
        self, parts: Parts, ranges: Ranges, seed: int, heat: f64, pressure: f64, rate: f64, *, pressing: bool
    ) -> None:
        """If `pressing`, the loads are still to be met: pressure is full from the start, sets in halfway to
        the ideal load, and leaves prices that never fade. Otherwise prices follow the pressure at the `rate`.
        """
        self.region, self.changed = vector[i32](), vector[i32]()
        parts.aim(ranges)
        self.parts, self.random, self.allowances = parts, Random(seed), _ALLOWANCES
        ideal = np.clip(ranges.ideal, ranges.lower, ranges.upper).astype(float)
        self.lower = (ranges.lower + pressing * (ideal - ranges.lower) / 2 * (ranges.lower > 1)).ravel()
        self.upper = (ranges.upper + pressing * (ideal - ranges.upper) / 2).ravel()
        self.price: F64s = np.zeros(ideal.size)
        self.streak: F64s = np.zeros(ideal.size)
        self.unit, self.cooling = parts.level.energy_unit, settings.COOLING
        self.hot, self.stiff, self.rate, self.pressing = heat, pressure, rate, pressing
        self.group_odds = settings.GROUP_ODDS if pressing else settings.GROUP_ODDS**3
        self.refresh, self.tries = settings.SWEEPS_PER_REFRESH, settings.LONG_PATIENCE
        self.in_region = np.zeros(parts.k, np.int32)
        self.saved = filled(parts.level.n, -1)

    def run(self, sweeps: i32) -> None:
        """Anneal all parts. Each sweep tries a move for each border vertex."""
        unrecorded: i32 = int(sweeps * settings.WARM_UP)
        with cython.nogil:
            for part in range(self.parts.k):
                self.join(part)
            self.cool(sweeps, unrecorded)
            self.leave_region()
        self.parts.clock.check()

    def best_valid(self) -> Array | None:
        """The best labels within the ranges that the last run met, once it had left its start behind."""
        saved = np.asarray(self.saved)
        return None if self.best == NO_LIMIT else np.where(saved >= 0, saved, self.parts.labels())

    def run_regions(self, budget: f64, *, size: i32, sweeps: i32) -> None:
        """Anneal a few neighbouring parts at a time, and keep the best valid state of each region.

        With many parts, all are seldom in their ranges at once; a few often are.
        """
        limit: f64 = self.parts.clock.work + budget
        with cython.nogil:
            while self.parts.clock.work < limit and not self.parts.clock.spend(20):
                self.gather_region(size)
                self.cool(sweeps, 0)
                self.restore()
                self.leave_region()
        self.parts.clock.check()

    def join(self, part: i32) -> cython.void:
        self.in_region[part] = True
        self.region.push_back(part)

    def leave_region(self) -> cython.void:
        for part in self.region:
            self.in_region[part] = False
        self.region.clear()

    def gather_region(self, size: i32) -> cython.void:
        """A random part and others that share long borders with those chosen. Prices start afresh."""
        self.join(self.random.below(self.parts.k))
        for _attempt in range(self.tries * size):
            part = self.region[self.random.below(self.region.size())]
            if cython.cast(i32, self.region.size()) < size and not self.parts.border[part].empty():
                other = self.parts.label[self.random_neighbour(self.random_border_vertex(part))]
                if not self.in_region[other]:
                    self.join(other)
        for part in self.region:
            for measure in range(self.parts.measures):
                at = measure * self.parts.k + part
                self.price[at] = self.streak[at] = 0

    def cool(self, sweeps: i32, unrecorded: i32) -> cython.void:
        """The best state is recorded after the first `unrecorded` sweeps, or with 0 from the start on."""
        self.energy = 0
        self.off = 0
        for part in self.region:
            self.off += self.parts.miss(part, 0) > 0
        self.forget()
        self.best = -NO_LIMIT if unrecorded else NO_LIMIT if self.off else 0
        for sweep in range(sweeps):
            if unrecorded and sweep == unrecorded:
                self.best = NO_LIMIT
            progress: f64 = (sweep + 0.5) / sweeps
            self.temperature = self.hot * (1 - (1 - self.cooling) * progress)
            softness: f64 = 0 if self.pressing else (1 - self.cooling) * (1 - progress * progress)
            self.stiffness = self.stiff * (1 - softness)
            for part in self.region:
                if sweep % self.refresh == 0:
                    self.parts.refresh_border(part)
                self.shake(part)
                self.adjust_prices(part)
            if self.parts.clock.stopped:
                break

    def forget(self) -> cython.void:
        for v in self.changed:
            self.saved[v] = -1
        self.changed.clear()

    def restore(self) -> cython.void:
        for v in self.changed:
            if self.parts.label[v] != self.saved[v]:
                self.parts.relabel(v, self.saved[v])
        if self.parts.directed:
            for part in self.region:
                self.parts.rank_anew(part)

    def adjust_prices(self, part: i32) -> cython.void:
        """The longer a load has been off on one side, the faster its price moves. Inside, the price fades."""
        for measure in range(self.parts.measures):
            at = measure * self.parts.k + part
            deviation = self.deviation(at, measure, 0)
            if self.pressing:
                push = max(-1.0, min(1.0, deviation / 2))
                self.streak[at] = self.streak[at] + push if push * self.streak[at] > 0 else push
                self.price[at] += self.rate * (push + self.rate * self.streak[at])
                continue
            self.price[at] += self.rate * (self.pressure(at, measure, 0) - self.price[at])
            if deviation == 0:
                bound = self.upper[at] if self.price[at] > 0 else self.lower[at]
                room = sqrt(
                    max(bound - self.parts.load[at], self.parts.load[at] - bound)
                    * self.parts.per_typical[measure]
                )
                fade = self.rate * self.stiffness * room
                self.price[at] -= max(-fade, min(fade, self.price[at]))

    def deviation(self, at: i32, measure: i32, change: f64) -> f64:
        load = self.parts.load[at] + change
        outside = max(load - self.upper[at], 0.0) + min(load - self.lower[at], 0.0)
        return outside * self.parts.per_typical[measure]

    def pressure(self, at: i32, measure: i32, change: f64) -> f64:
        deviation = self.deviation(at, measure, change)
        if deviation == 0:
            return self.price[at]
        return self.price[at] + self.stiffness * (sqrt(deviation) if deviation > 0 else -sqrt(-deviation))

    def load_energy(self, v: i32, taker: i32, whole_group: cython.bint) -> f64:
        """What the pressures add if v, or the last group found, goes to the taker."""
        total: f64 = 0
        for measure in range(self.parts.measures):
            weight: f64 = (
                self.parts.group_weight(measure)
                if whole_group
                else self.parts.weight[measure * self.parts.n + v]
            )
            first = measure * self.parts.k
            rise = self.pressure(first + taker, measure, weight / 2)
            rise -= self.pressure(first + self.parts.label[v], measure, -weight / 2)
            total += weight * self.parts.per_typical[measure] * rise
        return total

    def random_border_vertex(self, part: i32) -> i32:
        return self.parts.border[part][self.random.below(self.parts.border[part].size())]

    def random_neighbour(self, v: i32) -> i32:
        first = self.parts.offsets[v]
        return self.parts.heads[first + self.random.below(self.parts.offsets[v + 1] - first)]

    def shake(self, part: i32) -> cython.void:
        attempts: i32 = self.parts.border[part].size()
        if attempts == 0:
            self.parts.clock.spend(1)
        # A light part also pulls, as its neighbours may seldom think of it.
        pulls: i32 = self.group_odds if self.pressing and attempts and self.deviation(part, 0, 0) < 0 else 0
        for attempt in range(attempts + pulls):
            v = self.random_border_vertex(part)
            u = self.random_neighbour(v)
            other = self.parts.label[u]
            if other != part and self.in_region[other] and self.parts.label[v] == part:
                if attempt < pulls:
                    self.try_move(u, part)
                else:
                    self.try_move(v, other)
            if self.parts.clock.spend(4):
                break

    def try_move(self, v: i32, taker: i32) -> cython.void:
        if self.parts.directed and self.parts.contact(v, taker) < 0:
            return
        allowance = self.temperature * self.allowances[self.random.below(self.allowances.shape[0])]
        pays: cython.bint = (
            self.load_energy(v, taker, False) - self.parts.gain(v, taker) / self.unit <= allowance
        )
        # Now and then a move is tested although v alone would not pay: its group may.
        if not pays and self.random.below(self.group_odds):
            return
        # An effort of e has a chance of about 1/e, so large groups move at a small average cost.
        degree = self.parts.offsets[v + 1] - self.parts.offsets[v]
        if self.parts.detach(v, cython.cast(i64, 6 * degree / self.random.uniform())) < 0:
            return
        if self.parts.group.size() > 1:
            self.move(v, taker, (allowance - self.load_energy(v, taker, True)) * self.unit)
        elif pays:
            self.move(v, taker, NO_LIMIT)

    def move(self, v: i32, taker: i32, allowance: f64) -> cython.void:
        """Move the last group found, unless the objective rises by more than the allowance."""
        giver = self.parts.label[v]
        were_off = self.count_off(giver, taker)
        self.parts.commit()
        gain = self.parts.move_group(taker)
        if -gain > allowance:
            self.parts.roll_back(0)
            return
        self.energy -= gain
        self.off += self.count_off(giver, taker) - were_off
        if self.off == 0 and self.energy <= self.best:
            self.best = self.energy
            self.forget()
            return
        for u in self.parts.group:
            if self.saved[u] < 0:
                self.saved[u] = giver
                self.changed.push_back(u)

    def count_off(self, part: i32, other: i32) -> i32:
        return (self.parts.miss(part, 0) > 0) + (self.parts.miss(other, 0) > 0)
