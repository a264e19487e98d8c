"""Which batches of contractions to try, boldest first."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from glpart._native.arrays import Array
from glpart._native.clock import Clock
from glpart._solvers.theorem.connectivity.instance import Instance, Verdict
from glpart._solvers.theorem.growth import Growth
from glpart._solvers.theorem.guaranteed.lanes import advances
from glpart._solvers.theorem.guaranteed.zones import by_zones
from glpart._solvers.theorem.plans import PLANS_A_ROUND, plans

_PLANS_BEFORE_ZONES = 2


class Batches:
    """Remembers from round to round how many vertices each part can take at once."""

    def __init__(self, instance: Instance, rng: np.random.Generator, clock: Clock) -> None:
        self._rng = rng
        self._clock = clock
        self._stride = [max(1, instance.n // (8 * instance.k))] * instance.k
        self._turn = 0
        self._bold_again_at = 0
        self._lanes_worked = False

    def propose(self, instance: Instance, verdict: Verdict) -> Iterator[Array]:
        """Owners for the vertices. The caller asks for the next only if the last was unsafe."""
        if self._clock.work >= self._bold_again_at:
            before = self._clock.work
            yield from self._whole_parts(instance, verdict)
            # They failed, so the careful batches get as much work as these just had.
            self._bold_again_at = 2 * self._clock.work - before
        yield from self._one_terminal(instance, verdict)

    def _growth(self, instance: Instance, verdict: Verdict | None) -> Growth:
        growth = Growth(instance, int(self._rng.integers(2**31)), self._clock)
        if verdict is not None and verdict.flow is not None:
            growth.steer(verdict.essentials, verdict.flow)
        return growth

    def _whole_parts(self, instance: Instance, verdict: Verdict) -> Iterator[Array]:
        if verdict.essentials.sets.n > 1:
            growth = self._growth(instance, verdict)
            for terminal in np.argsort(instance.room):
                growth.thread(terminal, instance.n)
            yield growth.owners()
        if lanes_go_first := self._lanes_worked:
            yield from self._lanes(instance)
        best = None
        for index, plan in enumerate(islice(plans(instance, self._rng, self._clock), PLANS_A_ROUND), 1):
            if plan.complete:
                yield plan.owner
            if best is None or len(plan.filled) > len(best.filled):
                best = plan
            if index == _PLANS_BEFORE_ZONES:
                yield from by_zones(instance, verdict, self._rng, self._clock)
        dropped = 0
        while best is not None and dropped < len(best.filled):
            kept = np.isin(best.owner, best.filled[: len(best.filled) - dropped])
            yield np.where(kept, best.owner, instance.unowned())
            dropped = 2 * dropped + 1
        if not lanes_go_first:
            yield from self._lanes(instance)

    def _lanes(self, instance: Instance) -> Iterator[Array]:
        self._lanes_worked = True
        yield from advances(instance, self._clock)
        self._lanes_worked = False

    def _one_terminal(self, instance: Instance, verdict: Verdict) -> Iterator[Array]:
        for attempt in range(2 * instance.k):
            terminal = self._turn % instance.k
            part = instance.parts[terminal]
            stride = self._stride[part]
            growth = self._growth(instance, verdict if attempt < instance.k else None)
            growth.thread(terminal, stride)
            owner = growth.owners()
            taken = int(np.count_nonzero(owner[instance.k :] >= 0))
            self._stride[part] = 2 * max(1, taken)
            yield owner
            self._stride[part] = max(1, taken // 4)
            self._turn += 1
