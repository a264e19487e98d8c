"""Disjoint paths from one vertex to distinct sinks, and the tightest cut that limits them.

This is unit-capacity flow with every vertex split into an entry and an exit. The split is
implicit: an entry has exactly one residual arc, to its own exit if the vertex is unused and to
its predecessor's exit otherwise, so a search needs to mark entries only. A search costs what it
visits, not the size of the graph.

The paths of one source stay for the next, as *spare* paths. A search that meets one has a way to
its sink, and takes it over from there. So a source next to the last one costs little, however far
off the sinks are.
"""

import cython
import numpy as np
from cython.cimports.glpart._native.clock import Clock
from cython.cimports.glpart._native.types import NO_LIMIT, ConstI32s, I32s, U8s, i32, i64
from cython.cimports.libcpp.vector import vector

from glpart._native.arrays import Arcs, filled

MARKED = cython.declare(i32, 1)
SINK = cython.declare(i32, 2)
TRACED = cython.declare(i32, 4)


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
        # For a vertex on a path: the sink that it leads to, and its steps to there.
        self.end_of: I32s = filled(arcs.n, -1)
        self.steps: I32s = np.empty(arcs.n, np.int32)
        # For a sink of the present source, the last vertex of its path that has changed; else -1.
        self.anchor: I32s = filled(arcs.n, -1)
        self.changed = vector[i32]()

    def paths(self, source: i32, need: i32) -> list[list[int]]:
        """Up to `need` paths, as many as exist, each without the source."""
        with cython.nogil:
            self.route(source, need, NO_LIMIT)
        found = []
        for end in self.ends:
            self._trace(end)
            found.append([self.path[index] for index in reversed(range(self.path.size()))])
        return found

    def tightest_separator(self, source: i32, need: i32) -> list[int]:
        with cython.nogil:
            self.route(source, need, NO_LIMIT)
            self.tighten()
        return list(self.separator)

    def route(self, source: i32, need: i32, budget: i64) -> i32:
        """Find up to `need` disjoint paths and return their number, or -1 if the budget ends first."""
        self._release()
        self.source, self.budget = source, budget
        self._cut_before(source)
        self.before[source] = self.end_of[source] = -1
        self._visit(source, -1)
        for direct in range(2):
            for arc in range(self.first[source], self.last[source]):
                u = self.heads[arc]
                if cython.cast(i32, self.ends.size()) == need or self.budget < 0 or self.clock.stopped:
                    break
                if self._is_goal(u) or (direct == 1 and self.before[u] != source):
                    self._search(u, True)
        self._retrace()
        finished: cython.bint = self.budget >= 0 or cython.cast(i32, self.ends.size()) == need
        self.budget = NO_LIMIT
        return cython.cast(i32, self.ends.size()) if finished else -1

    def forget_paths(self) -> cython.void:
        """Needed before a sink stops being one, or a vertex on a path becomes one."""
        self._release()
        for v in self.used:
            self.before[v] = self.end_of[v] = -1
        self.used.clear()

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

    def _release(self) -> cython.void:
        """The last source's paths become spare."""
        for v in self.queue:
            self.flags[v] &= SINK
        for v in self.ends:
            self.anchor[v] = -1
        self.queue.clear()
        self.came_from.clear()
        self.ends.clear()

    def _is_goal(self, v: i32) -> cython.bint:
        """Whether v is a free sink, or on a spare path."""
        if self.before[v] < 0:
            return self.is_sink(v)
        return self.end_of[v] >= 0 and self.anchor[self.end_of[v]] < 0

    def _visit(self, v: i32, came_from: i32) -> cython.bint:
        """Queue the entry of v, and say whether it is a goal."""
        if self.flags[v] & MARKED:
            return False
        self.flags[v] |= MARKED
        self.queue.push_back(v)
        self.came_from.push_back(came_from)
        return self._is_goal(v)

    def _cut_before(self, v: i32) -> cython.void:
        """Free what comes before v on its spare path, if it is on one."""
        end, u = self.end_of[v], self.before[v]
        while end >= 0 and self.end_of[u] == end:
            v, u = u, self.before[u]
            self.before[v] = self.end_of[v] = -1

    def _exit(self, v: i32) -> i32:
        return v if self.before[v] < 0 else self.before[v]

    def _search(self, start: i32, augment: cython.bint) -> cython.bint:
        """Whether the entry of `start` reaches a goal in the residual graph."""
        base: i32 = self.queue.size()
        index: i32 = base
        work: i32 = 1
        found: cython.bint = self._visit(start, -1)
        while not found and index < cython.cast(i32, self.queue.size()) and work <= self.budget:
            v = self._exit(self.queue[index])
            if v != self.source:
                self._visit(v, index)
                for arc in range(self.first[v], self.last[v]):
                    work += 1
                    if self._visit(self.heads[arc], index):
                        found = True
                        break
            index += 1
        self.clock.spend(work)
        self.budget -= work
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
        v = self.queue[index]
        self._cut_before(v)
        if self.end_of[v] < 0:
            self.end_of[v], self.steps[v] = v, 0
        self.ends.push_back(self.end_of[v])
        self.anchor[self.end_of[v]] = v
        while index >= 0:
            v = self.queue[index]
            index = self.came_from[index]
            u = self.source if index < 0 else self._exit(self.queue[index])
            if self.before[v] < 0:
                self.used.push_back(v)
            end = self.end_of[v]
            if end >= 0 and self.steps[v] < self.steps[self.anchor[end]]:
                self.anchor[end] = v
            self.before[v] = -1 if u == v else u
            if u == v:
                self.end_of[v] = -1
            self.changed.push_back(v)

    def _retrace(self) -> cython.void:
        """Bring `end_of` and `steps` up to date as far as the paths changed, and free what is on none."""
        self.path.clear()
        for end in self.ends:
            v = self.anchor[end]
            steps = self.steps[v]
            while v != self.source:
                self.end_of[v], self.steps[v] = end, steps
                self.flags[v] |= TRACED
                self.path.push_back(v)
                v, steps = self.before[v], steps + 1
        # Rerouting may have closed a stretch of a path into a cycle.
        for start in self.changed:
            v = start
            while self.before[v] >= 0 and not self.flags[v] & TRACED:
                u = self.before[v]
                self.before[v] = self.end_of[v] = -1
                v = u
        for v in self.path:
            self.flags[v] &= ~TRACED
        self.changed.clear()
        self.clock.work += self.path.size()

    def _trace(self, end: i32) -> cython.void:
        """Fill `path` with the path that ends at `end`, backwards."""
        self.path.clear()
        while end != self.source:
            self.path.push_back(end)
            end = self.before[end]
