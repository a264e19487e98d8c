"""The plans that a new one must differ from."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial

import numpy as np

from glpart._core.problems.matching import Overlaps, small_weights
from glpart._core.terms.aim import Aim
from glpart._core.terms.tally import Tally
from glpart._native.arrays import Array

# Each term slows every move, so the search heeds only so many of the nearest plans; and none that differs so
# many times as much as it must, since one attempt seldom gets that much nearer.
_HEEDED, _FAR = 4, 1.6
# What a typical vertex too many costs at least, in typical moves. With more, the annealer takes the quickest
# way off a rival, and not the cheapest.
_FIRST_FINE = 0.03
# As work: a look at one vertex of a plan, and a term's look at the overlaps of two parts.
_VERTEX_WORK, _SCAN_WORK = 2, 6
# So many labels of the plans are looked at together.
_AT_ONCE = 50_000


@dataclass(frozen=True, eq=False, repr=False)
class Rivals:
    """No matching with one of the `plans` may keep more than `most_kept` of the `weights` in their parts.

    Those are for the request's own vertices, and `cluster` has the vertex that stands for each, if it
    differs.
    """

    plans: tuple[Array, ...]
    weights: Array
    most_kept: int
    cluster: Array | None = None

    @classmethod
    def of(cls, weights: Array, differ: Fraction) -> Rivals:
        """No plans yet. Where nothing needs to differ or has weight, any other plan will do."""
        if not differ or not weights.any():
            weights = np.ones(len(weights), np.int64)
        total, (small, unit) = int(weights.sum()), small_weights(weights)
        return cls((), small, (total - max(1, math.ceil(differ * total))) // unit)

    @property
    def work(self) -> int:
        return _VERTEX_WORK * len(self.plans) * len(self.weights)

    def widened(self, factor: float) -> Rivals:
        """With so many times the difference."""
        total = self.weights.sum()
        return replace(self, most_kept=int(total - factor * (total - self.most_kept)))

    def near(self, labels: Array) -> dict[int, float]:
        """The places of the plans that these labels are too much like, and by what weight."""
        own = self._own(labels)
        places = np.flatnonzero(self._bounds(own) > self.most_kept).tolist()
        kept = {place: Overlaps.of(own, self.plans[place], self.weights).kept() for place in places}
        return {place: amount - self.most_kept for place, amount in kept.items() if amount > self.most_kept}

    def miss(self, labels: Array) -> Fraction:
        """As a share of the weight."""
        return Fraction(int(sum(self.near(labels).values())), int(self.weights.sum()))

    def aims(self, labels: Array) -> list[Aim]:
        """The terms that keep the search away from the nearest plans. Each is exact at these labels."""
        from glpart._core.terms.overlap import Overlap

        own, weight = self._own(labels), _FIRST_FINE * np.count_nonzero(self.weights) / self.weights.sum()
        bounds, far, aims = self._bounds(own), self.widened(_FAR).most_kept, []
        for place in np.argsort(-bounds, kind="stable")[:_HEEDED].tolist():
            if bounds[place] > far:
                term = partial(Overlap, Overlaps.of(own, self.plans[place], self.weights).tolls())
                tally = Tally.of(self.plans[place], self.weights)
                aims.append(Aim(term, tally, weight, self.most_kept, more_work=_SCAN_WORK))
        return aims if self.cluster is None else [aim.contracted(self.cluster, len(labels)) for aim in aims]

    def _own(self, labels: Array) -> Array:
        return labels if self.cluster is None else labels[self.cluster]

    def _bounds(self, labels: Array) -> Array:
        """No matching with each plan keeps more. Small plans are looked at many at once."""
        k, step, bounds = int(labels.max()) + 1, max(1, _AT_ONCE // len(labels)), []
        for first in range(0, len(self.plans), step):
            some = self.plans[first : first + step]
            rows = (labels + k * np.arange(len(some))[:, None]).ravel()
            overlaps = Overlaps.of(rows, np.concatenate(some), np.tile(self.weights, len(some)))
            bounds.extend(overlaps.largest().reshape(-1, k).sum(axis=1))
        return np.array(bounds)
