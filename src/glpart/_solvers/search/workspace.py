"""What the strategies of one search share."""

from __future__ import annotations

import math
import os
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from glpart._core import settings
from glpart._core.errors import InputError, brief
from glpart._core.problem import Answer, Miss, Problem
from glpart._native.arrays import Array, int32
from glpart._native.clock import Clock
from glpart._solvers.numbering import numbered_like_start
from glpart._solvers.search.first_parts.mend import mend_with_roots
from glpart._solvers.search.groups.terrain import Groups
from glpart._solvers.search.level import Level, Ranges, finest_level, ranges_of
from glpart._solvers.search.multilevel import Multilevel
from glpart._solvers.search.parts import Parts


def thread_count() -> int:
    stated = os.environ.get("GLPART_THREADS", "").strip()
    if stated and not (stated.isdecimal() and int(stated) > 0):
        raise InputError(f"GLPART_THREADS must be a positive whole number, not {brief(stated)}")
    return int(stated or 0) or (
        len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    )


class Attempt(NamedTuple):
    """Connected parts. The cut is infinite if it was not measured, and so is a cost by distance."""

    miss: Miss
    cut: float
    labels: Array
    roots: Array | None
    cost: float = math.inf
    splits: int = 0

    @property
    def rank(self) -> tuple[Miss, int, float, float]:
        return self.miss, self.splits, self.cost, self.cut

    def beats(self, other: Attempt | None) -> bool:
        return other is None or self.rank < other.rank


@dataclass(eq=False, repr=False)
class Workspace:
    """`limit` is the clock's work at which the running strategy must stop annealing.

    The optimiser admits no attempt with more than `most_cut`.
    """

    problem: Problem
    rng: np.random.Generator
    clock: Clock
    limit: float = 0
    threads: int = field(default_factory=thread_count)
    most_cut: float = math.inf

    @cached_property
    def level(self) -> Level:
        return finest_level(self.problem)

    @cached_property
    def ranges(self) -> Ranges:
        return ranges_of(self.problem, near=True)

    @cached_property
    def groups(self) -> Groups | None:
        return None if self.problem.rules.groups is None else Groups(self.level, self.ranges)

    def rooted_at(self, roots: Array | None) -> Level:
        """Roots that the problem leaves free matter only where arcs run one way."""
        free = self.problem.roots is not None or self.problem.symmetric
        return self.level if free or roots is None else replace(self.level, roots=roots)

    def seed(self) -> int:
        return int(self.rng.integers(2**31))

    def drawn(self, setting: float, spread: float = 1) -> float:
        """A number around the setting, evenly on a log scale. `spread` narrows the usual range."""
        return float(setting * settings.SPREAD ** self.rng.uniform(-spread, spread))

    def parts(self, level: Level, labels: Array) -> Parts:
        return Parts(level, labels, self.problem.k, self.clock)

    def for_task(self, rng: np.random.Generator, clock: Clock) -> Workspace:
        """A workspace for one of several threads."""
        twin = Workspace(self.problem, rng, clock, math.inf, threads=1)
        twin.level, twin.ranges, twin.groups = self.level, self.ranges, self.groups
        return twin

    def multilevel(self, level: Level, *, press_rounds: int) -> Multilevel:
        return Multilevel(level, self.ranges, self.rng, self.clock, self.threads, self.limit, press_rounds)

    def attempt(self, parts: Parts, numbers: Array | None = None) -> Attempt:
        """`numbers` renumbers the parts."""
        self.clock.check(settings.ATTEMPT_WORK + self.problem.n)
        labels = parts.labels() if numbers is None else int32(numbers).take(parts.labels())
        return self.judged(Attempt(Miss(0, 0), parts.cut(), labels, parts.level.own_roots))

    def judged(self, attempt: Attempt) -> Attempt:
        """The attempt with its miss and splits in this problem, and its parts numbered like the start's."""
        labels, roots, _ = numbered_like_start(self.problem, Answer(attempt.labels, attempt.roots, ""))
        splits = self.problem.rules.splits(labels) or 0
        return Attempt(self.problem.miss(labels), attempt.cut, labels, roots, splits=splits)

    def mended(self, labels: Array) -> tuple[Level, Array | None]:
        """A label from k up is a part that is dropped."""
        labels = int32(np.where(labels < self.problem.k, labels, -1))
        return mend_with_roots(self.problem, self.level, labels, self.ranges.target, self.rng, self.clock)


def press_rounds(turn: int) -> int:
    """None at first, then mostly few with ever rarer many: in units, 0, 1, 2, 1, 4, 1, 2, 1, 8, ..."""
    largest_power_of_two_in_turn = turn & -turn
    return settings.PRESS_ROUNDS * largest_power_of_two_in_turn
