"""How far the parts that come nearest are from the bounds on a ratio."""

import cython
import numpy as np
from cython.cimports.glpart._core.terms.term import Term
from cython.cimports.glpart._native.types import ConstF64s, F64s, I32s, f64, i32
from cython.cimports.libc.math import INFINITY, sqrt

from glpart._native.arrays import Array, int32


@cython.final
@cython.cclass
class Shortfall(Term):
    """The sum of the `wanted` least gaps. It is exactly 0 if so many parts have none.

    The two `columns` are what is divided and what it is divided by. Each of the `lines` is a bound: a sign,
    a ratio, and a margin by which a part's surplus must clear it. A part's gap is what it would lack of the
    first column if it had a mean part's amount of the second, so that shrinking gains it nothing. The
    root of `closing` times its lack is added, so that the last bit of a gap is worth closing.
    """

    columns: ConstF64s
    lines: ConstF64s
    sums: F64s
    gaps: F64s
    # The parts by their gaps, and the place of each there.
    order: I32s
    place: I32s
    wanted: i32
    mean: f64
    least: f64
    widest: f64
    closing: f64

    def __init__(
        self,
        lines: list[tuple[float, float, float]],
        wanted: int,
        closing: float,
        columns: Array,
        labels: Array,
        k: int,
    ) -> None:
        of, per = columns.T
        self.closing = closing
        self.columns, self.lines, self.wanted = columns.ravel(), np.array(lines, float).ravel(), wanted
        self.sums = np.c_[np.bincount(labels, of, k), np.bincount(labels, per, k)].ravel()
        self.mean, self.least = per.sum() / k or 1, per.min(where=per > 0, initial=np.inf) / 2
        self.widest = 1 + of.sum() / k + self.mean * max(lines[0][0] * lines[0][1], 0)
        self.gaps = np.empty(k)
        for part in range(k):
            self.gaps[part] = self.gap(part, 0, 0)
        order = int32(np.argsort(np.asarray(self.gaps), kind="stable"))
        self.order, self.place = order, int32(np.argsort(order))
        self.total = np.asarray(self.gaps)[order[:wanted]].sum()

    def current(self) -> float:
        return self.total

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def gap(self, part: i32, v: i32, sign: f64) -> f64:
        of = self.sums[2 * part] + sign * self.columns[2 * v]
        per = self.sums[2 * part + 1] + sign * self.columns[2 * v + 1]
        if per < self.least:
            return self.widest
        lack: f64 = 0
        for at in range(0, self.lines.shape[0], 3):
            lack = max(lack, self.lines[at] * (self.lines[at + 1] * per - of) + self.lines[at + 2])
        return lack * self.mean / per + sqrt(self.closing * lack) if lack else 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def rise(self, v: i32, old: i32, new: i32) -> f64:
        """The two parts leave the ranking, and come back with their new gaps in place of the last two."""
        one, other = self.gap(old, v, -1), self.gap(new, v, 1)
        if one == self.gaps[old] and other == self.gaps[new]:
            return 0
        rise: f64 = 0
        free: i32 = 0
        for side in range(2):
            if self.place[new if side else old] < self.wanted:
                rise -= self.gaps[new if side else old]
                free += 1
        one, other = min(one, other), max(one, other)
        inner, outer = self.wanted - 1, self.wanted
        for _turn in range(2):
            while inner >= 0 and (self.order[inner] == old or self.order[inner] == new):
                inner -= 1
            while outer < self.order.shape[0] and (self.order[outer] == old or self.order[outer] == new):
                outer += 1
            if free:
                free -= 1
                waiting = self.gaps[self.order[outer]] if outer < self.order.shape[0] else INFINITY
                rise += min(one, waiting)
                if waiting < one:
                    outer += 1
                    continue
            elif inner >= 0 and one < self.gaps[self.order[inner]]:
                rise += one - self.gaps[self.order[inner]]
                inner -= 1
            one, other = other, INFINITY
        return rise if rise + self.total > 1e-9 * self.total else -self.total

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def move(self, v: i32, old: i32, new: i32) -> cython.void:
        self.total += self.rise(v, old, new)
        for column in range(2):
            self.sums[2 * old + column] -= self.columns[2 * v + column]
            self.sums[2 * new + column] += self.columns[2 * v + column]
        self.rank(old)
        self.rank(new)
        # Rounding must neither hide a gap nor leave one.
        last = self.gaps[self.order[self.wanted - 1]]
        self.total = max(self.total, last) if last else 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def rank(self, part: i32) -> cython.void:
        gap, at = self.gap(part, 0, 0), self.place[part]
        step: i32 = 1 if gap > self.gaps[part] else -1
        self.gaps[part] = gap
        while 0 <= at + step < self.order.shape[0] and step * (gap - self.gaps[self.order[at + step]]) > 0:
            self.order[at] = self.order[at + step]
            self.place[self.order[at]] = at
            at += step
        self.order[at], self.place[part] = part, at
