"""What is asked beyond the loads, in vertex numbers: who stays with whom, what may move, and the demands."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from glpart._core.terms.aim import Aim
from glpart._core.terms.tally import Tally
from glpart._native.arrays import Array, filled, int32

if TYPE_CHECKING:
    from glpart._core.demands.demand import Demand
    from glpart._core.problems.rivals import Rivals
    from glpart._native.clock import Clock

# One split of a grouping counts for this many of the next one's, while the search moves a border.
RANK_FACTOR = 32


class Grouping(NamedTuple):
    """Groups that are to have at `most` so many splits. If that `is_wish`, they are made as few as that."""

    groups: Tally
    most: int = 0
    is_wish: bool = True


@dataclass(frozen=True, eq=False, repr=False)
class Rules:
    """Each is None or empty if it was not asked for.

    `ties`, `fixed` and `zones` have a number for each vertex, the first two with -1 for none. Vertices of one
    tie share a part, and those of two zones do not. Of the `groupings`, an earlier one comes first. `origins`
    has the main weights by their parts in the start, among which a number from k up is a part that is
    dropped. The `demands` speak of the request's own vertices, and `cluster` has the vertex that stands for
    each of those, unless they are the same. The `rivals` are added last, to a problem that is solved already.
    """

    ties: Array | None = None
    fixed: Array | None = None
    zones: Array | None = None
    groupings: tuple[Grouping, ...] = ()
    origins: Tally | None = None
    most_moved: int | None = None
    demands: tuple[Demand, ...] = ()
    cluster: Array | None = None
    rivals: Rivals | None = None

    @cached_property
    def pinned(self) -> Array | None:
        """The vertices that a move must leave in their parts."""
        held = [own >= 0 for own in (self.ties, self.fixed) if own is not None]
        return np.logical_or.reduce(held) if held else None

    @property
    def bind(self) -> bool:
        """Whether connected parts with the right loads may still be invalid, once the zones are cut apart."""
        return self.pinned is not None or self.most_moved is not None or bool(self.demands)

    @property
    def wishes(self) -> list[Grouping]:
        return [own for own in self.groupings if own.is_wish]

    @property
    def work(self) -> int:
        """About what it costs to judge or to price the demands and the rivals."""
        return sum(own.work for own in self.demands) + (self.rivals.work if self.rivals else 0)

    def aims(self) -> list[Aim]:
        """The terms for the wishes and for what may move."""
        if not self.wishes and self.most_moved is None:
            return []
        from glpart._core.terms.tallied import Splits, Strayed

        aims = [
            Aim(
                Splits, own.groups, RANK_FACTOR ** min(len(self.wishes) - 1 - rank, 3), own.most, is_wish=True
            )
            for rank, own in enumerate(self.wishes)
        ]
        if self.origins is not None and self.most_moved is not None:
            # Weights beyond a float's precision are only judged nearly. `miss` checks the true ones.
            unit = 1 << max(0, int(self.origins.amounts.sum()).bit_length() - 52)
            limit = min(self.most_moved, unit << 53) / unit
            aims.append(Aim(Strayed, self.origins.in_floats(unit), unit / self.origins.typical(), limit))
        return aims

    def demanded(self, labels: Array, k: int) -> list[Aim]:
        """The terms for the demands and the rivals, near these labels."""
        aims = [own.aim(self._own(labels), k) for own in self.demands]
        aims = aims if self.cluster is None else [own.contracted(self.cluster, len(labels)) for own in aims]
        return aims + (self.rivals.aims(labels) if self.rivals else [])

    def pins(self, labels: Array, k: int, rng: np.random.Generator) -> Array | None:
        """The parts to which the demands would have some vertices go, and -1 for the others."""
        found = [pins for own in self.demands if (pins := own.pins(self._own(labels), k, rng)) is not None]
        if not found:
            return None
        pins = np.maximum.reduce(found)
        return pins if self.cluster is None else _of_clusters(pins, self.cluster, len(labels))

    def sketch(self, n: int, clock: Clock) -> Array | None:
        """A demand's own labels for the n vertices."""
        labels = next((found for own in self.demands if (found := own.sketch(clock)) is not None), None)
        if labels is None or self.cluster is None:
            return labels
        return int32(np.unique(_of_clusters(labels, self.cluster, n), return_inverse=True)[1])

    def rests_on(self, labels: Array, k: int) -> Array:
        """Whether some demand needs each part to stay as it is."""
        is_needed = np.zeros(k, bool)
        for own in self.demands:
            is_needed[own.rests_on(self._own(labels), k)] = True
        return is_needed

    def missed(self, labels: Array, k: int) -> list[Demand]:
        return [own for own in self.demands if own.miss(self._own(labels), k)]

    def level_splits(self, labels: Array) -> tuple[int, ...]:
        return tuple(own.groups.splits(labels) for own in self.groupings)

    def unwished(self, labels: Array) -> tuple[int, ...]:
        """For each wish, the splits that are too many."""
        return tuple(max(0, own.groups.splits(labels) - own.most) for own in self.wishes)

    def moved(self, labels: Array) -> int | None:
        return None if self.origins is None else self.origins.strayed(labels)

    def miss(self, labels: Array, total: int, k: int) -> int:
        """How far the rules that bind are broken, as a weight. A pin in the wrong part counts as all."""
        wrong = 0 if self.fixed is None else int(((self.fixed >= 0) & (self.fixed != labels)).sum())
        if self.ties is not None:
            wrong += int((Tally.of(self.ties, self.ties >= 0).spread_over(labels) > 1).sum())
        excess = 0 if self.most_moved is None else max(0, (self.moved(labels) or 0) - self.most_moved)
        for own in self.demands:
            excess += math.ceil(Fraction(own.miss(self._own(labels), k)) * max(total // len(labels), 1))
        if self.rivals is not None:
            excess += math.ceil(self.rivals.miss(labels) * max(total, len(labels)))
        return wrong * (total + 1) + excess

    def contracted(self, cluster: Array, n: int) -> Rules:
        """The rules for n clusters, none of which spans two zones."""
        return replace(
            self,
            ties=None if self.ties is None else _of_clusters(self.ties, cluster, n),
            fixed=None if self.fixed is None else _of_clusters(self.fixed, cluster, n),
            zones=None,
            groupings=tuple(own._replace(groups=own.groups.contracted(cluster, n)) for own in self.groupings),
            origins=self.origins and self.origins.contracted(cluster, n),
            cluster=self._own(cluster) if self.demands else None,
        )

    def _own(self, values: Array) -> Array:
        return values if self.cluster is None else values[self.cluster]


def _of_clusters(values: Array, cluster: Array, n: int) -> Array:
    np.maximum.at(result := filled(n, -1), cluster, values)
    return result
