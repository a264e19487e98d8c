"""Connected parts that cover an `Instance`, of which one at a time peels vertices off the others.

A vertex's *rank* is its distance from its terminal within its part, and its *supports* are its heads in that
part with a lower rank. Each vertex but the terminal has one, so the part is connected. A vertex leaves
together with its *followers*, which have no support without it.

A part takes from those with a surplus first, and from one of them at a time. Otherwise it passes its want
on to the neighbour of least *height*, and then stands above that one, as in a preflow.
"""

import cython
import numpy as np
from cython.cimports.glpart._native.clock import Clock
from cython.cimports.glpart._native.random import Random
from cython.cimports.glpart._native.types import NO_LIMIT, ConstI32s, I32s, I64s, U8s, i32, i64, prefetch_arcs
from cython.cimports.libcpp.queue import priority_queue
from cython.cimports.libcpp.utility import pair
from cython.cimports.libcpp.vector import vector

from glpart._native.arrays import Array
from glpart._solvers.theorem.connectivity.instance import Instance


@cython.final
@cython.cclass
class Peeling:
    in_offsets: ConstI32s
    tails: ConstI32s
    weight: I64s
    owner: I32s
    surplus: I64s
    clock: Clock
    random: Random
    height: I32s
    preference: I32s
    is_ranked: U8s
    rank: I32s
    supports: I32s
    # The last pass that ranked a vertex, and the last turns in which it was offered and did not fit.
    passes: i32
    ranked: I32s
    turn: i32
    offered: I32s
    stuck: I32s
    wasted: i64
    # The giver's standing and the rank; then a random number and the vertex.
    heap: priority_queue[pair[i64, i64]]
    queue: vector[i32]
    followers: vector[i32]

    def __init__(
        self, instance: Instance, weight: Array, owner: Array, surplus: Array, seed: int, clock: Clock
    ) -> None:
        """`owner` and `surplus` are kept up to date. Whoever else changes them must call `start_over`."""
        self.in_offsets, self.tails = instance.incoming
        self.weight, self.owner, self.surplus = weight, owner, surplus
        self.clock, self.random = clock, Random(seed)
        self.height, self.preference = np.zeros((2, instance.k), np.int32)
        self.is_ranked = np.zeros(instance.k, np.uint8)
        self.rank, self.supports, self.ranked, self.offered, self.stuck = np.zeros((5, instance.n), np.int32)

    def start_over(self) -> None:
        self.height[:] = 0
        for part in range(self.height.shape[0]):
            self.preference[part] = 1 + self.random.below(1 << 30)
        self.is_ranked[:] = False

    def far_in(self, part: i32, share: float) -> int:
        """The vertex that has this share of its part nearer the terminal."""
        with cython.nogil:
            self.rank_part(part)
        return self.queue[round(share * (self.queue.size() - 1))]

    def peel(self, taker: i32, want: i64) -> bool:
        """Take vertices, farthest from their terminals first. Say whether a fair share of `want` came."""
        left: i64 = want
        height: i32 = 0
        too_large: i32 = -1
        with cython.nogil:
            self.turn, self.wasted = self.turn + 1, 0
            self.rank_part(taker)
            self.followers = self.queue
            self.offer(taker)
            while left > 0 and not self.heap.empty() and not self.clock.stopped:
                standing: i64 = self.heap.top().first >> 32
                v: i32 = self.heap.top().second & 0x7FFFFFFF
                self.heap.pop()
                giver = self.owner[v]
                if giver == taker:
                    continue
                if standing > self.standing(giver):
                    self.push(v)
                elif self.gather(v, left):
                    height = max(height, 1 - self.standing(giver))
                    left -= self.move(giver, taker)
                elif too_large < 0:
                    too_large = v
            # Too much is better than next to nothing, since the giver can take back what lies farthest.
            if want - left <= want // 4 and too_large >= 0 and self.owner[too_large] != taker:
                self.turn += 1
                self.gather(too_large, NO_LIMIT)
                left -= self.move(self.owner[too_large], taker)
            self.heap = priority_queue[pair[i64, i64]]()
            self.height[taker], self.is_ranked[taker] = height + 1, False
        self.clock.check(self.height.shape[0])
        return want - left > want // 4

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def move(self, giver: i32, taker: i32) -> i64:
        total: i64 = 0
        for v in self.followers:
            self.owner[v] = taker
            total += self.weight[v]
        self.surplus[giver] -= total
        self.surplus[taker] += total
        self.offer(taker)
        return total

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def standing(self, giver: i32) -> i64:
        return self.preference[giver] if self.surplus[giver] > 0 else -self.height[giver]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def rank_part(self, part: i32) -> cython.void:
        self.passes += 1
        self.is_ranked[part] = True
        self.rank[part] = 0
        self.queue.assign(1, part)
        index: cython.size_t = 0
        while index < self.queue.size():
            prefetch_arcs(
                self.in_offsets, self.tails, cython.address(self.queue[index]), self.queue.size() - index
            )
            v = self.queue[index]
            index += 1
            for arc in range(self.in_offsets[v], self.in_offsets[v + 1]):
                u = self.tails[arc]
                if self.owner[u] != part:
                    continue
                if self.ranked[u] != self.passes:
                    self.ranked[u], self.rank[u], self.supports[u] = self.passes, self.rank[v] + 1, 0
                    self.queue.push_back(u)
                self.supports[u] += self.rank[u] > self.rank[v]
            self.clock.spend(self.in_offsets[v + 1] - self.in_offsets[v])

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def gather(self, v: i32, room: i64) -> cython.bint:
        """Fill `followers` with v and all that has no support without it. False if they do not fit."""
        self.followers.assign(1, v)
        done: i32 = 0
        while (
            done < cython.cast(i32, self.followers.size())
            and room > 0
            and self.stuck[self.followers[done]] != self.turn
        ):
            room -= self.weight[self.followers[done]]
            self.change_supports(self.followers[done], -1)
            done += 1
        if done == cython.cast(i32, self.followers.size()):
            return True
        for index in range(done):
            self.change_supports(self.followers[index], 1)
        # Once a pass's worth is wasted, no vertex is gathered twice. So a turn takes linear time.
        self.wasted += done
        for index in range(max(1, done) if self.wasted > self.owner.shape[0] else 1):
            self.stuck[self.followers[index]] = self.turn
        return False

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def change_supports(self, v: i32, change: i32) -> cython.void:
        for arc in range(self.in_offsets[v], self.in_offsets[v + 1]):
            u = self.tails[arc]
            if self.owner[u] == self.owner[v] and self.rank[u] > self.rank[v]:
                self.supports[u] += change
                if self.supports[u] == 0:
                    self.followers.push_back(u)
        self.clock.spend(self.in_offsets[v + 1] - self.in_offsets[v])

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def offer(self, taker: i32) -> cython.void:
        """The other parts' vertices with an arc to one of the `followers`."""
        for v in self.followers:
            for arc in range(self.in_offsets[v], self.in_offsets[v + 1]):
                u = self.tails[arc]
                if self.owner[u] != taker and self.offered[u] != self.turn:
                    self.offered[u] = self.turn
                    if not self.is_ranked[self.owner[u]]:
                        self.rank_part(self.owner[u])
                    self.push(u)
            self.clock.spend(self.in_offsets[v + 1] - self.in_offsets[v])

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def push(self, v: i32) -> cython.void:
        key: i64 = self.standing(self.owner[v]) * (1 << 30) * 4 + self.rank[v]
        self.heap.push(pair[i64, i64](key, cython.cast(i64, self.random.below(1 << 30)) << 32 | v))
        self.clock.work += 10
