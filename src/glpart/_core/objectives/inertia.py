"""Squared straight-line distances to the roots."""

from functools import cached_property, partial

import cython
import numpy as np
from cython.cimports.glpart._core.terms.term import Sums
from cython.cimports.glpart._native.types import ConstF64s, ConstI32s, I32s, f64, i32, i64

from glpart._core.objectives.objective import (
    CUT_SHARE,
    Drawn,
    Given,
    Objective,
    Pricing,
    least_in_each,
    whole_if_exact,
)
from glpart._core.terms.aim import Aim
from glpart._native.arrays import Arcs, Array, Number, filled
from glpart._native.clock import Clock

# A root with more neighbours than this looks at only so many.
MOST_NEIGHBOURS = cython.declare(i32, 16)


class Inertia(Objective):
    name, takes, needs_roots = "inertia", ("positions",), True

    def __init__(self, mass: Array, points: Array, arcs: Arcs) -> None:
        self._mass, self._points, self._arcs = mass, points - points[0], arcs

    @classmethod
    def of(cls, given: Given) -> "Inertia":
        return cls(given.mass(), given.points("the objective 'inertia'"), given.arcs())

    def value(self, drawn: Drawn) -> Number:
        drawn.clock.add(len(drawn.labels))
        squares = self._squares(self._points[drawn.roots], drawn.labels)
        return whole_if_exact(float((self._mass * squares).sum()))

    def best_roots(self, labels: Array, eligible: Array, clock: Clock, near: Array | None) -> Array:
        """A part's inertia about a point grows with that point's distance from the centre of mass."""
        clock.add(4 * len(labels))
        totals, *moments = (np.bincount(labels, column) for column in self._moments.T)
        centres = np.stack(moments, axis=1) / np.where(totals > 0, totals, 1)[:, None]
        return least_in_each(labels, np.where(eligible, self._squares(centres, labels), np.inf))

    def pricing(self, drawn: Drawn, value: float, *, any_root: bool) -> Pricing:
        assert drawn.roots is not None
        arcs = self._arcs if any_root else Arcs(filled(len(self._mass) + 1, 0), filled(0, 0))
        return Pricing(
            [Aim(partial(_Inertia, self._points, arcs, drawn.roots), self._moments)], CUT_SHARE * value
        )

    @cached_property
    def _moments(self) -> Array:
        return np.column_stack([self._mass, self._mass[:, None] * self._points])

    def _squares(self, centres: Array, labels: Array) -> Array:
        gaps = self._points - centres[labels]
        return np.asarray(np.einsum("ij,ij->i", gaps, gaps))


@cython.final
@cython.cclass
class _Inertia(Sums):
    """Up to a constant. The columns are the mass and its three moments.

    A root walks along the `arcs` for as long as that brings it nearer its part's centre of mass.
    """

    points: ConstF64s
    offsets: ConstI32s
    heads: ConstI32s
    roots: I32s

    def __init__(
        self, points: Array, arcs: Arcs, roots: Array, columns: Array, labels: Array, k: int
    ) -> None:
        super().__init__(columns, labels, k)
        self.points, self.roots = points.ravel(), roots.copy()
        self.offsets, self.heads = arcs

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def part_cost(self, part: i32) -> f64:
        root: i32 = -1
        least = self.about(self.roots[part])
        while root != self.roots[part]:
            root = self.roots[part]
            for arc in range(
                self.offsets[root], min(self.offsets[root + 1], self.offsets[root] + MOST_NEIGHBOURS)
            ):
                if (cost := self.about(self.heads[arc])) < least:
                    least, self.roots[part] = cost, self.heads[arc]
        return least

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def about(self, root: i64) -> f64:
        total: f64 = 0
        for axis in range(3):
            place = self.points[3 * root + axis]
            total += place * (self.trial[0] * place - 2 * self.trial[1 + axis])
        return total
