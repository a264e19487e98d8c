"""The weight of the vertices that leave their part of the start."""

import math
from collections.abc import Callable

import cython
import numpy as np
from cython.cimports.glpart._native.prices import Prices
from cython.cimports.glpart._native.types import ConstF64s, ConstI32s, f64, i32

from glpart._core import settings
from glpart._core.amounts import shown
from glpart._core.objectives.objective import Given, Objective, Pricing
from glpart._core.rules import Tally
from glpart._native.arrays import Array, Number
from glpart._native.clock import Clock


class Change(Objective):
    name, measures_start = "change", True
    # A re-split would move too much to be of use.
    variations, for_small_parts = ("anneal", "regions"), ("from_start",)

    def __init__(self, origins: Tally, unit: int) -> None:
        self._origins, self._unit, self._offsets = origins, unit, origins.offsets()
        # In typical weights, so that any size fits a float.
        self._typical = max(1, int(origins.amounts.sum()) // max(1, int(np.count_nonzero(origins.amounts))))
        self._mass = np.asarray(origins.amounts / self._typical, float)

    @classmethod
    def of(cls, given: Given) -> "Change":
        return cls(*given.origins("the objective 'change'"))

    def value(self, labels: Array, roots: Array | None, cut: Callable[[], Number], clock: Clock) -> Number:
        clock.add(len(labels))
        return shown(self._origins.strayed(labels), self._unit)

    def pricing(
        self, labels: Array, roots: Array | None, value: float, cut: float, clock: Clock, *, any_root: bool
    ) -> Pricing:
        """Even a weightless vertex has a price, so that none moves just to shorten a border.

        A typical step is an exchange of two vertices.
        """
        edge = settings.CHANGE_PER_EDGE
        return Pricing(_Leaving(self._offsets, self._origins.keys, self._mass + 2 * edge), edge, 2)

    def stake(self, part_size: float) -> float:
        """Most of the two parts must stay as they are."""
        return math.sqrt(part_size)


@cython.final
@cython.cclass
class _Leaving(Prices):
    offsets: ConstI32s
    homes: ConstI32s
    mass: ConstF64s

    def __init__(self, offsets: Array, homes: Array, mass: Array) -> None:
        super().__init__()
        self.offsets, self.homes, self.mass = offsets, homes, mass

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def cost(self, v: i32, part: i32) -> f64:
        total: f64 = 0
        for entry in range(self.offsets[v], self.offsets[v + 1]):
            total += self.mass[entry] * (self.homes[entry] != part)
        return total
