"""Squared straight-line distances to the roots."""

import cython
import numpy as np
from cython.cimports.glpart._native.prices import Prices
from cython.cimports.glpart._native.types import ConstF64s, f64, i32, i64
from cython.cimports.libc.math import INFINITY

from glpart._core.objectives.distance import Distance
from glpart._core.objectives.objective import Given, least_in_each
from glpart._native.arrays import Array
from glpart._native.clock import Clock


class Inertia(Distance):
    name, takes = "inertia", ("positions",)

    def __init__(self, mass: Array, points: Array) -> None:
        self._mass, self._points = mass, points - points[0]

    @classmethod
    def of(cls, given: Given) -> "Inertia":
        return cls(given.mass(), given.points("the objective 'inertia'"))

    def total(self, labels: Array, roots: Array, clock: Clock) -> float:
        clock.add(len(labels))
        return float((self._mass * self._squares(self._points[roots], labels)).sum())

    def best_roots(self, labels: Array, eligible: Array, clock: Clock, near: Array | None) -> Array:
        """A part's inertia about a point grows with that point's distance from the centre of mass."""
        clock.add(4 * len(labels))
        totals = np.bincount(labels, self._mass)
        moments = np.stack([np.bincount(labels, self._mass * axis) for axis in self._points.T], axis=1)
        centres = moments / np.where(totals > 0, totals, 1)[:, None]
        return least_in_each(labels, np.where(eligible, self._squares(centres, labels), np.inf))

    def prices(self, labels: Array, roots: Array, clock: Clock, any_root: bool) -> Prices:
        return _Squares(self._mass, self._points, roots, any_root)

    def _squares(self, centres: Array, labels: Array) -> Array:
        gaps = self._points - centres[labels]
        return np.asarray(np.einsum("ij,ij->i", gaps, gaps))


@cython.final
@cython.cclass
class _Squares(Prices):
    mass: ConstF64s
    points: ConstF64s
    centres: ConstF64s

    def __init__(self, mass: Array, points: Array, roots: Array, any_root: bool) -> None:
        super().__init__(roots_move=any_root)
        self.mass, self.points, self.centres = mass, points.ravel(), points[roots].ravel()

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def cost(self, v: i32, part: i32) -> f64:
        at = 3 * part
        return self.mass[v] * self.square(v, self.centres[at], self.centres[at + 1], self.centres[at + 2])

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def cost_of_members(self) -> f64:
        """The best root is the one nearest the centre of mass."""
        mass: f64 = 0
        x: f64 = 0
        y: f64 = 0
        z: f64 = 0
        for v in self.members:
            place: i64 = v
            mass += self.mass[v]
            x += self.mass[v] * self.points[3 * place]
            y += self.mass[v] * self.points[3 * place + 1]
            z += self.mass[v] * self.points[3 * place + 2]
        if mass == 0:
            return 0
        total: f64 = 0
        nearest: f64 = INFINITY
        for v in self.members:
            square = self.square(v, x / mass, y / mass, z / mass)
            total += self.mass[v] * square
            nearest = min(nearest, square)
        return total + mass * nearest

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def square(self, v: i64, x: f64, y: f64, z: f64) -> f64:
        x, y, z = x - self.points[3 * v], y - self.points[3 * v + 1], z - self.points[3 * v + 2]
        return x * x + y * y + z * z
