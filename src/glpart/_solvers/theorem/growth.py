"""A greedy rule that grows a terminal of an `Instance` along incoming arcs.

It promises a connected part that stops growing once it is full. It does not promise that the rest of
the graph can still be divided; the caller must check that.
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
    """One attempt, for one terminal."""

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
    # With a witness: each vertex's group, the groups' sets, and the flow left on their entries.
    steered: cython.bint
    group: ConstI32s
    set_offsets: ConstI32s
    set_members: ConstI32s
    quota: I64s

    def __init__(self, instance: Instance, seed: int, clock: Clock) -> None:
        self.offsets, self.heads = instance.arcs
        self.in_offsets, self.tails = instance.incoming
        self.weight, room, self.shift = instance.in_machine_words()
        self.room = np.maximum(room, instance.room > 0).astype(np.int64)
        self.owner = instance.unowned()
        self.clock = clock
        self.random = Random(seed)
        self.offered_to = filled(instance.n, -1)
        self.rank = filled(instance.n, 0)

    def steer(self, essentials: Essentials, flow: Array) -> None:
        """From now on, give a terminal only what this witness sends it."""
        self.steered = True
        self.group = essentials.group
        self.set_offsets, self.set_members = essentials.sets
        self.quota = np.array(-(-flow >> self.shift), np.int64)

    def thread(self, terminal: i32, most: i32) -> Array:
        """Take up to `most` vertices, and return each vertex's terminal or -1.

        Each has the fewest common predecessors with the terminal. This is the rule for DAGs made general.
        It makes thin parts, which others can pass.
        """
        with cython.nogil:
            self.offer_predecessors(terminal, terminal)
            while most > 0 and self.room[terminal] > 0 and not self.heap.empty() and not self.clock.stopped:
                v = self.heap.top().second
                rank: i32 = -(self.heap.top().first >> 30)
                self.heap.pop()
                if self.owner[v] >= 0:
                    continue
                if rank < self.rank[v]:
                    self.push(v)
                elif self.claim(v, terminal):
                    self.owner[v] = terminal
                    self.room[terminal] -= self.weight[v]
                    most -= 1
                    self.count_predecessor(v, terminal, -1)
                    self.offer_predecessors(v, terminal)
        self.clock.check()
        return np.asarray(self.owner)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def claim(self, v: i32, terminal: i32) -> cython.bint:
        """Whether the terminal may have v. If so, the witness's flow is charged for it."""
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
    def offer_predecessors(self, v: i32, terminal: i32) -> cython.void:
        self.queue.clear()
        for arc in range(self.in_offsets[v], self.in_offsets[v + 1]):
            u = self.tails[arc]
            if self.owner[u] < 0 and self.offered_to[u] != terminal:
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
