"""The number and array types that pass between Python and the kernels."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import numpy as np

Array: TypeAlias = np.ndarray[Any, np.dtype[Any]]
Number: TypeAlias = int | float


class Arcs(NamedTuple):
    """Adjacency lists in 32 bits: the arcs out of v lead to heads[offsets[v]:offsets[v + 1]]."""

    offsets: Array
    heads: Array

    @property
    def n(self) -> int:
        return len(self.offsets) - 1

    def degrees(self) -> Array:
        return np.diff(self.offsets)

    def tails(self) -> Array:
        return np.repeat(np.arange(self.n, dtype=np.int32), self.degrees())

    def among(self, vertices: Array) -> Array:
        """For each arc, whether both its ends are among the vertices."""
        inside = np.zeros(self.n, bool)
        inside[vertices] = True
        return np.asarray(np.repeat(inside, self.degrees()) & inside[self.heads])

    def only(self, kept: Array) -> "Arcs":
        """The arcs for which `kept` is true."""
        return Arcs(int32(np.r_[0, np.cumsum(kept)][self.offsets]), self.heads[kept])

    def contracted(self, cluster: Array, n: int, values: Array) -> tuple["Arcs", Array]:
        """The arcs between n clusters, and for each the sum of its arcs' values."""
        tails, heads = cluster[self.tails()].astype(np.int64), cluster[self.heads]
        pairs, index = np.unique((tails * n + heads)[tails != heads], return_inverse=True)
        arcs = Arcs(int32(np.searchsorted(pairs, np.arange(n + 1, dtype=np.int64) * n)), int32(pairs % n))
        return arcs, sums_by(index, values[tails != heads], len(pairs))

    def out(self, v: int) -> Array:
        return self.heads[self.offsets[v] : self.offsets[v + 1]]


def int32(values: Any) -> Array:
    """Contiguous 32-bit integers. The caller knows that the values fit."""
    return np.ascontiguousarray(values, dtype=np.int32)


def filled(length: int, value: int) -> Array:
    array = np.empty(length, np.int32)
    array.fill(value)
    return array


def in_batches(function: Callable[..., Array], *arrays: Array) -> Array:
    """`function` of a few rows at a time, so that what it needs meanwhile stays small and in the cache."""
    n, size = len(arrays[0]), 2**16
    first = function(*(own[:size] for own in arrays))
    results = np.empty((n, *first.shape[1:]), first.dtype)
    results[:size] = first
    for at in range(size, n, size):
        results[at : at + size] = function(*(own[at : at + size] for own in arrays))
    return results


def exact_integers(values: Any) -> Array:
    """Non-negative integers as int64 if their sum is safe there, else as Python integers."""
    array = values if isinstance(values, np.ndarray) else np.array(values, object)
    small = len(array) == 0 or int(array.max()) * len(array) < 2**62
    return array.astype(np.int64 if small else object)


def sums_by(groups: Array, values: Array, count: int) -> Array:
    """The exact sum of the values in each group."""
    sums = np.zeros(count, values.dtype)
    np.add.at(sums, groups, values)
    return sums
