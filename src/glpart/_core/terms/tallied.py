"""Terms whose amounts are a `Tally`, since each vertex concerns only a few of many parts or groups."""

import cython
import numpy as np
from cython.cimports.glpart._core.terms.term import Term
from cython.cimports.glpart._native.types import ConstF64s, ConstI32s, f64, i32
from cython.cimports.libcpp.utility import pair
from cython.cimports.libcpp.vector import vector

from glpart._core.terms.tally import Tally
from glpart._native.arrays import Array


@cython.final
@cython.cclass
class Strayed(Term):
    """The sum of the amounts whose key is not their vertex's part."""

    first: ConstI32s
    keys: ConstI32s
    amounts: ConstF64s

    def __init__(self, tally: Tally, labels: Array, k: int) -> None:
        self.first, self.keys, self.amounts = tally.offsets(), tally.keys, tally.amounts
        self.total = tally.amounts.sum(where=tally.keys != labels[tally.vertices])

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def rise(self, v: i32, old: i32, new: i32) -> f64:
        return self.amount(v, old) - self.amount(v, new)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def amount(self, v: i32, key: i32) -> f64:
        """A key's entry is no later than its number."""
        low = self.first[v]
        high = min(self.first[v + 1], low + key + 1) - 1
        while low < high and self.keys[high] > key:
            middle = (low + high) // 2
            if self.keys[middle] < key:
                low = middle + 1
            else:
                high = middle
        return self.amounts[high] if high >= low and self.keys[high] == key else 0


@cython.cclass
class Splits(Term):
    """For each key, the parts that it is in beyond the first."""

    first: ConstI32s
    keys: ConstI32s
    # For each key, the parts that it is in and its vertices there.
    shares: vector[vector[pair[i32, i32]]]

    def __init__(self, tally: Tally, labels: Array, k: int) -> None:
        label: ConstI32s = labels
        self.first, self.keys = tally.offsets(), tally.keys
        self.shares.resize(int(tally.keys.max(initial=0)) + 1)
        self.total = -int(np.count_nonzero(np.bincount(tally.keys)))
        with cython.nogil:
            for v in range(label.shape[0]):
                for entry in range(self.first[v], self.first[v + 1]):
                    self.add(self.keys[entry], label[v], 1)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def rise(self, v: i32, old: i32, new: i32) -> f64:
        total: i32 = 0
        for entry in range(self.first[v], self.first[v + 1]):
            total += 1
            for share in self.shares[self.keys[entry]]:
                total -= (share.first == new) + (share.first == old and share.second == 1)
        return total

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def move(self, v: i32, old: i32, new: i32) -> cython.void:
        for entry in range(self.first[v], self.first[v + 1]):
            self.add(self.keys[entry], old, -1)
            self.add(self.keys[entry], new, 1)

    @cython.final
    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def add(self, key: i32, part: i32, change: i32) -> cython.void:
        for at in range(self.shares[key].size()):
            if self.shares[key][at].first == part:
                self.shares[key][at].second += change
                if self.shares[key][at].second == 0:
                    self.shares[key][at] = self.shares[key].back()
                    self.shares[key].pop_back()
                    self.total -= 1
                return
        self.shares[key].push_back(pair[i32, i32](part, change))
        self.total += 1


@cython.final
@cython.cclass
class Crowding(Splits):
    """For each key and part, the amount that is there beyond the first. Each split relieves one."""

    whole: f64

    def __init__(self, tally: Tally, labels: Array, k: int) -> None:
        super().__init__(tally, labels, k)
        self.whole = tally.amounts.sum() - np.count_nonzero(np.bincount(tally.keys))

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def rise(self, v: i32, old: i32, new: i32) -> f64:
        return -Splits.rise(self, v, old, new)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def value(self) -> f64:
        return self.whole - self.total
