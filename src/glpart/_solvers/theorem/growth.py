"""Greedy rules that grow the terminals of an `Instance` along incoming arcs.

A rule promises connected parts that stop growing once they are full. It does not promise that
the rest of the graph can still be divided; the caller must check that.
"""

import cython
import numpy as np
from cython.cimports.glpart._native.clock import Clock
from cython.cimports.glpart._native.random import Random
from cython.cimports.glpart._native.types import ConstI32s, I32s, I64s, i32, i64
from cython.cimports.libcpp.queue import priority_queue
from cython.cimports.libcpp.utility import pair
from cython.cimports.libcpp.vector import vector

from glpart._native.arrays import Array, filled
from glpart._solvers.theorem.connectivity.essential import Essentials
from glpart._solvers.theorem.connectivity.instance import Instance


@cython.final
@cython.cclass
class Growth:
    """One attempt. Each terminal is grown at most once."""

    offsets: ConstI32s
    heads: ConstI32s
    in_offsets: ConstI32s
    tails: ConstI32s
    weight: I64s
    room: I64s
    shift: object
    owner: I32s
    clock: Clock
    random: Random
    heap: priority_queue[pair[i64, i32]]
    queue: vector[i32]
    # The terminal for which a vertex was last a pre-terminal; the lowest `rank` is taken first.
    offered_to: I32s
    rank: I32s
    # In peeling, a vertex's supports are its heads that are nearer the keeper. `wasted` counts
    # the followers that did not fit.
    supports: I32s
    followers: vector[i32]
    wasted: i64
    reserved: I32s
    had_turn: I32s
    # With a witness: each vertex's group, the groups' sets, and the flow left on their entries.
    steered: cython.bint
    group: ConstI32s
    set_offsets: ConstI32s
    set_members: ConstI32s
    quota: I64s

    def __init__(self, instance: Instance, seed: int, clock: Clock) -> None:
        self.offsets, self.heads = instance.arcs
        self.in_offsets, self.tails = instance.incoming
        # Large weights are rounded up and rooms down, so that a part never grows once it is full.
        total = int(instance.weights.sum())
        self.shift = max(0, total.bit_length() - 60)
        self.weight = self._scaled(instance.weights)
        room = np.minimum(instance.room, total)
        self.room = np.maximum(room >> self.shift, room > 0).astype(np.int64)
        self.owner = instance.unowned()
        self.clock = clock
        self.random = Random(seed)
        self.offered_to = filled(instance.n, -1)
        self.rank = filled(instance.n, 0)
        self.supports = np.empty(instance.n, np.int32)
        self.reserved = filled(instance.n, -1)
        self.had_turn = filled(instance.k, False)

    def _scaled(self, amounts: Array) -> Array:
        return np.array(-(-amounts >> self.shift), np.int64)

    def owners(self) -> Array:
        """Each vertex's terminal so far, or -1."""
        self.clock.check()
        return np.array(self.owner)

    def is_full(self, terminal: i32) -> bool:
        return bool(self.room[terminal] <= 0)

    def reserve(self, lane: list[int], terminal: int) -> None:
        """Keep some vertices for one terminal until it has had its turn."""
        np.asarray(self.reserved)[lane] = terminal

    def steer(self, essentials: Essentials, flow: Array) -> None:
        """From now on, give a terminal only what this witness sends it."""
        self.steered = True
        self.group = essentials.group
        self.set_offsets, self.set_members = essentials.sets
        self.quota = self._scaled(flow)

    def thread(self, terminal: i32, most: i32) -> None:
        """Take up to `most` vertices, each with the fewest common predecessors with the terminal.

        This is the rule for DAGs made general. It makes thin parts, which others can pass.
        """
        with cython.nogil:
            self.grow(terminal, most, True)

    def peel(self, terminal: i32, keeper: i32) -> None:
        """Take the vertices farthest from `keeper` first, so that the rest still reach it."""
        with cython.nogil:
            self.rank_by_distance(keeper)
            self.count_supports()
            self.grow(terminal, self.owner.shape[0], False)

    def peel_in_order(self, terminal: i32, order: Array) -> None:
        """The same by an order that starts at the keeper, whose lane is then given up."""
        ranks = np.asarray(self.rank)
        ranks[:] = -len(ranks)
        ranks[order] = -np.arange(len(order), dtype=np.int32)
        keeper: i32 = order[0]
        self.had_turn[keeper] = True
        with cython.nogil:
            self.count_supports()
            self.grow(terminal, self.owner.shape[0], False)

    def sweep(self, keeper: i32) -> None:
        """Take all that reaches the keeper, nearest first."""
        with cython.nogil:
            self.rank_by_distance(keeper)
            for v in self.queue:
                if v != keeper and self.room[keeper] > 0:
                    self.take(v, keeper)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def count_supports(self) -> cython.void:
        self.wasted = 0
        for v in range(self.owner.shape[0]):
            count: i32 = 0
            for arc in range(self.offsets[v], self.offsets[v + 1] if self.owner[v] < 0 else 0):
                count += self.rank[self.heads[arc]] > self.rank[v]
            self.supports[v] = count
        self.clock.spend(self.heads.shape[0])

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def gather(self, v: i32, terminal: i32) -> cython.bint:
        """Fill `followers` with v and all that has no support without it. False if they do not fit."""
        self.followers.assign(1, v)
        room = self.room[terminal]
        done: i32 = 0
        while done < cython.cast(i32, self.followers.size()) and room > 0:
            room -= self.weight[self.followers[done]]
            self.change_supports(self.followers[done], terminal, -1)
            done += 1
        if done == cython.cast(i32, self.followers.size()):
            return True
        for index in range(done):
            self.change_supports(self.followers[index], terminal, 1)
        self.wasted += done
        return False

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def change_supports(self, v: i32, terminal: i32, change: i32) -> cython.void:
        for arc in range(self.in_offsets[v], self.in_offsets[v + 1]):
            u = self.tails[arc]
            if self.owner[u] < 0 and self.rank[u] < self.rank[v] and not self.is_kept_from(u, terminal):
                self.supports[u] += change
                if self.supports[u] == 0:
                    self.followers.push_back(u)
        self.clock.spend(self.in_offsets[v + 1] - self.in_offsets[v])

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def is_kept_from(self, v: i32, terminal: i32) -> cython.bint:
        holder = self.reserved[v]
        return holder >= 0 and holder != terminal and not self.had_turn[holder]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def rank_by_distance(self, keeper: i32) -> cython.void:
        unreached: i32 = -self.rank.shape[0]
        self.rank[:] = unreached
        self.rank[keeper] = 0
        self.queue.assign(1, keeper)
        index: cython.size_t = 0
        while index < self.queue.size() and not self.clock.stopped:
            v = self.queue[index]
            index += 1
            for arc in range(self.in_offsets[v], self.in_offsets[v + 1]):
                u = self.tails[arc]
                if self.rank[u] == unreached and self.owner[u] < 0:
                    self.rank[u] = self.rank[v] - 1
                    self.queue.push_back(u)
            self.clock.spend(self.in_offsets[v + 1] - self.in_offsets[v])

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def grow(self, terminal: i32, most: i32, thin: cython.bint) -> cython.void:
        self.offer_predecessors(terminal, terminal, thin)
        while most > 0 and self.room[terminal] > 0 and not self.heap.empty() and not self.clock.stopped:
            v = self.heap.top().second
            rank: i32 = -(self.heap.top().first >> 30)
            self.heap.pop()
            if self.owner[v] >= 0:
                continue
            if rank < self.rank[v]:
                self.push(v)
            elif thin and self.claim(v, terminal):
                self.take(v, terminal)
                most -= 1
                self.count_predecessor(v, terminal, -1)
                self.offer_predecessors(v, terminal, thin)
            elif not thin and self.claim(v, terminal) and self.gather(v, terminal):
                for u in self.followers:
                    self.take(u, terminal)
                for u in self.followers:
                    self.offer_predecessors(u, terminal, thin)
            elif self.wasted > self.owner.shape[0]:
                break
        self.heap = priority_queue[pair[i64, i32]]()
        self.had_turn[terminal] = True

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def take(self, v: i32, terminal: i32) -> cython.void:
        self.owner[v] = terminal
        self.room[terminal] -= self.weight[v]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def claim(self, v: i32, terminal: i32) -> cython.bint:
        """Whether the terminal may have v. If so, the witness's flow is charged for it."""
        if self.is_kept_from(v, terminal):
            return False
        if not self.steered:
            return True
        for entry in range(self.set_offsets[self.group[v]], self.set_offsets[self.group[v] + 1]):
            if self.set_members[entry] == terminal and self.quota[entry] > 0:
                self.quota[entry] -= self.weight[v]
                return True
        return False

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def offer_predecessors(self, v: i32, terminal: i32, thin: cython.bint) -> cython.void:
        self.queue.clear()
        for arc in range(self.in_offsets[v], self.in_offsets[v + 1]):
            u = self.tails[arc]
            if self.owner[u] < 0 and self.offered_to[u] != terminal:
                if thin:
                    self.rank[u] = self.common_predecessors(u, terminal)
                    self.count_predecessor(u, terminal, 1)
                self.offered_to[u] = terminal
                self.queue.push_back(u)
        for u in self.queue:
            self.push(u)
        self.clock.spend(self.in_offsets[v + 1] - self.in_offsets[v] + 10 * self.queue.size())

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def common_predecessors(self, v: i32, terminal: i32) -> i32:
        count: i32 = 0
        for arc in range(self.in_offsets[v], self.in_offsets[v + 1]):
            u = self.tails[arc]
            count += self.offered_to[u] == terminal and self.owner[u] < 0
        return count

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def count_predecessor(self, v: i32, terminal: i32, change: i32) -> cython.void:
        """v becomes, or stops being, a pre-terminal. A rank that rose is noticed when it is popped."""
        for arc in range(self.offsets[v], self.offsets[v + 1]):
            u = self.heads[arc]
            if self.offered_to[u] == terminal and self.owner[u] < 0:
                self.rank[u] += change
                if change < 0:
                    self.push(u)
        self.clock.spend(2 * (self.offsets[v + 1] - self.offsets[v]))

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def push(self, v: i32) -> cython.void:
        key: i64 = -self.rank[v]
        self.heap.push(pair[i64, i32](key * (1 << 30) + self.random.below(1 << 30), v))
