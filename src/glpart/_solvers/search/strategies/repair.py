"""Attempts that stay near the parts that the user brought."""

from collections.abc import Iterator

from glpart._core import settings
from glpart._native.arrays import Array
from glpart._solvers.search.first_parts.mend import mend_with_roots
from glpart._solvers.search.workspace import Attempt, Workspace, press_rounds


def attempts(space: Workspace, start: Array) -> Iterator[Attempt]:
    """The first go without annealing, which moves more vertices than need be."""
    for rounds in [0] * settings.PATIENCE + [press_rounds(turn + 1) for turn in range(settings.PATIENCE)]:
        level, labels = mend_with_roots(
            space.problem, space.level, start, space.ranges.target, space.rng, space.clock
        )
        if labels is not None:
            yield space.attempt(space.multilevel(level, press_rounds=rounds).rebalance(labels))
