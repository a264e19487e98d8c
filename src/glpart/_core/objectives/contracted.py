"""An objective as a graph sees it whose vertices stand for clusters of the problem's own."""

from collections.abc import Callable

import cython
import numpy as np
from cython.cimports.glpart._native.prices import Prices
from cython.cimports.glpart._native.types import ConstI32s, f64, i32

from glpart._core.objectives.objective import Objective, Pricing
from glpart._native.arrays import Array, Number, int32
from glpart._native.clock import Clock


class Contracted(Objective):
    """`own_roots` gives the roots of parts of the problem's own vertices: the best, or the best near some."""

    def __init__(
        self, inner: Objective, cluster: Array, own_roots: Callable[[Array, Clock, Array | None], Array]
    ) -> None:
        self._inner, self._cluster, self._own_roots = inner, cluster, own_roots
        self.name, self.takes, self.needs_roots = inner.name, inner.takes, inner.needs_roots
        self.follows_cut, self.variations = inner.follows_cut, inner.variations
        self.for_small_parts, self.measures_start = inner.for_small_parts, inner.measures_start
        self._members = int32(np.argsort(cluster, kind="stable"))
        self._offsets = int32(np.r_[0, np.cumsum(np.bincount(cluster))])

    def value(self, labels: Array, roots: Array | None, cut: Callable[[], Number], clock: Clock) -> Number:
        return self._inner.value(labels[self._cluster], self._near(labels, roots, clock), cut, clock)

    def best_roots(self, labels: Array, eligible: Array, clock: Clock, near: Array | None) -> Array:
        own = None if near is None else self._members[self._offsets[near]]
        return int32(self._cluster[self._own_roots(labels[self._cluster], clock, own)])

    def pricing(
        self, labels: Array, roots: Array | None, value: float, cut: float, clock: Clock, *, any_root: bool
    ) -> Pricing | None:
        own = self._near(labels, roots, clock)
        if (
            pricing := self._inner.pricing(labels[self._cluster], own, value, cut, clock, any_root=False)
        ) is None:
            return None
        step = pricing.step * len(self._cluster) / len(labels)
        return Pricing(_Summed(pricing.prices, self._offsets, self._members), pricing.edge, step)

    def stake(self, part_size: float) -> float:
        return self._inner.stake(part_size)

    def _near(self, labels: Array, roots: Array | None, clock: Clock) -> Array | None:
        if roots is None or not self.needs_roots:
            return None
        return self._own_roots(labels[self._cluster], clock, self._members[self._offsets[roots]])


@cython.final
@cython.cclass
class _Summed(Prices):
    inner: Prices
    offsets: ConstI32s
    vertices: ConstI32s

    def __init__(self, inner: Prices, offsets: Array, vertices: Array) -> None:
        super().__init__()
        self.inner, self.offsets, self.vertices = inner, offsets, vertices

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def cost(self, v: i32, part: i32) -> f64:
        total: f64 = 0
        for at in range(self.offsets[v], self.offsets[v + 1]):
            total += self.inner.cost(self.vertices[at], part)
        return total
