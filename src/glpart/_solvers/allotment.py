"""Sharing out the parts among the components of a graph without roots."""

from __future__ import annotations

import heapq
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from glpart._core import settings
from glpart._core.problem import Problem
from glpart._native.arrays import filled
from glpart._native.clock import Clock


class _Bounds(NamedTuple):
    upper: int
    lower: int


class _Bin(NamedTuple):
    """A component: the weight that its parts cannot hold yet, and what they do not need yet."""

    uncovered: int
    unclaimed: int
    free_vertices: int
    bare: bool = True

    def fits(self, part: _Bounds) -> bool:
        return self.free_vertices > 0 and self.unclaimed >= part.lower

    def adding(self, part: _Bounds) -> _Bin:
        return _Bin(self.uncovered - part.upper, self.unclaimed - part.lower, self.free_vertices - 1, False)

    @property
    def done(self) -> bool:
        return self.uncovered <= 0 and not self.bare


class Allotments:
    """Iterates over ways to give each part a component, so that the loads can add up in each.

    With `near` it uses the narrow bounds. This is bin packing, so the backtracking looks at a limited
    number of components, or at a `share` of that. `exhausted` says whether it ran out of ways first.
    """

    def __init__(self, problem: Problem, clock: Clock, *, near: bool, share: float = 1) -> None:
        masses = problem.component_weights.tolist()
        counts = [problem.n] if len(masses) == 1 else np.bincount(problem.components[0]).tolist()
        self._bins = [_Bin(mass, mass, count) for mass, count in zip(masses, counts)]
        self._parts = [
            _Bounds(goal.near_upper, goal.near_lower) if near else _Bounds(goal.upper, goal.lower)
            for goal in problem.goals
        ]
        # A part with a fixed vertex has its component already.
        chosen = filled(problem.k, -1)
        if (fixed := problem.rules.fixed) is not None:
            chosen[fixed[fixed >= 0]] = problem.components[0][fixed >= 0]
        self._chosen: list[int] = chosen.tolist()
        self._free_bins = self._bins.copy()
        for part, index in enumerate(self._chosen):
            if index >= 0:
                self._free_bins[index] = self._free_bins[index].adding(self._parts[part])
        free = (part for part in range(problem.k) if self._chosen[part] < 0)
        self._largest_first = sorted(free, key=self._parts.__getitem__, reverse=True)
        self._clock, self._effort = clock, share * settings.PASS_WORK
        self.exhausted = False

    def __iter__(self) -> Iterator[list[int]]:
        if not self._counts_can_fit() or any(own.unclaimed < 0 for own in self._free_bins):
            self.exhausted = True
        elif len(self._bins) == 1:
            yield [0] * len(self._parts)
        elif not self._largest_first:
            yield from [self._chosen] * all(own.done for own in self._free_bins)
            self.exhausted = True
        else:
            yield from self._greedy()
            yield from self._backtrack()

    def _counts_can_fit(self) -> bool:
        """A test on the number of parts in each component alone, which settles equal parts."""
        cover = list(accumulate(sorted((part.upper for part in self._parts), reverse=True)))
        fill = list(accumulate(sorted(part.lower for part in self._parts)))
        fewest = [bisect_left(cover, own.uncovered) + 1 for own in self._bins]
        most = [min(own.free_vertices, bisect_right(fill, own.unclaimed)) for own in self._bins]
        return all(low <= high for low, high in zip(fewest, most)) and sum(fewest) <= len(self._parts) <= sum(
            most
        )

    def _greedy(self) -> Iterator[list[int]]:
        """Each part goes to the neediest component that still has room."""
        bins, chosen = self._free_bins.copy(), self._chosen.copy()
        heap = sorted((own.done, -own.uncovered, index) for index, own in enumerate(bins))
        for part in self._largest_first:
            self._clock.check(100)
            while heap and not bins[heap[0][2]].fits(self._parts[part]):
                heapq.heappop(heap)
            if not heap:
                return
            chosen[part] = index = heap[0][2]
            bins[index] = bins[index].adding(self._parts[part])
            heapq.heapreplace(heap, (bins[index].done, -bins[index].uncovered, index))
        if all(own.done for own in bins):
            yield chosen

    def _backtrack(self) -> Iterator[list[int]]:
        order, effort = self._largest_first, self._effort
        supply = list(accumulate(self._parts[part].upper for part in reversed(order)))[::-1]
        chosen = self._chosen.copy()
        seen: set[tuple[_Bin, ...]] = set()
        stack = [(self._free_bins, self._choices(self._free_bins, 0, supply[0]))]
        while stack and effort > 0:
            bins, choices = stack[-1]
            effort -= len(bins)
            self._clock.check(20 * len(bins))
            if not choices:
                stack.pop()
                continue
            depth, part = len(stack), order[len(stack) - 1]
            chosen[part] = index = choices.pop()
            bins = [*bins[:index], bins[index].adding(self._parts[part]), *bins[index + 1 :]]
            if depth == len(order):
                if all(own.done for own in bins):
                    yield chosen.copy()
            elif (state := tuple(sorted(bins))) not in seen:
                seen.add(state)
                stack.append((bins, self._choices(bins, depth, supply[depth])))
        self.exhausted = not stack

    def _choices(self, bins: Sequence[_Bin], depth: int, supply: int) -> list[int]:
        """The components that the next part fits in, the neediest last."""
        spare_parts = len(self._largest_first) - depth - sum(not own.done for own in bins)
        if spare_parts < 0 or sum(max(0, own.uncovered) for own in bins) > supply:
            return []
        part = self._parts[self._largest_first[depth]]
        fitting = [
            index for index, own in enumerate(bins) if own.fits(part) and (spare_parts or not own.done)
        ]
        return sorted(fitting, key=lambda index: bins[index].uncovered)
