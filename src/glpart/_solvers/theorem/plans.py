"""Greedy plans for a whole `Instance`: the terminals grow one after another, smallest first."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from glpart._native.arrays import Array
from glpart._native.clock import Clock
from glpart._solvers.theorem.connectivity.fan import Fan
from glpart._solvers.theorem.connectivity.instance import Instance
from glpart._solvers.theorem.growth import Growth
from glpart._solvers.theorem.st_order import st_order

PLANS_A_ROUND = 12


class Plan(NamedTuple):
    """Each vertex's terminal or -1, and the terminals that were filled, in order."""

    owner: Array
    filled: list[int]

    @property
    def complete(self) -> bool:
        return bool(self.owner.min() >= 0)


def plans(
    instance: Instance, rng: np.random.Generator, clock: Clock, keeper: int | None = None
) -> Iterator[Plan]:
    """Endless different plans. Each stops at the first terminal that it cannot fill.

    The keeper comes last and takes what is left, so it never overshoots. By default it is a large one.
    """
    room = (instance.room * 2**40 // max(1, instance.room.max())).astype(float)
    if keeper is not None:
        room[keeper] = np.inf
    noise = 0.0
    while True:
        order = np.argsort(room * np.exp(noise * rng.standard_normal(instance.k)), kind="stable").tolist()
        yield _plan(instance, order, rng, clock, peel=True)
        yield _plan(instance, order, rng, clock, peel=False)
        noise = rng.random()


def _plan(instance: Instance, order: list[int], rng: np.random.Generator, clock: Clock, peel: bool) -> Plan:
    growth = Growth(instance, int(rng.integers(2**31)), clock)
    keeper = order[-1]
    if peel and instance.k > 2:
        _reserve_lanes(growth, instance, keeper, rng, clock)
    filled, exact_finish = [], peel or rng.random() < 0.5
    for terminal in order:
        if terminal == keeper:
            growth.sweep(keeper)
        elif terminal == order[-2] and exact_finish and instance.symmetric:
            growth.peel_in_order(terminal, st_order(instance, growth.owners(), keeper, terminal, clock))
        elif peel:
            growth.peel(terminal, keeper)
        else:
            growth.thread(terminal, instance.n)
        if not growth.is_full(terminal):
            break
        filled.append(terminal)
    return Plan(growth.owners(), filled)


def _reserve_lanes(
    growth: Growth, instance: Instance, keeper: int, rng: np.random.Generator, clock: Clock
) -> None:
    """Keep disjoint lanes from a hub to the terminals, so that none is walled in before its turn."""
    near = instance.incoming.out(keeper)
    hub = rng.choice(near) if len(near) and rng.random() < 0.5 else rng.integers(instance.k, instance.n)
    for *lane, terminal in Fan(instance.arcs, instance.k, clock).paths(int(hub), instance.k):
        growth.reserve(lane, terminal)
