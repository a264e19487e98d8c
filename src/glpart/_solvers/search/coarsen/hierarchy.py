"""Levels from a given one down to a coarsest, and the way back."""

import numpy as np

from glpart._core import settings
from glpart._native.arrays import Array, int32
from glpart._native.clock import Clock
from glpart._solvers.search.coarsen.clusters import coarsen
from glpart._solvers.search.level import Level
from glpart._solvers.search.parts import Parts

NO_LABELS = np.empty(0, np.int32)


class Hierarchy:
    """`level` is the present level, at first the coarsest, and `labels` are the given ones there.

    No cluster spans two labels. Coarsening stops at about `smallest` vertices.
    """

    def __init__(
        self,
        level: Level,
        smallest: int,
        labels: Array,
        total: int,
        rng: np.random.Generator,
        clock: Clock,
        threads: int,
    ) -> None:
        self._finer: list[tuple[Level, Array]] = []
        heaviest = settings.CLUSTER_SIZE * total // smallest
        while level.n > 2 * smallest:
            order = int32(rng.permutation(level.n)) if level.n < settings.SHUFFLE_BELOW else None
            coarse, cluster = coarsen(level, heaviest, order, labels, clock, threads)
            if coarse.n > settings.LEAST_SHRINKAGE * level.n:
                break
            if len(labels):
                fine_labels, labels = labels, np.empty(coarse.n, np.int32)
                labels[cluster] = fine_labels
            self._finer.append((level, cluster))
            level = coarse
        self.level, self.labels = level, labels

    @property
    def depth(self) -> int:
        return len(self._finer)

    @property
    def at_finest(self) -> bool:
        return not self._finer

    def project(self, parts: Parts) -> Parts:
        """Step to the next finer level, and return the same parts there."""
        self.level, cluster = self._finer.pop()
        return parts.projected(self.level, cluster)
