"""What the strategies of one search share."""

from __future__ import annotations

import os
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from glpart._core.errors import InputError, brief
from glpart._core.problem import Miss, Problem
from glpart._native.arrays import Array, int32
from glpart._native.clock import Clock
from glpart._solvers.search import settings
from glpart._solvers.search.level import Level, Ranges, finest_level, ranges_of
from glpart._solvers.search.moves.parts import Parts
from glpart._solvers.search.multilevel import Multilevel


def thread_count() -> int:
    stated = os.environ.get("GLPART_THREADS", "").strip()
    if stated and not (stated.isdecimal() and int(stated) > 0):
        raise InputError(f"GLPART_THREADS must be a positive whole number, not {brief(stated)}")
    return int(stated or 0) or (
        len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    )


class Attempt(NamedTuple):
    """Connected parts. The cut is infinite if it was not measured."""

    miss: Miss
    cut: float
    labels: Array
    roots: Array | None

    def beats(self, other: Attempt | None) -> bool:
        return other is None or (self.miss, self.cut) < (other.miss, other.cut)


@dataclass
class Workspace:
    """`limit` is the clock's work at which the running strategy must stop annealing."""

    problem: Problem
    rng: np.random.Generator
    clock: Clock
    limit: float = 0

    @cached_property
    def level(self) -> Level:
        return finest_level(self.problem)

    @cached_property
    def ranges(self) -> Ranges:
        return ranges_of(self.problem)

    def rooted_at(self, roots: Array | None) -> Level:
        return self.level if roots is None else replace(self.level, roots=roots)

    def multilevel(self, level: Level, *, press_rounds: int) -> Multilevel:
        return Multilevel(level, self.ranges, self.rng, self.clock, thread_count(), self.limit, press_rounds)

    def attempt(self, parts: Parts, numbers: Array | None = None) -> Attempt:
        """`numbers` renumbers the parts."""
        self.clock.check(settings.ATTEMPT_WORK)
        labels = parts.labels() if numbers is None else int32(numbers)[parts.labels()]
        roots = parts.level.roots
        return Attempt(self.problem.miss(labels), parts.cut(), labels, roots if len(roots) else None)


def press_rounds(turn: int) -> int:
    """None at first, then mostly few with ever rarer many: in units, 0, 1, 2, 1, 4, 1, 2, 1, 8, ..."""
    largest_power_of_two_in_turn = turn & -turn
    return settings.PRESS_ROUNDS * min(largest_power_of_two_in_turn, settings.MOST_PRESS_UNITS)
