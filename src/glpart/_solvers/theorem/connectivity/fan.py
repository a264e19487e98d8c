"""Disjoint paths from one vertex to distinct sinks, and the tightest cut that limits them.

This is unit-capacity flow with every vertex split into an entry and an exit. The split is
implicit: an entry has exactly one residual arc, to its own exit if the vertex is unused and to
its predecessor's exit otherwise, so a search needs to mark entries only. A search costs what it
visits, not the size of the graph.
"""

import cython
import numpy as np
from cython.cimports.glpart._native.clock import Clock
from cython.cimports.glpart._native.types import ConstI32s, I32s, U8s, i32
from cython.cimports.libcpp.vector import vector

from glpart._native.arrays import Arcs, filled

MARKED = cython.declare(i32, 1)
SINK = cython.declare(i32, 2)


class Fan:
    """Vertices 0..k-1 start as the sinks. The arcs out of v are heads[first[v]:last[v]]."""

    def __init__(self, arcs: Arcs, k: i32, clock: Clock) -> None:
        self.clock = clock
        heads: ConstI32s = arcs.heads
        self.heads = vector[i32]()
        self.heads.resize(heads.shape[0])
        for arc in range(heads.shape[0]):
            self.heads[arc] = heads[arc]
        self.first = arcs.offsets[: arcs.n].copy()
        self.last = arcs.offsets[1:].copy()
        self.before: I32s = filled(arcs.n, -1)
        self.flags: U8s = np.where(np.arange(arcs.n) < k, SINK, 0).astype(np.uint8)
        # Entries of failed searches stay queued and marked: no later path can use them.
        self.queue = vector[i32]()
        self.came_from = vector[i32]()
        self.used = vector[i32]()
        self.ends = vector[i32]()
        self.path = vector[i32]()
        self.separator = vector[i32]()
        self.inside = vector[i32]()

    def paths(self, source: i32, need: i32) -> list[list[int]]:
        """Up to `need` paths, as many as exist, each without the source."""
        with cython.nogil:
            self.route(source, need)
        found = []
        for end in self.ends:
            self._trace(end)
            found.append([self.path[index] for index in reversed(range(self.path.size()))])
        return found

    def tightest_separator(self, source: i32, need: i32) -> list[int]:
        with cython.nogil:
            self.route(source, need)
            self.tighten()
        return list(self.separator)

    def route(self, source: i32, need: i32) -> i32:
        """Find up to `need` disjoint paths and return their number."""
        self._clear()
        self.source = source
        self._visit(source, -1)
        count: i32 = 0
        for direct in range(2):
            for arc in range(self.first[source], self.last[source]):
                u = self.heads[arc]
                if count == need or self.clock.stopped:
                    return count
                if (direct == 1 or self.is_sink(u)) and self.before[u] != source:
                    count += self._search(u, True)
        return count

    def tighten(self) -> cython.void:
        """After a maximum flow, fill `separator` and list in `inside` what it cuts off.

        On each path the separator holds the last vertex whose entry cannot reach a free sink.
        """
        self.separator.clear()
        for end in self.ends:
            self._trace(end)
            index: i32 = self.path.size() - 1
            while index > 0 and not self._search(self.path[index - 1], False):
                index -= 1
            self.separator.push_back(self.path[index])
        self.inside.clear()
        for v in self.queue:
            if self.before[v] != self.source:
                self.inside.push_back(self._exit(v))

    def set_sink(self, v: i32, sink: cython.bint) -> cython.void:
        self.flags[v] = (self.flags[v] & MARKED) | (SINK if sink else 0)

    def is_sink(self, v: i32) -> cython.bint:
        return self.flags[v] & SINK != 0

    def _clear(self) -> cython.void:
        for v in self.queue:
            self.flags[v] &= SINK
        for v in self.used:
            self.before[v] = -1
        self.queue.clear()
        self.came_from.clear()
        self.used.clear()
        self.ends.clear()

    def _visit(self, v: i32, came_from: i32) -> cython.bint:
        """Queue the entry of v, and say whether it is a free sink."""
        flags = self.flags[v]
        if flags & MARKED:
            return False
        self.flags[v] = flags | MARKED
        self.queue.push_back(v)
        self.came_from.push_back(came_from)
        return flags != 0 and self.before[v] < 0

    def _exit(self, v: i32) -> i32:
        return v if self.before[v] < 0 else self.before[v]

    def _search(self, start: i32, augment: cython.bint) -> cython.bint:
        """Whether the entry of `start` reaches a free sink in the residual graph."""
        base: i32 = self.queue.size()
        index: i32 = base
        work: i32 = 1
        found: cython.bint = self._visit(start, -1)
        while not found and index < cython.cast(i32, self.queue.size()):
            v = self._exit(self.queue[index])
            if v != self.source:
                self._visit(v, index)
                for arc in range(self.first[v], self.last[v]):
                    if self._visit(self.heads[arc], index):
                        found = True
                        break
                work += self.last[v] - self.first[v]
            index += 1
        self.clock.spend(work)
        if found:
            if augment:
                self._augment()
            for index in range(base, cython.cast(i32, self.queue.size())):
                self.flags[self.queue[index]] &= SINK
            self.queue.resize(base)
            self.came_from.resize(base)
        return found

    def _augment(self) -> cython.void:
        index: i32 = self.queue.size() - 1
        self.ends.push_back(self.queue[index])
        while index >= 0:
            v = self.queue[index]
            index = self.came_from[index]
            u = self.source if index < 0 else self._exit(self.queue[index])
            self.before[v] = -1 if u == v else u
            self.used.push_back(v)

    def _trace(self, end: i32) -> cython.void:
        """Fill `path` with the path that ends at `end`, backwards."""
        self.path.clear()
        while end != self.source:
            self.path.push_back(end)
            end = self.before[end]
