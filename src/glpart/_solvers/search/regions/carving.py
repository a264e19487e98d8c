"""A problem and the bounds on its loads, in the terms of the carver."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from glpart._core.problems.problem import Problem
from glpart._native import traversal
from glpart._native.arrays import Array, filled, int32, sums_by
from glpart._native.clock import Clock
from glpart._solvers.roots import sink_components
from glpart._solvers.search.level import finest_level
from glpart._solvers.search.regions.carve import Carver
from glpart._solvers.search.regions.subtrees import cut_subtrees


class Carving:
    """`limits` has each measure's least and greatest load. With `floors`, many regions are wanted."""

    def __init__(self, problem: Problem, limits: Sequence[tuple[int, int]], *, floors: bool) -> None:
        self._problem, self._floors = problem, floors
        pairs = list(zip(problem.measures, limits))
        lower = [(own.weights, low) for own, (low, _) in pairs if low]
        upper = [(own.weights, high) for own, (_, high) in pairs if high < own.total]
        drivers, others = (lower, upper) if floors else (upper, lower)
        self.has_other_limits, self._drivers = bool(others), max(1, len(drivers))
        # Where no bound decides the count, the vertices do: a part holds one at least, and all at most.
        drivers = drivers or [(np.ones(problem.n, np.int64), 1 if floors else problem.n)]
        rows = [
            *(_row(*own, is_floor=floors) for own in drivers),
            *(_row(*own, is_floor=not floors) for own in others),
        ]
        self._level = replace(finest_level(problem), weights=np.array([weights for weights, _ in rows]))
        self._limits = np.array([limit for _, limit in rows], np.int64)

    @property
    def is_exact(self) -> bool:
        """Whether the subtrees' count is the best: with one limit, in a forest that drains to its roots."""
        problem = self._problem
        is_forest = len(self._level.arcs.heads) == 2 * (problem.n - len(problem.components[1]))
        drains = problem.symmetric or problem.arcs.degrees().max() <= 1
        return bool(is_forest and drains and len(self._limits) == 1 and self._level.weights.sum() < 2**59)

    def carver(self, labels: Array, seed: int, clock: Clock) -> Carver:
        return Carver(self._level, self._limits, self._drivers, self._floors, labels, seed, clock)

    def first_regions(self, start: Array | None, seed: int, clock: Clock) -> Carver:
        """Connected regions in one sweep. The pieces of `start` that keep to the deciding limits stay."""
        parents, order = self._forest()
        beginnings = [filled(self._problem.n, -1) if start is None else self._sound_pieces(start)]
        # In a tree, half of the vertices have no more than two neighbours.
        if start is None and self._drivers == 1 and (self._level.arcs.degrees() <= 2).mean() >= 1 / 2:
            weights, limit = self._level.weights[0], int(self._limits[0])
            beginnings.append(cut_subtrees(parents, order, weights, limit, is_floor=self._floors))
        carvers = [self.carver(labels, seed, clock) for labels in beginnings]
        for carver in carvers:
            carver.fill(order[::-1] if self._problem.symmetric else order)
        return (max if self._floors else min)(carvers, key=Carver.count)

    def _forest(self) -> tuple[Array, Array]:
        """Breadth first through each component, or in a directed graph from the sinks against the arcs."""
        problem = self._problem
        if problem.symmetric:
            return traversal.forest(problem.arcs, problem.components[1])
        sinks, members = np.unique(sink_components(problem.arcs), return_index=True)
        return traversal.forest(problem.incoming, members[sinks >= 0])

    def _sound_pieces(self, start: Array) -> Array:
        piece, starts = traversal.pieces(self._level.arcs, int32(start))
        roots = traversal.last_starts(self._problem.incoming, piece, len(starts))
        sound = start[starts] >= 0
        sound[piece[traversal.forest(self._problem.incoming, roots, piece)[0] < 0]] = False
        for weights, limit in zip(self._level.weights, self._limits[: self._drivers]):
            loads = sums_by(piece, weights, len(starts))
            sound &= loads >= limit if self._floors else loads <= limit
        return int32(np.where(sound, np.cumsum(sound) - 1, -1)[piece])


def _row(weights: Array, limit: int, *, is_floor: bool) -> tuple[Array, int]:
    """Weights and a limit that fit the kernel. They are rounded so that what keeps to them is valid."""
    if is_floor:
        weights = np.minimum(weights, limit)
    shift = max(0, int(weights.sum()).bit_length() - 60)
    if is_floor:
        return np.asarray(weights >> shift, np.int64), -(-limit >> shift)
    return np.asarray(-(-weights >> shift), np.int64), limit >> shift
