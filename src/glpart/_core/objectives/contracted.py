"""An objective as a graph sees it whose vertices stand for clusters of the problem's own."""

from collections.abc import Callable

import numpy as np

from glpart._core.objectives.objective import Drawn, Objective, Pricing
from glpart._native.arrays import Array, Number, int32
from glpart._native.clock import Clock


class Contracted(Objective):
    """`own_roots` gives the roots of parts of the problem's own vertices: the best, or the best near some."""

    def __init__(
        self, inner: Objective, cluster: Array, own_roots: Callable[[Array, Clock, Array | None], Array]
    ) -> None:
        self._inner, self._cluster, self._own_roots = inner, cluster, own_roots
        self.name, self.needs_roots, self.measures_start = inner.name, inner.needs_roots, inner.measures_start
        self.is_ragged = inner.is_ragged
        self._firsts = int32(np.unique(cluster, return_index=True)[1])

    def value(self, drawn: Drawn) -> Number:
        return self._inner.value(self._expanded(drawn))

    def pricing(self, drawn: Drawn, value: float, *, any_root: bool) -> Pricing:
        aims, cut = self._inner.pricing(self._expanded(drawn), value, any_root=any_root)
        return Pricing([aim.contracted(self._cluster, len(self._firsts)) for aim in aims], cut)

    def best_roots(self, labels: Array, eligible: Array, clock: Clock, near: Array | None) -> Array:
        own = None if near is None else self._firsts[near]
        return int32(self._cluster[self._own_roots(labels[self._cluster], clock, own)])

    def _expanded(self, drawn: Drawn) -> Drawn:
        labels, roots = drawn.labels[self._cluster], None
        if drawn.roots is not None and self.needs_roots:
            roots = self._own_roots(labels, drawn.clock, self._firsts[drawn.roots])
        return drawn._replace(labels=labels, roots=roots)
