"""Straight borders among the square cells of polygons.

All staircases between two corners cut equally many edges, so the search has no reason to avoid them. Here a
few parts at a time are drawn anew by cuts along rows or columns, each with at most one step in it.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np

from glpart._core.problems.problem import Problem
from glpart._native import adjacency, traversal
from glpart._native.arrays import Arcs, Array, filled, int32
from glpart._native.clock import Clock, OutOfTimeError
from glpart._solvers.budgets import ATTEMPT_WORK, PASS_WORK_PER_SIZE, give_up_work

# A border may get this many edges longer to lose a turn.
_EDGES_A_TURN = 3
# The most rounds through all neighbourhoods, and the most cuts that make up for each other's scraps.
_ROUNDS, _CUTS = 4, 4
# Each vertex's line and its place along that, with the parts that are to come first and those that follow.
_Sweep = tuple[Array, tuple[list[int], list[int]]]


class _Patch(NamedTuple):
    """Some vertices, with the graph among them."""

    vertices: Array
    arcs: Arcs

    def some(self, chosen: Array) -> _Patch:
        number = filled(self.arcs.n, -1)
        number[chosen] = np.arange(len(chosen))
        return _Patch(self.vertices[chosen], adjacency.rename(self.arcs, chosen, number))

    def crookedness(self, labels: Array) -> int:
        """The cut, and a price for each turn. A cell in a turn has a second neighbour in another part."""
        passed = np.r_[0, np.cumsum(traversal.crossing(self.arcs, int32(labels)))]
        foreign = np.diff(passed[self.arcs.offsets])
        return int(passed[-1] // 2 + _EDGES_A_TURN * np.count_nonzero(foreign > 1))

    def in_two_pieces(self, side: Array, weights: Array) -> Array:
        """The sides, with all but the heaviest piece of each given to the other."""
        for own in 0, 1:
            piece, starts = traversal.pieces(self.arcs, side)
            mass = np.where(side[starts] == own, np.bincount(piece, weights), -1)
            side = int32(np.where((side == own) & (piece != mass.argmax()), 1 - own, side))
        return side


def straightened(problem: Problem, labels: Array, squares: Array, clock: Clock) -> Array:
    """`labels` are valid, and stay so. `squares` has each vertex's column and row."""
    drawing = _Drawing(problem, labels.copy(), squares, clock)
    with suppress(OutOfTimeError):
        drawing.improve()
    return drawing.labels


