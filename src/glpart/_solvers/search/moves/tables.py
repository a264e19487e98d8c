"""The moves of each stage. A move's share of the work counts among those that suit the problem."""

import math
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import replace
from functools import partial

from glpart._core.objectives.change import Change
from glpart._solvers.search import loop
from glpart._solvers.search.loop import Move
from glpart._solvers.search.moves import fresh, lanes, polish, recast, regroup, repair, resplit, vary
from glpart._solvers.search.moves.variation import Variation
from glpart._solvers.search.workspace import Attempt, Workspace

Steps = Callable[[Workspace], Iterator[Attempt | None]]


def _each(move: Callable[[Variation], Attempt | None]) -> Steps:
    def steps(space: Workspace) -> Iterator[Attempt | None]:
        while True:
            yield move(Variation.of(space))

    return steps


def _anew(steps: Steps) -> Steps:
    """Strangers for the population: the first attempt of these steps, annealed."""
    return _each(
        lambda own: (new := next(steps(own.space), None)) and own.at(new.labels, new.roots).v_cycle()
    )


def _melts(space: Workspace) -> Iterator[Attempt | None]:
    """From the best attempt while none is valid. It has no cost yet, so they go by the cut."""
    while True:
        yield space.parent and space.judged(vary.melt(Variation.of(space)))


def _priced(steps: Steps) -> Steps:
    """While no attempt is valid, these steps heed the objective all the same."""

    def priced(space: Workspace) -> Iterator[Attempt | None]:
        own = steps(space)
        while space.parent is not None:
            space.parent = space.valued(space.parent, space.parent.roots)
            yield (new := next(own)) and new._replace(cost=math.inf)

    return priced


def _with_less_moved(space: Workspace) -> Iterator[Attempt | None]:
    """The attempts of a search that has no limit on what moves, but moves as little as it can.

    Any valid loads will do for it, since those nearer their targets may take too many moves.
    """
    problem, best = space.problem.narrowed((goal.lower, goal.upper) for goal in space.problem.goals), None
    assert problem.rules.origins is not None
    change = Change(problem.rules.origins, problem.unit, problem.arcs)
    free = replace(space, problem=replace(problem.with_rules(most_moved=None), objective=change))
    for moves in REPAIR, FINDING:
        if best is not None and not best.miss.invalid:
            break
        bests = loop.run(free, moves, best)
        for best in bests:
            yield best and space.judged(best)
            if best is not None and not best.miss.invalid:
                break
    with closing(loop.run(free, IMPROVING, best and free.scored(best, None))) as bests:
        yield from (own and space.judged(own) for own in bests)


def _is_free(space: Workspace) -> bool:
    """Whether any weight may move."""
    return space.problem.rules.most_moved is None


def _roams(space: Workspace) -> bool:
    """Whether a plan far from the start may be of use."""
    return _is_free(space) and not space.problem.objective.measures_start


def _has_groups(space: Workspace) -> bool:
    return bool(space.problem.rules.groupings)


def _has_wishes(space: Workspace) -> bool:
    return bool(space.problem.rules.wishes)


def _is_rugged(space: Workspace) -> bool:
    return space.problem.objective.is_rugged or bool(space.problem.rules.demands)


def _can_squeeze(space: Workspace) -> bool:
    """The walks heed only the first wish, and no demand that does not rest on a few parts."""
    return len(space.problem.rules.wishes) + bool(space.problem.rules.demands) > 1


def _can_melt(space: Workspace) -> bool:
    return space.is_packed and _roams(space) and not _has_groups(space)


def _can_resplit(space: Workspace) -> bool:
    """A random tree seldom betters ragged parts, but with equal weights little else moves them."""
    is_hopeless = space.problem.objective.is_ragged and space.level.uneven
    return space.has_small_parts and _roams(space) and not is_hopeless


def _can_merge(space: Workspace) -> bool:
    problem = space.problem
    is_ruled = problem.roots is not None or problem.rules.bind or _has_groups(space)
    return problem.objective.is_ragged and problem.symmetric and not is_ruled


REPAIR = {"repair": Move(repair.attempts, lambda own: own.start is not None)}
FIRST = {"fresh": Move(fresh.attempts, lambda own: own.start is None and not own.in_lanes)}
LANES = {"lanes": Move(lanes.first_attempts, lambda own: lanes.could_be_k_connected(own.problem))}
FINDING = {
    "resplits": Move(resplit.attempts, lambda own: _is_free(own) and resplit.suits(own)),
    "fresh": Move(partial(fresh.attempts, first_turn=1), _is_free),
    "melt": Move(_melts, _can_melt),
    "lanes": Move(lanes.attempts, lambda own: _is_free(own) and lanes.can_be_laid(own.problem), 0.1),
    "reach": Move(fresh.reaching, lambda own: _is_free(own) and own.problem.balances),
    "less_moved": Move(_with_less_moved, lambda own: not _is_free(own)),
}
MEETING = {"meeting": Move(recast.meeting)}
REGAINING = {
    "walks": Move(regroup.walks, copies=1),
    "squeeze": Move(_each(recast.squeeze), share=2, copies=2),
}
DEPARTING = {
    "v_cycle": Move(_priced(_each(Variation.v_cycle)), lambda own: not own.is_packed),
    "trades": Move(_priced(_each(vary.trades)), lambda own: own.is_tight),
    "patches": Move(_priced(_each(vary.patches))),
    "resplits": Move(_priced(_each(vary.resplits)), lambda own: own.has_small_parts),
    "fresh": Move(_priced(_anew(fresh.attempts)), _is_free),
    "meeting": Move(recast.meeting, lambda own: own.problem.rules.demands, 4),
}
NEARER = {"nearer": Move(polish.nearer_targets)}
POLISH = {"polish": Move(polish.attempts)}
IMPROVING = {
    "merge": Move(_each(vary.merge), _can_merge, 0.5),
    "walks": Move(regroup.walks, _has_wishes, 20, copies=2),
    "recast": Move(_each(recast.recast), _is_rugged, 6, copies=2),
    "squeeze": Move(_each(recast.squeeze), _can_squeeze, 20, copies=2),
    "melt": Move(_each(vary.melt), _can_melt, 6, copies=2),
    "slow_trades": Move(_each(vary.slow_trades), _can_melt, 8),
    "trades": Move(_each(vary.trades), lambda own: own.is_tight and not _can_melt(own), 2),
    "v_cycle": Move(_each(Variation.v_cycle), lambda own: not own.is_packed),
    "patches": Move(_each(vary.patches)),
    "anneal": Move(_each(Variation.anneal), lambda own: not own.is_packed),
    "resplits": Move(_each(vary.resplits), _can_resplit, 3),
    "combine": Move(_each(vary.combine), lambda own: own.level.uneven or not own.problem.objective.is_cut, 4),
    "move_root": Move(_each(vary.move_root), lambda own: own.picks_roots),
    "unsplit": Move(_each(regroup.unsplit), _has_wishes),
    "fresh": Move(
        _anew(fresh.attempts), lambda own: _roams(own) and not own.is_packed and not _can_merge(own)
    ),
    "repair": Move(_anew(repair.attempts), lambda own: not _roams(own), 0.5),
    "exchanges": Move(repair.exchanges, repair.suits_exchanges, 6, copies=1),
}
