"""A plan for a whole `Instance`: connected parts that cover it, and are mended until their loads fit."""

import math
from collections.abc import Iterator

import numpy as np

from glpart._native import traversal
from glpart._native.arrays import Array, sums_by
from glpart._native.clock import Clock
from glpart._solvers.theorem.connectivity.fan import Fan
from glpart._solvers.theorem.connectivity.instance import Instance
from glpart._solvers.theorem.peeling import Peeling

# New lanes are laid if this much work for each vertex and arc has not cut the surplus to this share.
_PATIENCE, _PROGRESS = 8, 0.7


def mendings(
    instance: Instance, rng: np.random.Generator, clock: Clock, keeper: int | None = None
) -> Iterator[Array | None]:
    """None each time that the plan is stuck and needs new lanes, and at last each vertex's terminal.

    That may never come. No load is then w_max or more above its room, and the keeper's not at all.
    """
    plan = _Plan(instance, rng, clock, keeper)
    if not plan.lay_lanes(instance.n - 1, None):
        yield None
        return
    while (starved := plan.peel()) is not None:
        yield None
        plan.lay_lanes(plan.far_in_fullest_part(), starved)
    yield plan.owner


class _Plan:
    def __init__(
        self, instance: Instance, rng: np.random.Generator, clock: Clock, keeper: int | None
    ) -> None:
        self._instance, self._rng, self._clock = instance, rng, clock
        self._weights, self._room, shift = instance.in_machine_words()
        heaviest = int(instance.weights[instance.k :].max(initial=1))
        self._too_much = np.where(np.arange(instance.k) == keeper, 1, heaviest >> shift)
        self.owner = instance.unowned()
        self.owner[instance.k :] = self._room.argmax()
        self._surplus = np.zeros(instance.k, np.int64)
        # Small parts go first, while their lanes are open. But one that was walled in goes before them.
        self._order: list[int] = np.argsort(self._room, kind="stable").tolist()
        seed = int(rng.integers(2**31))
        self._peeling = Peeling(instance, self._weights, self.owner, self._surplus, seed, clock)

    def lay_lanes(self, hub: int, starved: int | None) -> bool:
        """Give the terminals disjoint paths from the hub, so that none is walled in.

        What is cut off from its terminal goes to the nearest part. False if some vertex reaches none.
        """
        instance, owner, k = self._instance, self.owner, self._instance.k
        self._order.sort(key=lambda part: part != starved)
        for *lane, terminal in Fan(instance.arcs, k, self._clock).paths(hub, k) if hub >= k else ():
            owner[lane] = terminal
            if terminal == starved:
                owner[hub] = terminal
        kept = traversal.forest(instance.incoming, np.arange(k), owner)[1]
        parents, order = traversal.forest(instance.incoming, kept)
        traversal.inherit(parents, order, owner)
        self._clock.check(3 * instance.size)
        self._surplus[:] = sums_by(owner, self._weights, k) - self._room
        self._peeling.start_over()
        return len(order) == instance.n

    def far_in_fullest_part(self) -> int:
        """By lot, or the same lanes would be laid again and again."""
        part = int((self._surplus - self._too_much).argmax())
        return self._peeling.far_in(part, 1 - self._rng.random() ** 2 / 3)

    def peel(self) -> int | None:
        """Let parts with room take vertices until all loads fit. Or else return one that gets too little."""
        surplus, goal, limit = self._surplus, math.inf, 0
        # Each part has one turn in order. Then a large want counts, and a long wait.
        in_order, turns = iter(self._order), np.ones(len(surplus))
        while (surplus >= self._too_much).any():
            if (over := int(surplus[surplus > 0].sum())) < goal:
                goal, limit = _PROGRESS * over, self._clock.work + _PATIENCE * self._instance.size
            wants = np.minimum(-surplus, over)
            if wants.max() <= 0 or self._clock.work > limit:
                return int(wants.argmax())
            taker = next((part for part in in_order if wants[part] > 0), int((wants / turns**2).argmax()))
            turns[taker] += 1
            if not self._peeling.peel(taker, int(wants[taker])) and 4 * wants[taker] >= wants.max():
                return taker if (surplus >= self._too_much).any() else None
        return None
