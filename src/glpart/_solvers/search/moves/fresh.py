"""Multilevel passes from nothing, with ever longer annealing where the loads are hard to meet."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count, cycle

import numpy as np

from glpart._native.arrays import Array, filled, int32, sums_by
from glpart._solvers.allotment import Allotments
from glpart._solvers.budgets import ATTEMPT_WORK
from glpart._solvers.search.coarsen.hierarchy import NO_LABELS
from glpart._solvers.search.first_parts.mend import mend
from glpart._solvers.search.local.anneal import SETTLING_SWEEPS
from glpart._solvers.search.multilevel import coarsest
from glpart._solvers.search.workspace import Attempt, Workspace, press_rounds

# The odds of a seed in a part without a surplus, beside those in one that is all surplus.
LEAST_APPEAL = 0.02
# A part lacks a weight if it has less than this share of its floor.
LACKING = 0.25


def attempts(space: Workspace, first_turn: int = 0) -> Iterator[Attempt | None]:
    if space.problem.rules.pinned is not None:
        return _around_pins(space, count(first_turn))
    return (_by_halving if space.problem.roots is None else _from_roots)(space, count(first_turn))


def _from_roots(space: Workspace, turns: Iterator[int]) -> Iterator[Attempt]:
    for turn in turns:
        multilevel = space.multilevel(space.level, press_rounds=press_rounds(turn))
        yield space.attempt(multilevel.from_roots(coarsest(space.problem.k, turn)))


def _allotments(space: Workspace) -> Iterator[Array | None]:
    """Endless ways to give each part a component, and None for as long as none is known.

    They are for the narrow and for the valid loads in turn. Every other one is drawn anew, since the shape
    of a component may defeat the sizes that it got.
    """
    bounds = space.problem.measures[0].bounds
    senses = (True, False) if (bounds[:2] != bounds[2:]).any() else (True,)
    both = [Allotments(space.problem, space.clock, near=near) for near in senses]
    known: dict[Allotments, Array] = {}
    for turn in count():
        for own in both:
            if turn % 2 == 0 and own.plain is not None:
                known[own] = own.plain
            elif not own.is_impossible and (drawn := own.drawn(space.rng)) is not None:
                known[own] = drawn
            if own in known:
                yield known[own]
        if not known:
            space.clock.check(ATTEMPT_WORK)
            yield None


def _by_halving(space: Workspace, turns: Iterator[int]) -> Iterator[Attempt | None]:
    problem = space.problem
    component, starts = problem.components
    afresh = cycle([False, False, True])
    # What has moved cannot be told until the parts are numbered.
    level = replace(space.level.undirected, aims=tuple(aim for aim in space.level.aims if aim.is_wish))
    for chosen in _allotments(space):
        if chosen is None:
            yield None
            continue
        turn = next(turns)
        # Halving wants the parts of a component to be consecutive. Within that, the order is free.
        order = np.lexsort((space.rng.random(problem.k) * (turn > 0), chosen))
        firsts = int32(np.searchsorted(chosen[order], np.arange(len(starts))))
        rounds = press_rounds(turn)
        multilevel = space.multilevel(level, press_rounds=rounds if problem.symmetric else 0)
        first_parts = firsts[component] if len(starts) > 1 else NO_LABELS
        parts = replace(multilevel, ranges=space.ranges.of(order)).by_halving(first_parts)
        if problem.symmetric:
            yield space.attempt(parts, order if (order[1:] < order[:-1]).any() else None)
            continue
        # Now and then the roots are drawn afresh, for graphs whose arcs defy any undirected split.
        rooted, labels = space.mended(filled(problem.n, -1) if next(afresh) else int32(order)[parts.labels()])
        assert labels is not None
        yield space.attempt(
            space.multilevel(rooted, press_rounds=rounds).v_cycle(labels, problem.n, sweeps=0)
        )


def _around_pins(space: Workspace, turns: Iterator[int]) -> Iterator[Attempt | None]:
    """Parts are drawn as if what must share one were a single vertex, and guide the trees that join it.

    A V-cycle then mends the loads.
    """
    problem, bundle, appeal = space.problem, space.problem.bundles(), space.level.weight
    merged = space.level.merged(bundle)
    allotments = _allotments(space)
    for turn in turns:
        space.clock.check(ATTEMPT_WORK)
        seeds, smallest, labels = problem.roots, coarsest(problem.k, turn), None
        if seeds is None and (chosen := next(allotments)) is not None:
            seeds = _seeds(space, chosen, appeal)
        if seeds is not None and len(np.unique(seeds := bundle[seeds])) == problem.k:
            guide = space.multilevel(replace(merged, roots=seeds), press_rounds=0).from_roots(smallest)
            level, labels = space.mended(guide.labels()[bundle])
        if labels is None:
            yield None
            continue
        multilevel = space.multilevel(level, press_rounds=press_rounds(turn + 1))
        parts = multilevel.v_cycle(labels, smallest, sweeps=2 * SETTLING_SWEEPS)
        yield space.attempt(parts)
        # Pins can wall a surplus in, so the parts without any begin there next time.
        surplus = np.maximum(parts.loads() - space.ranges.upper[0], 0) / np.maximum(parts.loads(), 1)
        appeal = space.level.weight * (surplus[parts.labels()] + LEAST_APPEAL)


def reaching(space: Workspace) -> Iterator[Attempt | None]:
    """Pressure cannot draw a part to a weight that it does not touch, so a tree is laid there."""
    problem, k = space.problem, space.problem.k
    for turn in count(1):
        if (parent := space.parent) is None:
            yield None
            continue
        level = space.rooted_at(parent.roots)
        loads = np.array([sums_by(parent.labels, row, k) for row in level.weights])
        if not (lacks := LACKING * space.ranges.lower > loads)[1:].any():
            return
        fixed = filled(problem.n, -1) if level.rules.fixed is None else level.rules.fixed.copy()
        is_free = np.ones(problem.n, bool) if level.rules.pinned is None else ~level.rules.pinned
        is_free[level.roots] = False
        for row, part in np.argwhere(lacks).tolist():
            for odds in level.weights[row], parent.labels == part:
                if (own := odds * is_free).any():
                    v = space.rng.choice(problem.n, p=own / own.sum())
                    fixed[v], is_free[v] = part, False
        space.clock.check(ATTEMPT_WORK + problem.n * int(lacks.sum()))
        yield with_pins(space, parent, fixed, press_rounds(turn))


def with_pins(space: Workspace, parent: Attempt, fixed: Array, rounds: int) -> Attempt | None:
    """Parts near the parent's that hold these vertices, with their loads mended in so many rounds."""
    level = space.rooted_at(parent.roots)
    pinned = replace(level, rules=replace(level.rules, fixed=fixed))
    if (labels := mend(pinned, parent.labels, space.ranges.target, space.rng, space.clock)) is None:
        return None
    multilevel = space.multilevel(space.ruled(pinned, labels), press_rounds=rounds)
    return space.attempt(multilevel.v_cycle(labels, space.problem.n, sweeps=0))


