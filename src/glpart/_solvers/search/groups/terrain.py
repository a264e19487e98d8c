"""A problem as the cutter sees it: on the graph of its vertices, and on the graph of its groups."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from glpart._core.terms.tally import Tally
from glpart._native import adjacency, traversal
from glpart._native.arrays import Array, filled, int32
from glpart._solvers.search.level import Level, Ranges


class Clusters(NamedTuple):
    """The cluster of each vertex and of each part, and for each part whether its cluster may change."""

    of_vertex: Array
    of_part: Array
    is_active: Array

    @property
    def number(self) -> int:
        return len(np.unique(self.of_part))


class Terrain(NamedTuple):
    """The last weight counts vertices, so that no part is empty.

    A part with vertices that must stay has one of them as its anchor. Their `knots` cancel, by exclusive or,
    only all together. A vertex's twin is in another piece of its group, or -1.
    """

    level: Level
    lower: Array
    upper: Array
    twins: Array
    anchors: Array
    knots: Array


class Groups:
    """`piece` has each vertex's connected piece of its group. A vertex in no group is a piece by itself.

    `held` has the parts of the vertices that are to stay as they are, and -1 elsewhere. Each is one piece.
    """

    def __init__(self, level: Level, ranges: Ranges, held: Array) -> None:
        groups, ones = np.where(held < 0, level.groups, -1), np.ones((1, len(ranges.target)), np.int64)
        alone = np.where(held < 0, ones.size + np.arange(level.n), held)
        self.piece, firsts = traversal.pieces(level.arcs, int32(np.where(groups < 0, -1 - alone, groups)))
        self._held, self._is_free = held[firsts], ~np.isin(np.arange(ones.size), held)
        # The splits that no clusters can spare.
        self.held_splits = level.rules.level_splits(held + 1)[0]
        self._bounds = np.r_[ranges.lower, ones], np.r_[ranges.upper, level.n * ones]
        self._fine = replace(level, weights=np.r_[level.weights, np.ones((1, level.n), np.int64)])
        self._coarse = self._fine.merged(self.piece)
        order = np.argsort(groups[firsts], kind="stable")
        is_twin = (np.diff(groups[firsts][order]) == 0) & (groups[firsts][order][1:] >= 0)
        self._twins, self._firsts = filled(len(firsts), -1), firsts
        self._twins[order[1:][is_twin]] = order[:-1][is_twin]

    def clusters_of(self, labels: Array) -> Clusters:
        """Parts that share a piece are in one cluster."""
        k, meetings = (
            self._bounds[0].shape[1],
            Tally.of(labels, labels).contracted(self.piece, len(self._firsts)),
        )
        links = adjacency.from_pairs(k, labels[self._firsts][meetings.vertices], meetings.keys, True)
        cluster, lowest = traversal.pieces(links)
        return Clusters(lowest[cluster][labels[self._firsts]], lowest[cluster], self._is_free)

    def whole(self, labels: Array) -> Clusters:
        """Each component is one cluster, but for the parts that are held."""
        component, k = traversal.pieces(self._coarse.arcs, self._held)[0], self._bounds[0].shape[1]
        np.minimum.at(lowest := filled(len(component), k), component[self.piece], labels)
        of_part = filled(k, 0)
        of_part[labels] = lowest[component[self.piece]]
        return Clusters(lowest[component], of_part, self._is_free)

    def terrains(self, labels: Array, roots: Array, rng: np.random.Generator) -> tuple[Terrain, Terrain]:
        """That of the groups, and that of the vertices. Roots and pinned vertices keep these labels."""
        pinned = self._fine.rules.pinned
        held = np.union1d(roots, roots[:0] if pinned is None else np.flatnonzero(pinned))
        anchors, knots = filled(self._bounds[0].shape[1], -1), np.zeros(len(labels), np.int64)
        anchors[labels[held]] = held
        others = np.setdiff1d(held, anchors)
        knots[others] = rng.integers(1, 2**62, len(others))
        np.bitwise_xor.at(knots, anchors[labels[others]], knots[others])
        np.bitwise_xor.at(
            coarse_knots := np.zeros(len(self._firsts), np.int64), self.piece[held], knots[held]
        )
        twins = filled(len(labels), -1)
        twins[self._firsts] = np.where(self._twins < 0, -1, self._firsts[self._twins])
        coarse_anchors = int32(np.where(anchors < 0, -1, self.piece[anchors]))
        return (
            Terrain(self._coarse, *self._bounds, self._twins, coarse_anchors, coarse_knots),
            Terrain(self._fine, *self._bounds, twins, anchors, knots),
        )
