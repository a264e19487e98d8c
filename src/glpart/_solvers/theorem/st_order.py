"""An order of an undirected instance's free vertices from one terminal to another: an st-numbering.

In the block that holds both terminals, every vertex has an earlier and a later neighbour. So
wherever the order is cut, both sides are connected. What hangs on a vertex comes after it.
"""

import cython
import numpy as np
from cython.cimports.glpart._native.clock import Clock
from cython.cimports.glpart._native.types import ConstI32s, I32s, U8s, i32
from cython.cimports.libcpp.vector import vector

from glpart._native.arrays import Array, filled
from glpart._solvers.theorem.connectivity.instance import Instance


@cython.final
@cython.cclass
class _Numbering:
    offsets: ConstI32s
    tails: ConstI32s
    out_offsets: ConstI32s
    heads: ConstI32s
    owner: ConstI32s
    clock: Clock
    # A depth-first search. `low` is the least index that a vertex's subtree has an edge to.
    found: vector[i32]
    index: I32s
    parent: I32s
    low: I32s
    # The order is a doubly linked list.
    earlier: I32s
    later: I32s

    def __init__(self, instance: Instance, owner: Array, clock: Clock) -> None:
        self.offsets, self.tails = instance.incoming
        self.out_offsets, self.heads = instance.arcs
        self.owner, self.clock = owner, clock
        self.index, self.parent = filled(instance.n, -1), filled(instance.n, -1)
        self.low = filled(instance.n, -1)
        self.earlier, self.later = filled(instance.n, -1), filled(instance.n, -1)

    def search(self, first: i32, last: i32) -> None:
        """As if an edge joined the terminals, and the search took it first."""
        cursor: I32s = np.array(self.offsets)
        with cython.nogil:
            self.enter(first, -1)
            self.enter(last, first)
            v = last
            while v >= 0 and not self.clock.spend(2):
                if cursor[v] < self.offsets[v + 1]:
                    u = self.tails[cursor[v]]
                    cursor[v] += 1
                    if self.index[u] >= 0:
                        self.low[v] = min(self.low[v], self.index[u])
                    elif self.owner[u] < 0:
                        self.enter(u, v)
                        v = u
                    continue
                # Terminals are no one's tails, so the edges to them are among the heads.
                for arc in range(self.out_offsets[v], self.out_offsets[v + 1]):
                    if self.heads[arc] == first or self.heads[arc] == last:
                        self.low[v] = min(self.low[v], self.index[self.heads[arc]])
                if self.parent[v] >= 0:
                    self.low[self.parent[v]] = min(self.low[self.parent[v]], self.low[v])
                v = self.parent[v]
        self.clock.check()

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def enter(self, v: i32, parent: i32) -> cython.void:
        self.index[v] = self.low[v] = self.found.size()
        self.parent[v] = parent
        self.found.push_back(v)

    def arrange(self) -> Array:
        """Each vertex goes next to its parent, on the side of its subtree's low point, as Tarjan does it."""
        lies_after: U8s = np.zeros(self.index.shape[0], np.uint8)
        hangs: U8s = np.zeros(self.index.shape[0], np.uint8)
        order: I32s = np.empty(self.found.size(), np.int32)
        with cython.nogil:
            self.insert(self.found[1], self.found[0])
            for place in range(2, order.shape[0]):
                v = self.found[place]
                parent = self.parent[v]
                hangs[v] = hangs[parent] or self.low[v] >= self.index[parent]
                if hangs[v]:
                    self.insert(v, parent)
                else:
                    goes_after = lies_after[self.found[self.low[v]]]
                    self.insert(v, parent if goes_after else self.earlier[parent])
                    lies_after[parent] = not goes_after
            v = self.found[0]
            for place in range(order.shape[0]):
                order[place] = v
                v = self.later[v]
        return np.asarray(order)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def insert(self, v: i32, after: i32) -> cython.void:
        self.earlier[v], self.later[v] = after, self.later[after]
        if self.later[after] >= 0:
            self.earlier[self.later[after]] = v
        self.later[after] = v


def st_order(instance: Instance, owner: Array, first: int, last: int, clock: Clock) -> Array:
    """The two terminals, and the vertices without an owner that can reach one of them."""
    numbering = _Numbering(instance, owner, clock)
    numbering.search(first, last)
    return numbering.arrange()
