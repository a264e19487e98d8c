"""Splitting a part in two by growing a new one inside it."""

import cython
from cython.cimports.glpart._native.random import Random
from cython.cimports.glpart._native.types import ConstI32s, i32, i64
from cython.cimports.glpart._solvers.search.moves.exchange import Exchange
from cython.cimports.glpart._solvers.search.parts import Parts

from glpart._core import settings
from glpart._native.arrays import Array, int32


@cython.final
@cython.cclass
class Splitter:
    parts: Parts
    exchange: Exchange
    random: Random
    patience: i32

    def __init__(self, parts: Parts, seed: int) -> None:
        self.parts = parts
        self.exchange = Exchange(parts, settings.BALANCE_TEST_WORK, guarded=False)
        self.random, self.patience = Random(seed), settings.PATIENCE

    def split(self, part: i32, fresh: i32, members: Array, least: i64, most: i64, tries: i32) -> bool:
        """Grow the empty part `fresh` inside `part`, from the best of some random members."""
        member: ConstI32s = int32(members)
        best: i32 = -1
        best_miss: i64 = 0
        best_gain: i64 = 0
        with cython.nogil:
            self.parts.commit()
            for _attempt in range(tries):
                v = member[self.random.below(member.shape[0])]
                gain = self.grow(v, fresh, least, most)
                miss = max(least - self.parts.load[fresh], self.parts.load[fresh] - most, 0)
                better: cython.bint = best < 0 or miss < best_miss or (miss == best_miss and gain > best_gain)
                if better and self.parts.count[fresh]:
                    best, best_miss, best_gain = v, miss, gain
                self.parts.roll_back(0)
            if best >= 0:
                self.grow(best, fresh, least, most)
        self.parts.clock.check()
        return bool(self.parts.count[fresh] and self.parts.count[part])

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def grow(self, v: i32, fresh: i32, least: i64, most: i64) -> i64:
        part = self.parts.label[v]
        weight = self.parts.detach(v, self.parts.heads.shape[0])
        if weight < 0:
            return 0
        gain = self.parts.move_group(fresh)
        self.exchange.run(part, fresh, least - weight, most - weight, self.patience)
        return gain + self.exchange.gained
