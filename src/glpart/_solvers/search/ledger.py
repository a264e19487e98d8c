"""The splits and the moved weight of parts that are changing."""

import cython
import numpy as np
from cython.cimports.glpart._native.types import ConstF64s, ConstI32s, f64, i32, i64
from cython.cimports.libcpp.utility import pair
from cython.cimports.libcpp.vector import vector

from glpart._core.rules import Rules, Tally
from glpart._native.arrays import Array, filled


class Ledger:
    """The penalty is one for each split, and two while more has moved than may."""

    def __init__(self, rules: Rules, labels: Array) -> None:
        label: ConstI32s = labels
        nothing = Tally.of(filled(len(labels), -1), labels)
        groups, origins = rules.groups or nothing, rules.origins or nothing
        self.first_group: ConstI32s = groups.offsets()
        self.first_home: ConstI32s = origins.offsets()
        self.groups, self.homes = groups.keys, origins.keys
        # Weights beyond a float's precision are only judged nearly. The caller checks the true ones.
        scale = 1 << max(0, int(origins.amounts.sum()).bit_length() - 52)
        self.mass: ConstF64s = np.asarray(origins.amounts / scale, float)
        self.moved: f64 = origins.strayed(labels) / scale
        self.most_moved: f64 = min(rules.most_moved or 0, scale << 53) / scale
        self.shares, self.splits = vector[vector[pair[i32, i32]]](), 0
        self.shares.resize(int(groups.keys.max(initial=0)) + 1)
        for v in range(label.shape[0]):
            for entry in range(self.first_group[v], self.first_group[v + 1]):
                self._add(self.groups[entry], label[v], 1)

    def penalty(self) -> i64:
        """Up to a constant."""
        return self.splits + 2 * (self.moved > self.most_moved)

    def rise(self, v: i32, old: i32, new: i32) -> i32:
        """What the penalty would gain if v changed its part."""
        moved = self.moved + self._staying(v, old) - self._staying(v, new)
        total: i32 = 2 * ((moved > self.most_moved) - (self.moved > self.most_moved))
        for entry in range(self.first_group[v], self.first_group[v + 1]):
            total += (self._count(self.groups[entry], new) == 0) - (self._count(self.groups[entry], old) == 1)
        return total

    def move(self, v: i32, old: i32, new: i32) -> cython.void:
        self.moved += self._staying(v, old) - self._staying(v, new)
        for entry in range(self.first_group[v], self.first_group[v + 1]):
            self._add(self.groups[entry], old, -1)
            self._add(self.groups[entry], new, 1)

    def _count(self, group: i32, part: i32) -> i32:
        for at in range(self.shares[group].size()):
            if self.shares[group][at].first == part:
                return self.shares[group][at].second
        return 0

    def _add(self, group: i32, part: i32, change: i32) -> cython.void:
        for at in range(self.shares[group].size()):
            if self.shares[group][at].first == part:
                self.shares[group][at].second += change
                if self.shares[group][at].second == 0:
                    self.shares[group][at] = self.shares[group].back()
                    self.shares[group].pop_back()
                    self.splits -= 1
                return
        self.shares[group].push_back(pair[i32, i32](part, change))
        self.splits += 1

    def _staying(self, v: i32, part: i32) -> f64:
        for entry in range(self.first_home[v], self.first_home[v + 1]):
            if self.homes[entry] == part:
                return self.mass[entry]
        return 0