def _seeds(space: Workspace, chosen: Array, appeal: Array) -> Array:
    """For each part a vertex in its `chosen` component: a fixed one, one of its own tie, or else any.

    A vertex is drawn with odds in proportion to its `appeal`.
    """
    problem, rules = space.problem, space.problem.rules
    shuffled = np.argsort(-(appeal + np.finfo(float).eps) / space.rng.exponential(size=problem.n))
    seeds, lateness = filled(problem.k, -1), np.where(np.asarray(rules.pinned), 2, 1)
    if rules.fixed is not None:
        fixed = shuffled[rules.fixed[shuffled] >= 0]
        seeds[rules.fixed[fixed]] = fixed
        lateness[seeds[seeds >= 0]] = 3
    if rules.ties is not None:
        tied = shuffled[rules.ties[shuffled] >= 0]
        lateness[tied[np.unique(rules.ties[tied], return_index=True)[1]]] = 0
    component = problem.components[0]
    queue = shuffled[np.lexsort((lateness[shuffled], component[shuffled]))]
    waiting = np.flatnonzero(seeds < 0)
    # A tie may span much of its part, so the ties are more likely to get the large ones.
    sizes = space.ranges.target[waiting]
    if rules.ties is not None and np.ptp(sizes if len(sizes) else 0) > 1:
        waiting = waiting[np.argsort(-sizes * (1 + space.rng.random(len(sizes))))]
    waiting = waiting[np.argsort(chosen[waiting], kind="stable")]
    turn = np.arange(len(waiting)) - np.searchsorted(chosen[waiting], chosen[waiting])
    seeds[waiting] = queue[np.searchsorted(component[queue], chosen[waiting]) + turn]
    return seeds
