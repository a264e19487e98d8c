"""Balancing by large moves, from the best attempt so far."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from glpart._native.clock import Clock
from glpart._native.parallel import side_by_side
from glpart._solvers.search import settings
from glpart._solvers.search.moves.resplit import Resplitter
from glpart._solvers.search.workspace import Attempt, Workspace


def suits(space: Workspace) -> bool:
    return 1 < space.problem.k < space.problem.n <= settings.RESPLIT_LARGEST_PART * space.problem.k


def attempts(space: Workspace, best: Callable[[], Attempt | None]) -> Iterator[Attempt | None]:
    """A walk at each temperature, side by side. A miss may rise on the way, so they seldom turn back."""
    budget = min(settings.RESPLIT_WORK_PER_SIZE * space.problem.size, settings.MOST_RESPLIT_WORK)

    def walk(start: Attempt, temperature: float, rng: np.random.Generator, clock: Clock) -> Attempt:
        own = space.for_task(rng, clock)
        parts = own.parts(own.rooted_at(start.roots), start.labels)
        Resplitter(parts, own.ranges, own.seed()).balance(min(budget, space.limit - clock.work), temperature)
        return own.attempt(parts)

    while True:
        if (start := best()) is None:
            yield None
            continue
        walkers = [start] * len(settings.RESPLIT_TEMPERATURES)
        for _ in range(settings.RESPLIT_ROUNDS):
            starts = zip(walkers, settings.RESPLIT_TEMPERATURES, space.rng.spawn(len(walkers)))
            walkers = side_by_side([partial(walk, *own) for own in starts], space.clock, space.threads)
            yield min(walkers, key=lambda attempt: attempt.rank)
