"""Lowering the score by passes between each two neighbouring parts."""

import cython
from cython.cimports.glpart._native.types import I32s, i32
from cython.cimports.glpart._solvers.search.local.exchange import Exchange
from cython.cimports.glpart._solvers.search.local.links import Links
from cython.cimports.glpart._solvers.search.parts import Parts

from glpart._native.arrays import filled
from glpart._solvers.search.level import Ranges

# Arcs that a test of connectivity may scan. Few, since refinement needs no large groups.
TEST_WORK = 120


@cython.final
@cython.cclass
class Refiner:
    parts: Parts
    links: Links
    exchange: Exchange
    # The last sweep in which each part changed.
    changed_in: I32s

    def __init__(self, parts: Parts, ranges: Ranges, budget: float) -> None:
        self.parts = parts
        self.links = Links(parts, ranges, budget)
        self.exchange = Exchange(parts, TEST_WORK)
        self.changed_in = filled(parts.k, -1)

    def refine(self, *, sweeps: i32, patience: i32) -> None:
        """No load ends farther outside its ranges than it began."""
        with cython.nogil:
            for sweep in range(sweeps):
                if not self.sweep(sweep, patience):
                    break
        self.parts.clock.check()

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def sweep(self, number: i32, patience: i32) -> cython.bint:
        improved: cython.bint = False
        for part in range(self.parts.k):
            self.links.update(part)
            for other in self.links.beside[part]:
                if other < part or max(self.changed_in[part], self.changed_in[other]) < number - 1:
                    continue
                if self.links.must_stop():
                    return False
                most = min(self.links.leeway(part, -1), self.links.leeway(other, 1))
                least = -min(self.links.leeway(part, 1), self.links.leeway(other, -1))
                self.exchange.run(part, other, least, most, patience)
                self.parts.commit()
                if self.exchange.gained > 0:
                    self.changed_in[part] = self.changed_in[other] = number
                    self.links.outdated[part] = self.links.outdated[other] = True
                    improved = True
        return improved
