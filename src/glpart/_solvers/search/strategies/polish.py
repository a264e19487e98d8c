"""Small improvements to a valid partition. Each attempt starts from the best so far."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import count

from glpart._core import settings
from glpart._solvers.search.multilevel import coarsest
from glpart._solvers.search.workspace import Attempt, Workspace, press_rounds


def nearer_targets(space: Workspace, best: Attempt, budget: float) -> Iterator[Attempt]:
    problem = space.problem
    for turn in count():
        multilevel = space.multilevel(space.rooted_at(best.roots), press_rounds=press_rounds(turn))
        attempt = space.attempt(multilevel.rebalance(best.labels, budget))
        yield (best := attempt if attempt.beats(best) else best)
        if best.miss.off_target * problem.n <= Fraction(settings.NEAR_ENOUGH) * problem.k * problem.total:
            return


def attempts(space: Workspace, best: Attempt) -> Iterator[Attempt]:
    """V-cycles."""
    for turn in count():
        multilevel = replace(space.multilevel(space.rooted_at(best.roots), press_rounds=1), may_fail=True)
        smallest = coarsest(space.problem.k, turn) // 2
        attempt = space.attempt(multilevel.v_cycle(best.labels, smallest, sweeps=2 * settings.SHORT_SWEEPS))
        yield (best := attempt if attempt.beats(best) else best)
