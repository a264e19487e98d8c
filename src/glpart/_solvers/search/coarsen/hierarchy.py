"""Levels from a given one down to a coarsest, and the way back."""

import numpy as np

from glpart._native.arrays import Array, int32
from glpart._native.clock import Clock
from glpart._solvers.search.coarsen.clusters import CLUSTER_SIZE, coarsen
from glpart._solvers.search.level import Level
from glpart._solvers.search.parts import Parts

NO_LABELS = np.empty(0, np.int32)
# Vertices below which clusters are grown in random order. Above, vertex order is kinder to the cache.
SHUFFLE_BELOW = 3000
# A level is not worth having if it loses fewer than this share of the vertices that could join another.
LEAST_SHRINKAGE = 0.2


class Hierarchy:
    """`level` is the present level, at first the coarsest, and `labels` are the given ones there.

    No cluster spans two labels. Coarsening stops at about `smallest` vertices. Where a term guides it,
    only the half of the surplus vertices that cost least join another, and it stops at just so many.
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
        heaviest, is_guided = CLUSTER_SIZE * total // smallest, any(aim.guides for aim in level.aims)
        while level.n > (smallest if is_guided else 2 * smallest):
            order = int32(rng.permutation(level.n)) if level.n < SHUFFLE_BELOW else None
            within, joining = labels, level.n
            if is_guided:
                from glpart._solvers.search.coarsen.kin import kindred

                joining = (level.n - smallest + 1) // 2
                within = kindred(level, labels, joining, heaviest, int(rng.integers(2**31)), clock)
            coarse, cluster = coarsen(level, heaviest, order, within, clock, threads)
            if level.n - coarse.n < LEAST_SHRINKAGE * joining:
                break
            if len(labels):
                fine_labels, labels = labels, np.empty(coarse.n, np.int32)
                labels[cluster] = fine_labels
            self._finer.append((level, cluster))
            level = coarse
        self.level, self.labels = level, labels

    @property
    def at_finest(self) -> bool:
        return not self._finer

    def project(self, parts: Parts) -> Parts:
        """Step to the next finer level, and return the same parts there."""
        self.level, cluster = self._finer.pop()
        return parts.projected(self.level, cluster)
