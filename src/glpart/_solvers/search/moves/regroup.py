"""Fewer splits: from a valid attempt to clusters of groups, and back to parts."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count

import numpy as np

from glpart._core.problems import floors
from glpart._native.arrays import Array, int32
from glpart._solvers.budgets import effort_work, for_size, give_up_work
from glpart._solvers.search.groups.cutter import Cutter
from glpart._solvers.search.groups.terrain import Clusters, Groups, Terrain
from glpart._solvers.search.level import Level
from glpart._solvers.search.moves.variation import Variation
from glpart._solvers.search.workspace import Attempt, Workspace

# The most that a cluster counts in addition if it has a part for each of its groups, and so is rare.
RARITY = 3.0
# A walk may get stuck among clusters that shut out better ones, so after so many legs it may begin afresh.
LEGS = 4
# The most of the work before giving up that dividing the clusters takes.
DIVIDING_SHARE = 0.2


def walks(space: Workspace) -> Iterator[Attempt | None]:
    """A long walk among the clusters of the first wish. They are divided when they promise fewer splits."""
    problem, wish, legs = space.problem, space.problem.rules.wishes[0], count(1)
    fewest = max(floors.fewest_splits(problem, wish.groups), wish.most)
    level = replace(space.level, rules=replace(space.level.rules, groupings=(wish,)))

    def splits() -> int:
        assert space.parent is not None
        return space.parent.splits[0] + wish.most

    while (parent := space.parent) and (before := splits()) > fewest:
        if (groups := _groups(space, level, parent.labels)) is None:
            return
        coarse, fine = groups.terrains(parent.labels, level.roots, space.rng)
        clusters, enough = groups.clusters_of(parent.labels), problem.k + groups.held_splits - before
        # Groups in several pieces cost more splits than the clusters promise, so only a gain cuts a leg
        # short.
        known = max(enough, clusters.number)
        for leg in legs:
            if leg % LEGS == 0 and space.rng.random() < 1 / 2:
                clusters = groups.whole(parent.labels)
            cutter, rarity = Cutter(coarse, clusters, space.seed(), space.clock), RARITY * space.rng.random()
            end = space.clock.work + for_size(effort_work(0), problem.size)
            while space.clock.work < end and clusters.number <= known:
                cutter.walk(space.work, rarity)
                clusters = cutter.best()
                yield None
            if splits() < before:
                break
            if clusters.number > enough:
                # The walk begins again from the parts, in case some cluster cannot be divided.
                yield Variation.of(space).settled(_divided(space, groups, fine, clusters, parent.labels))
                break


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


def _groups(space: Workspace, level: Level, labels: Array) -> Groups | None:
    """Parts that must have more or less of a further weight than others are held: no tree finds them.

    So are those that a demand rests on.
    """
    lower, upper, ideal = space.ranges
    usual = space.level.weights.sum(axis=1, keepdims=True) * (ideal[0] / max(1, ideal[0].sum()))
    is_held = ((usual < lower - 1) | (usual > upper + 1))[1:].any(axis=0)
    is_held |= space.problem.rules.rests_on(labels, space.problem.k)
    space.clock.check(space.problem.size)
    return (
        None if is_held.all() else Groups(level, space.ranges, int32(np.where(is_held[labels], labels, -1)))
    )


def _divided(space: Workspace, groups: Groups, fine: Terrain, clusters: Clusters, labels: Array) -> Array:
    """Outside the active clusters the labels stay. A cluster that could not be divided lacks parts."""
    cutter = Cutter(
        fine, clusters._replace(of_vertex=clusters.of_vertex[groups.piece]), space.seed(), space.clock
    )
    new = cutter.divide(DIVIDING_SHARE * give_up_work(space.problem))
    return int32(np.where(clusters.is_active[new], new, labels))
