"""Balancing by large moves, from the best attempt so far."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from glpart._core import settings
from glpart._native.clock import Clock
from glpart._native.parallel import side_by_side
from glpart._solvers.budgets import effort_work
from glpart._solvers.search.moves.resplit import Resplitter
from glpart._solvers.search.workspace import Attempt, Workspace


def suits(space: Workspace) -> bool:
    return 1 < space.problem.k < space.problem.n <= settings.RESPLIT_LARGEST_PART * space.problem.k


def attempts(space: Workspace, best: Callable[[], Attempt | None]) -> Iterator[Attempt | None]:
    """A cool and a warm walk side by side. A miss may rise on the way, so they seldom turn back."""
    budget = min(settings.LONG_PATIENCE * settings.PASS_WORK_PER_SIZE * space.problem.size, effort_work(0))
    temperatures = settings.RESPLIT_TEMPERATURE, 2 * settings.RESPLIT_TEMPERATURE

    def walk(start: Attempt, temperature: float, rng: np.random.Generator, clock: Clock) -> Attempt:
        own = space.for_task(rng, clock)
        parts = own.parts(own.rooted_at(start.roots), start.labels)
        Resplitter(parts, own.ranges, own.seed()).balance(min(budget, space.limit - clock.work), temperature)
        return own.attempt(parts)

    while True:
        if (start := best()) is None:
            yield None
            continue
        walkers = [start, start]
        for _ in range(settings.LONG_PATIENCE):
            tasks = [partial(walk, *own) for own in zip(walkers, temperatures, space.rng.spawn(2))]
            walkers = side_by_side(tasks, space.clock, space.threads)
            yield min(walkers, key=lambda attempt: attempt.rank)
