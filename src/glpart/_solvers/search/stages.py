"""The stages of a search, each a table of moves with a budget. The best attempt of all is kept."""

import math
import time
from contextlib import closing
from dataclasses import replace
from functools import cached_property

import numpy as np

from glpart._core.problems import floors
from glpart._core.problems.problem import Problem
from glpart._native.arrays import Array
from glpart._native.clock import Clock
from glpart._solvers.budgets import (
    ATTEMPT_WORK,
    effort_work,
    fixed_work,
    for_size,
    give_up_work,
    long_work,
    task_work,
)
from glpart._solvers.search import loop
from glpart._solvers.search.loop import Table
from glpart._solvers.search.moves import lanes, repair, tables
from glpart._solvers.search.rounds import Rounds, Test, is_valid
from glpart._solvers.search.workspace import Attempt, Workspace

# Shares of the work before giving up: for repairing a start, for getting valid loads nearer their targets,
# and for the fewest splits.
REPAIR_SHARE, NEARER_SHARE, SPLITS_SHARE = 0.2, 0.02, 0.4
# And for getting away from rival plans, with the least tasks for that on a large graph.
DEPARTING_SHARE, DEPARTING_TASKS = 0.2, 20
# The same for the default effort, which is about half a second's, and the most for smoothing ragged borders.
DEFAULT_SHARE, SMOOTHING_SHARE = 0.08, 0.1
# With demands, a large graph gets at least so many tasks more to meet them, and so many for the objective.
MEETING_TASKS, SHAPING_TASKS = 50, 25
# The long runs that a rugged objective gets by default.
LONG_RUNS = 5
# Without roots in a directed graph, they are drawn by lot, so even a tiny one needs this many attempts.
ROOT_DRAWS = 30
# The work up to which the first parts of equal weights are polished.
POLISH_WORK = 400_000
# Threads are not worth starting for less work.
THREADS_FROM_WORK = 2 * 10**6


