"""Amounts that belong to a vertex and to a part or a group."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from glpart._native.arrays import Array, filled, int32, sums_by


class Tally(NamedTuple):
    """Amounts by vertex and key, sorted by both. A vertex that stands for several may have several keys."""

    n: int
    vertices: Array
    keys: Array
    amounts: Array

    @classmethod
    def of(cls, keys: Array, amounts: Array) -> Tally:
        """From a key for each vertex, with -1 for none."""
        vertices = np.flatnonzero(keys >= 0)
        return cls(len(keys), int32(vertices), int32(keys[vertices]), amounts[vertices])

    def contracted(self, cluster: Array, n: int) -> Tally:
        """The sums for each of n clusters."""
        width = int(self.keys.max(initial=0)) + 1
        owners = int32(cluster)[self.vertices]
        order = np.argsort(owners.astype(np.int64) * width + self.keys, kind="stable")
        owners, keys = owners[order], self.keys[order]
        is_first = np.ones(len(order), bool)
        is_first[1:] = (owners[1:] != owners[:-1]) | (keys[1:] != keys[:-1])
        firsts = np.flatnonzero(is_first)
        return Tally(n, owners[firsts], keys[firsts], np.add.reduceat(self.amounts[order], firsts))

    def in_floats(self, unit: int) -> Tally:
        return self._replace(amounts=np.asarray(self.amounts / unit, float))

    def typical(self) -> int:
        return max(1, int(self.amounts.sum()) // max(1, int(np.count_nonzero(self.amounts))))

    def offsets(self) -> Array:
        return int32(np.r_[0, np.cumsum(np.bincount(self.vertices, minlength=self.n))])

    def main_keys(self) -> Array:
        """Each vertex's key with the greatest amount, or -1."""
        main, order = filled(self.n, -1), np.argsort(self.amounts, kind="stable")
        main[self.vertices[order]] = self.keys[order]
        return main

    def spread_over(self, labels: Array) -> Array:
        """For each key, the number of parts that it is in. A vertex without a part is left out."""
        parts = self.contracted(labels + 1, int(labels.max()) + 2)
        return np.bincount(parts.keys[parts.vertices > 0], minlength=int(self.keys.max(initial=-1)) + 1)

    def splits(self, labels: Array) -> int:
        """The parts that the keys are in, beyond the first of each."""
        return int(np.maximum(self.spread_over(labels) - 1, 0).sum())

    def parts_needed(self, loads: Iterable[tuple[Array, int]]) -> Array:
        """For each key, the parts that it takes to hold it, given some weights with their greatest loads."""
        count = int(self.keys.max(initial=-1)) + 1
        # A vertex that stands for several keys counts for none, which keeps the bound true.
        is_own = np.bincount(self.vertices, minlength=self.n)[self.vertices] == 1
        needed = np.ones(count, object)
        for weights, largest in loads:
            sums = sums_by(self.keys[is_own], weights[self.vertices[is_own]], count).astype(object)
            needed = np.maximum(needed, -(-sums // max(1, largest)))
        return needed

    def strayed(self, labels: Array) -> int:
        """The amount whose key is not its vertex's label."""
        return int(self.amounts[self.keys != labels[self.vertices]].sum())
