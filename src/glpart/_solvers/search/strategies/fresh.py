"""Multilevel passes from nothing, with ever longer annealing where the loads are hard to meet."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, count, cycle, zip_longest

import numpy as np

from glpart._native.arrays import filled, int32
from glpart._solvers.allotment import Allotments
from glpart._solvers.search.first_parts.mend import mend_with_roots
from glpart._solvers.search.multilevel import coarsest
from glpart._solvers.search.workspace import Attempt, Workspace, press_rounds


def attempts(space: Workspace) -> Iterator[Attempt]:
    return by_halving(space) if space.problem.roots is None else from_roots(space)


def from_roots(space: Workspace) -> Iterator[Attempt]:
    for turn in count():
        multilevel = space.multilevel(space.level, press_rounds=press_rounds(turn))
        yield space.attempt(multilevel.from_roots(coarsest(space.problem.k, turn)))


def by_halving(space: Workspace) -> Iterator[Attempt]:
    problem = space.problem
    component, starts = problem.components
    allotments = (Allotments(problem, space.clock, near=near) for near in (True, False))
    ways = filter(None, chain.from_iterable(zip_longest(*allotments)))
    afresh = cycle([False, False, True])
    for turn, chosen in enumerate(cycle(ways)):
        # Halving wants the parts of a component to be consecutive. Within that, the order is free.
        order = np.lexsort((space.rng.random(problem.k) * (turn > 0), np.array(chosen)))
        firsts = int32(np.searchsorted(np.array(chosen)[order], np.arange(len(starts))))
        rounds = press_rounds(turn)
        multilevel = space.multilevel(space.level.undirected, press_rounds=rounds if problem.symmetric else 0)
        parts = replace(multilevel, ranges=space.ranges.of(order)).by_halving(firsts[component])
        if problem.symmetric:
            yield space.attempt(parts, order)
            continue
        # Now and then the roots are drawn afresh, for graphs whose arcs defy any undirected split.
        guide = filled(problem.n, -1) if next(afresh) else int32(order)[parts.labels()]
        level, labels = mend_with_roots(
            problem, space.level, guide, space.ranges.target, space.rng, space.clock
        )
        assert labels is not None
        yield space.attempt(space.multilevel(level, press_rounds=rounds).v_cycle(labels, problem.n, sweeps=0))
