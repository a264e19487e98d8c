"""The search's one loop: the move that is owed the most work takes a step, and its attempt joins the others.

The sequence of attempts depends neither on the budget nor on the number of threads. So a result is
reproducible, and a longer run has seen all that a shorter one has.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Generator, Iterator, Mapping
from contextlib import closing
from typing import NamedTuple

from glpart._native.clock import Clock
from glpart._native.parallel import pipeline
from glpart._solvers.budgets import ATTEMPT_WORK, Turns, task_work
from glpart._solvers.search.population import Population
from glpart._solvers.search.workspace import Attempt, Workspace

# What work counts for that has lowered the miss or the splits, so that the move which did it goes on.
GAINFUL_WORK = 0.2
# And work that has led from valid parts to invalid ones, so that moves which suit the ranges take over.
FUTILE_WORK = 5


class Move(NamedTuple):
    """`steps` yields attempts, or None for as long as it has none. Each step may cost about the workspace's
    `work`, and begins with a new `parent` there. Up to `copies` run at once.
    """

    steps: Callable[[Workspace], Iterator[Attempt | None]]
    suits: Callable[[Workspace], object] = bool
    share: float = 1
    copies: float = math.inf


Table = Mapping[str, Move]


class _Worker(NamedTuple):
    move: Move
    space: Workspace
    steps: Iterator[Attempt | None]

    def step(self) -> tuple[_Worker, Attempt | None, float]:
        """With the work that it took, which is infinite if there are no more steps."""
        before = self.space.clock.work
        for attempt in self.steps:
            return self, attempt, self.space.clock.work - before
        return self, None, math.inf


def run(space: Workspace, moves: Table, best: Attempt | None) -> Generator[Attempt | None, None, None]:
    """The best attempt after each step. Once that has a cost, the moves run side by side on a population."""
    population, began = Population(space, best), space.clock.work
    shares = {move: move.share for move in moves.values() if move.suits(space)}
    turns = Turns(shares, task_work(space.problem) * population.evolves)
    idle: dict[Move, list[_Worker]] = defaultdict(list)
    copies: Counter[Move] = Counter()

    def next_task() -> tuple[Callable[[], tuple[_Worker, Attempt | None, float]], Clock] | None:
        move = next(iter(turns.waiting()), None)
        if move is None or (not idle[move] and copies[move] >= move.copies):
            return None
        if not idle[move]:
            own = space.for_task(space.rng.spawn(1)[0], space.clock.fork()) if population.evolves else space
            idle[move].append(_Worker(move, own, move.steps(own)))
            copies[move] += 1
        worker = idle[move].pop()
        worker.space.parent, worker.space.mate = population.pick()
        worker.space.work = task_work(space.problem, math.sqrt(population.size))
        worker.space.spent = space.clock.work - began
        turns.charge(move, worker.space.work)
        return worker.step, worker.space.clock

    tasks = pipeline(
        next_task, population.tasks_ahead, space.clock, space.threads if population.evolves else 1
    )
    with closing(tasks):
        for worker, attempt, work in tasks:
            if worker.space is not space and work < math.inf:
                space.clock.add(max(int(work), ATTEMPT_WORK))
            factor = GAINFUL_WORK if attempt is not None and population.admit(attempt) else 1
            if population.evolves and attempt is not None and attempt.miss.invalid:
                factor = FUTILE_WORK
            turns.charge(worker.move, factor * max(work, ATTEMPT_WORK) - worker.space.work)
            idle[worker.move].append(worker)
            yield population.best
