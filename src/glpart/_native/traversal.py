"""Linear-time passes over a labelled graph."""

import cython
import numpy as np
from cython.cimports.glpart._native.clock import Clock
from cython.cimports.glpart._native.types import ConstI32s, I32s, U8s, i32, prefetch_arcs

from glpart._native.arrays import Arcs, Array, filled, int32


@cython.final
@cython.cclass
class _Flood:
    """Breadth-first searches that never cross from one label to another or visit a vertex twice."""

    offsets: ConstI32s
    heads: ConstI32s
    labels: ConstI32s
    parents: I32s
    queue: I32s
    done: i32
    queued: i32
    clock: Clock

    def __init__(self, arcs: Arcs, labels: Array | None) -> None:
        self.offsets, self.heads = arcs
        self.labels = np.zeros(arcs.n, np.int32) if labels is None else labels
        self.parents = filled(arcs.n, -1)
        self.queue = np.empty(arcs.n, np.int32)
        self.clock = Clock()

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def reach(self, v: i32, parent: i32) -> cython.void:
        self.parents[v] = parent
        self.queue[self.queued] = v
        self.queued += 1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def spread(self) -> cython.void:
        while self.done < self.queued and not self.clock.spend(8):
            prefetch_arcs(
                self.offsets, self.heads, cython.address(self.queue[self.done]), self.queued - self.done
            )
            v = self.queue[self.done]
            self.done += 1
            label = self.labels[v]
            for arc in range(self.offsets[v], self.offsets[v + 1]):
                u = self.heads[arc]
                if self.parents[u] < 0 and self.labels[u] == label:
                    self.reach(u, v)


def forest(incoming: Arcs, roots: Array, labels: Array | None = None) -> tuple[Array, Array]:
    """Each vertex's next hop to a nearest root within its label, and an order with next hops first.

    A root is its own next hop; a vertex that reaches no root has -1 and is not in the order.
    """
    flood: _Flood = _Flood(incoming, labels)
    root: ConstI32s = int32(roots)
    # Searches that cannot meet are run one by one, which is kinder to the cache.
    apart: cython.bint = labels is not None and len(set(labels[roots].tolist())) == len(roots)
    with cython.nogil:
        for index in range(root.shape[0]):
            flood.reach(root[index], root[index])
            if apart:
                flood.spread()
        flood.spread()
    flood.clock.check()
    return np.asarray(flood.parents), np.asarray(flood.queue)[: flood.queued]


def last_starts(incoming: Arcs, labels: Array, count: int) -> Array:
    """For each label, a vertex that all of it can reach if there is one; -1 for an unused label.

    Search from every vertex not yet reached: such a vertex's search leaves nothing for a later one.
    """
    flood: _Flood = _Flood(incoming, labels)
    start: I32s = filled(count, -1)
    with cython.nogil:
        for v in range(flood.labels.shape[0]):
            if flood.parents[v] < 0:
                flood.reach(v, v)
                flood.spread()
                start[flood.labels[v]] = v
    flood.clock.check()
    return np.asarray(start)


def pieces(arcs: Arcs, labels: Array | None = None, symmetric: cython.bint = True) -> tuple[Array, Array]:
    """The labels' connected pieces, ignoring directions: each vertex's, and each one's lowest vertex."""
    offsets: ConstI32s = arcs.offsets
    heads: ConstI32s = arcs.heads
    label: ConstI32s = np.zeros(arcs.n, np.int32) if labels is None else labels
    # Union-find in which every link leads to a lower vertex; the second pass overwrites it with numbers.
    link: I32s = np.arange(arcs.n, dtype=np.int32)
    lowest: I32s = np.empty(arcs.n, np.int32)
    count: i32 = 0
    clock: Clock = Clock()
    with cython.nogil:
        for v in range(link.shape[0]):
            if clock.spend(8):
                break
            own: i32 = v
            while link[own] != own:
                own = link[own]
            for arc in range(offsets[v], offsets[v + 1]):
                u = heads[arc]
                if ((u < v) | (not symmetric)) & (link[u] != own) and label[u] == label[v]:
                    while link[u] != u:
                        link[u] = link[link[u]]
                        u = link[u]
                    link[max(u, own)] = min(u, own)
                    own = min(u, own)
            link[v] = own
        for v in range(link.shape[0]):
            if link[v] == v:
                lowest[count], link[v] = v, count
                count += 1
            else:
                link[v] = link[link[v]]
    clock.check()
    return np.asarray(link), np.array(lowest[:count])


def crossing(arcs: Arcs, labels: Array) -> Array:
    """For each arc, whether its ends have different labels."""
    offsets: ConstI32s = arcs.offsets
    heads: ConstI32s = arcs.heads
    label: ConstI32s = labels
    flags = np.empty(len(arcs.heads), np.uint8)
    flag: U8s = flags
    with cython.nogil:
        for v in range(label.shape[0]):
            own = label[v]
            for arc in range(offsets[v], offsets[v + 1]):
                flag[arc] = label[heads[arc]] != own
    return flags.view(bool)


def inherit(parents: Array, order: Array, values: Array, step: i32 = 0) -> None:
    """Down a forest, set each value to its parent's plus `step`. Roots keep theirs."""
    parent: ConstI32s = parents
    vertex: ConstI32s = order
    value: I32s = values
    with cython.nogil:
        for index in range(vertex.shape[0]):
            v = vertex[index]
            if parent[v] != v:
                value[v] = value[parent[v]] + step
