"""Shortest distances to the roots, through the whole graph."""

from functools import cached_property

import cython
import numpy as np
from cython.cimports.glpart._core.terms.term import Sums
from cython.cimports.glpart._native.types import ConstF64s, ConstI32s, F64s, I32s, f64, i32

from glpart._core.objectives.objective import (
    CUT_SHARE,
    Drawn,
    Given,
    Objective,
    Pricing,
    least_in_each,
    whole_if_exact,
)
from glpart._core.terms.aim import Aim
from glpart._core.terms.tallied import Strayed
from glpart._core.terms.tally import Tally
from glpart._native import traversal
from glpart._native.arrays import Arcs, Array, Number, filled, int32
from glpart._native.clock import Clock, OutOfTimeError
from glpart._native.paths import Paths

# Work for proving roots the best, about a second's. A part of m vertices takes this times m ** 1.5.
_PROOF_WORK, _PROOF_FACTOR = 2 * 10**8, 20
# Parts this small are always proved.
_SMALL_PART = 50
# Around each root, distances are known for at most this many times its part's vertices, and so many more in
# all.
_DISTANCES_PER_VERTEX, _SPARE_DISTANCES = 8, 500_000
# On a graph of so few vertices, every move is priced at the best of all roots.
ALL_PAIRS = 128


class Travel(Objective):
    name, takes, needs_roots = "travel", ("lengths",), True

    def __init__(self, mass: Array, incoming: Arcs, lengths: Array) -> None:
        self._mass, self._incoming, self._lengths = mass, incoming, lengths
        # The last labels whose best roots were sought from scratch, and those roots.
        self._last: list[Array] = []

    @classmethod
    def of(cls, given: Given) -> "Travel":
        return cls(given.mass(), *given.ways_in())

    def value(self, drawn: Drawn) -> Number:
        assert drawn.roots is not None
        return whole_if_exact(float(self._paths(drawn.labels, drawn.clock).costs(drawn.roots).sum()))

    def best_roots(self, labels: Array, eligible: Array, clock: Clock, near: Array | None) -> Array:
        """The best of all, unless the parts are huge; with `near`, the best that is near those roots.

        If the time runs out they are merely central, so that a result can still be given.
        """
        if near is None and self._last and all(map(np.array_equal, self._last, (labels, eligible))):
            return self._last[2]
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
            self._last[:] = labels.copy(), eligible.copy(), roots
        return roots

    def pricing(self, drawn: Drawn, value: float, *, any_root: bool) -> Pricing:
        """Distances are known only around each root, so that memory grows with n and not with n * k."""
        assert drawn.roots is not None
        sizes, n = np.bincount(drawn.labels), len(drawn.labels)
        if any_root and n <= ALL_PAIRS:
            return Pricing([Aim(_AnyRoot, self._to_every_root)], CUT_SHARE * value)
        spare = min(n, _SPARE_DISTANCES // len(sizes))
        beyond, most = (int32(np.minimum(own * sizes + spare, n)) for own in (1, _DISTANCES_PER_VERTEX))
        known = self._paths(drawn.labels, drawn.clock).around(drawn.roots, beyond, most)
        return Pricing([Aim(Strayed, _savings(self._mass, *known))], CUT_SHARE * value)

    @cached_property
    def _to_every_root(self) -> Array:
        n = len(self._mass)
        each = np.arange(n, dtype=np.int32)
        begins, vertices, distances = self._paths(each, Clock()).around(each, filled(n, n), filled(n, n))
        table = np.full((n, n), 2 * distances.max())
        table[vertices, np.repeat(each, np.diff(begins))] = distances
        return np.asarray(self._mass[:, None] * table)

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
class _AnyRoot(Sums):
    """There is a column for each vertex, with the travel to it."""

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def part_cost(self, part: i32) -> f64:
        least = self.trial[0]
        for column in range(1, self.width):
            least = min(least, self.trial[column])
        return least


def _savings(masses: Array, begins: Array, vertices: Array, distances: Array) -> Tally:
    """What each vertex saves in each part whose root it is near. An unknown distance is twice the longest."""
    mass: ConstF64s = masses
    begin: ConstI32s = begins
    vertex: ConstI32s = vertices
    distance: ConstF64s = distances
    unknown: f64 = 2 * distances.max()
    counts = np.bincount(vertices, minlength=len(masses))
    cursor: I32s = int32(np.cumsum(counts) - counts)
    parts: I32s = np.empty(len(vertices), np.int32)
    saved: F64s = np.empty(len(vertices))
    with cython.nogil:
        for part in range(cython.cast(i32, begin.shape[0] - 1)):
            for entry in range(begin[part], begin[part + 1]):
                v = vertex[entry]
                parts[cursor[v]], saved[cursor[v]] = part, mass[v] * (unknown - distance[entry])
                cursor[v] += 1
    owners = np.repeat(np.arange(len(masses), dtype=np.int32), counts)
    return Tally(len(masses), owners, np.asarray(parts), np.asarray(saved))
