"""Fewer splits: from a valid attempt to clusters of groups, and back to parts."""

from collections.abc import Iterator
from itertools import count

import numpy as np

from glpart._core.problems import floors
from glpart._native.arrays import Array, int32
from glpart._solvers.budgets import effort_work, for_size, give_up_work
from glpart._solvers.search.groups.cutter import Cutter
from glpart._solvers.search.groups.terrain import Clusters, Terrain
from glpart._solvers.search.moves.variation import Variation
from glpart._solvers.search.workspace import Attempt, Workspace

# The most that a cluster counts in addition if it has a part for each of its groups, and so is rare.
RARITY = 3.0
# A walk may get stuck among clusters that shut out better ones, so after so many legs it may begin afresh.
LEGS = 4
# The most clusters that are drawn anew together, and the most of a task's work that their walk takes.
NEARBY_CLUSTERS, NEARBY_SHARE = 6, 0.2
# The most of the work before giving up that dividing the clusters takes.
DIVIDING_SHARE = 0.2


def walks(space: Workspace) -> Iterator[Attempt | None]:
    """A long walk among all clusters. They are divided whenever they promise fewer splits than the parent's."""
    problem, groups, fewest = space.problem, space.groups, floors.fewest_splits(space.problem)
    assert groups is not None
    parent, clusters = None, None
    for leg in count(1):
        variation = Variation.of(space)
        if variation.parent.splits <= fewest:
            return
        if parent is None or clusters is None or variation.parent.splits < parent.splits:
            parent, clusters = variation.parent, groups.clusters_of(variation.parent.labels)
        elif leg % LEGS == 0 and space.rng.random() < 1 / 2:
            clusters = groups.whole(parent.labels)
        coarse, fine = groups.terrains(parent.labels, space.level.roots, space.rng)
        cutter, rarity = Cutter(coarse, clusters, space.seed(), space.clock), RARITY * space.rng.random()
        end = space.clock.work + for_size(effort_work(0), problem.size)
        while space.clock.work < end and problem.k - len(np.unique(clusters.of_part)) >= parent.splits:
            cutter.walk(space.work, np.inf, rarity)
            clusters = cutter.best()
            yield None
        if problem.k - len(np.unique(clusters.of_part)) < parent.splits:
            yield Variation.of(space).settled(_divided(space, fine, clusters, parent.labels))
            # The walk goes on from the parts, in case some cluster cannot be divided.
            clusters = None


def nearby(variation: Variation) -> Attempt | None:
    """Draw a few neighbouring clusters anew, with short borders."""
    space, labels = variation.space, variation.parent.labels
    assert space.groups is not None
    coarse, fine = space.groups.terrains(labels, space.level.roots, space.rng)
    cutter = Cutter(coarse, space.groups.clusters_of(labels), space.seed(), space.clock)
    cutter.focus(int(space.rng.integers(1, NEARBY_CLUSTERS + 1)))
    cutter.walk(NEARBY_SHARE * variation.work * space.rng.random(), space.drawn(coarse.level.cut_unit), 0)
    return variation.settled(_divided(space, fine, cutter.best(), labels))


def unsplit(variation: Variation) -> Attempt | None:
    """Give one part's share of a split group to the part beside it, and let the others make up for it."""
    level, labels = variation.space.level, variation.parent.labels
    tails, heads = level.arcs.tails(), level.arcs.heads
    inner = (level.groups[tails] == level.groups[heads]) & (level.groups[tails] >= 0)
    if not len(seams := np.flatnonzero(inner & (labels[tails] != labels[heads]))):
        return None
    v, u = tails[seam := variation.space.rng.choice(seams)], heads[seam]
    return variation.settled(
        np.where((level.groups == level.groups[v]) & (labels == labels[v]), labels[u], labels)
    )


def _divided(space: Workspace, fine: Terrain, clusters: Clusters, labels: Array) -> Array:
    """Outside the active clusters the labels stay. A part is missing where its cluster could not be divided."""
    assert space.groups is not None
    cutter = Cutter(
        fine, clusters._replace(of_vertex=clusters.of_vertex[space.groups.piece]), space.seed(), space.clock
    )
    new = cutter.divide(DIVIDING_SHARE * give_up_work(space.problem))
    return int32(np.where(clusters.is_active[new], new, labels))
