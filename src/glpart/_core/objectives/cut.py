"""The weight of the edges between parts. Every kernel lowers it, so it needs no prices."""

from collections.abc import Callable

from glpart._core.objectives.objective import Objective
from glpart._native.arrays import Array, Number
from glpart._native.clock import Clock


class Cut(Objective):
    name, follows_cut = "cut", True
    variations = "v_cycle", "regions", "anneal"

    def value(self, labels: Array, roots: Array | None, cut: Callable[[], Number], clock: Clock) -> Number:
        return cut()

    def stake(self, part_size: float) -> float:
        """One border may get longer by about half."""
        return float(part_size**0.5 / 2)
