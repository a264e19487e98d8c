"""Which batches of contractions to try, boldest first."""

from collections.abc import Iterator

import numpy as np

from glpart._native.arrays import Array
from glpart._native.clock import Clock
from glpart._solvers.theorem.connectivity.instance import Instance, Verdict
from glpart._solvers.theorem.growth import Growth
from glpart._solvers.theorem.guaranteed.zones import by_zones


class Batches:
    """Remembers from round to round how many vertices each part can take at once."""

    def __init__(self, instance: Instance, rng: np.random.Generator, clock: Clock) -> None:
        self._rng = rng
        self._clock = clock
        self._stride = [max(1, instance.n // (8 * instance.k))] * instance.k
        self._turn = 0
        self._zones_again_at = 0

    def propose(self, instance: Instance, verdict: Verdict) -> Iterator[Array]:
        """Owners for the vertices. The caller asks for the next only if the last was unsafe."""
        if self._clock.work >= self._zones_again_at:
            before = self._clock.work
            yield from by_zones(instance, verdict, self._rng, self._clock)
            # They failed, so the careful batches get as much work as these just had.
            self._zones_again_at = 2 * self._clock.work - before
        yield from self._one_terminal(instance, verdict)

    def _one_terminal(self, instance: Instance, verdict: Verdict) -> Iterator[Array]:
        for attempt in range(2 * instance.k):
            terminal = self._turn % instance.k
            part = instance.parts[terminal]
            growth = Growth(instance, int(self._rng.integers(2**31)), self._clock)
            if attempt < instance.k and verdict.flow is not None:
                growth.steer(verdict.essentials, verdict.flow)
            owner = growth.thread(terminal, self._stride[part])
            taken = int(np.count_nonzero(owner[instance.k :] >= 0))
            self._stride[part] = 2 * max(1, taken)
            yield owner
            self._stride[part] = max(1, taken // 4)
            self._turn += 1
