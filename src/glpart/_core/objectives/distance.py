"""What the objectives share that add up each vertex's weight times some distance to its part's root."""

from abc import abstractmethod
from collections.abc import Callable

from glpart._core import settings
from glpart._core.objectives.objective import Objective, Pricing
from glpart._native.arrays import Array, Number
from glpart._native.clock import Clock
from glpart._native.prices import Prices


class Distance(Objective):
    needs_roots = True
    variations = "anneal", "move_root", "shake"

    @abstractmethod
    def total(self, labels: Array, roots: Array, clock: Clock) -> float: ...

    @abstractmethod
    def prices(self, labels: Array, roots: Array, clock: Clock, any_root: bool) -> Prices: ...

    def value(self, labels: Array, roots: Array | None, cut: Callable[[], Number], clock: Clock) -> Number:
        assert roots is not None
        total = self.total(labels, roots, clock)
        return int(total) if total.is_integer() and total < 2**53 else total

    def pricing(
        self, labels: Array, roots: Array | None, value: float, cut: float, clock: Clock, *, any_root: bool
    ) -> Pricing:
        """A vertex lies about half a part's width from its root, and a move changes that by one step."""
        assert roots is not None
        step = 2 * value / len(labels) / (len(labels) / len(roots)) ** 0.5
        return Pricing(self.prices(labels, roots, clock, any_root), settings.CUT_SHARE * value / cut, step)

    def stake(self, part_size: float) -> float:
        """Every distance in the two parts may change."""
        return 2 * part_size
