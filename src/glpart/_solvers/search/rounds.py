"""From parts with the right loads to parts that meet the demands too, in rounds of three stages."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from glpart._core.problems.problem import Problem
from glpart._core.problems.rules import Grouping
from glpart._solvers.budgets import give_up_work
from glpart._solvers.search.loop import Table
from glpart._solvers.search.moves import tables
from glpart._solvers.search.workspace import Attempt, Workspace

# Shares of the work before giving up, in the first round: the least and the most for few splits, for the
# other demands, and for regaining splits.
SAVING_SHARE, FEWEST_SHARE, MEETING_SHARE, REGAINING_SHARE = 0.03, 0.1, 0.2, 0.5
# Each round has this many times the work of the last.
GROWTH = 1.3

Test = Callable[[Attempt], bool]


@dataclass(eq=False, repr=False)
class Rounds:
    """`plain` has the `problem` without its demands and splits.

    `run` works on an attempt with a table of moves, until a budget is spent or a test is passed. It keeps
    what is best for the whole problem, which then `is_solved` or not.
    """

    problem: Problem
    plain: Workspace
    run: Callable[[Workspace, Table, Attempt | None, float, Test], Attempt | None]
    is_solved: Callable[[], bool]

    def __post_init__(self) -> None:
        self._count = 0

    def play(self, loose: Attempt, end: float) -> Attempt:
        """Few splits, then the other demands, and then the splits that those cost too many.

        `loose` has valid loads, and so has the result, which the next round is to begin from. A round stops
        at about the clock's work `end`.
        """
        self._count += 1
        first = (self._count % 2 == 0 and self._from_sketch()) or loose
        problem, clock, bounds = self._near(first), self.plain.clock, self.problem.rules.groupings
        others = tuple(own for own in problem.rules.demands if not own.bounds_splits)

        def budget(share: float) -> float:
            growth = GROWTH ** min(self._count - 1, 100)
            return max(1, min(growth * give_up_work(problem, share), end - clock.work))

        def is_within(attempt: Attempt) -> bool:
            return all(splits <= own.most for splits, own in zip(attempt.splits, bounds))

        # The other demands will need splits, so some are saved up, unless that would lead away from a start.
        soonest = clock.work + bool(others and self.plain.start is None) * give_up_work(problem, SAVING_SHARE)
        wishes = tuple(Grouping(own.groups) for own in bounds)
        space = replace(self.plain, problem=problem.with_rules(groupings=wishes, demands=()))
        few = self._with_fewer_splits(
            space,
            tables.IMPROVING,
            first,
            budget(FEWEST_SHARE),
            lambda own: is_within(own) and clock.work >= soonest,
        )
        if others and not self.is_solved():
            wishes = tuple(Grouping(own.groups, own.most) for own in bounds)
            space = replace(self.plain, problem=problem.with_rules(groupings=wishes, demands=others))
            met = self.run(space, tables.MEETING, space.judged(few), budget(MEETING_SHARE), is_valid)
            self._with_fewer_splits(
                space, tables.REGAINING, met or few, budget(REGAINING_SHARE), lambda own: not any(own.splits)
            )
        # Going back makes the next round another, but splits that were too many are better worked on further.
        return loose if is_within(few) or few.miss.invalid else few

    def _near(self, attempt: Attempt) -> Problem:
        """Loads that may be far from their targets stay near them at first, and get more room each round."""
        problem = self.problem
        slack = 2 ** min(self._count - 1, 60) * -(-problem.total // problem.n)
        return problem.narrowed(
            (min(goal.near_lower - slack, load), max(goal.near_upper + slack, load))
            for goal, load in zip(problem.goals, problem.loads(attempt.labels))
        )

    def _from_sketch(self) -> Attempt | None:
        """A demand's own parts with their loads mended, if they are not too many."""
        sketch = self.problem.rules.sketch(self.problem.n, self.plain.clock)
        if sketch is None or sketch.max() >= self.problem.k:
            return None
        return self.run(replace(self.plain, start=sketch), tables.REPAIR, None, 1, is_valid)

    def _with_fewer_splits(
        self, space: Workspace, moves: Table, attempt: Attempt, budget: float, will_do: Test
    ) -> Attempt:
        attempt = space.judged(attempt)
        if self.is_solved() or attempt.miss.invalid or not any(attempt.splits):
            return attempt
        return self.run(space, moves, space.scored(attempt, None), budget, will_do) or attempt


def is_valid(attempt: Attempt) -> bool:
    return not attempt.miss.invalid
