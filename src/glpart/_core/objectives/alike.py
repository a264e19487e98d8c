"""How much the features vary inside the parts: the sum of their squared deviations from each part's mean."""

from collections.abc import Mapping

import cython
import numpy as np
from cython.cimports.glpart._core.terms.term import Sums
from cython.cimports.glpart._native.types import f64, i32

from glpart._core.objectives.objective import Drawn, Given, Objective, Pricing
from glpart._core.terms.aim import Aim
from glpart._native.arrays import Array, Number

# The cut only breaks ties, since alike regions are ragged. All of it weighs this share of the objective.
CUT_SHARE = 0.0002


class Alike(Objective):
    name, takes, is_ragged = "alike", ("features",), True

    def __init__(self, features: dict[str, Array]) -> None:
        """Each feature is scaled to a mean of 0 and a deviation of 1. A constant one counts for nothing."""
        self._features = features
        varying = [own for own in features.values() if own.min() < own.max()]
        self._columns = np.ones((len(next(iter(features.values()))), 1 + len(varying)))
        for column, own in zip(self._columns.T[1:], varying):
            # Large values must not overflow when squared, and close ones must keep their difference.
            column[:] = np.ldexp(own, -np.frexp(np.abs(own).max())[1])
            column -= column[0]
            column -= column.mean()
            column /= column.std()

    @classmethod
    def of(cls, given: Given) -> "Alike":
        return cls(given.features("the objective 'alike'"))

    def value(self, drawn: Drawn) -> Number:
        drawn.clock.add(self._columns.size)
        return float(self._squares(drawn.labels + 1)[1:].sum())

    def pricing(self, drawn: Drawn, value: float, *, any_root: bool) -> Pricing:
        return Pricing([Aim(_Squares, self._columns, guides=True)], CUT_SHARE * value)

    def columns(self, labels: Array, k: int) -> dict[str, list[float | None]]:
        counts = np.bincount(labels, minlength=k)[:k].tolist()
        table = {"alike": self._squares(labels, k)}
        table |= {f"mean_{name}": _means(labels, own, k) for name, own in self._features.items()}
        return {
            name: [float(f"{own:.12g}") if count else None for own, count in zip(column.tolist(), counts)]
            for name, column in table.items()
        }

    def explained(self, values: Mapping[str, Number]) -> float | None:
        variance = self._columns[:, 1:].size
        return max(0.0, 1 - values[self.name] / variance) if variance else None

    def _squares(self, labels: Array, k: int = 0) -> Array:
        squares = np.zeros(len(labels))
        for column in self._columns.T[1:]:
            squares += (column - _means(labels, column, k)[labels]) ** 2
        return np.bincount(labels, squares, k)


def _means(labels: Array, values: Array, k: int) -> Array:
    """They are measured from a value of each part, so that equal values have exactly that mean."""
    counts = np.maximum(np.bincount(labels, minlength=k), 1)
    some = np.zeros(len(counts))
    some[labels] = values
    return np.asarray(some + np.bincount(labels, (values - some[labels]) / counts[labels], k))


@cython.final
@cython.cclass
class _Squares(Sums):
    """Up to a constant. The columns are a count of the vertices, and the features."""

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def part_cost(self, part: i32) -> f64:
        total: f64 = 0
        for column in range(1, self.width):
            total -= self.trial[column] * self.trial[column]
        return total / max(self.trial[0], 1)
