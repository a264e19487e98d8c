"""The loads as a term of the score: for each part and weight, what moves in times the pressure on it.

Pressure has a share that acts at once when a load leaves its range, and a price that keeps rising while it
stays out. In the end that pays for any detour, such as a lane through a corridor or the loss of a whole room,
and so changes which parts are neighbours.
"""

import cython
import numpy as np
from cython.cimports.glpart._core.terms.term import Term
from cython.cimports.glpart._native.types import F64s, f64, i32
from cython.cimports.glpart._solvers.search.parts import Parts
from cython.cimports.libc.math import sqrt

from glpart._solvers.search.level import Ranges


class Pressure(Term):
    """In typical moves, and for loads in typical weights.

    If it `insists`, the loads are still to be met: it sets in halfway to the ideal load, and its prices never
    fade. Otherwise they follow the pressure at the `rate`.
    """

    def __init__(self, parts: Parts, ranges: Ranges, rate: float, stiffness: float, *, insists: bool) -> None:
        self.load, self.weight, self.per_typical = parts.load, parts.weight, parts.per_typical
        self.n, self.k, self.measures = parts.n, parts.k, parts.measures
        ideal = np.clip(ranges.ideal, ranges.lower, ranges.upper).astype(float)
        self.lower = (ranges.lower + insists * (ideal - ranges.lower) / 2 * (ranges.lower > 1)).ravel()
        self.upper = (ranges.upper + insists * (ideal - ranges.upper) / 2).ravel()
        self.price: F64s = np.zeros(ideal.size)
        self.streak: F64s = np.zeros(ideal.size)
        self.stiffness, self.rate, self.insists = stiffness, rate, insists

    def rise(self, v: i32, old: i32, new: i32) -> f64:
        total: f64 = 0
        for measure in range(self.measures):
            weight: f64 = self.weight[measure * self.n + v]
            total += self._change(measure * self.k + new, measure, weight)
            total += self._change(measure * self.k + old, measure, -weight)
        return total

    def reset(self, part: i32) -> cython.void:
        for measure in range(self.measures):
            self.price[measure * self.k + part] = self.streak[measure * self.k + part] = 0

    def adjust(self, part: i32) -> cython.void:
        """The longer a load has been off on one side, the faster its price moves. Inside, the price fades."""
        for measure in range(self.measures):
            at = measure * self.k + part
            deviation = self.deviation(at, measure)
            if self.insists:
                push = max(-1.0, min(1.0, deviation / 2))
                self.streak[at] = self.streak[at] + push if push * self.streak[at] > 0 else push
                self.price[at] += self.rate * (push + self.rate * self.streak[at])
                continue
            self.price[at] += (
                self.rate * self.stiffness * (sqrt(deviation) if deviation > 0 else -sqrt(-deviation))
            )
            if deviation == 0:
                bound = self.upper[at] if self.price[at] > 0 else self.lower[at]
                room = sqrt(max(bound - self.load[at], self.load[at] - bound) * self.per_typical[measure])
                fade = self.rate * self.stiffness * room
                self.price[at] -= max(-fade, min(fade, self.price[at]))

    def deviation(self, at: i32, measure: i32) -> f64:
        outside = max(self.load[at] - self.upper[at], 0.0) + min(self.load[at] - self.lower[at], 0.0)
        return outside * self.per_typical[measure]

    def _change(self, at: i32, measure: i32, weight: f64) -> f64:
        """The share that acts at once grows with the root of the deviation, so its sum grows as below."""
        over, under = self.load[at] - self.upper[at], self.lower[at] - self.load[at]
        before, after = max(over, under, 0.0), max(over + weight, under - weight, 0.0)
        change = self.price[at] * weight
        if before != after:
            scale = self.per_typical[measure]
            change += (
                self.stiffness * (2 / 3.0) * (after * sqrt(after * scale) - before * sqrt(before * scale))
            )
        return change * self.per_typical[measure]
