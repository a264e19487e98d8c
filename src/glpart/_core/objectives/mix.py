"""The weighted geometric mean of several objectives, in which their units do not matter."""

import math
from collections.abc import Mapping

from glpart._core.objectives.objective import Drawn, Objective, Pricing
from glpart._core.partition import Gauge
from glpart._native.arrays import Array, Number
from glpart._native.clock import Clock


class Mix(Objective):
    """The parts have one root each, which the weightiest objective that needs roots chooses."""

    name, has_local_prices = "mix", True

    def __init__(self, weights: Mapping[Objective, float]) -> None:
        self._shares = {own: weight / sum(weights.values()) for own, weight in weights.items()}
        self._rooted = max(weights, key=lambda own: (own.needs_roots, weights[own]))
        self.needs_roots, self.is_ragged = self._rooted.needs_roots, any(own.is_ragged for own in weights)
        self.is_rugged = any(own.is_rugged for own in weights)

    def value(self, drawn: Drawn) -> Number:
        return self.combined(self.values(drawn))

    def values(self, drawn: Drawn) -> dict[str, Number]:
        return {own.name: own.value(drawn) for own in self._shares}

    def combined(self, values: Mapping[str, Number]) -> Number:
        if not all(values.values()):
            return 0.0
        return math.exp(sum(share * math.log(values[own.name]) for own, share in self._shares.items()))

    def pricing(self, drawn: Drawn, value: float, *, any_root: bool) -> Pricing:
        """The tangent of its logarithm. That lies above, so what lowers the tangent lowers the mix."""
        aims, cut = [], 0.0
        for own, share in self._shares.items():
            own_value = float(min(own.value(drawn), 1e300)) or 1
            pricing = own.pricing(drawn, own_value, any_root=any_root and own is self._rooted)
            aims += [aim.times(share / own_value) for aim in pricing.aims]
            cut += pricing.cut * share / own_value
        return Pricing(aims, cut)

    def best_roots(self, labels: Array, eligible: Array, clock: Clock, near: Array | None) -> Array:
        return self._rooted.best_roots(labels, eligible, clock, near)

    def columns(self, labels: Array, k: int) -> dict[str, list[float | None]]:
        return {name: column for own in self._shares for name, column in own.columns(labels, k).items()}

    def gauges(self, labels: Array, k: int) -> list[Gauge]:
        return [gauge for own in self._shares for gauge in own.gauges(labels, k)]

    def explained(self, values: Mapping[str, Number]) -> float | None:
        return next((share for own in self._shares if (share := own.explained(values)) is not None), None)
