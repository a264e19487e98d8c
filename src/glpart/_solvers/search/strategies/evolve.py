"""The optimiser: a population of valid partitions, which variations of its members keep improving.

The sequence of attempts does not depend on the budget or on the number of threads. So the result
is reproducible, and a longer run has seen all that a shorter one has.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from functools import partial
from typing import NamedTuple

import numpy as np

from glpart._core import settings
from glpart._native import traversal
from glpart._native.arrays import Array
from glpart._native.clock import Clock
from glpart._native.parallel import pipeline
from glpart._solvers.budgets import task_work
from glpart._solvers.search.variation import Variation, scored, variations_for
from glpart._solvers.search.workspace import Attempt, Workspace

Fresh = Callable[[Workspace], Iterator[Attempt | None]]
Vary = Callable[[Variation], Attempt]


class _Member(NamedTuple):
    attempt: Attempt
    # A bit for each arc that is cut.
    borders: Array


def attempts(space: Workspace, first: Attempt, fresh: Fresh) -> Generator[Attempt, None, None]:
    """Endless attempts, each the best so far. `fresh` makes attempts from nothing."""
    population = _Population(space, first, fresh)
    with closing(
        pipeline(population.next_task, population.tasks_ahead, space.clock, space.threads)
    ) as children:
        for child in children:
            population.admit(child)
            yield population.best


class _Population:
    def __init__(self, space: Workspace, first: Attempt, fresh: Fresh) -> None:
        self.space, self.fresh, self.best = space, fresh, first
        self.members = [_Member(first, self._borders(first))]
        self.made = 0
        self.variations = variations_for(space.problem)

    @property
    def size(self) -> int:
        """The members that it is to have. Short runs need depth, and long ones breadth."""
        return 1 + int(math.sqrt(self.made) * 2 / 3)

    def tasks_ahead(self) -> int:
        """More tasks at once can use more threads, but learn later of each other's results."""
        return 2 + 2 * self.size

    def next_task(self) -> Callable[[Clock], Attempt]:
        rng, self.made = self.space.rng, self.made + 1
        vary = self.variations[rng.integers(len(self.variations)) if self.made > 1 else 0]
        # Even a full population gets a stranger now and then.
        if self.made % (2 if len(self.members) < self.size else settings.PATIENCE**2) == 0:
            vary = self._afresh
        work = task_work(self.space.problem, math.sqrt(self.size))
        return partial(self._vary, vary, self._pick(), work, rng.spawn(1)[0])

    def _pick(self) -> Attempt:
        """The better of two random members."""
        places = self.space.rng.integers(len(self.members), size=2)
        return min((self.members[int(place)].attempt for place in places), key=lambda member: member.rank)

    def _vary(
        self, vary: Vary, parent: Attempt, work: float, rng: np.random.Generator, clock: Clock
    ) -> Attempt:
        """This runs on a thread of its own, and touches nothing that changes."""
        return vary(Variation(self.space.for_task(rng, clock), parent, work))

    def _afresh(self, variation: Variation) -> Attempt:
        if (new := next(self.fresh(variation.space), None)) is None:
            return variation.parent
        return self.variations[0](variation.of(new.labels, new.roots))

    def admit(self, child: Attempt) -> None:
        """A child takes the place of the most similar member that is no better, which keeps them diverse."""
        if child.miss.invalid or child.cut > self.space.most_cut:
            return
        if child.beats(self.best):
            # A member's roots are only the best nearby, but this one may be the result.
            final = child if self.space.problem.roots is not None else scored(self.space, child, None)
            self.best = final if final.beats(self.best) else self.best
        newcomer = _Member(child, self._borders(child))
        distances = [
            int(np.bitwise_count(newcomer.borders ^ member.borders).sum()) for member in self.members
        ]
        rivals = list(range(len(self.members)))
        if min(distances) <= settings.SAME_FAMILY * int(np.bitwise_count(newcomer.borders).sum()):
            rivals = [distances.index(min(distances))]
        elif len(self.members) < self.size:
            self.members.append(newcomer)
            return
        if rivals := [place for place in rivals if not self.members[place].attempt.beats(child)]:
            self.members[min(rivals, key=distances.__getitem__)] = newcomer

    def _borders(self, attempt: Attempt) -> Array:
        return np.packbits(traversal.crossing(self.space.level.arcs, attempt.labels))
