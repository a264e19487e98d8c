"""What the moves of one search share."""

from __future__ import annotations

import math
import os
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from glpart._core.errors import InputError, brief
from glpart._core.problems.problem import Answer, Miss, Problem
from glpart._native.arrays import Array, int32
from glpart._native.clock import Clock
from glpart._native.parallel import STAYS_ALONE
from glpart._solvers.budgets import ATTEMPT_WORK, has_small_parts
from glpart._solvers.numbering import numbered_like_start
from glpart._solvers.search.first_parts.mend import mend_with_roots
from glpart._solvers.search.level import Level, Ranges, finest_level, ranges_of
from glpart._solvers.search.multilevel import PRESS_ROUNDS, Multilevel
from glpart._solvers.search.parts import Parts

# A number that is drawn by lot lies within this factor of its usual value.
SPREAD = 3.0
# The typical weights to spare, for each part and weight, below which ranges are tight.
TIGHT = 0.6
# So few parts may all leave their ranges for a better score, since they soon get back.
FEW_PARTS = 12


def thread_count() -> int:
    stated = os.environ.get("GLPART_THREADS", "").strip()
    if stated and not (stated.isdecimal() and int(stated) > 0):
        raise InputError(f"GLPART_THREADS must be a positive whole number, not {brief(stated)}")
    return int(stated or STAYS_ALONE.get()) or (
        len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    )


class Attempt(NamedTuple):
    """Connected parts. The cut and the cost are infinite if they were not measured.

    `splits` has those that are too many, for each grouping that wishes for fewer.
    """

    miss: Miss
    cut: float
    labels: Array
    roots: Array | None
    cost: float = math.inf
    splits: tuple[int, ...] = ()

    @property
    def rank(self) -> tuple[Miss, tuple[int, ...], float, float]:
        return self.miss, self.splits, self.cost, self.cut

    def beats(self, other: Attempt | None) -> bool:
        return other is None or self.rank < other.rank