class Search:
    """Every vertex must reach a root or, without roots, the components must not outnumber the parts.

    A `hurried` search lays lanes at once on a graph that suits them, and does not labour over its cut.
    """

    def __init__(
        self, problem: Problem, seed: int, clock: Clock, start: Array | None, hurried: bool, share: float = 1
    ) -> None:
        self.best: Attempt | None = None
        self._problem, self._clock = problem, clock
        # Splits come after the loads, and count only once those are met.
        plain = problem.with_rules(groupings=(), demands=())
        in_lanes = hurried and start is None and lanes.suits_lanes(problem)
        self._space = self._plain = Workspace(
            plain, np.random.default_rng(seed), clock, start, in_lanes=in_lanes
        )
        if problem.rules.demands:
            bounded = tuple(own for own in problem.rules.groupings if not own.is_wish)
            self._space = replace(self._plain, problem=problem.with_rules(groupings=bounded))
        # The best attempt by the loads alone.
        self._loose: Attempt | None = None
        draws = ROOT_DRAWS * (problem.roots is None and not problem.symmetric)
        more = self._work_for(1, MEETING_TASKS) if problem.rules.demands else 0
        self._budget = share * (give_up_work(problem) + draws * ATTEMPT_WORK + more)
        self._steps, self._has_departed = 0, False

    @property
    def solved(self) -> bool:
        return self.best is not None and not self.best.miss.invalid

    @cached_property
    def _rounds(self) -> Rounds:
        return Rounds(self._space.problem, self._plain, self._run, lambda: self.solved)

    def begin(self) -> None:
        """The attempts that take about linear time, or with a start those that keep near it."""
        self._until_valid(tables.REPAIR, REPAIR_SHARE * self._budget)
        self._until_valid(tables.FIRST, 0)
        self._until_valid(tables.LANES, math.inf)

    def persist(self, *, endless: bool = False) -> None:
        """Go on until an attempt is valid or the budget is spent."""
        end = self._clock.work + (math.inf if endless else self._budget)
        self._until_valid(tables.FINDING, end - self._clock.work)
        while not self.solved and self._loose and not self._loose.miss.invalid:
            self._loose = self._rounds.play(self._loose, end)
            if self._clock.work >= end:
                break

    def adopt(self, labels: Array, roots: Array | None) -> None:
        """Go on from connected labels that another method found."""
        attempt = self._space.attempt(self._space.parts(self._space.rooted_at(roots), labels))
        self.best = attempt if attempt.beats(self.best) else self.best

    def depart(self, effort: float) -> None:
        """From parts that are valid but for being too much like a rival, to parts that are not."""
        budget = self._work_for(DEPARTING_SHARE, DEPARTING_TASKS) * max(1, effort)
        self._has_departed = True
        self._run(self._space, tables.DEPARTING, self.best, budget, is_valid)

    def improve(self, effort: float) -> None:
        """Move a valid partition nearer its targets, and then lower its objective."""
        assert self.best is not None
        spent, problem = self._clock.work, self._problem
        if self.best.miss.off_target and not problem.rules.demands:
            budget = NEARER_SHARE * give_up_work(problem, 0 if self._space.in_lanes else 1)
            self._run(self._space, tables.NEARER, self.best, budget)
        if not 1 < problem.k < problem.n or not len(problem.arcs.heads):
            return
        space = self._with_loads_held()
        polish, default = self._default_work(spent)
        if polish > 0:
            self._run(space, tables.POLISH, self.best, polish, share=min(effort, 1))
        if budget := default * min(effort, 1) + effort_work(self._clock.work + default) * max(effort - 1, 0):
            self.best = space.scored(self.best, None)
            space.most_cut = repair.tidy_cut(space, self.best)
            space.threads = space.threads if budget >= THREADS_FROM_WORK else 1
            fewest = tuple(floors.fewest_splits(problem, own.groups) for own in problem.rules.wishes)
            self._run(
                space, tables.IMPROVING, self.best, budget, lambda own: own.splits <= fewest and not own.cost
            )

    def _default_work(self, spent: int) -> tuple[float, float]:
        """For the polish and for the optimiser, after this much for the first valid parts.

        Those were drawn for a small cut, unless they come from a start or have departed. With equal weights
        they are hard to better, so only tiny graphs are polished. Roots and a long search leave ragged
        borders. A large graph is polished too, since one task of the optimiser would take longer than all the
        rest.
        """
        space, problem = self._space, self._problem
        # A tiny request is to be answered at once.
        quick = min(fixed_work(DEFAULT_SHARE), problem.size**3)
        if problem.rules.demands:
            return 0, effort_work(self._work_for(SPLITS_SHARE, SHAPING_TASKS))
        if problem.rules.groupings:
            return 0, effort_work(give_up_work(problem, SPLITS_SHARE))
        if problem.objective.is_rugged:
            return 0, max(quick, LONG_RUNS * long_work(problem))
        if not problem.objective.is_cut or space.start is not None or self._has_departed:
            return 0, max(quick, effort_work(task_work(problem)))
        if space.in_lanes:
            return 0, 0
        ragged = min(spent, fixed_work(SMOOTHING_SHARE)) * (problem.roots is not None or self._steps > 1)
        budget = max((quick if space.level.uneven else POLISH_WORK) - spent, ragged)
        return (0, budget) if space.level.uneven and budget >= task_work(problem) else (budget, 0)

    def _work_for(self, share: float, tasks: int) -> float:
        """This share of the work before giving up, or so many tasks if that is more."""
        problem = self._problem
        return max(give_up_work(problem, share), for_size(tasks * task_work(problem), problem.size))

    def _with_loads_held(self) -> Workspace:
        """From now on, no load may get farther from its target. Then only splits and the objective decide."""
        assert self.best is not None
        problem, ranges = self._problem, []
        has_groups = bool(problem.rules.groupings or problem.rules.demands)
        if not self.best.miss.off_target and not has_groups:
            return self._space
        for goal, load in zip(problem.goals, problem.loads(self.best.labels)):
            # Fewer splits are worth more than a load that is nearer its target than was promised.
            spare = (goal.upper - goal.near_upper) * (has_groups and goal.near_lower > 1)
            ranges.append((min(goal.near_lower - spare, load), max(goal.near_upper + spare, load)))
        space = replace(self._space, problem=problem.narrowed(ranges))
        self.best = space.judged(self.best)
        return space

    def _until_valid(self, moves: Table, budget: float) -> None:
        """For the loads alone."""
        if not self.solved and any(move.suits(self._plain) for move in moves.values()):
            self._loose = self._run(self._plain, moves, self._loose, budget, is_valid)

    def _run(
        self,
        space: Workspace,
        moves: Table,
        best: Attempt | None,
        budget: float,
        will_do: Test = lambda _: False,
        share: float = 1,
    ) -> Attempt | None:
        """One step at least. Stopping at a `share` of the budget changes none of the attempts before that."""
        if best and will_do(best):
            self._note(best)
            return best
        clock, began, started = self._clock, self._clock.work, time.monotonic()
        is_sketch = bool(self._problem.rules.demands) and not self.solved
        space.limit = began + budget
        clock.report(self._standing(), 0)
        with closing(loop.run(space, moves, best)) as bests:
            for new in bests:
                self._steps += 1
                if not is_sketch:
                    self.best = new
                elif new and new is not best:
                    self._note(new)
                best = new
                if (
                    (best and will_do(best))
                    or (is_sketch and self.solved)
                    or clock.work >= began + share * budget
                ):
                    break
                clock.check()
                done = max((clock.work - began) / (share * budget), clock.used(started))
                clock.report(self._standing(), done)
        return best

    def _note(self, attempt: Attempt) -> None:
        """Keep an attempt that was made for only some of the demands, if it is the best for all."""
        if not self.solved and (judged := self._space.judged(attempt)).beats(self.best):
            self.best = judged

    def _standing(self) -> str:
        if self.best is None or self.best.cost == math.inf:
            return "polish" if self.solved else "search"
        splits = "".join(f"{own:,} splits, " for own in self.best.splits[:1])
        return f"{splits}best {self._problem.objective.name} {self.best.cost:,.10g}"
