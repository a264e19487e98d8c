"""Small improvements to a valid partition. Each attempt starts from the best so far."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import count

from glpart._solvers.search.local.anneal import SETTLING_SWEEPS
from glpart._solvers.search.multilevel import coarsest
from glpart._solvers.search.workspace import Attempt, Workspace, press_rounds

# A valid part within this many mean vertices of its target is left, since annealing spoils the cut.
NEAR_ENOUGH = Fraction(1, 20)


def nearer_targets(space: Workspace) -> Iterator[Attempt]:
    problem, budget = space.problem, space.limit - space.clock.work
    for turn in count():
        best = space.parent
        assert best is not None
        if turn and best.miss.off_target * problem.n <= NEAR_ENOUGH * problem.k * problem.total:
            return
        level = space.ruled(space.rooted_at(best.roots), best.labels)
        multilevel = space.multilevel(level, press_rounds=press_rounds(turn))
        yield space.attempt(multilevel.rebalance(best.labels, budget))


def attempts(space: Workspace) -> Iterator[Attempt]:
    """V-cycles, until one after the first leads back to the same parts, as on a tiny graph."""
    for turn in count():
        best = space.parent
        assert best is not None
        level = space.ruled(space.rooted_at(best.roots), best.labels)
        multilevel = replace(space.multilevel(level, press_rounds=1), may_fail=True)
        smallest = coarsest(space.problem.k, turn) // 2
        parts = multilevel.v_cycle(best.labels, smallest, sweeps=2 * SETTLING_SWEEPS)
        if turn and (parts.labels() == best.labels).all():
            return
        yield space.attempt(parts)
