"""Shortest ways to a part's root through the whole graph. A search costs what it visits."""

import cython
import numpy as np
from cython.cimports.glpart._native.clock import Clock
from cython.cimports.glpart._native.random import Random
from cython.cimports.glpart._native.types import ConstF64s, ConstI32s, F64s, I32s, f64, i32, i64
from cython.cimports.libc.math import INFINITY
from cython.cimports.libcpp.queue import priority_queue
from cython.cimports.libcpp.utility import pair
from cython.cimports.libcpp.vector import vector

from glpart._native.arrays import Arcs, Array

# Vertices tried at one distance from the best root so far, before nearer ones are.
TRIES = cython.declare(i32, 4)
NEARBY = cython.declare(i32, 8)
# From a start that may be far off, the first steps reach one in this many of the part's vertices.
FAR = cython.declare(i32, 16)


@cython.final
@cython.cclass
class Paths:
    """`incoming` has the arcs into each vertex, and `lengths` theirs; if that is empty, each is 1."""

    offsets: ConstI32s
    tails: ConstI32s
    lengths: ConstF64s
    mass: ConstF64s
    label: ConstI32s
    count: I32s
    clock: Clock
    random: Random
    # Infinite, except for the `touched` vertices of the last search.
    distance: F64s
    touched: vector[i32]
    settled: vector[i32]
    heap: priority_queue[pair[f64, i32]]
    # For a part's vertex, a lower bound on the part's cost with that root.
    bound: F64s
    candidates: vector[i32]
    # The best root of the part at hand so far, and its cost.
    root: i32
    best: f64
    # No search goes farther.
    radius: f64

    def __init__(self, incoming: Arcs, lengths: Array, mass: Array, labels: Array, clock: Clock) -> None:
        self.offsets, self.tails = incoming
        self.lengths, self.mass, self.label, self.clock = lengths, mass, labels, clock
        self.count = np.bincount(labels).astype(np.int32)
        self.distance, self.radius = np.full(incoming.n, np.inf), INFINITY

    def costs(self, roots: Array) -> Array:
        """For each part, the sum of mass times distance to its root."""
        root: ConstI32s = roots
        cost: F64s = np.empty(len(roots))
        with cython.nogil:
            for part in range(root.shape[0]):
                cost[part] = self.explore(root[part], 0, self.label.shape[0])
        self.clock.check()
        return np.asarray(cost)

    def distances(self, roots: Array) -> Array:
        """Each vertex's distance to the root of its part, which need not lie in that part."""
        root: ConstI32s = roots
        found: F64s = np.full(self.label.shape[0], np.inf)
        with cython.nogil:
            for part in range(root.shape[0]):
                self.begin(root[part])
                self.settle(part, 0, self.label.shape[0])
                for v in self.settled:
                    if self.label[v] == part:
                        found[v] = self.distance[v]
        self.clock.check()
        return np.asarray(found)

    def within(self, centres: Array, radius: f64) -> Array:
        """The vertices of the first part that are no farther than this from one of the centres."""
        centre: ConstI32s = centres
        self.radius = radius
        with cython.nogil:
            self.begin(centre[0])
            for at in range(1, centre.shape[0]):
                self.add_source(centre[at])
            self.settle(0, 0, self.label.shape[0])
        self.clock.check()
        return np.array(self.settled, np.int32)

    def around(
        self, roots: Array, beyond: Array, most: Array, radius: f64 = np.inf
    ) -> tuple[Array, Array, Array]:
        """The vertices nearest each root and their distances, with where each root's stretch begins.

        A search goes `beyond` its part by that many vertices, but settles no more than `most`, and none that
        is farther than the radius.
        """
        self.radius = radius
        root: ConstI32s = roots
        extra: ConstI32s = beyond
        limit: ConstI32s = most
        # Pages that are never written cost no memory.
        vertex: I32s = np.empty(int(most.sum(dtype=np.int64)), np.int32)
        distance: F64s = np.empty(vertex.shape[0])
        begin: I32s = np.zeros(len(roots) + 1, np.int32)
        used: i32 = 0
        with cython.nogil:
            for part in range(root.shape[0]):
                self.explore(root[part], extra[part], limit[part])
                for v in self.settled:
                    vertex[used], distance[used] = v, self.distance[v]
                    used += 1
                begin[part + 1] = used
        self.clock.check()
        return np.asarray(begin), np.asarray(vertex)[:used], np.asarray(distance)[:used]

    def best_roots(self, starts: Array, eligible: Array, *, near: cython.bint, proof_work: i64) -> Array:
        """Walk each root downhill from its start, in short steps if that is `near` the best.

        Then, for as long as `proof_work` lasts, try every eligible vertex that no bound rules out.
        """
        roots = starts.copy()
        root: I32s = roots
        self.bound = np.where(eligible, 0.0, np.inf)
        self.random = Random(0)
        with cython.nogil:
            for part in range(root.shape[0]):
                root[part] = self.descend(
                    root[part], NEARBY if near else max(self.count[part] // FAR, NEARBY)
                )
            limit: i64 = self.clock.work + proof_work
            for part in range(root.shape[0]):
                if self.clock.work < limit:
                    root[part] = self.prove(root[part], limit)
        self.clock.check()
        return roots

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def descend(self, root: i32, reach: i32) -> i32:
        """Try random ones of the `reach` vertices nearest the root, fewer after each round of failures."""
        self.begin_at(root)
        failures: i32 = 0
        while not self.clock.stopped:
            reach = min(reach, cython.cast(i32, self.candidates.size()))
            if failures >= (reach if reach <= NEARBY else TRIES):
                if reach <= NEARBY:
                    break
                reach, failures = max(reach // 4, NEARBY), 0
            v = self.candidates[failures if reach <= NEARBY else self.random.below(reach)]
            failures += 1
            if self.improves(v):
                failures = 0
                self.list_candidates()
        return self.root

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def prove(self, root: i32, limit: i64) -> i32:
        """The farthest vertices go first, as their high costs rule out the most."""
        self.begin_at(root)
        while not self.candidates.empty() and self.clock.work < limit and not self.clock.stopped:
            self.improves(self.candidates.back())
            self.candidates.pop_back()
        return self.root

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def begin_at(self, root: i32) -> cython.void:
        self.root, self.best = root, self.evaluate(root)
        self.list_candidates()

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def improves(self, v: i32) -> cython.bint:
        """Make v the root if it is a better one."""
        cost: f64 = self.evaluate(v) if self.bound[v] < self.best else INFINITY
        if cost >= self.best:
            return False
        self.root, self.best = v, cost
        return True

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def list_candidates(self) -> cython.void:
        self.candidates.clear()
        for v in self.settled:
            if v != self.root and self.label[v] == self.label[self.root]:
                self.candidates.push_back(v)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def evaluate(self, root: i32) -> f64:
        """Going by way of v is no shortcut, so v as the root saves at most its distance for all the mass."""
        cost = self.explore(root, 0, self.label.shape[0])
        total: f64 = 0
        for v in self.settled:
            total += self.mass[v] * (self.label[v] == self.label[root])
        for v in self.settled:
            if self.label[v] == self.label[root]:
                self.bound[v] = max(self.bound[v], cost - total * self.distance[v])
        return cost

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def explore(self, root: i32, beyond: i32, most: i32) -> f64:
        """Fill `settled`, nearest first, and return the cost of the root's part as far as it is there."""
        self.begin(root)
        return self.settle(self.label[root], beyond, most)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def begin(self, root: i32) -> cython.void:
        for v in self.touched:
            self.distance[v] = INFINITY
        self.touched.clear()
        self.settled.clear()
        self.heap = priority_queue[pair[f64, i32]]()
        self.add_source(root)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def add_source(self, v: i32) -> cython.void:
        self.touched.push_back(v)
        self.heap.push(pair[f64, i32](0, v))
        self.distance[v] = 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def settle(self, part: i32, beyond: i32, most: i32) -> f64:
        missing = self.count[part]
        cost: f64 = 0
        while (missing > 0 or beyond > 0) and most > 0:
            v = self.nearest_unsettled()
            if v < 0 or self.distance[v] > self.radius:
                break
            if self.clock.spend(self.offsets[v + 1] - self.offsets[v]):
                break
            self.settled.push_back(v)
            most -= 1
            beyond -= missing == 0
            if self.label[v] == part:
                missing -= 1
                cost += self.mass[v] * self.distance[v]
            self.relax(v)
        return cost

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def nearest_unsettled(self) -> i32:
        if not self.lengths.shape[0]:
            return self.touched[self.settled.size()] if self.settled.size() < self.touched.size() else -1
        while not self.heap.empty():
            v = self.heap.top().second
            current: cython.bint = -self.heap.top().first == self.distance[v]
            self.heap.pop()
            self.clock.work += 8
            if current:
                return v
        return -1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def relax(self, v: i32) -> cython.void:
        measured: cython.bint = self.lengths.shape[0] > 0
        here = self.distance[v]
        for arc in range(self.offsets[v], self.offsets[v + 1]):
            u = self.tails[arc]
            through = here + (self.lengths[arc] if measured else 1)
            if through < self.distance[u]:
                if self.distance[u] == INFINITY:
                    self.touched.push_back(u)
                self.distance[u] = through
                if measured:
                    self.heap.push(pair[f64, i32](-through, u))
