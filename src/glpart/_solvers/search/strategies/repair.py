"""Attempts that stay near the parts that the user brought."""

from collections.abc import Iterator

from glpart._native.arrays import Array
from glpart._solvers.search import settings
from glpart._solvers.search.first_parts.mend import mend_with_roots
from glpart._solvers.search.workspace import Attempt, Workspace


def attempts(space: Workspace, start: Array) -> Iterator[Attempt]:
    for rounds in settings.REPAIR_PRESS_ROUNDS:
        level, labels = mend_with_roots(
            space.problem, space.level, start, space.ranges.target, space.rng, space.clock
        )
        if labels is not None:
            yield space.attempt(space.multilevel(level, press_rounds=rounds).rebalance(labels))
