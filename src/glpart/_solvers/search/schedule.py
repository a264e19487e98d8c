"""Which strategy runs when, and with what budget. The best attempt of all is kept."""

import math
from collections.abc import Iterator
from itertools import islice

import numpy as np

from glpart._core.problem import Problem
from glpart._native.arrays import Array
from glpart._native.clock import Clock
from glpart._solvers.search import settings
from glpart._solvers.search.moves.parts import Parts
from glpart._solvers.search.strategies import fresh, lanes, polish, repair
from glpart._solvers.search.workspace import Attempt, Workspace


def give_up_work(problem: Problem) -> int:
    fixed = min(settings.TINY_WORK_PER_SIZE_SQUARED * problem.size**2, settings.GIVE_UP_WORK)
    return fixed + settings.GIVE_UP_WORK_PER_SIZE * problem.size


class Search:
    """Every vertex must reach a root or, without roots, the components must not outnumber the parts.

    A `hurried` search lays lanes at once on a graph that suits them, and does not labour over its cut.
    """

    def __init__(
        self, problem: Problem, seed: int, clock: Clock, start: Array | None, *, hurried: bool
    ) -> None:
        self.best: Attempt | None = None
        self._problem, self._clock, self._start = problem, clock, start
        self._space = Workspace(problem, np.random.default_rng(seed), clock)
        self._budget = give_up_work(problem)
        self._lanes_only = hurried and start is None and lanes.suits_lanes(problem)
        self._lanes = lanes.attempts(self._space)
        self._fresh = fresh.by_halving(self._space) if problem.roots is None else self._grown_and_laid()
        self._had_to_persist = False

    @property
    def solved(self) -> bool:
        return self.best is not None and not self.best.miss.invalid

    def begin(self) -> None:
        """The attempts that take about linear time, or with a start those that keep near it."""
        if self._start is not None:
            self._until_valid(repair.attempts(self._space, self._start), self._budget * settings.REPAIR_SHARE)
        elif not self._lanes_only:
            self._until_valid(self._fresh, budget=0)
        if not self.solved and lanes.could_be_k_connected(self._problem):
            self._had_to_persist = True
            self._until_valid(islice(self._lanes, settings.FIRST_LANE_PLANS), math.inf)

    def persist(self, *, endless: bool = False) -> None:
        """Make at least one more attempt, and go on until one is valid or the budget is spent."""
        self._had_to_persist = True
        self._until_valid(self._fresh, math.inf if endless else self._budget)

    def adopt(self, labels: Array, roots: Array | None) -> None:
        """Go on from connected labels that another method found."""
        free = self._problem.roots is None and self._problem.symmetric
        level = self._space.rooted_at(None if free else roots)
        self._keep(self._space.attempt(Parts(level, labels, self._problem.k, self._clock)))

    def polish(self) -> None:
        """Spend a little more on a valid partition: to get nearer the targets, and to lower the cut."""
        assert self.best is not None
        spent, space = self._clock.work, self._space
        if self.best.miss.off_target:
            budget = settings.NEARER_WORK_PER_SIZE * self._problem.size
            if not self._lanes_only:
                budget += int(min(self._budget * settings.NEARER_SHARE, settings.POLISH_WORK))
            self._had_to_persist = True
            self._spend(polish.nearer_targets(space, self.best, budget), budget)
        if self._start is None and not self._lanes_only and 1 < self._problem.k < self._problem.n:
            self._spend(polish.v_cycles(space, self.best), self._polish_budget(spent))

    def _polish_budget(self, spent: int) -> float:
        budget: float = settings.POLISH_WORK_EQUAL_WEIGHTS - spent
        # Fitting uneven weights, roots and a long search all leave ragged borders.
        if self._space.level.uneven:
            budget = min(settings.POLISH_WORK, self._budget * settings.POLISH_SHARE) - spent
        if self._problem.roots is not None or self._had_to_persist:
            budget = max(budget, min(spent, settings.POLISH_WORK_AFTER_LONG_SEARCH))
        return budget

    def _grown_and_laid(self) -> Iterator[Attempt | None]:
        for turn, attempt in enumerate(fresh.from_roots(self._space)):
            yield attempt
            if turn and self._problem.n > self._problem.k:
                yield from filter(None, islice(self._lanes, settings.LATER_LANE_PLANS))

    def _until_valid(self, attempts: Iterator[Attempt | None], budget: float) -> None:
        began = self._clock.work
        self._space.limit = began + budget
        for attempt in attempts:
            self._keep(attempt)
            if self.solved or self._clock.work >= self._space.limit:
                break
            self._clock.report("search", (self._clock.work - began) / budget)

    def _spend(self, attempts: Iterator[Attempt], budget: float) -> None:
        began = self._clock.work
        self._space.limit = began + budget
        while self._clock.work < self._space.limit:
            self._clock.report("polish", (self._clock.work - began) / budget)
            if (attempt := next(attempts, None)) is None:
                break
            self._keep(attempt)

    def _keep(self, attempt: Attempt | None) -> None:
        if attempt is not None and attempt.beats(self.best):
            self.best = attempt
