"""Fewer splits, by long walks among the clusters of groups."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import count

import numpy as np

from glpart._core import settings
from glpart._native.clock import Clock
from glpart._native.parallel import side_by_side
from glpart._solvers.budgets import effort_work, for_size, task_work
from glpart._solvers.search.groups.terrain import Clusters
from glpart._solvers.search.regrouping import Regrouping
from glpart._solvers.search.variation import Variation
from glpart._solvers.search.workspace import Attempt, Workspace


def attempts(space: Workspace, best: Callable[[], Attempt]) -> Iterator[Attempt | None]:
    """Two walks side by side. Their clusters are divided whenever they promise fewer splits than the best.

    The second often begins afresh, since a walk may get stuck among clusters that shut out better ones.
    """
    problem, groups = space.problem, space.groups
    assert groups is not None
    work = max(for_size(effort_work(0), problem.size), task_work(problem))

    def walk(
        parent: Attempt, clusters: Clusters | None, rng: np.random.Generator, clock: Clock
    ) -> tuple[Clusters | None, Attempt | None]:
        own = space.for_task(rng, clock)
        regrouping = Regrouping(own, parent)
        clusters = regrouping.walked(clusters or regrouping.clusters(), work, nearby=False)
        if problem.k - len(np.unique(clusters.of_part)) >= parent.splits:
            return clusters, None
        # The walk goes on from the parts that it leads to, in case some cluster cannot be divided.
        return None, Variation(own, parent, task_work(problem)).settled(regrouping.divided(clusters))

    parent = best()
    walks: list[Clusters | None] = [None, None]
    for turn in count(1):
        if best().splits < parent.splits:
            parent, walks = best(), [None, None]
        if turn % settings.PATIENCE == 0:
            walks[1] = groups.whole(parent.labels)
        tasks = [partial(walk, parent, *own) for own in zip(walks, space.rng.spawn(2))]
        walks, found = map(list, zip(*side_by_side(tasks, space.clock, space.threads)))
        yield min(filter(None, found), key=lambda attempt: attempt.rank, default=None)
