"""From any labels to connected, non-empty parts, keeping as much of them as possible."""

from dataclasses import replace

import numpy as np

from glpart._core.problems.problem import Problem
from glpart._native import traversal
from glpart._native.arrays import Array, filled, int32, sums_by
from glpart._native.clock import Clock
from glpart._solvers.roots import pick_roots, roots_within
from glpart._solvers.search.first_parts.router import Router
from glpart._solvers.search.first_parts.spread import spread
from glpart._solvers.search.level import Level


def mend_with_roots(
    problem: Problem, level: Level, labels: Array, ideal: Array, rng: np.random.Generator, clock: Clock
) -> tuple[Level, Array | None]:
    """Connected parts near the given labels, on a level that has roots if it needs them."""
    if problem.roots is None and not problem.symmetric:
        whole = _mend(level.undirected, labels, ideal, clock)
        level = replace(
            level, roots=pick_roots(problem, rng) if whole is None else roots_within(problem, whole, rng)
        )
    if len(level.roots):
        labels = _match_to_roots(labels, level.roots)
    return level, mend(level, labels, ideal, rng, clock)


def mend(level: Level, labels: Array, ideal: Array, rng: np.random.Generator, clock: Clock) -> Array | None:
    """Connected parts that keep to the level's roots, ties and fixed parts, or None if none were found."""
    guide = _mend(level, labels, ideal, clock)
    if guide is None or level.rules.pinned is None:
        return guide
    owner = filled(level.n, -1) if level.rules.fixed is None else level.rules.fixed.copy()
    if (ties := level.rules.ties) is not None:
        # A tie goes to the part of one of its vertices, and if possible of one that has kept its label.
        tied, part = rng.permutation(np.flatnonzero(ties >= 0)), filled(int(ties.max()) + 1, -1)
        tied = tied[np.argsort(guide[tied] == labels[tied], kind="stable")]
        part[ties[tied]] = guide[tied]
        owner[tied] = part[ties[tied]]
    if (level.rules.pinned[level.roots] & (owner[level.roots] != np.arange(len(level.roots)))).any():
        return None
    owner[level.roots] = np.arange(len(level.roots))
    trees = Router(level, owner, guide, len(ideal), rng, clock).labels()
    return (
        None if trees is None else _mend(level, np.where(trees < 0, guide, trees), ideal, clock, trees >= 0)
    )


def _mend(level: Level, labels: Array, ideal: Array, clock: Clock, held: Array | None = None) -> Array | None:
    """Keep each part's main piece, or that with `held` vertices, and share out the rest.

    None if a component has no such piece.
    """
    k, labels = len(ideal), np.array(labels, np.int32)
    if len(level.roots):
        labels[level.roots] = np.arange(k)
        labels[traversal.forest(level.incoming, level.roots, labels)[0] < 0] = -1
    else:
        piece, starts = traversal.pieces(level.arcs, labels)
        order = np.lexsort((-np.bincount(piece), -sums_by(piece, level.weight, len(starts))))
        if held is not None:
            order = order[
                np.argsort(np.bincount(piece[held], minlength=len(starts))[order] == 0, kind="stable")
            ]
        main = order[np.unique(labels[starts[order]], return_index=True)[1]]
        labels[~np.isin(piece, main)] = -1
    labels = spread(level, labels, ideal, np.ones(k), clock)
    return None if labels.min() < 0 else fill_empty_parts(level, labels, k)


def fill_empty_parts(level: Level, labels: Array, k: int) -> Array:
    """Give each empty part one vertex. The largest parts spare the last of their breadth-first orders."""
    empty = np.flatnonzero(np.bincount(labels, minlength=k) == 0)
    if len(empty):
        parents, order = traversal.forest(level.arcs, traversal.pieces(level.arcs, labels)[1], labels)
        spare = order[parents[order] != order]
        spare = spare[np.argsort(labels[spare], kind="stable")]
        place_in_part = np.arange(len(spare)) - np.searchsorted(labels[spare], labels[spare])
        labels[spare[np.argsort(place_in_part, kind="stable")[-len(empty) :]]] = empty
    return labels


def _match_to_roots(labels: Array, roots: Array) -> Array:
    """Renumber the parts after the roots that they hold, where a part holds one."""
    k = len(roots)
    # The extra last entry keeps the label -1 as it is.
    new = np.full(k + 1, -1)
    for part in sorted(range(k), key=lambda part: labels[roots[part]] != part):
        if labels[roots[part]] >= 0 and new[labels[roots[part]]] < 0:
            new[labels[roots[part]]] = part
    return int32(new[labels])
