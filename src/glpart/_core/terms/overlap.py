"""A bound on the weight that stays in its part between two plans, however their parts are matched."""

import cython
import numpy as np
from cython.cimports.glpart._core.terms.term import Term
from cython.cimports.glpart._native.types import ConstF64s, ConstI32s, F64s, f64, i32
from cython.cimports.libcpp.utility import pair
from cython.cimports.libcpp.vector import vector

from glpart._core.terms.tally import Tally
from glpart._native.arrays import Array


@cython.final
@cython.cclass
class Overlap(Term):
    """The keys are the other plan's parts. Each part counts the most that it shares with one, less its toll.

    With the `tolls` added, that is no less than any matching keeps, so parts gain nothing by trading places.
    The amounts are whole numbers whose sum is below 2**53, so nothing is rounded.
    """

    first: ConstI32s
    keys: ConstI32s
    amounts: ConstF64s
    tolls: ConstF64s
    # For each part, the keys that it holds with their amounts, and what it counts.
    shares: vector[vector[pair[i32, f64]]]
    counts: F64s

    def __init__(self, tolls: Array, tally: Tally, labels: Array, k: int) -> None:
        label: ConstI32s = labels
        self.first, self.keys, self.amounts, self.tolls = tally.offsets(), tally.keys, tally.amounts, tolls
        self.shares.resize(k)
        self.counts, self.total = np.zeros(k), tolls.sum()
        with cython.nogil:
            for v in range(label.shape[0]):
                self.add(v, label[v], 1)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def rise(self, v: i32, old: i32, new: i32) -> f64:
        return self.without(v, old) + self.along_with(v, new) - self.counts[old] - self.counts[new]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def move(self, v: i32, old: i32, new: i32) -> cython.void:
        self.add(v, old, -1)
        self.add(v, new, 1)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def without(self, v: i32, part: i32) -> f64:
        most: f64 = 0
        for share in self.shares[part]:
            left: f64 = share.second - self.tolls[share.first]
            if left > most:
                for entry in range(self.first[v], self.first[v + 1]):
                    left -= self.amounts[entry] * (self.keys[entry] == share.first)
                most = max(most, left)
        return most

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def along_with(self, v: i32, part: i32) -> f64:
        most: f64 = self.counts[part]
        for entry in range(self.first[v], self.first[v + 1]):
            at: i32 = self.find(part, self.keys[entry])
            held: f64 = self.shares[part][at].second if at >= 0 else 0
            most = max(most, held + self.amounts[entry] - self.tolls[self.keys[entry]])
        return most

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def find(self, part: i32, key: i32) -> i32:
        at: i32 = cython.cast(i32, self.shares[part].size()) - 1
        while at >= 0 and self.shares[part][at].first != key:
            at -= 1
        return at

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def add(self, v: i32, part: i32, sign: f64) -> cython.void:
        count: f64 = self.along_with(v, part) if sign > 0 else self.without(v, part)
        self.total += count - self.counts[part]
        self.counts[part] = count
        for entry in range(self.first[v], self.first[v + 1]):
            at: i32 = self.find(part, self.keys[entry])
            if at < 0:
                self.shares[part].push_back(pair[i32, f64](self.keys[entry], sign * self.amounts[entry]))
                continue
            self.shares[part][at].second += sign * self.amounts[entry]
            if self.shares[part][at].second == 0:
                self.shares[part][at] = self.shares[part].back()
                self.shares[part].pop_back()
