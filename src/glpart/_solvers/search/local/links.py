"""The graph of the parts: which are neighbours, and how much each can give or take."""

import cython
from cython.cimports.glpart._native.types import ConstI32s, I32s, i32, i64
from cython.cimports.glpart._solvers.search.parts import Parts
from cython.cimports.libcpp.vector import vector

from glpart._native.arrays import filled
from glpart._solvers.search.level import Ranges


class Links:
    """`beside[part]` lists its neighbours. `update` rebuilds a list that was marked `outdated`."""

    def __init__(self, parts: Parts, ranges: Ranges, budget: float) -> None:
        self.parts = parts
        self.groups: ConstI32s = parts.level.groups
        parts.aim(ranges)
        self.limit = parts.clock.work + budget
        self.beside = vector[vector[i32]]()
        self.beside.resize(parts.k)
        self.outdated: I32s = filled(parts.k, True)
        self.is_linked: I32s = filled(parts.k, False)

    def must_stop(self) -> cython.bint:
        return self.parts.clock.stopped or self.parts.clock.work > self.limit

    def excess(self, part: i32) -> i64:
        load = self.parts.load[part]
        return max(load - self.parts.upper[part], 0) + min(load - self.parts.lower[part], 0)

    def leeway(self, part: i32, sign: i32) -> i64:
        """How much the load may rise (sign 1) or fall (sign -1) and not leave its range on that side."""
        load = self.parts.load[part]
        return max(self.parts.upper[part] - load if sign > 0 else load - self.parts.lower[part], 0)

    def _is_open(self, v: i32, u: i32) -> cython.bint:
        """While the parts are strict, weight passes only where that splits no further group."""
        if not self.parts.strict or not self.groups.shape[0]:
            return True
        return self.groups[v] == self.groups[u] or min(self.groups[v], self.groups[u]) < 0

    def update(self, part: i32) -> cython.void:
        if not self.outdated[part]:
            return
        self.outdated[part] = False
        self.beside[part].clear()
        self.parts.refresh_border(part)
        self.is_linked[part] = True
        for v in self.parts.border[part]:
            for arc in range(self.parts.offsets[v], self.parts.offsets[v + 1]):
                other = self.parts.label[self.parts.heads[arc]]
                if not self.is_linked[other] and self._is_open(v, self.parts.heads[arc]):
                    self.is_linked[other] = True
                    self.beside[part].push_back(other)
        self.is_linked[part] = False
        for other in self.beside[part]:
            self.is_linked[other] = False
