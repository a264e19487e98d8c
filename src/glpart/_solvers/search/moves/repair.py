"""Attempts that stay near the parts that the user brought."""

import math
from collections.abc import Iterator

import numpy as np

from glpart._native import traversal
from glpart._native.arrays import Array, int32
from glpart._solvers.budgets import give_up_work, has_small_parts, pass_work
from glpart._solvers.search.balance.exchanges import Exchanges
from glpart._solvers.search.balance.flows import pass_flows
from glpart._solvers.search.workspace import Attempt, Workspace, press_rounds

# The attempts without annealing, and then those with it.
TRIES = 4
# How much longer than the start's a repair's borders may get for the sake of moving less.
TIDY_CUT = 1.15
# Exhaustive exchanges: the most parts, the share by which the sets of moves get heavier, the factor by which
# a search may cost more than the last, and the share of the work before giving up at which they end.
EXCHANGE_PARTS, EXCHANGE_STEP, EXCHANGE_GROWTH, EXCHANGE_SHARE = 12, 0.06, 4, 0.2


def attempts(space: Workspace) -> Iterator[Attempt | None]:
    """The first go without annealing, which moves more vertices than need be."""
    problem = space.problem
    for rounds in [0] * TRIES + [press_rounds(turn + 1) for turn in range(TRIES)]:
        level, labels = space.mended(_with_every_part(space))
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


def _with_every_part(space: Workspace) -> Array:
    """An added part begins on a border, where it can draw on several."""
    problem, origins = space.problem, space.problem.rules.origins
    labels = np.array(origins.main_keys() if space.start is None and origins else space.start, np.int32)
    added = np.flatnonzero(np.bincount(labels + 1, minlength=problem.k + 1)[1 : problem.k + 1] == 0)
    if len(added) and problem.rules.origins is not None and problem.roots is None:
        border = np.unique(problem.arcs.heads[traversal.crossing(problem.arcs, labels)])
        places = space.rng.permutation(border)[: len(added)]
        labels[places] = added[: len(places)]
    return labels


def suits_exchanges(space: Workspace) -> bool:
    problem = space.problem
    is_plain = (
        problem.symmetric and not problem.balances and not (problem.rules.groupings or problem.rules.demands)
    )
    return (
        is_plain
        and problem.objective.measures_start
        and has_small_parts(problem)
        and problem.k <= EXCHANGE_PARTS
    )


def exchanges(space: Workspace) -> Iterator[Attempt | None]:
    """Exhaustive searches for ever heavier sets of moves, until they are as heavy as the parent's.

    At first no part may take more than two thirds of the moves, which spares most of the search. Each may
    take a few times the work of the last, and is repeated if that runs out. They end when they get dear.
    """
    level, labels = space.mended(_with_every_part(space))
    if labels is None:
        return
    search, budget = Exchanges(space.parts(level, labels), space.ranges), pass_work(space.problem.size)
    each, dear = 2 * search.least() // 3, give_up_work(space.problem, EXCHANGE_SHARE)
    while (
        space.parent
        and budget <= dear
        and each < (enough := int(level.weight[space.parent.labels != labels].sum()))
    ):
        before, more = space.clock.work, each + int(EXCHANGE_STEP * (2 * each + level.typical[0])) + 1
        found = search.search(min(enough, 3 * more // 2), more, budget)
        each = more if (spent := space.clock.work - before) <= budget else each
        budget = max(budget, EXCHANGE_GROWTH * spent)
        yield None if found is None else space.scored(space.attempt(space.parts(level, found)), None)


def tidy_cut(space: Workspace, first: Attempt) -> float:
    """The least change often needs a snake from one part to a far one, so the cut has a limit.

    Small parts have no shape to speak of, and splits come before the shape.
    """
    problem = space.problem
    if (
        space.start is None
        or not problem.objective.measures_start
        or has_small_parts(problem)
        or problem.rules.wishes
    ):
        return math.inf
    level = space.level
    return max(
        first.cut,
        TIDY_CUT * int(level.strength[traversal.crossing(level.arcs, int32(space.start))].sum()) / 2,
    )
