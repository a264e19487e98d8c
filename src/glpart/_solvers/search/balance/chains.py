"""Passing surplus weight along chains of neighbouring parts."""

import cython
import numpy as np
from cython.cimports.glpart._native.random import Random
from cython.cimports.glpart._native.types import f64, i32, i64
from cython.cimports.glpart._solvers.search.balance.subsets import Subsets
from cython.cimports.glpart._solvers.search.local.exchange import Exchange
from cython.cimports.glpart._solvers.search.local.links import Links
from cython.cimports.glpart._solvers.search.parts import Parts
from cython.cimports.libcpp.unordered_set import unordered_set
from cython.cimports.libcpp.vector import vector

from glpart._native.arrays import filled
from glpart._solvers.search.level import Ranges
from glpart._solvers.search.local.exchange import BALANCE_TEST_WORK

# Chains that may fail before a part is left as it is.
FAILURES = cython.declare(i32, 12)
# A chain passes through a part that could take only this share of the surplus.
SLIVER = cython.declare(f64, 0.06)
# A round is idle if it removes less than this share of the miss. Uneven weights fit a narrow range by luck,
# so they get a few idle rounds.
LEAST_PROGRESS, IDLE_ROUNDS = cython.declare(f64, 0.06), 4
# The patience of the last pass across a border that has not shifted what it should.
LAST_PATIENCE = cython.declare(i32, 30)


class Chains:
    def __init__(self, parts: Parts, ranges: Ranges, seed: int, budget: float) -> None:
        self.queue, self.chain, self.blocked = vector[i32](), vector[i32](), unordered_set[i64]()
        self.parts = parts
        self.links = Links(parts, ranges, budget)
        self.exchange = Exchange(parts, BALANCE_TEST_WORK)
        self.subsets = Subsets(parts, self.exchange)
        self.random = Random(seed)
        self.uneven = parts.level.uneven
        self.came_from = filled(parts.k, -1)

    def shift(self, giver: i32, taker: i32, amount: i64) -> int:
        """Move about this much weight across one border, and return how much went."""
        self.parts.commit()
        return self.exchange.run(giver, taker, amount, amount + self.links.leeway(taker, 1) // 2, 0)

    def balance(self, *, patience: i32, insist: cython.bint) -> None:
        """It first tries to do without taking a term farther above its limit."""
        if self.parts.score.limited:
            self.parts.strict = True
            self._balance(patience, insist)
            self.parts.strict = False
            np.asarray(self.links.outdated)[:] = True
        self._balance(patience, insist)

    def _balance(self, patience: i32, insist: cython.bint) -> None:
        retries: i32 = IDLE_ROUNDS if insist and self.uneven else 0
        with cython.nogil:
            miss = self.total_miss()
            idle: i32 = 0
            while miss > 0 and idle <= retries:
                self.persistent = self.uneven and idle > 0
                self.relieve_all(patience)
                previous, miss = miss, self.total_miss()
                idle += miss >= previous - cython.cast(i64, previous * LEAST_PROGRESS)
        self.parts.clock.check()

    def total_miss(self) -> i64:
        total: i64 = 0
        for part in range(self.parts.k):
            total += max(self.links.excess(part), -self.links.excess(part))
        return total

    def relieve_all(self, patience: i32) -> cython.void:
        self.blocked.clear()
        start = self.random.below(self.parts.k)
        for index in range(self.parts.k):
            self.relieve((start + index) % self.parts.k, patience)

    def relieve(self, part: i32, patience: i32) -> cython.void:
        failures: i32 = 0
        while self.links.excess(part) != 0 and failures < FAILURES and not self.links.must_stop():
            sign: i32 = 1 if self.links.excess(part) > 0 else -1
            if not self.find_chain(part, sign):
                return
            self.parts.commit()
            before = self.chain_miss()
            failures += not self.pass_along(sign, patience)
            miss = self.chain_miss()
            if miss == before and not self.uneven and self.links.excess(part) == 0:
                # The surplus got part of the way, so it goes on from there.
                part = self.chain_holder(sign)
                failures -= 1
            elif miss >= before:
                self.parts.roll_back(0)
                failures += 1

    def chain_holder(self, sign: i32) -> i32:
        """The chain's last part that is off in the given direction."""
        for part in self.chain:
            if sign * self.links.excess(part) > 0:
                return part
        return self.chain.back()

    def chain_miss(self) -> i64:
        total: i64 = 0
        for part in self.chain:
            total += max(self.links.excess(part), -self.links.excess(part))
        return total

    def hop(self, part: i32, other: i32, sign: i32) -> i64:
        """A number for weight going from one part to the other, or with sign -1 coming back."""
        k: i64 = self.parts.k
        return part * k + other if sign > 0 else other * k + part

    def find_chain(self, start: i32, sign: i32) -> cython.bint:
        """Fill `chain`, backwards, with a shortest way to a part that can absorb the excess.

        A part that could take only a sliver of it is passed through.
        """
        sliver: f64 = sign * self.links.excess(start) * SLIVER
        if self.uneven:
            sliver = max(
                sliver, self.random.uniform() * (self.parts.upper[start] - self.parts.lower[start]) / 2
            )
        self.queue.assign(1, start)
        self.came_from[start] = start
        index: i32 = 0
        end: i32 = -1
        most: i64 = 0
        while index < cython.cast(i32, self.queue.size()) and most <= sliver:
            part = self.queue[index]
            index += 1
            self.links.update(part)
            self.parts.clock.spend(2 * self.links.beside[part].size())
            for other in self.links.beside[part]:
                if self.came_from[other] < 0 and not self.blocked.count(self.hop(part, other, sign)):
                    self.came_from[other] = part
                    self.queue.push_back(other)
                    if self.links.leeway(other, sign) > most:
                        end, most = other, self.links.leeway(other, sign)
        self.chain.clear()
        while end >= 0:
            self.chain.push_back(end)
            end = -1 if end == start else self.came_from[end]
        for part in self.queue:
            self.came_from[part] = -1
        return most > 0

    def pass_along(self, sign: i32, patience: i32) -> cython.bint:
        """Send the first part's excess down the chain. Say whether every hop did as asked."""
        index: i32 = self.chain.size() - 1
        most = self.links.leeway(self.chain[0], sign)
        need = min(sign * self.links.excess(self.chain[index]), most)
        whole: cython.bint = True
        while index > 0 and need > 0:
            part, other = self.chain[index], self.chain[index - 1]
            absorbed = self.links.leeway(other, sign)
            allowed = max(need, min(most, self.links.leeway(part, -sign)))
            giver, taker = (part, other) if sign > 0 else (other, part)
            moved = self.exchange.run(giver, taker, need, allowed, patience)
            if self.uneven and not need <= moved <= allowed:
                moved += self.exchange.trade(giver, taker, need - moved, allowed - moved)
            if self.persistent and not need <= moved <= allowed:
                moved += self.subsets.fit(giver, taker, need - moved, allowed - moved)
            if self.persistent and not need <= moved <= allowed:
                moved += self.exchange.run(giver, taker, need - moved, allowed - moved, LAST_PATIENCE)
            if self.persistent and not need <= moved <= allowed:
                moved += self.exchange.trade(giver, taker, need - moved, allowed - moved)
            if not need <= moved <= allowed:
                self.blocked.insert(self.hop(part, other, sign))
                whole = False
            self.links.outdated[part] = self.links.outdated[other] = True
            need = moved - absorbed
            index -= 1
        return whole
