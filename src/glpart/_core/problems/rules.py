"""What is asked beyond the loads, in vertex numbers: who stays with whom, and what may move."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from glpart._core.terms.aim import Aim
from glpart._core.terms.tally import Tally
from glpart._native.arrays import Array, filled


@dataclass(frozen=True, eq=False, repr=False)
class Rules:
    """Each is None if it was not asked for.

    `ties`, `fixed` and `zones` have a number for each vertex, the first two with -1 for none. Vertices of one
    tie share a part, and those of two zones do not. `groups` are to be split seldom. `origins` has the main
    weights by their parts in the start, among which a number from k up is a part that is dropped.
    """

    ties: Array | None = None
    fixed: Array | None = None
    zones: Array | None = None
    groups: Tally | None = None
    origins: Tally | None = None
    most_moved: int | None = None

    @cached_property
    def pinned(self) -> Array | None:
        """The vertices that a move must leave in their parts."""
        held = [own >= 0 for own in (self.ties, self.fixed) if own is not None]
        return np.logical_or.reduce(held) if held else None

    @property
    def bind(self) -> bool:
        """Whether connected parts with the right loads may still be invalid, once the zones are cut apart."""
        return self.pinned is not None or self.most_moved is not None

    def aims(self) -> list[Aim]:
        """The terms that keep the search to the rules that do not simply forbid a move."""
        if self.groups is None and self.most_moved is None:
            return []
        from glpart._core.terms.tallied import Splits, Strayed

        aims = [] if self.groups is None else [Aim(Splits, self.groups, limit=0, is_wish=True)]
        if self.origins is not None and self.most_moved is not None:
            # Weights beyond a float's precision are only judged nearly. `miss` checks the true ones.
            unit = 1 << max(0, int(self.origins.amounts.sum()).bit_length() - 52)
            limit = min(self.most_moved, unit << 53) / unit
            aims.append(Aim(Strayed, self.origins.in_floats(unit), unit / self.origins.typical(), limit))
        return aims

    def splits(self, labels: Array) -> int | None:
        return None if self.groups is None else int(np.maximum(self.groups.spread_over(labels) - 1, 0).sum())

    def moved(self, labels: Array) -> int | None:
        return None if self.origins is None else self.origins.strayed(labels)

    def miss(self, labels: Array, total: int) -> int:
        """How far the rules that bind are broken, as a weight. A vertex in the wrong part counts as all."""
        wrong = 0 if self.fixed is None else int(((self.fixed >= 0) & (self.fixed != labels)).sum())
        if self.ties is not None:
            wrong += int((Tally.of(self.ties, self.ties >= 0).spread_over(labels) > 1).sum())
        excess = 0 if self.most_moved is None else max(0, (self.moved(labels) or 0) - self.most_moved)
        return wrong * (total + 1) + excess

    def contracted(self, cluster: Array, n: int) -> Rules:
        """The rules for n clusters, none of which spans two zones."""

        def of_clusters(values: Array | None) -> Array | None:
            if values is None:
                return None
            np.maximum.at(result := filled(n, -1), cluster, values)
            return result

        return replace(
            self,
            ties=of_clusters(self.ties),
            fixed=of_clusters(self.fixed),
            zones=None,
            groups=self.groups and self.groups.contracted(cluster, n),
            origins=self.origins and self.origins.contracted(cluster, n),
        )
