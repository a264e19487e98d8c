"""A validated request in vertex numbers and integer weights: all that a solver sees."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from glpart._native import adjacency, traversal
from glpart._native.arrays import Arcs, Array, filled, int32, sums_by


@dataclass(frozen=True)
class Goal:
    """What one part should weigh, root included.

    A result is valid if lower <= load <= upper, and cannot be bettered if also
    near_lower <= load <= near_upper. `ideal` is the target, or under capacities the part's fair
    share of the total; `capacity` is the integer bound that the theorems work with.
    """

    ideal: Fraction
    capacity: int
    lower: int
    upper: int
    near_lower: int
    near_upper: int


class Miss(NamedTuple):
    """How far the loads are, in all, from being valid and from being as near as can be."""

    invalid: int
    off_target: int


@dataclass(frozen=True)
class Problem:
    """`arcs` are tidy. `weights` are exact integers, `unit` times the user's numbers."""

    arcs: Arcs
    symmetric: bool
    weights: Array
    goals: Sequence[Goal]
    roots: Array | None = None
    arc_weights: Array | None = None
    unit: int = 1

    @property
    def n(self) -> int:
        return self.arcs.n

    @property
    def k(self) -> int:
        return len(self.goals)

    @property
    def size(self) -> int:
        return self.n + len(self.arcs.heads)

    @property
    def given_roots(self) -> Array:
        assert self.roots is not None
        return self.roots

    @cached_property
    def incoming(self) -> Arcs:
        return self.arcs if self.symmetric else adjacency.transpose(self.arcs)

    @cached_property
    def undirected(self) -> Arcs:
        return (
            self.arcs
            if self.symmetric
            else adjacency.from_pairs(self.n, self.arcs.tails(), self.arcs.heads, True)
        )

    @cached_property
    def total(self) -> int:
        return int(self.weights.sum())

    @cached_property
    def components(self) -> tuple[Array, Array]:
        """Each vertex's component when directions are ignored, and a vertex of each component."""
        return traversal.pieces(self.arcs, symmetric=self.symmetric)

    @cached_property
    def component_weights(self) -> Array:
        component, starts = self.components
        return (
            self.weights.sum(keepdims=True)
            if len(starts) == 1
            else sums_by(component, self.weights, len(starts))
        )

    @cached_property
    def unit_weights(self) -> bool:
        return self.unit == 1 and bool((self.weights == 1).all())

    def reaches_root(self) -> Array:
        if not self.symmetric:
            return np.asarray(traversal.forest(self.incoming, self.given_roots)[0] >= 0)
        component, starts = self.components
        return np.isin(np.arange(len(starts)), component[self.given_roots])[component]

    def room(self) -> list[int]:
        """The paper's capacities, which leave the roots out."""
        return [
            max(0, goal.capacity - int(own)) for goal, own in zip(self.goals, self.weights[self.given_roots])
        ]

    def loads(self, labels: Array) -> list[int]:
        return [int(load) for load in sums_by(labels, self.weights, self.k)]

    def miss(self, labels: Array) -> Miss:
        pairs = list(zip(self.goals, self.loads(labels)))
        return Miss(
            sum(max(0, goal.lower - load, load - goal.upper) for goal, load in pairs),
            sum(max(0, goal.near_lower - load, load - goal.near_upper) for goal, load in pairs),
        )

    def natural_roots(self, labels: Array) -> Array:
        """For each part a vertex that all of it reaches if any is, or -1 if it is empty."""
        if not self.symmetric:
            return traversal.last_starts(self.incoming, labels, self.k + 1)[:-1]
        lowest = filled(self.k + 1, self.n)
        np.minimum.at(lowest, labels, np.arange(self.n, dtype=np.int32))
        return np.where(lowest < self.n, lowest, -1)[:-1]

    def restrict(self, vertices: Array, parts: Sequence[int]) -> Problem:
        """The problem of some parts on some increasing vertices, which hold those parts' roots."""
        number = filled(self.n, -1)
        number[vertices] = np.arange(len(vertices))
        arc_weights = self.arc_weights
        if arc_weights is not None:
            arc_weights = arc_weights[
                np.repeat(number >= 0, self.arcs.degrees()) & (number[self.arcs.heads] >= 0)
            ]
        return replace(
            self,
            arcs=adjacency.rename(self.arcs, vertices, number),
            weights=self.weights[vertices],
            goals=[self.goals[part] for part in parts],
            roots=None if self.roots is None else int32(number[self.roots[list(parts)]]),
            arc_weights=arc_weights,
        )


class Answer(NamedTuple):
    """Connected parts from a method. `roots` may be None if the problem has none."""

    labels: Array
    roots: Array | None
    method: str


def apportion(ideals: Sequence[Fraction], total: int) -> list[int]:
    """Round each share down or up so that they reach the total. Shares below one go up first."""
    amounts = [math.floor(ideal) for ideal in ideals]
    order = sorted(
        range(len(ideals)), key=lambda part: (not 0 < ideals[part] < 1, amounts[part] - ideals[part])
    )
    for part in order[: total - sum(amounts)]:
        amounts[part] += 1
    return amounts
