"""The moves of each stage. A move's share of the work counts among those that suit the problem."""

from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import replace
from functools import partial

from glpart._core.objectives.change import Change
from glpart._solvers.budgets import has_small_parts
from glpart._solvers.search import loop
from glpart._solvers.search.loop import Move
from glpart._solvers.search.moves import fresh, lanes, polish, regroup, repair, resplit
from glpart._solvers.search.moves.variation import Variation
from glpart._solvers.search.workspace import Attempt, Workspace


def _each(vary: Callable[[Variation], Attempt | None]) -> Callable[[Workspace], Iterator[Attempt | None]]:
    def steps(space: Workspace) -> Iterator[Attempt | None]:
        while True:
            yield vary(Variation.of(space))

    return steps


def _anew(steps: Callable[[Workspace], Iterator[Attempt | None]], variation: Variation) -> Attempt | None:
    """A stranger for the population: the first attempt of these steps, annealed."""
    new = next(steps(variation.space), None)
    return new and variation.at(new.labels, new.roots).v_cycle()


def _with_less_moved(space: Workspace) -> Iterator[Attempt | None]:
    """The attempts of a search that has no limit on what moves, but moves as little as it can.

    Any valid loads will do for it, since those nearer their targets may take too many moves.
    """
    problem, best = space.problem.narrowed((goal.lower, goal.upper) for goal in space.problem.goals), None
    assert problem.rules.origins is not None
    change = Change(problem.rules.origins, problem.unit, problem.arcs)
    free = replace(
        space, problem=replace(problem, rules=replace(problem.rules, most_moved=None), objective=change)
    )
    for moves in REPAIR, FINDING, IMPROVING:
        if moves is IMPROVING and best is not None:
            best = free.scored(best, None)
        elif best is not None and not best.miss.invalid:
            continue
        with closing(loop.run(free, moves, best)) as bests:
            for best in bests:
                yield best and space.judged(best)
                if moves is not IMPROVING and best is not None and not best.miss.invalid:
                    break


def _is_free(space: Workspace) -> bool:
    """Whether any weight may move."""
    return space.problem.rules.most_moved is None


def _roams(space: Workspace) -> bool:
    """Whether a plan far from the start may be of use."""
    return _is_free(space) and not space.problem.objective.measures_start


def _has_small_parts(space: Workspace) -> bool:
    return has_small_parts(space.problem)


def _has_groups(space: Workspace) -> bool:
    return space.problem.rules.groups is not None


REPAIR = {"repair": Move(repair.attempts, lambda space: space.start is not None)}
FIRST = {"fresh": Move(fresh.attempts, lambda space: space.start is None and not space.in_lanes)}
LANES = {"lanes": Move(lanes.first_attempts, lambda space: lanes.could_be_k_connected(space.problem))}
FINDING = {
    "resplits": Move(resplit.attempts, lambda space: _is_free(space) and resplit.suits(space)),
    "fresh": Move(partial(fresh.attempts, first_turn=1), _is_free),
    "lanes": Move(lanes.attempts, lambda space: _is_free(space) and lanes.can_be_laid(space.problem), 0.1),
    "reach": Move(fresh.reaching, lambda space: _is_free(space) and space.problem.balances),
    "less_moved": Move(_with_less_moved, lambda space: not _is_free(space)),
}
NEARER = {"nearer": Move(polish.nearer_targets)}
POLISH = {"polish": Move(polish.attempts)}
IMPROVING = {
    "merge": Move(_each(Variation.merge), Variation.can_merge, 0.5),
    "walks": Move(regroup.walks, _has_groups, 8, copies=2),
    "melt": Move(_each(Variation.melt), lambda space: space.is_packed and _roams(space), 6, copies=2),
    "trades": Move(_each(Variation.trades), lambda space: space.is_tight, 2),
    "v_cycle": Move(_each(Variation.v_cycle), lambda space: not space.is_packed),
    "patches": Move(_each(Variation.patches)),
    "anneal": Move(_each(Variation.anneal), lambda space: not space.is_packed),
    "resplits": Move(_each(Variation.resplits), lambda space: _has_small_parts(space) and _roams(space), 3),
    "combine": Move(
        _each(Variation.combine), lambda space: space.level.uneven or not space.problem.objective.is_cut, 4
    ),
    "move_root": Move(_each(Variation.move_root), lambda space: space.picks_roots),
    "nearby": Move(_each(regroup.nearby), _has_groups, 3),
    "unsplit": Move(_each(regroup.unsplit), _has_groups),
    "fresh": Move(_each(partial(_anew, fresh.attempts)), lambda space: _roams(space) and not space.is_packed),
    "repair": Move(
        _each(partial(_anew, repair.attempts)),
        lambda space: not _roams(space) and not _has_small_parts(space),
        0.5,
    ),
    "from_start": Move(
        _each(repair.from_start), lambda space: not _roams(space) and _has_small_parts(space), 3
    ),
    "exchanges": Move(repair.exchanges, repair.suits_exchanges, 6, copies=1),
}