@dataclass
class _Drawing:
    problem: Problem
    labels: Array
    squares: Array
    clock: Clock

    def __post_init__(self) -> None:
        problem, scale = self.problem, max(1, self.problem.total)
        self._whole = _Patch(np.arange(problem.n), problem.within_zones().arcs)
        # Floats only steer the cuts. `_is_allowed` judges them exactly.
        self._weights = np.asarray(problem.weights / scale, float)
        loads = np.bincount(self.labels, self._weights)
        near = np.asarray(problem.measures[0].bounds[2:] / scale, float)
        self._lower, self._upper = np.minimum(near[0], loads), np.maximum(near[1], loads)
        self._standing = problem.miss(self.labels), problem.rules.unwished(self.labels)

    def improve(self) -> None:
        changed, budget = set(range(self.problem.k)), give_up_work(self.problem)
        self._redraw(tuple(changed), self._whole)
        for _ in range(_ROUNDS):
            order, fresh = np.argsort(self.labels, kind="stable"), set[int]()
            members = np.split(order, np.cumsum(np.bincount(self.labels))[:-1])
            for parts in self._neighbourhoods():
                if changed.isdisjoint(parts) or self.clock.work > budget:
                    continue
                patch = self._whole.some(np.concatenate([members[part] for part in parts]))
                if self._redraw(parts, patch):
                    fresh.update(parts)
                    for part in parts:
                        members[part] = patch.vertices[self.labels[patch.vertices] == part]
            changed = fresh

    def _neighbourhoods(self) -> Iterator[tuple[int, ...]]:
        """Three parts that all touch, and then two."""
        arcs, k = self._whole.arcs, self.problem.k
        crossing = traversal.crossing(arcs, self.labels)
        touching = adjacency.from_pairs(
            k, self.labels[arcs.tails()[crossing]], self.labels[arcs.heads[crossing]]
        )
        later = [{int(other) for other in touching.out(part) if other > part} for part in range(k)]
        for part, others in enumerate(later):
            yield from ((part, one, two) for one, two in combinations(sorted(others), 2) if two in later[one])
        yield from ((part, other) for part, others in enumerate(later) for other in sorted(others))

    def _redraw(self, parts: tuple[int, ...], patch: _Patch) -> bool:
        old, new = self.labels[patch.vertices], self.labels.copy()
        middles = {part: self.squares[patch.vertices[old == part]].mean(axis=0) for part in parts}
        if not self._divide(middles, patch, new):
            return False
        if patch.crookedness(new[patch.vertices]) >= patch.crookedness(old) or not self._is_allowed(new):
            return False
        self.labels = new
        return True

    def _is_allowed(self, labels: Array) -> bool:
        problem, (miss, splits) = self.problem, self._standing
        if problem.roots is not None and (labels[problem.roots] != np.arange(problem.k)).any():
            return False
        return problem.miss(labels) <= miss and problem.rules.unwished(labels) <= splits

    def _divide(self, parts: dict[int, Array], patch: _Patch, labels: Array) -> bool:
        """Cut the patch in two, and its sides again, until each part has one. Returns whether that worked.

        `parts` has where each lay before, so that they keep their order.
        """
        if len(parts) == 1:
            labels[patch.vertices] = min(parts)
            return True
        self.clock.check(ATTEMPT_WORK + PASS_WORK_PER_SIZE * patch.arcs.n)
        cuts = [
            (patch.crookedness(side), side, halves)
            for order, halves in self._sweeps(parts, patch)
            if (side := self._cut(patch, order, *halves)) is not None
        ]
        if not cuts:
            return False
        _, side, halves = min(cuts, key=lambda cut: cut[0])
        return all(
            self._divide({part: parts[part] for part in own}, patch.some(np.flatnonzero(side == at)), labels)
            for at, own in enumerate(halves)
        )

    def _sweeps(self, parts: dict[int, Array], patch: _Patch) -> Iterator[_Sweep]:
        squares, old = self.squares[patch.vertices], self.labels[patch.vertices]
        for axis, places in enumerate((squares, squares[:, ::-1])):
            ranked = [part for _, part in sorted((middle[axis], part) for part, middle in parts.items())]
            for count in sorted(
                {len(parts) // 2, (len(parts) + 1) // 2, -(-len(parts) // 3), 2 * len(parts) // 3}
            ):
                yield places, (ranked[:count], ranked[count:])
            if len(parts) == 2 and np.isin(old, ranked).all():
                yield from self._near_border(ranked, patch, places, old)

    def _near_border(self, parts: list[int], patch: _Patch, places: Array, old: Array) -> Iterator[_Sweep]:
        """Sweeps through just the rectangle around two parts' border, so that its ends stay."""
        border = places[patch.arcs.heads[traversal.crossing(patch.arcs, old)]]
        if len(border):
            inside = ((border.min(axis=0) <= places) & (places <= border.max(axis=0))).all(axis=1)
            for first, last in parts, parts[::-1]:
                lines = np.where(inside, places[:, 0], np.where(old == first, -1, places[:, 0].max() + 1))
                yield np.c_[lines, places[:, 1]], ([first], [last])

    def _cut(self, patch: _Patch, places: Array, first: list[int], last: list[int]) -> Array | None:
        """Two connected sides with loads that suit these parts. A cut between two lines has no step."""
        order, weights = (
            np.argsort(places[:, 0] * 2**32 + places[:, 1], kind="stable"),
            self._weights[patch.vertices],
        )
        loads, total = np.cumsum(weights[order])[:-1], weights.sum()
        low = max(self._lower[first].sum(), total - self._upper[last].sum()) - 1e-13
        high = min(self._upper[first].sum(), total - self._lower[last].sum()) + 1e-13
        aim, is_step = (low + high) / 2, np.diff(places[order, 0]) == 0
        # Where a cut leaves scraps beyond a bay, the next one makes up for their weight.
        scraps = 0.0
        for _ in range(_CUTS if len(loads) else 0):
            off = np.abs(loads + scraps - aim)
            count = int((off + is_step * (high - low) / 2).argmin()) + 1
            side = filled(len(order), 1)
            side[order[:count]] = 0
            side = patch.in_two_pieces(side, weights)
            if low <= (load := weights[side == 0].sum()) <= high:
                return (
                    side if len(traversal.pieces(patch.arcs, side)[1]) == 2 == len(np.unique(side)) else None
                )
            scraps = load - loads[count - 1]
        return None
