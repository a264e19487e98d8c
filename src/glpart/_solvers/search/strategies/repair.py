"""Attempts that stay near the parts that the user brought."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from glpart._core import settings
from glpart._core.problem import Problem
from glpart._native import traversal
from glpart._native.arrays import Array, int32
from glpart._solvers.budgets import give_up_work, has_small_parts, pass_work
from glpart._solvers.search.balance.exchanges import Exchanges
from glpart._solvers.search.balance.flows import pass_flows
from glpart._solvers.search.variation import scored
from glpart._solvers.search.workspace import Attempt, Workspace, press_rounds


def attempts(space: Workspace, start: Array) -> Iterator[Attempt | None]:
    """The first go without annealing, which moves more vertices than need be."""
    problem = space.problem
    for rounds in [0] * settings.PATIENCE + [press_rounds(turn + 1) for turn in range(settings.PATIENCE)]:
        level, labels = space.mended(_with_every_part(space, start))
        if labels is None:
            yield None
            continue
        # Between small parts, a flow is no guide to what whole vertices can do.
        if (
            problem.rules.origins is not None
            and not has_small_parts(problem)
            and problem.miss(labels).off_target
        ):
            pass_flows(parts := space.parts(level, labels), space.ranges, space.rng)
            labels = parts.labels()
        yield space.attempt(space.multilevel(level, press_rounds=rounds).rebalance(labels))


def _with_every_part(space: Workspace, start: Array) -> Array:
    """An added part begins on a border, where it can draw on several."""
    problem, labels = space.problem, np.array(start, np.int32)
    added = np.flatnonzero(np.bincount(labels + 1, minlength=problem.k + 1)[1 : problem.k + 1] == 0)
    if len(added) and problem.rules.origins is not None and problem.roots is None:
        border = np.unique(problem.arcs.heads[traversal.crossing(problem.arcs, labels)])
        places = space.rng.permutation(border)[: len(added)]
        labels[places] = added[: len(places)]
    return labels


def suits_exchanges(problem: Problem) -> bool:
    is_plain = problem.symmetric and not problem.balances and problem.rules.groups is None
    return is_plain and has_small_parts(problem) and problem.k <= settings.MOST_PARTS_TO_WANDER


def exchanges(space: Workspace, start: Array, best: Callable[[], Attempt]) -> Iterator[Attempt | None]:
    """Exhaustive searches for ever heavier sets of moves, until they are as heavy as the best attempt's.

    At first no part may take more than two thirds of the moves, which spares most of the search. Each may
    take a few times the work of the last, and is repeated if that runs out. They end when they get dear.
    """
    level, labels = space.mended(_with_every_part(space, start))
    if labels is None:
        return
    search, budget = Exchanges(space.parts(level, labels), space.ranges), pass_work(space.problem.size)
    each, dear = 2 * search.least() // 3, give_up_work(space.problem, settings.SIDE_SHARE)
    while budget <= dear and each < (enough := int(level.weight[best().labels != labels].sum())):
        before, more = space.clock.work, each + int(settings.SLIVER * (2 * each + level.typical[0])) + 1
        found = search.search(min(enough, 3 * more // 2), more, budget)
        each = more if (spent := space.clock.work - before) <= budget else each
        budget = max(budget, settings.PATIENCE * spent)
        yield None if found is None else scored(space, space.attempt(space.parts(level, found)), None)


def tidy_cut(space: Workspace, start: Array, first: Attempt) -> float:
    """The least change often needs a snake from one part to a far one, so the cut has a limit.

    Small parts have no shape to speak of, and splits come before the shape.
    """
    if has_small_parts(space.problem) or space.groups is not None:
        return math.inf
    level = space.level
    return max(
        first.cut,
        settings.TIDY_CUT * int(level.strength[traversal.crossing(level.arcs, int32(start))].sum()) / 2,
    )