@dataclass(eq=False, repr=False)
class Workspace:
    """A search `in_lanes` makes no multilevel attempt at first. No member may have more than `most_cut`.

    `limit` is the clock's work at which a move must stop annealing. The loop sets the last four for each
    step.
    """

    problem: Problem
    rng: np.random.Generator
    clock: Clock
    start: Array | None = None
    in_lanes: bool = False
    threads: int = field(default_factory=thread_count)
    most_cut: float = math.inf
    limit: float = 0
    parent: Attempt | None = None
    mate: Attempt | None = None
    work: float = 0
    spent: float = 0

    @cached_property
    def level(self) -> Level:
        return finest_level(self.problem)

    @cached_property
    def ranges(self) -> Ranges:
        return ranges_of(self.problem, near=True)

    @cached_property
    def is_tight(self) -> bool:
        """Whether uneven weights must fit ranges that leave a mean part little to spare."""
        weights, (lower, upper, _) = self.level.weights, self.ranges
        # What a vertex has above the highest floor is no other part's to spare.
        useful = np.minimum(weights, np.where(lower.any(axis=1), lower.max(axis=1), weights.max())[:, None])
        spare = np.minimum(useful.sum(axis=1) - lower.sum(axis=1), upper.sum(axis=1) - weights.sum(axis=1))
        return self.level.uneven and (spare / self.level.typical).min() < TIGHT * lower.size

    @property
    def has_small_parts(self) -> bool:
        return has_small_parts(self.problem)

    @property
    def has_free_shapes(self) -> bool:
        """Whether the shapes count, and no demand, split or ragged term works against them."""
        objective, rules = self.problem.objective, self.problem.rules
        return objective.is_rugged and not (objective.is_ragged or rules.demands or rules.groupings)

    @property
    def is_packed(self) -> bool:
        """Whether there are so many tight parts that all are seldom in their ranges at once."""
        return self.problem.k > FEW_PARTS and self.is_tight

    @property
    def picks_roots(self) -> bool:
        return self.problem.objective.needs_roots and self.problem.roots is None

    def rooted_at(self, roots: Array | None) -> Level:
        """Roots that the problem leaves free matter only where arcs run one way."""
        free = self.problem.roots is not None or self.problem.symmetric
        return self.level if free or roots is None else replace(self.level, roots=roots)

    def ruled(self, level: Level, labels: Array) -> Level:
        """The level with the terms of the demands and the rivals, as they are near these labels."""
        if not (rules := self.problem.rules).demands and rules.rivals is None:
            return level
        self.clock.check(rules.work)
        return replace(level, aims=(*level.aims, *rules.demanded(labels, self.problem.k)))

    def priced(self, near: Attempt) -> Level:
        """The level with all its terms, as they are near this attempt; the objective's if it has a cost."""
        problem, level = self.problem, self.ruled(self.rooted_at(near.roots), near.labels)
        if near.cost == math.inf:
            return level
        drawn = problem.drawn(near.labels, near.roots, self.clock)
        any_root = problem.roots is None and problem.symmetric
        aims, cut = problem.objective.pricing(drawn, float(min(near.cost, 1e300)) or 1, any_root=any_root)
        scale = max(1, near.cut) / (cut or 1)
        return replace(level, aims=(*level.aims, *(aim.times(scale) for aim in aims))) if aims else level

    def seed(self) -> int:
        return int(self.rng.integers(2**31))

    def drawn(self, usual: float, spread: float = 1) -> float:
        """A number around the usual one, evenly on a log scale. `spread` narrows the range."""
        return float(usual * SPREAD ** self.rng.uniform(-spread, spread))

    def parts(self, level: Level, labels: Array) -> Parts:
        return Parts(level, labels, self.problem.k, self.clock)

    def for_task(self, rng: np.random.Generator, clock: Clock) -> Workspace:
        """A workspace for one of several threads."""
        twin = replace(self, rng=rng, clock=clock, limit=math.inf, threads=1)
        twin.level, twin.ranges = self.level, self.ranges
        return twin

    def multilevel(self, level: Level, *, press_rounds: int = 0) -> Multilevel:
        return Multilevel(level, self.ranges, self.rng, self.clock, self.threads, self.limit, press_rounds)

    def attempt(self, parts: Parts, numbers: Array | None = None) -> Attempt:
        """`numbers` renumbers the parts."""
        self.clock.check(ATTEMPT_WORK + self.problem.n)
        labels = parts.labels() if numbers is None else int32(numbers).take(parts.labels())
        return self.judged(Attempt(Miss(0, 0), parts.cut(), labels, parts.level.own_roots))

    def judged(self, attempt: Attempt) -> Attempt:
        """The attempt with its miss and splits in this problem, and its parts numbered like the start's."""
        labels, roots, _ = numbered_like_start(self.problem, Answer(attempt.labels, attempt.roots, ""))
        splits = self.problem.rules.unwished(labels)
        self.clock.add(self.problem.rules.work)
        return Attempt(self.problem.miss(labels), attempt.cut, labels, roots, splits=splits)

    def scored(self, attempt: Attempt, near: Array | None) -> Attempt:
        """The attempt with its objective's value, at its best roots or the best `near` the given ones."""
        if attempt.miss.invalid or (attempt.cost < math.inf and not self.picks_roots):
            return attempt
        return self.valued(attempt, near)

    def valued(self, attempt: Attempt, near: Array | None) -> Attempt:
        """The same even if it is not valid."""
        problem, roots = self.problem, attempt.roots
        if attempt.cut == math.inf:
            attempt = attempt._replace(cut=self.parts(self.rooted_at(roots), attempt.labels).cut())
        if problem.objective.needs_roots:
            roots = problem.best_roots(attempt.labels, self.clock, near)
        return attempt._replace(
            roots=roots, cost=problem.objective.value(problem.drawn(attempt.labels, roots, self.clock))
        )

    def mended(self, labels: Array) -> tuple[Level, Array | None]:
        """A label from k up is a part that is dropped."""
        labels = int32(np.where(labels < self.problem.k, labels, -1))
        return mend_with_roots(self.problem, self.level, labels, self.ranges.target, self.rng, self.clock)


def press_rounds(turn: int) -> int:
    """None at first, then mostly few with ever rarer many: in units, 0, 1, 2, 1, 4, 1, 2, 1, 8, ..."""
    largest_power_of_two_in_turn = turn & -turn
    return PRESS_ROUNDS * largest_power_of_two_in_turn
