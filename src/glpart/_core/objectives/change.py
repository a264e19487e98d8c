"""The weight of the vertices that leave their part of the start."""

import numpy as np

from glpart._core.objectives.objective import Drawn, Given, Objective, Pricing
from glpart._core.terms.aim import Aim
from glpart._core.terms.tally import Tally
from glpart._core.values.amounts import shown
from glpart._native import traversal
from glpart._native.arrays import Arcs, Number

# The typical weights that may move to spare the cut one edge, which keeps a repair's borders tidy.
CHANGE_PER_EDGE = 0.03


class Change(Objective):
    name, measures_start = "change", True

    def __init__(self, origins: Tally, unit: int, arcs: Arcs) -> None:
        self._origins, self._unit, self._arcs = origins, unit, arcs

    @classmethod
    def of(cls, given: Given) -> "Change":
        return cls(*given.origins("the objective 'change'"), given.arcs())

    def value(self, drawn: Drawn) -> Number:
        drawn.clock.add(len(drawn.labels))
        return shown(self._origins.strayed(drawn.labels), self._unit)

    def pricing(self, drawn: Drawn, value: float, *, any_root: bool) -> Pricing:
        """In typical weights, so that any size fits a float, which is why it is never mixed.

        Even a weightless vertex has a price, so that none moves just to shorten a border.
        """
        from glpart._core.terms.tallied import Strayed

        homes = self._origins.in_floats(self._origins.typical())
        edges = np.count_nonzero(traversal.crossing(self._arcs, drawn.labels)) / 2
        aim = Aim(Strayed, homes._replace(amounts=homes.amounts + 2 * CHANGE_PER_EDGE))
        return Pricing([aim], CHANGE_PER_EDGE * edges)
