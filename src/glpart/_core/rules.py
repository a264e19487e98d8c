"""What is asked beyond the loads, in vertex numbers: who stays with whom, and what may move."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from glpart._native.arrays import Array, filled, int32, sums_by


class Tally(NamedTuple):
    """Amounts by vertex and key, sorted by both. A vertex that stands for several may have several keys."""

    n: int
    vertices: Array
    keys: Array
    amounts: Array

    @classmethod
    def of(cls, keys: Array, amounts: Array) -> Tally:
        """From a key for each vertex, with -1 for none."""
        vertices = np.flatnonzero(keys >= 0)
        return cls(len(keys), int32(vertices), int32(keys[vertices]), amounts[vertices])

    def contracted(self, cluster: Array, n: int) -> Tally:
        """The sums for each of n clusters."""
        width = int(self.keys.max(initial=0)) + 1
        pairs, index = np.unique(
            cluster[self.vertices].astype(np.int64) * width + self.keys, return_inverse=True
        )
        return Tally(n, int32(pairs // width), int32(pairs % width), sums_by(index, self.amounts, len(pairs)))

    def offsets(self) -> Array:
        return int32(np.searchsorted(self.vertices, np.arange(self.n + 1)))

    def main_keys(self) -> Array:
        """Each vertex's key with the greatest amount, or -1."""
        main, order = filled(self.n, -1), np.argsort(self.amounts, kind="stable")
        main[self.vertices[order]] = self.keys[order]
        return main

    def spread_over(self, labels: Array) -> Array:
        """For each key, the number of parts that it is in. A vertex without a part is left out."""
        parts = self.contracted(labels + 1, int(labels.max()) + 2)
        return np.bincount(parts.keys[parts.vertices > 0], minlength=int(self.keys.max(initial=-1)) + 1)

    def strayed(self, labels: Array) -> int:
        """The amount whose key is not its vertex's label."""
        return int(self.amounts[self.keys != labels[self.vertices]].sum())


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
