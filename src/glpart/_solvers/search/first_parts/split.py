"""Splitting a part in two by growing a new one inside it."""

import cython
from cython.cimports.glpart._native.random import Random
from cython.cimports.glpart._native.types import NO_LIMIT, ConstI32s, f64, i32, i64
from cython.cimports.glpart._solvers.search.local.exchange import Exchange
from cython.cimports.glpart._solvers.search.parts import Parts
from cython.cimports.libcpp.vector import vector

from glpart._native.arrays import Array, int32
from glpart._solvers.search.local.exchange import BALANCE_TEST_WORK, PATIENCE


@cython.final
@cython.cclass
class Splitter:
    parts: Parts
    exchange: Exchange
    random: Random
    patience: i32

    def __init__(self, parts: Parts, seed: int) -> None:
        self.parts = parts
        self.exchange = Exchange(parts, BALANCE_TEST_WORK, guarded=False)
        self.random, self.patience = Random(seed), PATIENCE

    def split(self, part: i32, fresh: i32, members: Array, least: i64, most: i64, tries: i32) -> bool:
        """Grow the empty part `fresh` inside `part`, from the best of some random members.

        The level must be undirected.
        """
        member: ConstI32s = int32(members)
        best = cython.declare(vector[i32])
        best_miss: i64 = NO_LIMIT
        best_gain: f64 = 0
        with cython.nogil:
            self.parts.commit()
            for _attempt in range(tries):
                self.parts.roll_back(0)
                gain = self.grow(member[self.random.below(member.shape[0])], fresh, least, most)
                miss = max(least - self.parts.load[fresh], self.parts.load[fresh] - most, 0)
                if self.parts.count[fresh] and (miss < best_miss or (miss == best_miss and gain > best_gain)):
                    best_miss, best_gain = miss, gain
                    best.clear()
                    for v in self.parts.journal_vertex:
                        if self.parts.label[v] == fresh:
                            best.push_back(v)
            self.parts.roll_back(0)
            for v in best:
                if self.parts.label[v] != fresh:
                    self.parts.relabel(v, fresh)
        self.parts.clock.check()
        return bool(self.parts.count[fresh] and self.parts.count[part])

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def grow(self, v: i32, fresh: i32, least: i64, most: i64) -> f64:
        part = self.parts.label[v]
        weight = self.parts.detach(v, self.parts.heads.shape[0])
        if weight < 0:
            return 0
        gain = self.parts.move_group(fresh)
        self.parts.refresh_border(fresh)
        self.exchange.run(part, fresh, least - weight, most - weight, self.patience)
        return gain + self.exchange.gained
