"""Shortest distances to the roots, through the whole graph."""

import cython
import numpy as np
from cython.cimports.glpart._native.prices import Prices
from cython.cimports.glpart._native.types import ConstF64s, ConstI32s, F64s, I32s, f64, i32

from glpart._core import settings
from glpart._core.objectives.distance import Distance
from glpart._core.objectives.objective import Given, least_in_each
from glpart._native import traversal
from glpart._native.arrays import Arcs, Array, filled, int32
from glpart._native.clock import Clock, OutOfTimeError
from glpart._native.paths import Paths

# Work for proving roots the best, about a second's. A part of m vertices takes this times m ** 1.5.
_PROOF_WORK, _PROOF_FACTOR = 2 * 10**8, 20
# Parts this small are always proved.
_SMALL_PART = 50


class Travel(Distance):
    name, takes = "travel", ("lengths",)
    # A re-split cannot move these roots, so shakes must.
    for_small_parts = "resplits", "shake"

    def __init__(self, mass: Array, incoming: Arcs, lengths: Array) -> None:
        self._mass, self._incoming, self._lengths = mass, incoming, lengths
        # The last labels whose best roots were sought from scratch, and those roots.
        self._last: list[Array] = []

    @classmethod
    def of(cls, given: Given) -> "Travel":
        return cls(given.mass(), *given.ways_in())

    def total(self, labels: Array, roots: Array, clock: Clock) -> float:
        return float(self._paths(labels, clock).costs(roots).sum())

    def best_roots(self, labels: Array, eligible: Array, clock: Clock, near: Array | None) -> Array:
        """The best of all, unless the parts are huge; with `near`, the best that is near those roots.

        If the time runs out they are merely central, so that a result can still be given.
        """
        if near is None and self._last and np.array_equal(self._last[0], labels):
            return self._last[1]
        sizes = np.bincount(labels)
        starts = filled(len(sizes), -1)
        if near is not None:
            starts = int32(np.where((labels[near] == np.arange(len(sizes))) & eligible[near], near, -1))
        if not (close := bool(starts.min() >= 0)):
            starts = np.where(starts < 0, self._innermost(labels, eligible), starts)
        affordable = near is None and _PROOF_FACTOR * (sizes**1.5).sum() < _PROOF_WORK
        proof_work = _PROOF_WORK if affordable or sizes.max() <= _SMALL_PART else 0
        try:
            paths = self._paths(labels, clock)
            roots = paths.best_roots(starts, eligible.view(np.uint8), near=close, proof_work=proof_work)
        except OutOfTimeError:
            return int32(starts)
        if near is None:
            self._last[:] = labels.copy(), roots
        return roots

    def prices(self, labels: Array, roots: Array, clock: Clock, any_root: bool) -> Prices:
        """Distances are known only around each root, so that memory grows with n and not with n * k."""
        sizes, n = np.bincount(labels), len(labels)
        spare = min(n, settings.PASS_WORK // len(roots))
        beyond, most = (
            int32(np.minimum(own * sizes + spare, n)) for own in (1, settings.DISTANCES_PER_VERTEX)
        )
        return _Distances(self._mass, *self._paths(labels, clock).around(roots, beyond, most))

    def _paths(self, labels: Array, clock: Clock) -> Paths:
        return Paths(self._incoming, self._lengths, self._mass, labels, clock)

    def _innermost(self, labels: Array, eligible: Array) -> Array:
        """For each part, the eligible vertex farthest from the other parts."""
        border, depth = np.zeros(len(labels), bool), np.zeros(len(labels))
        border[self._incoming.heads[traversal.crossing(self._incoming, labels)]] = True
        order = traversal.forest(self._incoming, np.flatnonzero(border), labels)[1]
        depth[order] = np.arange(len(order))
        return least_in_each(labels, np.where(eligible, -depth, np.inf))


@cython.final
@cython.cclass
class _Distances(Prices):
    mass: ConstF64s
    # A vertex's entries begin at `first`, and are sorted by their part, the `owner`.
    first: I32s
    owner: I32s
    distance: F64s
    # For each part, what a distance that is not known counts as.
    beyond: ConstF64s

    def __init__(self, mass: Array, begins: Array, vertices: Array, distances: Array) -> None:
        super().__init__()
        begin: ConstI32s = begins
        vertex: ConstI32s = vertices
        known: ConstF64s = distances
        firsts = int32(np.r_[0, np.cumsum(np.bincount(vertices, minlength=len(mass)))])
        cursor: I32s = firsts.copy()
        self.mass, self.first, self.beyond = mass, firsts, 2 * distances[begins[1:] - 1]
        self.owner, self.distance = np.empty(len(vertices), np.int32), np.empty(len(vertices))
        with cython.nogil:
            for part in range(begin.shape[0] - 1):
                for entry in range(begin[part], begin[part + 1]):
                    v = vertex[entry]
                    self.owner[cursor[v]], self.distance[cursor[v]] = part, known[entry]
                    cursor[v] += 1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def cost(self, v: i32, part: i32) -> f64:
        """This part's entry is no later than its number."""
        low = self.first[v]
        high = min(self.first[v + 1], low + part + 1) - 1
        while low < high and self.owner[high] > part:
            middle = (low + high) // 2
            if self.owner[middle] < part:
                low = middle + 1
            else:
                high = middle
        return self.mass[v] * (
            self.distance[high] if high >= low and self.owner[high] == part else self.beyond[part]
        )
