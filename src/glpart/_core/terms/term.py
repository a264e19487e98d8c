"""What the search asks of a cost, and the costs that follow from sums over each part."""

import cython
import numpy as np
from cython.cimports.glpart._native.types import ConstF64s, ConstI32s, F64s, f64, i32
from cython.cimports.libcpp.vector import vector

from glpart._native.arrays import Array


class Term:
    """It is told of every move beforehand. A move's `rise` is the difference in `value` that it makes."""

    def __init__(self, total: float) -> None:
        self.total = total

    def rise(self, v: i32, old: i32, new: i32) -> f64:
        return 0

    def move(self, v: i32, old: i32, new: i32) -> cython.void:
        self.total += self.rise(v, old, new)

    def value(self) -> f64:
        return self.total


class Sums(Term):
    """Each vertex has a row of `columns`, and each part keeps their sums. A subclass gives `part_cost`.

    The sums drift by rounding, but a term lives only for one pass over one level.
    """

    def __init__(self, columns: Array, labels: Array, k: int) -> None:
        super().__init__(0)
        self.width = columns.shape[1]
        self.columns: ConstF64s = columns.ravel()
        self.sums: F64s = np.zeros(k * self.width)
        label: ConstI32s = labels
        with cython.nogil:
            for v in range(label.shape[0]):
                for column in range(self.width):
                    self.sums[label[v] * self.width + column] += self.columns[v * self.width + column]
        self.trial: F64s = np.empty(self.width)
        self.costs: F64s = np.zeros(k)
        self.changed = vector[i32]()
        for part in range(k):
            self.changed.push_back(part)

    def by_part(self) -> Array:
        return np.asarray(self.sums).reshape(-1, self.width)

    def part_cost(self, part: i32) -> f64:
        """What the part would cost if its sums were those in `trial`."""
        return 0

    def rise(self, v: i32, old: i32, new: i32) -> f64:
        if not self.changed.empty():
            self.value()
        return self._cost_with(old, v, -1) + self._cost_with(new, v, 1) - self.costs[old] - self.costs[new]

    def move(self, v: i32, old: i32, new: i32) -> cython.void:
        for column in range(self.width):
            self.sums[old * self.width + column] -= self.columns[v * self.width + column]
            self.sums[new * self.width + column] += self.columns[v * self.width + column]
        last = self.changed.size() - 1
        if self.changed.empty() or self.changed[last] != new or self.changed[last - 1] != old:
            self.changed.push_back(old)
            self.changed.push_back(new)

    def value(self) -> f64:
        for part in self.changed:
            cost = self._cost_with(part, 0, 0)
            self.total += cost - self.costs[part]
            self.costs[part] = cost
        self.changed.clear()
        return self.total

    def joining(self, v: i32, u: i32) -> f64:
        """How much more two vertices cost as one part than as two, if no part has costs of its own."""
        total: f64 = 0
        for turn in range(1, 4):
            for column in range(self.width):
                self.trial[column] = (turn & 1) * self.columns[v * self.width + column]
                self.trial[column] += (turn >> 1) * self.columns[u * self.width + column]
            total = self.part_cost(0) - total if turn == 3 else total + self.part_cost(0)
        return total

    def _cost_with(self, part: i32, v: i32, sign: f64) -> f64:
        own, row = part * self.width, v * self.width
        for column in range(self.width):
            self.trial[column] = self.sums[own + column] + sign * self.columns[row + column]
        return self.part_cost(part)
