"""Attempts that stay near the parts that the user brought."""

from collections.abc import Iterator

import numpy as np

from glpart._core import settings
from glpart._native import traversal
from glpart._native.arrays import Array, int32
from glpart._solvers.budgets import has_small_parts
from glpart._solvers.search.balance.flows import pass_flows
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
    """A dropped part becomes none. An added one begins on a border, where it can draw on several."""
    problem, labels = space.problem, int32(np.where(start < space.problem.k, start, -1))
    added = np.flatnonzero(np.bincount(labels + 1, minlength=problem.k + 1)[1:] == 0)
    if len(added) and problem.rules.origins is not None and problem.roots is None:
        border = np.unique(problem.arcs.heads[traversal.crossing(problem.arcs, labels)])
        places = space.rng.permutation(border)[: len(added)]
        labels[places] = added[: len(places)]
    return labels
