"""Objectives that add up each vertex's weight times some distance to its part's root."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from glpart._native import traversal
from glpart._native.arrays import Arcs, Array, filled, int32
from glpart._native.clock import Clock
from glpart._native.paths import Paths

# Work for proving roots the best, about a second's. A part of m vertices takes this times m ** 1.5.
_PROOF_WORK, _PROOF_FACTOR = 2 * 10**8, 20
# Parts this small are always proved.
_SMALL_PART = 50


@dataclass(frozen=True)
class Travel:
    """Shortest distances through the whole graph. `lengths` follows `incoming`, or is empty for 1 each."""

    mass: Array
    incoming: Arcs
    lengths: Array
    name = "travel"
    # The last labels whose best roots were sought from scratch, and those roots.
    _last: list[Array] = field(default_factory=list, compare=False)

    def paths(self, labels: Array, clock: Clock) -> Paths:
        return Paths(self.incoming, self.lengths, self.mass, labels, clock)

    def cost(self, labels: Array, roots: Array, clock: Clock) -> float:
        return float(self.paths(labels, clock).costs(roots).sum())

    def best_roots(self, labels: Array, eligible: Array, clock: Clock, near: Array | None = None) -> Array:
        """The best of all, unless the parts are huge; with `near`, the best that is near those roots."""
        if near is None and self._last and np.array_equal(self._last[0], labels):
            return self._last[1]
        sizes = np.bincount(labels)
        starts = filled(len(sizes), -1)
        if near is not None:
            starts = int32(np.where((labels[near] == np.arange(len(sizes))) & eligible[near], near, -1))
        if not (close := bool(starts.min() >= 0)):
            starts = np.where(starts < 0, self._innermost(labels, eligible, len(sizes)), starts)
        affordable = near is None and _PROOF_FACTOR * (sizes**1.5).sum() < _PROOF_WORK
        roots = self.paths(labels, clock).best_roots(
            starts,
            eligible.view(np.uint8),
            near=close,
            proof_work=_PROOF_WORK if affordable or sizes.max() <= _SMALL_PART else 0,
        )
        if near is None:
            self._last[:] = labels.copy(), roots
        return roots

    def _innermost(self, labels: Array, eligible: Array, k: int) -> Array:
        """For each part, the eligible vertex farthest from the other parts."""
        border = np.zeros(len(labels), bool)
        border[self.incoming.heads[traversal.crossing(self.incoming, labels)]] = True
        order, depth = (
            traversal.forest(self.incoming, np.flatnonzero(border), labels)[1],
            np.zeros(len(labels)),
        )
        depth[order] = np.arange(len(order))
        return _least_in_each(labels, np.where(eligible, -depth, np.inf), k)


@dataclass(frozen=True)
class Inertia:
    """Squared straight-line distances between `points`, which has three columns."""

    mass: Array
    points: Array
    name = "inertia"

    def cost(self, labels: Array, roots: Array, clock: Clock) -> float:
        clock.add(len(labels))
        return float((self.mass * self._squares(self.points[roots], labels)).sum())

    def best_roots(self, labels: Array, eligible: Array, clock: Clock, near: Array | None = None) -> Array:
        """A part's inertia about a point grows with that point's distance from the centre of mass."""
        clock.add(4 * len(labels))
        totals = np.bincount(labels, self.mass)
        moments = np.stack([np.bincount(labels, self.mass * axis) for axis in self.points.T], axis=1)
        centres = moments / np.where(totals > 0, totals, 1)[:, None]
        return _least_in_each(labels, np.where(eligible, self._squares(centres, labels), np.inf), len(totals))

    def _squares(self, centres: Array, labels: Array) -> Array:
        gaps = self.points - centres[labels]
        return np.asarray(np.einsum("ij,ij->i", gaps, gaps))


def _least_in_each(labels: Array, values: Array, k: int) -> Array:
    """For each part, its first vertex of least value."""
    least, first = np.full(k, np.inf), filled(k, len(labels))
    np.minimum.at(least, labels, values)
    winners = int32(np.flatnonzero(values == least[labels]))
    np.minimum.at(first, labels[winners], winners)
    return first
