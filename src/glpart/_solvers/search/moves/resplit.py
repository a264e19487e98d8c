"""Balancing by large moves, from the best attempt so far."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from glpart._native.clock import Clock
from glpart._native.parallel import side_by_side
from glpart._solvers.budgets import effort_work
from glpart._solvers.search.local.resplit import TEMPERATURE, Resplitter
from glpart._solvers.search.workspace import Attempt, Workspace

# Vertices a part above which a spanning tree costs too much for what it finds.
LARGEST_PART = 300
# The most work of a walk's leg, for each unit of the graph's size, and the legs after which it turns back.
LEG_WORK_PER_SIZE, LEGS = 3000, 30


def suits(space: Workspace) -> bool:
    return 1 < space.problem.k < space.problem.n <= LARGEST_PART * space.problem.k


def attempts(space: Workspace) -> Iterator[Attempt | None]:
    """A cool and a warm walk side by side. A miss may rise on the way, so they seldom turn back."""
    budget = min(LEG_WORK_PER_SIZE * space.problem.size, effort_work(0))
    temperatures = TEMPERATURE, 2 * TEMPERATURE

    def walk(start: Attempt, temperature: float, rng: np.random.Generator, clock: Clock) -> Attempt:
        own = space.for_task(rng, clock)
        parts = own.parts(own.rooted_at(start.roots), start.labels)
        Resplitter(parts, own.ranges, own.seed()).balance(min(budget, space.limit - clock.work), temperature)
        return own.attempt(parts)

    while True:
        if (start := space.parent) is None:
            yield None
            continue
        walkers = [start, start]
        for _ in range(LEGS):
            tasks = [partial(walk, *own) for own in zip(walkers, temperatures, space.rng.spawn(2))]
            walkers = side_by_side(tasks, space.clock, space.threads)
            yield min(walkers, key=lambda attempt: attempt.rank)
