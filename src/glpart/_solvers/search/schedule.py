"""Which strategy runs when, and with what budget. The best attempt of all is kept."""

import math
import time
from collections.abc import Generator, Iterator
from contextlib import closing
from dataclasses import replace
from functools import partial
from itertools import islice

import numpy as np

from glpart._core import floors, settings
from glpart._core.objectives.change import Change
from glpart._core.problem import Problem
from glpart._native.arrays import Array
from glpart._native.clock import Clock
from glpart._solvers.budgets import effort_work, give_up_work, has_small_parts, task_work
from glpart._solvers.search.strategies import fresh, lanes, polish, repair, resplit
from glpart._solvers.search.variation import scored
from glpart._solvers.search.workspace import Attempt, Workspace


class Search:
    """Every vertex must reach a root or, without roots, the components must not outnumber the parts.

    A `hurried` search lays lanes at once on a graph that suits them, and does not labour over its cut.
    """

    def __init__(
        self,
        problem: Problem,
        seed: int,
        clock: Clock,
        start: Array | None,
        *,
        hurried: bool,
        share: float = 1,
    ) -> None:
        self.best: Attempt | None = None
        self._problem, self._clock, self._start = problem, clock, start
        # Splits come after the loads, and count only once those are met.
        self._groups = problem.rules.groups
        if self._groups is not None:
            self._problem = problem = replace(problem, rules=replace(problem.rules, groups=None))
        self._space = Workspace(problem, np.random.default_rng(seed), clock)
        self._budget = share * give_up_work(problem)
        if problem.roots is None and not problem.symmetric:
            # Which root serves which part is drawn by lot, so even a tiny graph needs many attempts.
            self._budget += share * settings.LONG_PATIENCE * settings.ATTEMPT_WORK
        self._lanes_only = hurried and start is None and lanes.suits_lanes(problem)
        self._lanes = lanes.attempts(self._space)
        self._fresh = fresh.attempts(self._space) if problem.roots is None else self._grown_and_laid()
        self._long = self._fresh
        if resplit.suits(self._space):
            self._long = self._in_turns(resplit.attempts(self._space, lambda: self.best), self._fresh)
        self._had_to_persist = False

    @property
    def solved(self) -> bool:
        return self.best is not None and not self.best.miss.invalid

    def begin(self) -> None:
        """The attempts that take about linear time, or with a start those that keep near it."""
        if self._start is not None:
            self._until_valid(repair.attempts(self._space, self._start), self._budget * settings.SIDE_SHARE)
        elif not self._lanes_only:
            self._until_valid(self._fresh, budget=0)
        if not self.solved and lanes.could_be_k_connected(self._problem):
            self._had_to_persist = True
            self._until_valid(islice(self._lanes, lanes.TRIES), math.inf)

    def persist(self, *, endless: bool = False) -> None:
        """Go on until an attempt is valid or the budget is spent."""
        if self.solved:
            return
        self._had_to_persist, budget = True, math.inf if endless else self._budget
        if self._problem.rules.most_moved is None:
            self._until_valid(self._long, budget)
            return
        with closing(self._with_less_moved(budget)) as attempts:
            self._until_valid(attempts, budget)

    def adopt(self, labels: Array, roots: Array | None) -> None:
        """Go on from connected labels that another method found."""
        self._keep(self._space.attempt(self._space.parts(self._space.rooted_at(roots), labels)))

    def improve(self, effort: float, *, from_start_too: bool) -> None:
        """Move a valid partition nearer its targets, and then lower its objective.

        Parts that come from a start were not drawn for the cut, so it takes the optimiser to lower that.
        """
        assert self.best is not None
        spent, space, problem = self._clock.work, self._space, self._problem
        if self.best.miss.off_target:
            budget = settings.STEP_SHARE * give_up_work(problem, 0 if self._lanes_only else 1)
            self._had_to_persist = True
            self._spend(polish.nearer_targets(space, self.best, budget), budget)
        if not 1 < problem.k < problem.n or not len(problem.arcs.heads):
            return
        if self.best.miss.off_target or self._groups is not None:
            self._hold_loads()
        default: float = 0
        if self._groups is not None:
            self._work_on(replace(self._space.problem, rules=replace(problem.rules, groups=self._groups)))
            default = give_up_work(problem, settings.SIDE_SHARE)
        elif not problem.objective.follows_cut or (from_start_too and self._start is not None):
            default = effort_work(task_work(problem))
        elif self._start is None and not self._lanes_only:
            polishing = polish.attempts(self._space, self.best)
            self._spend(polishing, self._polish_budget(spent), min(effort, 1))
        unit = effort_work(self._clock.work + default)
        if further := default * min(effort, 1) + unit * max(effort - 1, 0):
            self.best = scored(self._space, self.best, None)
            if self._start is not None and problem.objective.measures_start:
                self._space.most_cut = repair.tidy_cut(self._space, self._start, self.best)
            with closing(self._optimised()) as attempts:
                self._spend(attempts, further)

    def ever_better(self, budget: float, first_budget: float) -> Generator[Attempt | None, None, None]:
        """The best attempt after each step of a whole search."""
        problem, limit, self._budget = self._problem, self._clock.work + budget, first_budget
        self.begin()
        self._space.limit = limit
        while not self.solved:
            self._keep(next(self._long))
            yield self.best
        self.best = scored(self._space, self._valid(), None)
        yield self.best
        if problem.k > 1 and len(problem.arcs.heads):
            with closing(self._optimised()) as attempts:
                for attempt in attempts:
                    self._keep(attempt)
                    yield self.best

    def _optimised(self) -> Generator[Attempt | None, None, None]:
        """The optimiser's attempts, in turns with the strategies for splits and for change that apply.

        It begins anew whenever the splits fall, and ends if nothing is left to lower.
        """
        from glpart._solvers.search.strategies import evolve, regroup

        space, problem = self._space, self._space.problem
        fewest = floors.fewest_splits(problem) if self._groups else 0
        walks, others = regroup.attempts(space, self._valid), []
        afresh: evolve.Fresh = fresh.attempts
        if self._start is not None:
            measures_start = problem.objective.measures_start
            if (measures_start or problem.rules.most_moved is not None) and not has_small_parts(problem):
                afresh = partial(repair.attempts, start=self._start)
            if measures_start and repair.suits_exchanges(problem):
                others.append(repair.exchanges(space, self._start, self._valid))
        while (first := self._valid()).splits > fewest or first.cost or problem.objective.follows_cut:
            with closing(evolve.attempts(space, first, afresh)) as varied:
                for attempt in self._in_turns(*[walks] * (first.splits > fewest), *others, varied):
                    yield attempt
                    if self._valid().splits < first.splits or self._valid().cost == 0 < first.cost:
                        break

    def _with_less_moved(self, budget: float) -> Generator[Attempt | None, None, None]:
        """The attempts of a search that has no limit on what moves, but moves as little as it can.

        Any valid loads will do for it, since those nearer their targets may take too many moves.
        """
        problem = self._problem.narrowed((goal.lower, goal.upper) for goal in self._problem.goals)
        origins = problem.rules.origins
        assert origins is not None
        free = replace(
            problem, rules=replace(problem.rules, most_moved=None), objective=Change(origins, problem.unit)
        )
        search = Search(free, self._space.seed(), self._clock, self._start, hurried=False)
        with closing(search.ever_better(budget, min(budget, self._budget))) as attempts:
            for attempt in attempts:
                yield attempt and self._space.judged(attempt)

    def _valid(self) -> Attempt:
        assert self.best is not None
        return self.best

    def _work_on(self, problem: Problem) -> None:
        self._space = Workspace(problem, self._space.rng, self._clock)
        self.best = self._space.judged(self._valid())

    def _hold_loads(self) -> None:
        """From now on, no load may get farther from its target. Then only splits and the objective decide."""
        assert self.best is not None
        ranges = []
        for goal, load in zip(self._problem.goals, self._problem.loads(self.best.labels)):
            # Fewer splits are worth more than a load that is nearer its target than was promised.
            spare = goal.upper - goal.near_upper if self._groups is not None and goal.near_lower > 1 else 0
            ranges.append((min(goal.near_lower - spare, load), max(goal.near_upper + spare, load)))
        self._work_on(self._problem.narrowed(ranges))

    def _polish_budget(self, spent: int) -> float:
        """With equal weights a first attempt is hard to better, so only tiny graphs are polished.

        Fitting uneven weights, roots and a long search all leave ragged borders.
        """
        budget = (
            settings.STEP_SHARE * self._budget if self._space.level.uneven else settings.PASS_WORK
        ) - spent
        if self._problem.roots is not None or self._had_to_persist:
            budget = max(budget, min(spent, settings.SIDE_SHARE * settings.GIVE_UP_WORK / 2))
        return budget

    def _grown_and_laid(self) -> Iterator[Attempt | None]:
        for turn, attempt in enumerate(fresh.attempts(self._space)):
            yield attempt
            if turn and self._problem.n > self._problem.k:
                yield from filter(None, islice(self._lanes, 2))

    def _until_valid(self, attempts: Iterator[Attempt | None], budget: float) -> None:
        began = self._clock.work
        self._space.limit = began + budget
        for attempt in attempts:
            self._keep(attempt)
            if self.solved or self._clock.work >= self._space.limit:
                break
            self._clock.check()
            self._clock.report("search", (self._clock.work - began) / budget)

    def _in_turns(self, *strategies: Iterator[Attempt | None]) -> Iterator[Attempt | None]:
        """The strategy that has had the least work goes next. Work that lowered the miss or the splits
        counts for less.
        """
        spent = [0.0] * len(strategies)
        while min(spent) < math.inf:
            turn, before = spent.index(min(spent)), self._clock.work
            try:
                attempt = next(strategies[turn])
            except StopIteration:
                spent[turn] = math.inf
                continue
            gains = attempt is not None and (self.best is None or attempt.rank[:2] < self.best.rank[:2])
            spent[turn] += max(self._clock.work - before, settings.ATTEMPT_WORK) * (
                settings.SIDE_SHARE if gains else 1
            )
            yield attempt

    def _spend(self, attempts: Iterator[Attempt | None], budget: float, share: float = 1) -> None:
        """Stopping at a `share` of the budget changes none of the attempts before that."""
        began, started = self._clock.work, time.monotonic()
        self._space.limit = began + budget
        while self._clock.work < began + share * budget:
            done, deadline = (self._clock.work - began) / (share * budget), self._clock.deadline
            if deadline is not None and deadline > started:
                done = max(done, (time.monotonic() - started) / (deadline - started))
            self._clock.check()
            self._clock.report(self._stage(), done)
            try:
                self._keep(next(attempts))
            except StopIteration:
                break

    def _stage(self) -> str:
        if self.best is None or self.best.cost == math.inf:
            return "polish"
        splits = "" if self._groups is None else f"{self.best.splits:,} splits, "
        return f"{splits}best {self._problem.objective.name} {self.best.cost:,.10g}"

    def _keep(self, attempt: Attempt | None) -> None:
        if attempt is not None and attempt.beats(self.best):
            self.best = attempt
