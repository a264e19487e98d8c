"""A validated request in vertex numbers and integer weights: all that a solver sees."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property, partial
from itertools import chain, groupby
from typing import Any, NamedTuple, TypeVar

import numpy as np

from glpart._core.objectives.cut import Cut
from glpart._core.objectives.objective import Drawn, Objective
from glpart._core.problems.rules import Rules
from glpart._core.terms.tally import Tally
from glpart._core.values.amounts import exact_sum, shown
from glpart._native import adjacency, traversal
from glpart._native.arrays import Arcs, Array, Number, filled, int32, sums_by
from glpart._native.clock import Clock

Value = TypeVar("Value")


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


@dataclass(frozen=True, eq=False, repr=False)
class Measure:
    """One thing to balance. `weights` are exact integers, `unit` times the user's numbers."""

    weights: Array
    goals: Sequence[Goal]
    unit: int = 1
    name: str | None = None

    @cached_property
    def total(self) -> int:
        return int(self.weights.sum())

    @cached_property
    def bounds(self) -> Array:
        """The goals' lower, upper, near lower and near upper bounds, a row each, cut off at the total."""
        rows = [(goal.lower, goal.upper, goal.near_lower, goal.near_upper) for goal in self.goals]
        capped = np.minimum(np.array(rows, object).T, [[self.total + 1], [self.total]] * 2)
        return np.asarray(capped.astype(np.int64) if self.total * len(rows) < 2**62 else capped)

    def loads(self, labels: Array) -> Array:
        return sums_by(labels, self.weights, len(self.goals))

    def miss(self, labels: Array) -> Miss:
        loads, (lower, upper, near_lower, near_upper) = (
            self.loads(labels).astype(self.bounds.dtype),
            self.bounds,
        )
        return Miss(
            int(np.maximum(np.maximum(lower - loads, loads - upper), 0).sum()),
            int(np.maximum(np.maximum(near_lower - loads, loads - near_upper), 0).sum()),
        )


