"""Simulated annealing under pressure, for loads that chains of exchanges cannot fix.

The energy is the cut plus, for each part, its load times its pressure. The pressure of a part
keeps rising while it is too heavy and falling while it is too light. In the end it pays for
any detour, such as a lane through a corridor or the loss of a whole room, and so changes which
parts are neighbours.
"""

import cython
import numpy as np
from cython.cimports.glpart._native.random import Random
from cython.cimports.glpart._native.types import ConstI64s, F64s, f64, i32, i64
from cython.cimports.glpart._solvers.search.moves.parts import Parts
from cython.cimports.libc.math import log, sqrt

from glpart._solvers.search.level import Ranges
from glpart._solvers.search.settings import Cooling


@cython.final
@cython.cclass
class Annealer:
    parts: Parts
    random: Random
    lower: ConstI64s
    upper: ConstI64s
    # The part of the pressure that builds up over time.
    price: F64s
    # How long a part has been off on its present side.
    streak: F64s
    # The units of energy and of load: a typical edge and a typical vertex.
    edge: f64
    typical: f64
    temperature: f64
    stiffness: f64

    def __init__(self, parts: Parts, ranges: Ranges, seed: int) -> None:
        self.parts = parts
        self.random = Random(seed)
        self.lower = np.maximum(ranges.lower, (ranges.lower + ranges.ideal) // 2 * (ranges.lower > 0))
        self.upper = (ranges.upper + np.minimum(ranges.upper, ranges.ideal)) // 2
        self.price = np.zeros(parts.k)
        self.streak = np.zeros(parts.k)
        level = parts.level
        self.edge = level.mean_degree / 4
        self.typical = level.typical

    def run(self, sweeps: i32, cooling: Cooling) -> None:
        """Each sweep tries as many moves as there are border vertices."""
        hot: f64 = cooling.hot
        cold: f64 = cooling.cold
        drift: f64 = cooling.drift
        self.stiffness = cooling.stiffness
        with cython.nogil:
            for sweep in range(sweeps):
                self.temperature = hot + (cold - hot) * sweep / sweeps
                for part in range(self.parts.k):
                    self.shake(part)
                    self.adjust_price(part, drift)
                if self.parts.clock.stopped:
                    break
        self.parts.clock.check()

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def adjust_price(self, part: i32, drift: f64) -> cython.void:
        """The longer a part has been off on one side, the faster its price moves."""
        push = max(-1.0, min(1.0, self.deviation(part, 0) / 2))
        self.streak[part] = self.streak[part] + push if push * self.streak[part] > 0 else push
        self.price[part] += drift * (push + self.streak[part] / 50)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def deviation(self, part: i32, change: f64) -> f64:
        load = self.parts.load[part] + change
        return (max(load - self.upper[part], 0.0) + min(load - self.lower[part], 0.0)) / self.typical

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def pressure(self, part: i32, change: f64) -> f64:
        deviation = self.deviation(part, change)
        return self.price[part] + self.stiffness * (sqrt(deviation) if deviation > 0 else -sqrt(-deviation))

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def cost(self, giver: i32, taker: i32, weight: f64) -> f64:
        return weight / self.typical * (self.pressure(taker, weight / 2) - self.pressure(giver, -weight / 2))

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def shake(self, part: i32) -> cython.void:
        self.parts.refresh_border(part)
        attempts: i32 = self.parts.border[part].size()
        # A part that is too light also reaches out, as its neighbours may seldom think of it.
        pulls: i32 = 8 if attempts and self.deviation(part, 0) < 0 else 0
        for attempt in range(attempts + pulls):
            v = self.parts.border[part][self.random.below(self.parts.border[part].size())]
            u = self.parts.heads[
                self.parts.offsets[v] + self.random.below(self.parts.offsets[v + 1] - self.parts.offsets[v])
            ]
            if self.parts.label[v] == part and self.parts.label[u] != part:
                if attempt < pulls:
                    self.try_move(u, part)
                else:
                    self.try_move(v, self.parts.label[u])
            if self.parts.clock.spend(4):
                break
        self.parts.commit()

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def try_move(self, v: i32, taker: i32) -> cython.void:
        if self.parts.directed and self.parts.contact(v, taker) < 0:
            return
        giver = self.parts.label[v]
        allowance = -self.temperature * log(self.random.uniform())
        gain = self.parts.gain(v, taker)
        # One move in eight is tested although v alone would not pay: its group may.
        if self.cost(giver, taker, self.parts.weight[v]) - gain / self.edge > allowance and self.random.below(
            8
        ):
            return
        # An effort of e has a chance of about 1/e, so large groups move at a small average cost.
        weight = self.parts.detach(
            v,
            cython.cast(i64, 6 * (self.parts.offsets[v + 1] - self.parts.offsets[v]) / self.random.uniform()),
        )
        if weight < 0:
            return
        allowance -= self.cost(giver, taker, weight)
        if self.parts.group.size() == 1:
            if -gain / self.edge <= allowance:
                self.parts.move_group(taker)
        elif allowance > -8:
            start = self.parts.checkpoint()
            if -self.parts.move_group(taker) / self.edge > allowance:
                self.parts.roll_back(start)
