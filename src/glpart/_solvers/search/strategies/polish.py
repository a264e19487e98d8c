"""Small improvements to a valid partition. Each attempt starts from the best so far."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import count, cycle

from glpart._solvers.search import settings
from glpart._solvers.search.variation import Variation
from glpart._solvers.search.workspace import Attempt, Workspace, press_rounds


def nearer_targets(space: Workspace, best: Attempt, budget: float) -> Iterator[Attempt]:
    problem = space.problem
    for turn in count():
        multilevel = space.multilevel(space.rooted_at(best.roots), press_rounds=press_rounds(turn))
        attempt = space.attempt(multilevel.rebalance(best.labels, budget))
        yield (best := attempt if attempt.beats(best) else best)
        if best.miss.off_target * problem.n <= Fraction(settings.NEAR_ENOUGH) * problem.k * problem.total:
            return


def attempts(space: Workspace, best: Attempt, *, ragged: bool) -> Iterator[Attempt]:
    """V-cycles. One that fails to meet hard loads again is followed by annealing region by region."""
    for vertices_a_part in cycle(settings.COARSEST_TO_REVISIT):
        before = space.clock.work
        multilevel = replace(space.multilevel(space.rooted_at(best.roots), press_rounds=1), may_fail=True)
        parts = multilevel.v_cycle(
            best.labels, vertices_a_part * space.problem.k, sweeps=settings.REVISIT_SWEEPS
        )
        attempt = space.attempt(parts)
        yield (best := attempt if attempt.beats(best) else best)
        if ragged and attempt.miss.invalid:
            attempt = (
                Variation(
                    space,
                    best,
                    min(
                        settings.REGION_WORK_FACTOR * (space.clock.work - before),
                        space.limit - space.clock.work,
                    ),
                )
                .regions()
                ._replace(cost=best.cost)
            )
            yield (best := attempt if attempt.beats(best) else best)
