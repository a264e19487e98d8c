"""GLDAGPartition: on a DAG with out-degrees of at least k, in O(m log n).

A part always takes the earliest of its pre-terminals in a topological order. That vertex has no
predecessor in common with the part, so no out-degree falls and the hypothesis survives.
"""

import cython
import numpy as np
from cython.cimports.glpart._native.clock import Clock
from cython.cimports.glpart._native.types import ConstI32s, I32s, i32
from cython.cimports.libcpp.queue import priority_queue

from glpart._core.problems.problem import Problem
from glpart._native.arrays import Array, filled


def low_degree_vertex(problem: Problem) -> int | None:
    """A vertex, other than a root, with fewer than k arcs out."""
    degrees = problem.arcs.degrees()
    degrees[problem.given_roots] = problem.k
    v = int(degrees.argmin())
    return v if degrees[v] < problem.k else None


def sinks_first(problem: Problem, clock: Clock) -> Array:
    """The roots, then each vertex after all its heads. It omits whatever reaches a cycle."""
    offsets: ConstI32s = problem.incoming.offsets
    tails: ConstI32s = problem.incoming.heads
    degrees, order = problem.arcs.degrees(), np.empty(problem.n, np.int32)
    degrees[problem.given_roots] = 0
    order[: problem.k] = problem.given_roots
    waiting: I32s = degrees
    queue: I32s = order
    count: i32 = problem.k
    index: i32 = 0
    with cython.nogil:
        while index < count and not clock.stopped:
            v = queue[index]
            index += 1
            for arc in range(offsets[v], offsets[v + 1]):
                waiting[tails[arc]] -= 1
                if waiting[tails[arc]] == 0:
                    queue[count] = tails[arc]
                    count += 1
            clock.spend(offsets[v + 1] - offsets[v])
    clock.check()
    return order[:count]


def find_cycle(problem: Problem, order: Array) -> list[int]:
    """A cycle among the vertices that `sinks_first` omitted, given that none of them is a sink."""
    omitted = np.ones(problem.n, bool)
    omitted[order] = False
    position: dict[int, int] = {}
    v = int(omitted.argmax())
    while v not in position:
        position[v] = len(position)
        heads = problem.arcs.out(v)
        v = int(heads[omitted[heads]][0])
    return list(position)[position[v] :]


@cython.final
@cython.cclass
class _Harvest:
    """Grows one part after another. A vertex's `height` is its place in the sinks-first order."""

    offsets: ConstI32s
    tails: ConstI32s
    order: ConstI32s
    height: I32s
    label: I32s
    offered_to: I32s
    heap: priority_queue[i32]
    part: i32
    clock: Clock

    def __init__(self, problem: Problem, order: Array, labels: Array, clock: Clock) -> None:
        self.offsets, self.tails = problem.incoming
        self.order, self.label, self.clock = order, labels, clock
        heights = np.empty(problem.n, np.int32)
        heights[order] = np.arange(problem.n, dtype=np.int32)
        self.height = heights
        self.offered_to = filled(problem.n, -1)

    def begin(self, part: i32) -> None:
        self.part = part
        self.heap = priority_queue[i32]()
        self.offer_predecessors(self.order[part])

    def take(self, most: i32) -> Array:
        """Add up to `most` vertices to the part, and return them in the order taken."""
        taken: I32s = np.empty(most, np.int32)
        count: i32 = 0
        with cython.nogil:
            while count < most and not self.heap.empty() and not self.clock.stopped:
                v = self.order[self.heap.top()]
                self.heap.pop()
                self.label[v] = self.part
                taken[count] = v
                count += 1
                self.offer_predecessors(v)
        self.clock.check()
        return np.asarray(taken)[:count]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def offer_predecessors(self, v: i32) -> cython.void:
        for arc in range(self.offsets[v], self.offsets[v + 1]):
            u = self.tails[arc]
            if self.label[u] < 0 and self.offered_to[u] != self.part:
                self.offered_to[u] = self.part
                self.heap.push(self.height[u])
        self.clock.spend(2 * (self.offsets[v + 1] - self.offsets[v]))


def solve(problem: Problem, order: Array, clock: Clock) -> Array:
    """Labels, given the complete order from `sinks_first` and out-degrees of at least k."""
    labels = filled(problem.n, -1)
    labels[problem.given_roots] = np.arange(problem.k)
    harvest = _Harvest(problem, order, labels, clock)
    rooms, heaviest = problem.room(), max(1, int(problem.weights.max()))
    room_left = all_room = sum(rooms)
    weight_left = problem.total - int(problem.weights[problem.given_roots].sum())
    # The roomiest part goes last and takes the rest, weightless vertices too.
    *parts, last = sorted(range(problem.k), key=rooms.__getitem__)
    for part in parts:
        clock.report("dag", 1 - room_left / max(1, all_room))
        # Spare capacity is shared out, so that the last parts are not left with their roots alone.
        wanted = -(-rooms[part] * weight_left // max(1, room_left))
        room_left -= rooms[part]
        harvest.begin(part)
        chunk = 0
        while wanted > 0:
            # Weights may be of any size, so they are added up here; chunks at most double the work.
            chunk = min(max(wanted // heaviest, 2 * chunk, 1), problem.n)
            taken = harvest.take(chunk)
            if not len(taken):
                break
            sums = np.cumsum(problem.weights[taken])
            keep = min(len(taken), int(np.searchsorted(sums, wanted)) + 1)
            labels[taken[keep:]] = -1
            wanted -= int(sums[keep - 1])
            weight_left -= int(sums[keep - 1])
    labels[labels < 0] = last
    return labels