@dataclass(frozen=True, eq=False, repr=False)
class Problem:
    """A graph, one or more weights with a range for every part, rules, and an objective.

    `arcs` are tidy. `weights`, `goals` and `unit` are the main measure's, and `balances` the others.
    """

    arcs: Arcs
    symmetric: bool
    weights: Array
    goals: Sequence[Goal]
    roots: Array | None = None
    arc_weights: Array | None = None
    unit: int = 1
    balances: tuple[Measure, ...] = ()
    objective: Objective = field(default_factory=Cut)
    # Whether the cut counts arcs, and not edges.
    directed: bool = False
    rules: Rules = field(default_factory=Rules)

    @cached_property
    def measures(self) -> tuple[Measure, ...]:
        return Measure(self.weights, self.goals, self.unit), *self.balances

    def with_goals(
        self,
        goals: Sequence[Goal],
        balances: tuple[Measure, ...] | None = None,
        objective: Objective | None = None,
    ) -> Problem:
        """The same graph, with what has been computed of it."""
        balances = self.balances if balances is None else balances
        twin = replace(self, goals=goals, balances=balances, objective=objective or self.objective)
        shared = "incoming", "undirected", "components", "component_weights", "unit_weights"
        vars(twin).update({name: vars(self)[name] for name in shared if name in vars(self)})
        return twin

    def with_rules(self, **rules: Any) -> Problem:
        same = all(getattr(self.rules, name) is value for name, value in rules.items())
        return self if same else replace(self, rules=replace(self.rules, **rules))

    def narrowed(self, ranges: Iterable[tuple[int, int]]) -> Problem:
        """The problem in which a valid load also lies in its part's range, and nothing is nearer."""
        pairs = [
            (max(low, goal.lower), min(high, goal.upper)) for goal, (low, high) in zip(self.goals, ranges)
        ]
        return self.with_goals(
            [Goal(goal.ideal, goal.capacity, *pair, *pair) for goal, pair in zip(self.goals, pairs)]
        )

    def only(self, measure: Measure) -> Problem:
        """The easier problem of meeting just this measure."""
        if measure is self.measures[0]:
            return self
        return replace(self, weights=measure.weights, goals=measure.goals, unit=measure.unit, balances=())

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
        return self.measures[0].total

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
        return [int(load) for load in self.measures[0].loads(labels)]

    def miss(self, labels: Array) -> Miss:
        """The misses of the rules and the measures, each scaled to the main total and rounded up."""
        invalid = off_target = self.rules.miss(labels, self.total, self.k)
        for measure in self.measures:
            miss, scale = measure.miss(labels), Fraction(max(1, self.total), max(1, measure.total))
            invalid += math.ceil(miss.invalid * scale)
            off_target += math.ceil(miss.off_target * scale)
        return Miss(invalid, off_target)

    def cut(self, labels: Array) -> Number:
        crossing, copies = traversal.crossing(self.arcs, labels), 1 if self.directed else 2
        if self.arc_weights is None:
            return int(np.count_nonzero(crossing)) // copies
        total = exact_sum(self.arc_weights[crossing]) / copies
        return float(total) if self.arc_weights.dtype.kind == "f" else shown(total)

    def deviations(self, labels: Array) -> list[Fraction]:
        """How far each part is from its ideal load, as a share of that."""
        pairs = zip(self.loads(labels), self.goals)
        return [abs(load / goal.ideal - 1) if goal.ideal else Fraction(load) for load, goal in pairs]

    def drawn(self, labels: Array, roots: Array | None, clock: Clock) -> Drawn:
        return Drawn(labels, roots, lambda: self.cut(labels), clock)

    @property
    def needs_roots(self) -> bool:
        """Whether it matters which vertex of a part is its root."""
        return self.objective.needs_roots or any(own.needs_roots for own in self.rules.demands)

    def best_roots(self, labels: Array, clock: Clock, near: Array | None = None) -> Array:
        """The given roots, or else the objective's choice among the vertices that suit the demands."""
        if self.roots is not None:
            return self.roots
        choose: Callable[[Array], Array] | None = None
        if self.objective.needs_roots or not self.needs_roots:
            choose = partial(self.objective.best_roots, labels, clock=clock, near=near)
        # The objective of a contracted problem asks the request's own.
        for demand in self.rules.demands if self.rules.cluster is None else ():
            choose = demand.narrowing(labels, choose)
        assert choose is not None
        return choose(self.possible_roots(labels))

    def possible_roots(self, labels: Array) -> Array:
        """Whether all of its part reaches each vertex. The labels may be of any number of parts."""
        if self.symmetric:
            return np.ones(self.n, bool)
        roots = traversal.last_starts(self.incoming, labels, int(labels.max()) + 1)
        return np.asarray(traversal.forest(self.arcs, roots, labels)[0] >= 0)

    def natural_roots(self, labels: Array) -> Array:
        """For each part a vertex that all of it reaches if any is, or -1 if it is empty."""
        if not self.symmetric:
            return traversal.last_starts(self.incoming, labels, self.k + 1)[:-1]
        lowest, runs = filled(self.k + 1, self.n), np.append(True, labels[1:] != labels[:-1]).nonzero()[0]
        np.minimum.at(lowest, labels[runs], int32(runs))
        return np.where(lowest < self.n, lowest, -1)[:-1]

    def bundles(self) -> Array:
        """A number for each vertex, which is the same for those that ties or fixed parts hold together."""
        rules, tails, heads = self.rules, [], []
        for keys, given in (rules.fixed, self.roots), (rules.ties, None):
            if keys is not None:
                _, vertices, own, _ = Tally.of(keys, keys)
                leader = filled(int(keys.max()) + 1, 0)
                leader[own] = vertices
                tails.append(vertices)
                heads.append((leader if given is None else given)[own])
        links = adjacency.from_pairs(self.n, int32(np.concatenate(tails)), int32(np.concatenate(heads)), True)
        return traversal.pieces(links)[0]

    def within_zones(self) -> Problem:
        """Without the arcs between zones, which no part can use."""
        if self.rules.zones is None:
            return self
        inner = ~traversal.crossing(self.arcs, self.rules.zones)
        arc_weights = None if self.arc_weights is None else self.arc_weights[inner]
        return replace(self, arcs=self.arcs.only(inner), arc_weights=arc_weights)

    def restrict(self, vertices: Array) -> Problem:
        """The graph, weights and roots on some increasing vertices, which hold the roots."""
        number = filled(self.n, -1)
        number[vertices] = np.arange(len(vertices))
        return replace(
            self,
            arcs=adjacency.rename(self.arcs, vertices, number),
            weights=self.weights[vertices],
            roots=None if self.roots is None else int32(number[self.roots]),
            arc_weights=None if self.arc_weights is None else self.arc_weights[self.arcs.among(vertices)],
        )


class Answer(NamedTuple):
    """Connected parts from a method. `roots` may be None if the problem has none."""

    labels: Array
    roots: Array | None
    method: str


def for_each(function: Callable[..., Value], *columns: Sequence[Any]) -> list[Value]:
    """Like `map`, but once for each run of equal rows. Fractions are slow, and most parts are alike."""
    return list(
        chain.from_iterable([function(*row)] * sum(1 for _ in run) for row, run in groupby(zip(*columns)))
    )


def within(ideal: Fraction, slack: Fraction) -> tuple[int, int]:
    """The least and the greatest load that are off by no more than this share of the ideal."""
    return max(0, math.ceil(ideal * (1 - slack))), math.floor(ideal * (1 + slack))


def apportion(ideals: Sequence[Fraction], total: int) -> list[int]:
    """Round each share down or up so that they reach the total. Shares below one go up first."""
    amounts = for_each(math.floor, ideals)
    order: Sequence[int] = range(len(ideals))
    if ideals.count(ideals[0]) < len(ideals):
        order = sorted(order, key=lambda part: (not 0 < ideals[part] < 1, amounts[part] - ideals[part]))
    for part in order[: total - sum(amounts)]:
        amounts[part] += 1
    return amounts
