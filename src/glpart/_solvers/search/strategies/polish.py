"""Small improvements to a valid partition. Each attempt starts from the best so far."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import count, cycle

from glpart._solvers.search import settings
from glpart._solvers.search.workspace import Attempt, Workspace, press_rounds


def nearer_targets(space: Workspace, best: Attempt, budget: float) -> Iterator[Attempt]:
    problem = space.problem
    for turn in count():
        multilevel = space.multilevel(space.rooted_at(best.roots), press_rounds=press_rounds(turn))
        attempt = space.attempt(multilevel.rebalance(best.labels, budget))
        yield (best := attempt if attempt.beats(best) else best)
        if best.miss.off_target * problem.n <= Fraction(settings.NEAR_ENOUGH) * problem.k * problem.total:
            return


def v_cycles(space: Workspace, best: Attempt) -> Iterator[Attempt]:
    for vertices_a_part in cycle(settings.COARSEST_TO_REVISIT):
        multilevel = space.multilevel(space.rooted_at(best.roots), press_rounds=1)
        parts = multilevel.v_cycle(
            best.labels, vertices_a_part * space.problem.k, sweeps=settings.REVISIT_SWEEPS
        )
        attempt = space.attempt(parts)
        yield (best := attempt if attempt.beats(best) else best)
