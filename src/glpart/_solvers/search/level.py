"""The search's view of a problem: one graph of a hierarchy, and the loads to aim for."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from glpart._core.problems.problem import Measure, Problem, for_each
from glpart._core.problems.rules import Rules
from glpart._core.terms.aim import Aim
from glpart._native import adjacency
from glpart._native.arrays import Arcs, Array, in_batches, int32, sums_by

_TWO_WAY = np.empty((2, 0), np.uint8)


@dataclass(frozen=True, eq=False, repr=False)
class Level:
    """A symmetric graph. For a directed problem, the two rows of `ways` say if an entry leads out, and in.

    All `strength` (edge weight) sums to less than 2**31 and each row of `weights` to less than 2**60.
    Those rows are empty if undirected, and `roots` if there are none. The `aims` are the terms of its score.
    """

    arcs: Arcs
    strength: Array
    weights: Array
    ways: Array
    roots: Array
    rules: Rules = field(default_factory=Rules)
    aims: tuple[Aim, ...] = ()

    @property
    def n(self) -> int:
        return self.arcs.n

    @property
    def weight(self) -> Array:
        """The main weights."""
        return np.asarray(self.weights[0])

    @property
    def own_roots(self) -> Array | None:
        return self.roots if len(self.roots) else None

    @cached_property
    def typical(self) -> Array:
        """A typical vertex's amount of each weight."""
        return np.array(
            [max(1.0, int(row.sum()) / max(1, int(np.count_nonzero(row)))) for row in self.weights]
        )

    @property
    def cut_unit(self) -> float:
        """What one typical move changes of the cut."""
        return self.mean_degree / 4

    @cached_property
    def mean_degree(self) -> float:
        """The strength of a typical vertex's edges together, from a sample."""
        sample = self.strength[:: 1 + math.isqrt(len(self.strength))]
        return float(sample.mean()) * len(self.strength) / self.n if len(sample) else 1.0

    @cached_property
    def uneven(self) -> bool:
        return len(self.weights) > 1 or bool(self.weight.min() != self.weight.max())

    @cached_property
    def undirected(self) -> Level:
        return replace(self, ways=_TWO_WAY) if self.ways.size else self

    @cached_property
    def incoming(self) -> Arcs:
        return self.arcs.only(self.ways[1] > 0) if self.ways.size else self.arcs

    def merged(self, cluster: Array) -> Level:
        """The graph of any clusters, without directions, roots, rules or aims."""
        n = int(cluster.max()) + 1
        arcs, strength = self.arcs.contracted(cluster, n, self.strength)
        weights = np.array([sums_by(cluster, row, n) for row in self.weights])
        return Level(arcs, strength, weights, _TWO_WAY, self.roots[:0])

    @cached_property
    def groups(self) -> Array:
        """A number for each vertex, the same within a group of every grouping, or -1 outside them all.

        It is empty if splits do not count.
        """
        if len(self.nests) < 2:
            return self.nests.ravel()
        numbers = np.zeros(self.n, np.int64)
        for row in self.nests:
            numbers = np.unique(numbers * (int(row.max()) + 2) + row, return_inverse=True)[1]
        return int32(np.where(self.nests.max(axis=0) < 0, -1, numbers))

    @cached_property
    def nests(self) -> Array:
        """A row for each grouping, with each vertex's main group or -1."""
        return int32([own.groups.main_keys() for own in self.rules.groupings]).reshape(-1, self.n)


class Ranges(NamedTuple):
    """The loads that are good enough and the best one. Rows are weights, and columns parts."""

    lower: Array
    upper: Array
    ideal: Array

    @property
    def target(self) -> Array:
        """The ideal loads of the main weight."""
        return np.asarray(self.ideal[0])

    def of(self, parts: Array) -> Ranges:
        return Ranges(*(values[:, parts] for values in self))

    def widened(self, slack: Array) -> Ranges:
        """`slack` has an amount for each weight."""
        more = slack.astype(np.int64)[:, None]
        return Ranges(self.lower - more, self.upper + more, self.ideal)

    def merged(self, firsts: Array) -> Ranges:
        """The ranges if each part in `firsts` stands for those up to the next, which get nothing."""
        merged = Ranges(*(np.zeros_like(values) for values in self))
        for target, values in zip(merged, self):
            target[:, firsts] = np.add.reduceat(values, firsts, axis=1)
        return merged


def _shift(measure: Measure) -> int:
    """Weights too large for the kernels lose this many bits; the caller checks the true loads."""
    return max(0, (measure.total * len(measure.goals)).bit_length() - 60)


def _shifted(measure: Measure) -> Array:
    if not (shift := _shift(measure)):
        return np.asarray(measure.weights, np.int64)
    return in_batches(lambda some: (some >> shift).astype(np.int64), measure.weights)


def ranges_of(problem: Problem, *, near: bool) -> Ranges:
    """The loads that cannot be bettered or, unless `near`, all that are valid."""
    rows = []
    for measure in problem.measures:
        shift = _shift(measure)
        ideals = np.array(for_each(int, [goal.ideal for goal in measure.goals]), object)
        bounds = measure.bounds[2:] if near else measure.bounds[:2]
        lower, upper, ideal = (np.array(values >> shift, np.int64) for values in (*bounds, ideals))
        if shift:
            # Each vertex loses up to one unit, so stay clear of the upper bound or else allow for the loss.
            wide = upper - lower > 4 * problem.n
            lower = np.where(wide, lower + (lower > 0), lower - problem.n)
            upper = np.where(wide, upper - problem.n, upper)
        rows.append((lower, upper, ideal))
    return Ranges(*map(np.array, zip(*rows)))


def scaled_ideals(problem: Problem) -> Array:
    """The main ideal loads in the levels' units, without rounding."""
    scale = 1 << _shift(problem.measures[0])
    return np.array([float(goal.ideal / scale) for goal in problem.goals])


def finest_level(problem: Problem) -> Level:
    rows = list(map(_shifted, problem.measures))
    weights = np.array(rows) if problem.balances else np.ascontiguousarray(rows[0])[None]
    arcs, ways = problem.undirected, _TWO_WAY
    strength = _strengths(problem.arc_weights, len(problem.arcs.heads))
    if not problem.symmetric or problem.arc_weights is not None:
        tails = problem.arcs.tails()
        forth = adjacency.locate(arcs, tails, problem.arcs.heads)
        back = adjacency.locate(arcs, problem.arcs.heads, tails)
        one_way, strength = strength, np.zeros(len(arcs.heads), np.int32)
        strength[forth] = one_way
        strength[back] += one_way
        if not problem.symmetric:
            ways = np.zeros((2, len(arcs.heads)), np.uint8)
            ways[0, forth] = ways[1, back] = True
    roots = np.empty(0, np.int32) if problem.roots is None else problem.roots
    rules = replace(problem.rules, origins=None, most_moved=None, demands=(), rivals=None)
    return Level(arcs, strength, weights, ways, roots, rules, tuple(problem.rules.aims()))


def _strengths(arc_weights: Array | None, count: int) -> Array:
    """Positive integers in proportion to the arc weights, with a sum below 2**30."""
    if arc_weights is None or not arc_weights.any():
        return np.broadcast_to(np.int32(1), count)
    relative = (arc_weights / arc_weights.max()).astype(float)
    return int32(1 + relative * ((2**30 - count) / relative.sum() * 0.99))
