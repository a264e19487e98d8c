"""The mean over the parts of perimeter² / (4π · area): the inverse of the Polsby–Popper score."""

import math

import cython
import numpy as np
from cython.cimports.glpart._core.terms.term import Term
from cython.cimports.glpart._native.types import ConstF64s, ConstI32s, F64s, f64, i32

from glpart._core.geometry.borders import Shapes, shape_columns
from glpart._core.objectives.objective import Drawn, Given, Objective, Pricing
from glpart._core.partition import Gauge
from glpart._core.terms.aim import Aim
from glpart._native.arrays import Array, Number

# The cut only breaks ties, since the borders have their own lengths. All of it weighs this share.
CUT_SHARE = 0.0002
# What a part without any area counts as.
NO_AREA = cython.declare(f64, 1e6)


class PolsbyPopper(Objective):
    name, since, is_rugged = "polsby_popper", 4, True

    def __init__(self, shapes: Shapes) -> None:
        self._shapes = shapes

    @classmethod
    def of(cls, given: Given) -> "PolsbyPopper":
        return cls(given.shapes("the objective 'polsby_popper'"))

    def value(self, drawn: Drawn) -> Number:
        drawn.clock.add(len(self._shapes.shared))
        areas, perimeters = self._shapes.of_parts(drawn.labels, int(drawn.labels.max()) + 1)
        exists = np.bincount(drawn.labels + 1, minlength=1)[1:] > 0
        inverses = np.divide(
            perimeters**2, 4 * math.pi * areas, np.full(len(areas), NO_AREA), where=areas > 0
        )
        return float(inverses[exists].mean()) if exists.any() else NO_AREA

    def pricing(self, drawn: Drawn, value: float, *, any_root: bool) -> Pricing:
        return Pricing([Aim(_Inverses, self._shapes, 1 / (int(drawn.labels.max()) + 1))], CUT_SHARE * value)

    def columns(self, labels: Array, k: int) -> dict[str, list[float | None]]:
        return shape_columns(*self._shapes.of_parts(labels, k))

    def gauges(self, labels: Array, k: int) -> list[Gauge]:
        scores = self.columns(labels, k)[self.name]
        known = [score for score in scores if score is not None] or [0]
        verdict = (
            f"the mean Polsby-Popper score is {sum(known) / len(known):.3f}, and the lowest {min(known):.3f}"
        )
        return [Gauge(self.name, "Polsby-Popper", "", scores, (), verdict)]


@cython.final
@cython.cclass
class _Inverses(Term):
    """The sum over the parts. It follows the labels, to tell which borders a move opens and closes."""

    offsets: ConstI32s
    heads: ConstI32s
    label: ConstI32s
    shared: ConstF64s
    area: ConstF64s
    outer: ConstF64s
    areas: F64s
    perimeters: F64s
    costs: F64s
    # An area below this is what rounding has left of none.
    least: f64
    # What the last move that was measured adds to its two parts' perimeters.
    to_old: f64
    to_new: f64

    def __init__(self, shapes: Shapes, labels: Array, k: int) -> None:
        self.area, self.outer, self.shared, self.label = shapes.areas, shapes.outer, shapes.shared, labels
        self.offsets, self.heads = shapes.arcs
        self.areas, self.perimeters = shapes.of_parts(labels, k)
        self.least = shapes.areas.min(where=shapes.areas > 0, initial=np.inf) / 2
        self.costs, self.total = np.empty(k), 0
        for part in range(k):
            self.costs[part] = self.cost(self.areas[part], self.perimeters[part])
            self.total += self.costs[part]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def cost(self, area: f64, perimeter: f64) -> f64:
        return NO_AREA if area < self.least else perimeter * perimeter / (12.566370614359172 * area)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def measure(self, v: i32, old: i32, new: i32) -> cython.void:
        to_old, to_new = -self.outer[v], self.outer[v]
        for arc in range(self.offsets[v], self.offsets[v + 1]):
            label = self.label[self.heads[arc]]
            to_old += self.shared[arc] * (2 * cython.cast(i32, label == old) - 1)
            to_new -= self.shared[arc] * (2 * cython.cast(i32, label == new) - 1)
        self.to_old, self.to_new = to_old, to_new

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def rise(self, v: i32, old: i32, new: i32) -> f64:
        self.measure(v, old, new)
        after = self.cost(self.areas[old] - self.area[v], self.perimeters[old] + self.to_old)
        after += self.cost(self.areas[new] + self.area[v], self.perimeters[new] + self.to_new)
        return after - self.costs[old] - self.costs[new]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def move(self, v: i32, old: i32, new: i32) -> cython.void:
        self.measure(v, old, new)
        self.change(old, -self.area[v], self.to_old)
        self.change(new, self.area[v], self.to_new)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def change(self, part: i32, area: f64, perimeter: f64) -> cython.void:
        self.areas[part] += area
        self.perimeters[part] += perimeter
        cost = self.cost(self.areas[part], self.perimeters[part])
        self.total += cost - self.costs[part]
        self.costs[part] = cost
