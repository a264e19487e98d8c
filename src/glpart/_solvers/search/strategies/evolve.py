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

from glpart._core.objectives import Travel
from glpart._native import traversal
from glpart._native.arrays import Array
from glpart._native.clock import Clock
from glpart._native.parallel import pipeline
from glpart._solvers.search import settings
from glpart._solvers.search.variation import Variation, has_small_parts, scored
from glpart._solvers.search.workspace import Attempt, Workspace

Fresh = Callable[[Workspace], Iterator[Attempt]]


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
        problem = space.problem
        self.odds = dict(
            settings.VARIATIONS if problem.objective is None else settings.VARIATIONS_BY_DISTANCE
        )
        if isinstance(problem.objective, Travel):
            self.odds["shake"] = settings.SHAKE_ODDS_BY_TRAVEL
        if problem.roots is not None:
            self.odds.pop("move_root", None)
        if not has_small_parts(space):
            self.odds.pop("resplits")
            self.odds.pop("shake", None)

    def tasks_ahead(self) -> int:
        """More tasks at once can use more threads, but learn later of each other's results."""
        return min(
            settings.FIRST_TASKS_AHEAD + self.made // settings.TASKS_PER_MORE_AHEAD, settings.MOST_TASKS_AHEAD
        )

    @property
    def has_room(self) -> bool:
        wanted = 1 + int(settings.POPULATION_FACTOR * self.made**settings.POPULATION_POWER)
        return len(self.members) < min(wanted, settings.LARGEST_POPULATION)

    def next_task(self) -> Callable[[Clock], Attempt]:
        rng, odds = self.space.rng, np.array(list(self.odds.values()))
        self.made += 1
        kind = str(rng.choice(list(self.odds), p=odds / odds.sum()))
        if self.made == 1 and self.space.problem.objective is not None:
            kind = "anneal"
        elif self.has_room and self.made % 2 == 0:
            kind = "fresh"
        work: float = min(
            settings.TASK_WORK_PER_SIZE * self.space.problem.size, settings.MOST_FIRST_TASK_WORK
        )
        work *= math.sqrt(1 + self.made / settings.TASKS_PER_LONGER)
        least = min(settings.LEAST_TASK_WORK, settings.LEAST_TASK_WORK_PER_SIZE * self.space.problem.size)
        if self.space.problem.objective is not None and has_small_parts(self.space):
            least = min(least, settings.SHORT_TASK_WORK)
        parents = sorted(
            (self._pick(), self._pick()), key=lambda parent: parent.rank if kind == "combine" else 0
        )
        return partial(self._vary, kind, parents, max(work, least), rng.spawn(1)[0])

    def _pick(self) -> Attempt:
        """The better of two random members."""
        places = self.space.rng.integers(len(self.members), size=2)
        return min((self.members[int(place)].attempt for place in places), key=lambda member: member.rank)

    def _vary(
        self, kind: str, parents: list[Attempt], work: float, rng: np.random.Generator, clock: Clock
    ) -> Attempt:
        """This runs on a thread of its own, and touches nothing that changes."""
        space, (parent, mate) = self.space.for_task(rng, clock), parents
        variation = Variation(space, parent, work)
        if kind == "combine":
            return variation.v_cycle(mate)
        if kind != "fresh":
            child: Attempt = getattr(variation, kind)()
            return child
        new = next(self.fresh(space))
        if space.problem.objective is None:
            return Variation(space, new, work).v_cycle()
        return variation.anneal(new.labels, space.problem.best_roots(new.labels, clock, parent.roots))

    def admit(self, child: Attempt) -> None:
        """A child takes the place of the most similar member that is no better, which keeps them diverse."""
        if child.miss.invalid:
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
        elif self.has_room:
            self.members.append(newcomer)
            return
        if rivals := [place for place in rivals if not self.members[place].attempt.beats(child)]:
            self.members[min(rivals, key=distances.__getitem__)] = newcomer

    def _borders(self, attempt: Attempt) -> Array:
        return np.packbits(traversal.crossing(self.space.level.arcs, attempt.labels))
