"""Matching the parts of two plans so that as much weight as can be stays in its part."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from glpart._native.arrays import Array, filled, int32

# Up to so many pairs of parts, a full table of them is quicker than a list of those that meet.
_FULL_TABLE = 100_000
# Sums of weights stay below 2 to this power, so that floats hold them and their sums along paths exactly.
_BITS = 48


def small_weights(weights: Array) -> tuple[Array, int]:
    """Whole numbers as floats, and what 1 stands for. Only huge weights are rounded, and upwards."""
    if (total := int(weights.sum())) < 2**_BITS:
        return weights.astype(float), 1
    unit = math.gcd(*weights.tolist())
    unit <<= max(0, (total // unit).bit_length() - _BITS)
    return np.asarray(-(-weights // unit), float), unit


class Overlaps(NamedTuple):
    """The weight that a part of one plan, a row, shares with a part of another. The rows are in order."""

    rows: Array
    columns: Array
    amounts: Array
    shape: tuple[int, int]

    @classmethod
    def of(cls, one: Array, other: Array, weights: Array) -> Overlaps:
        """The weights are from `small_weights`. A label of -1 is no part, and is shared with none."""
        height, width = int(one.max()) + 2, int(other.max()) + 2
        pairs = (one.astype(np.int64) + 1) * width + other + 1
        if height * width <= max(_FULL_TABLE, len(pairs)):
            amounts = np.bincount(pairs, weights)
            pairs, amounts = np.flatnonzero(amounts), amounts[amounts > 0]
        else:
            pairs, index = np.unique(pairs, return_inverse=True)
            amounts = np.bincount(index, weights)
        rows, columns = np.divmod(pairs, width)
        kept = (rows > 0) & (columns > 0) & (amounts > 0)
        return cls(rows[kept] - 1, columns[kept] - 1, amounts[kept], (height - 1, width - 1))

    def only(self, kept: Array) -> Overlaps:
        return Overlaps(self.rows[kept], self.columns[kept], self.amounts[kept], self.shape)

    def largest(self) -> Array:
        """Each row's largest amount. No matching keeps more than their sum."""
        return self._most(self.rows, self.amounts, self.shape[0])

    def matching(self) -> Array:
        """Each row's column in a best matching, or -1 if it has none that it shares any weight with."""
        (height, width), partner = self.shape, filled(self.shape[0], -1)
        if height * width <= _FULL_TABLE:
            from scipy.optimize import linear_sum_assignment

            table = np.zeros(self.shape)
            table[self.rows, self.columns] = self.amounts
            rows, columns = linear_sum_assignment(table, maximize=True)
        else:
            from scipy.sparse import csgraph, csr_array

            # Each row has a column of its own to fall back on, and no entry may be 0.
            own = np.arange(height)
            places = int32(np.r_[self.rows, own]), int32(np.r_[self.columns, width + own])
            matrix = csr_array((np.r_[self.amounts + 1, np.ones(height)], places))
            found: Any = csgraph.min_weight_full_bipartite_matching(matrix, maximize=True)
            rows, columns = found
        partner[rows] = columns
        is_real = np.bincount(self.rows, partner[self.rows] == self.columns, height) > 0
        return int32(np.where(is_real, partner, -1))

    def kept(self) -> float:
        """The weight that a best matching keeps."""
        return float(self.amounts[self.matching()[self.rows] == self.columns].sum())

    def tolls(self) -> Array:
        """The least toll on each column with which every row likes its column in a best matching best.

        These solve the dual of the matching: they and each row's best amount after toll add up to `kept`.
        """
        (height, width), is_matched = self.shape, self.matching()[self.rows] == self.columns
        tolls, matched = np.zeros(width), self.only(is_matched)
        # Each round follows the chains of rows that would rather swap one step further.
        for _ in range(height + 1):
            left = np.bincount(matched.rows, matched.amounts - tolls[matched.columns], height)
            before, tolls = tolls, self._most(self.columns, self.amounts - left[self.rows], width)
            if (tolls == before).all():
                break
        return tolls

    @staticmethod
    def _most(places: Array, amounts: Array, count: int) -> Array:
        np.maximum.at(most := np.zeros(count), places, amounts)
        return most


def difference(one: Array, other: Array, weights: Array) -> float:
    """The share that changes its part under a best matching, of the weight that either plan has."""
    total = weights[(one >= 0) | (other >= 0)].sum()
    return float((total - Overlaps.of(one, other, weights).kept()) / total) if total else 0.0
