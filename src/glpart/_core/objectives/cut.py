"""The weight of the edges between parts. The search's score always has it, so it needs no term."""

from glpart._core.objectives.objective import Drawn, Objective, Pricing
from glpart._native.arrays import Number


class Cut(Objective):
    name = "cut"

    def value(self, drawn: Drawn) -> Number:
        return drawn.cut()

    def pricing(self, drawn: Drawn, value: float, *, any_root: bool) -> Pricing:
        return Pricing([], value)
