"""Sharing out the parts among the components of a graph without roots."""

from __future__ import annotations

import heapq
from functools import cached_property

import numpy as np

from glpart._core.problems.problem import Problem
from glpart._native.arrays import Array, filled
from glpart._native.clock import Clock
from glpart._solvers.packing import Bin, Item, Packing

# The work of the shortest search for a packing, for each component and each kind of part.
_SEARCH_WORK = 3000


class Allotments:
    """Ways to give each part a component, so that the loads can add up in each.

    With `near` it uses the narrow bounds.
    """

    def __init__(self, problem: Problem, clock: Clock, *, near: bool) -> None:
        masses = problem.component_weights.tolist()
        counts = [problem.n] if len(masses) == 1 else np.bincount(problem.components[0]).tolist()
        self._bins = [Bin(mass, mass, count) for mass, count in zip(masses, counts)]
        parts = [
            Item(goal.near_upper, goal.near_lower) if near else Item(goal.upper, goal.lower)
            for goal in problem.goals
        ]
        # A part with a fixed vertex has its component already.
        self._chosen = chosen = filled(problem.k, -1)
        if (fixed := problem.rules.fixed) is not None:
            chosen[fixed[fixed >= 0]] = problem.components[0][fixed >= 0]
        for part in np.flatnonzero(chosen >= 0).tolist():
            self._bins[chosen[part]] = self._bins[chosen[part]].adding(parts[part])
        self._free = [parts[part] for part in np.flatnonzero(chosen < 0).tolist()]
        self._clock, self._searches = clock, 0

    @property
    def is_impossible(self) -> bool:
        """Whether what was tried so far proves that there is no way."""
        return self.plain is None and self._packing.is_impossible

    @cached_property
    def plain(self) -> Array | None:
        """The way in which each part, from the largest down, goes to the neediest component with room."""
        bins, chosen = self._bins.copy(), [0] * len(self._free)
        if len(bins) == 1:
            totals = Item(sum(part.upper for part in self._free), sum(part.lower for part in self._free))
            bins = [bins[0].adding(totals)._replace(room=bins[0].room - len(chosen))]
        else:
            heap = sorted((own.done, -own.uncovered, index) for index, own in enumerate(bins))
            for at in sorted(range(len(chosen)), key=self._free.__getitem__, reverse=True):
                self._clock.check(100)
                while heap and not bins[heap[0][2]].fits(self._free[at]):
                    heapq.heappop(heap)
                if not heap:
                    return None
                chosen[at] = index = heap[0][2]
                bins[index] = bins[index].adding(self._free[at])
                heapq.heapreplace(heap, (bins[index].done, -bins[index].uncovered, index))
        is_sound = all(own.done and min(own.unclaimed, own.room) >= 0 for own in bins)
        return self._with_free(chosen) if is_sound else None

    def drawn(self, rng: np.random.Generator) -> Array | None:
        """A way by lot, or None if one search found none.

        A search that began badly seldom recovers, so most are short, and ever fewer are ever longer.
        """
        if len(self._bins) == 1:
            return self.plain
        self._searches += 1
        size = (len(self._bins) + 1) * (len(set(self._free)) + 10)
        chosen = self._packing.search(rng, _SEARCH_WORK * size * (self._searches & -self._searches))
        return None if chosen is None else self._with_free(chosen)

    def first(self, work: float) -> Array | None:
        """Any way that is found within about this work."""
        found, limit, rng = self.plain, self._clock.work + work, None
        while found is None and not self.is_impossible and self._clock.work < limit:
            found = self.drawn(rng := rng or np.random.default_rng(0))
        return found

    @cached_property
    def _packing(self) -> Packing:
        return Packing(self._free, self._bins, self._clock)

    def _with_free(self, components: list[int]) -> Array:
        chosen = self._chosen.copy()
        chosen[chosen < 0] = components
        return chosen
