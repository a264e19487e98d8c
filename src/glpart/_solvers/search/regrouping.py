"""From a valid attempt to clusters of groups, and back to parts."""

import numpy as np

from glpart._core import settings
from glpart._native.arrays import Array, int32
from glpart._solvers.budgets import give_up_work
from glpart._solvers.search.groups.cutter import Cutter
from glpart._solvers.search.groups.terrain import Clusters
from glpart._solvers.search.workspace import Attempt, Workspace


class Regrouping:
    """The attempt's roots and pinned vertices keep their parts, as does all outside the active clusters."""

    def __init__(self, space: Workspace, attempt: Attempt) -> None:
        assert space.groups is not None
        self._space, self._groups, self._labels = space, space.groups, attempt.labels
        self._coarse, self._fine = self._groups.terrains(attempt.labels, space.level.roots, space.rng)

    def clusters(self) -> Clusters:
        return self._groups.clusters_of(self._labels)

    def walked(self, clusters: Clusters, work: float, *, nearby: bool) -> Clusters:
        """At least as many clusters. If `nearby`, only a few neighbours change, and short borders count."""
        space = self._space
        cutter, heat = Cutter(self._coarse, clusters, space.seed(), space.clock), np.inf
        if nearby:
            cutter.focus(int(space.rng.integers(1, settings.REGION_PARTS + 1)))
            heat = space.drawn(self._coarse.level.energy_unit)
        cutter.walk(work, heat, 0 if nearby else settings.CLUSTER_RARITY * space.rng.random())
        return cutter.best()

    def divided(self, clusters: Clusters) -> Array:
        """Labels, among which a part is missing where its cluster could not be divided."""
        space, fine = self._space, clusters._replace(of_vertex=clusters.of_vertex[self._groups.piece])
        labels = Cutter(self._fine, fine, space.seed(), space.clock).divide(
            settings.SIDE_SHARE * give_up_work(space.problem)
        )
        return int32(np.where(clusters.is_active[labels], labels, self._labels))
