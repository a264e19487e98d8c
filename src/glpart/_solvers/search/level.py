"""The search's view of a problem: one graph of a hierarchy, and the loads to aim for."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from glpart._core.problem import Problem
from glpart._native import adjacency
from glpart._native.arrays import Arcs, Array, int32

OUT, IN = 1, 2


@dataclass(frozen=True)
class Level:
    """A symmetric graph. For a directed problem, `ways` marks each entry OUT, IN or both.

    All `strength` (edge weight) sums to less than 2**31 and all `weight` to less than 2**60.
    `ways` is empty if undirected, and `roots` if there are none.
    """

    arcs: Arcs
    strength: Array
    weight: Array
    ways: Array
    roots: Array

    @property
    def n(self) -> int:
        return self.arcs.n

    @cached_property
    def typical(self) -> float:
        """The weight of a typical vertex."""
        return max(1.0, int(self.weight.sum()) / max(1, int(np.count_nonzero(self.weight))))

    @cached_property
    def mean_degree(self) -> float:
        """The strength of a typical vertex's edges together, from a sample."""
        sample = self.strength[:: 1 + len(self.strength) // 4096]
        return float(sample.mean()) * len(self.strength) / self.n if len(sample) else 1.0

    @cached_property
    def uneven(self) -> bool:
        return bool(self.weight.min() != self.weight.max())

    @cached_property
    def undirected(self) -> Level:
        return replace(self, ways=self.ways[:0]) if len(self.ways) else self

    @cached_property
    def incoming(self) -> Arcs:
        if not len(self.ways):
            return self.arcs
        keep = (self.ways & IN) > 0
        return Arcs(int32(np.r_[0, np.cumsum(keep)][self.arcs.offsets]), self.arcs.heads[keep])


class Ranges(NamedTuple):
    """For each part, the loads that are good enough and the one that is best."""

    lower: Array
    upper: Array
    ideal: Array

    def miss(self, loads: Array) -> int:
        return int(np.maximum(np.maximum(self.lower - loads, loads - self.upper), 0).sum())

    def of(self, parts: Array) -> Ranges:
        return Ranges(*(values[parts] for values in self))

    def widened(self, slack: float) -> Ranges:
        return Ranges(self.lower - int(slack), self.upper + int(slack), self.ideal)

    def merged(self, firsts: Array) -> Ranges:
        """The ranges if each part in `firsts` stands for those up to the next, which get nothing."""
        merged = Ranges(*(np.zeros_like(values) for values in self))
        for target, values in zip(merged, self):
            target[firsts] = np.add.reduceat(values, firsts)
        return merged


def _shift(problem: Problem) -> int:
    """Weights too large for the kernels lose this many bits; the caller checks the true loads."""
    return max(0, (problem.total * problem.k).bit_length() - 60)


def ranges_of(problem: Problem) -> Ranges:
    shift = _shift(problem)
    bounds = [
        (goal.near_lower, min(goal.near_upper, problem.total), int(goal.ideal)) for goal in problem.goals
    ]
    lower, upper, ideal = (np.array(values, np.int64) for values in np.array(bounds, object).T >> shift)
    if shift:
        # Each vertex loses up to one unit, so stay clear of the upper bound or else allow for the loss.
        wide = upper - lower > 4 * problem.n
        lower, upper = (
            np.where(wide, lower + (lower > 0), lower - problem.n),
            np.where(wide, upper - problem.n, upper),
        )
    return Ranges(lower, upper, ideal)


def finest_level(problem: Problem) -> Level:
    weight = np.asarray(problem.weights >> shift if (shift := _shift(problem)) else problem.weights, np.int64)
    arcs, ways = problem.undirected, np.empty(0, np.uint8)
    strength = _strengths(problem.arc_weights, len(problem.arcs.heads))
    if not problem.symmetric or problem.arc_weights is not None:
        tails = problem.arcs.tails()
        forth = adjacency.locate(arcs, tails, problem.arcs.heads)
        back = adjacency.locate(arcs, problem.arcs.heads, tails)
        one_way, strength = strength, np.zeros(len(arcs.heads), np.int32)
        strength[forth] = one_way
        strength[back] += one_way
        if not problem.symmetric:
            ways = np.zeros(len(arcs.heads), np.uint8)
            ways[forth] = OUT
            ways[back] |= IN
    roots = np.empty(0, np.int32) if problem.roots is None else problem.roots
    return Level(arcs, strength, weight, ways, roots)


def _strengths(arc_weights: Array | None, count: int) -> Array:
    """Positive integers in proportion to the arc weights, with a sum below 2**30."""
    if arc_weights is None or not arc_weights.any():
        return np.ones(count, np.int32)
    relative = (arc_weights / arc_weights.max()).astype(float)
    return int32(1 + relative * ((2**30 - count) / relative.sum() * 0.99))
