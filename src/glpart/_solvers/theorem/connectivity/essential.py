"""The connectivity and the essential terminals of every vertex at once.

Three facts, proved in docs/paper.md, keep the searches local:

- A vertex with as many paths as there are terminals (a *full* one) can serve as a sink.
- Behind a tightest cut, the separator can serve as the terminals. We call that a *region*.
- A finished vertex can point straight at its separator in place of its own arcs.

Vertices are taken in random order, so the i-th finds a sink within about n / i vertices. In
between, each finished vertex has its neighbours tried on a small budget, as they can use its paths.
"""

from typing import NamedTuple

import cython
import numpy as np
from cython.cimports.glpart._native.clock import Clock
from cython.cimports.glpart._native.random import Random
from cython.cimports.glpart._native.types import NO_LIMIT, ConstI32s, I32s, U8s, i32, i64
from cython.cimports.glpart._solvers.theorem.connectivity.fan import Fan
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.map import map as ordered_map
from cython.cimports.libcpp.vector import vector

from glpart._native.arrays import Arcs, Array, filled, int32

# The budget of such a try, in arcs for each arc of the vertex and each path that it needs.
NEARBY_WORK = cython.declare(i64, 16)


class Essentials(NamedTuple):
    """Vertex v has connectivity[v] paths, and the essential terminals sets.out(group[v]).

    Terminals are in group -1. If the pass stopped early, `culprit` is the vertex that stopped
    it and the arrays are incomplete; otherwise it is -1.
    """

    connectivity: Array
    group: Array
    sets: Arcs
    culprit: int


@cython.final
@cython.cclass
class _Classifier:
    fan: Fan
    clock: Clock
    k: i32
    # Vertices with fewer arcs are passed over.
    least_degree: i32
    random: Random
    connectivity: I32s
    group: I32s
    groups: ordered_map[vector[i32], i32]
    set_offsets: vector[i32]
    set_members: vector[i32]
    members: vector[i32]
    # Stacks, with a stretch for each open region: vertices to do, and sinks to take back.
    pending: vector[i32]
    new_sinks: vector[i32]
    # Neighbours of finished vertices in the innermost region. Each is tried that way once.
    nearby: vector[i32]
    was_tried: U8s
    # One entry for each open region; there are at most k + 1, as connectivity falls with depth.
    need: vector[i32]
    region_group: vector[i32]
    shortcut: vector[i32]
    pending_base: vector[i32]
    sinks_base: vector[i32]

    def __init__(self, arcs: Arcs, k: i32, need: i32, full: Array, least_degree: i32, clock: Clock) -> None:
        self.least_degree = least_degree
        self.fan = Fan(arcs, k, clock)
        self.clock = clock
        self.k = k
        self.random = Random(0)
        self.connectivity = filled(arcs.n, 0)
        self.group = filled(arcs.n, -1)
        self.was_tried = np.zeros(arcs.n, np.uint8)
        self.set_offsets.push_back(0)
        for v in range(k):
            self.fan.separator.push_back(v)
        known: ConstI32s = int32(full)
        for index in range(known.shape[0]):
            self.group[known[index]] = 0
            self.connectivity[known[index]] = need
            self.fan.set_sink(known[index], True)
        for v in range(k, self.group.shape[0]):
            self.fan.inside.push_back(v)
        self.open_region(need)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def run(self, stop_below: i32, stop_if_none: cython.bint) -> i32:
        while not self.need.empty() and not self.clock.stopped:
            is_nearby: cython.bint = not self.nearby.empty()
            if is_nearby:
                v = self.nearby.back()
                self.nearby.pop_back()
            elif cython.cast(i32, self.pending.size()) > self.pending_base.back():
                v = self.pending.back()
                self.pending.pop_back()
            else:
                self.close_region()
                continue
            degree = self.fan.last[v] - self.fan.first[v]
            if self.group[v] >= 0 or degree < self.least_degree or (is_nearby and self.was_tried[v]):
                continue
            self.was_tried[v] = True
            paths = self.fan.route(
                v, self.need.back(), NEARBY_WORK * degree * self.need.back() if is_nearby else NO_LIMIT
            )
            if paths < 0:
                continue
            if paths < stop_below:
                return v
            if paths < self.need.back() and not self.clock.stopped:
                self.fan.tighten()
                self.open_region(paths)
                if stop_if_none and self.members.empty():
                    return v
            self.finish(v)
        return -1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def finish(self, v: i32) -> cython.void:
        """Record v as full in the innermost region."""
        # A hub's paths are of no use to most of its neighbours, and they would waste their one try.
        is_hub: cython.bint = self.fan.last[v] - self.fan.first[v] > NEARBY_WORK * self.need.back()
        for arc in range(self.fan.first[v], self.fan.first[v] if is_hub else self.fan.last[v]):
            u = self.fan.heads[arc]
            if (
                not (self.fan.is_sink(u) or self.was_tried[u])
                and self.fan.last[u] - self.fan.first[u] >= self.need.back()
            ):
                self.nearby.push_back(u)
        self.connectivity[v] = self.need.back()
        self.group[v] = self.region_group.back()
        self.fan.first[v] = self.shortcut.back()
        self.fan.last[v] = self.shortcut.back() + self.need.back()
        self.add_sink(v)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def add_sink(self, v: i32) -> cython.void:
        if not self.fan.is_sink(v):
            self.fan.set_sink(v, True)
            self.new_sinks.push_back(v)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def open_region(self, need: i32) -> cython.void:
        """Enter the region behind the fan's separator."""
        self.fan.forget_paths()
        self.nearby.clear()
        self.need.push_back(need)
        self.shortcut.push_back(self.fan.heads.size())
        self.sinks_base.push_back(self.new_sinks.size())
        self.members.clear()
        for v in self.fan.separator:
            self.fan.heads.push_back(v)
            self.add_sink(v)
            if v < self.k:
                self.members.push_back(v)
        self.region_group.push_back(self.group_of_members())
        self.pending_base.push_back(self.pending.size())
        # Vertices with too few arcs cannot become sinks, so they wait until sinks are dense.
        for enough in range(2):
            base = self.pending.size()
            for v in self.fan.inside:
                if self.group[v] < 0 and (self.fan.last[v] - self.fan.first[v] >= need) == enough:
                    self.pending.push_back(v)
                    slot = base + self.random.below(self.pending.size() - base)
                    self.pending[self.pending.size() - 1] = self.pending[slot]
                    self.pending[slot] = v

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def close_region(self) -> cython.void:
        self.fan.forget_paths()
        while cython.cast(i32, self.new_sinks.size()) > self.sinks_base.back():
            self.fan.set_sink(self.new_sinks.back(), False)
            self.new_sinks.pop_back()
        self.need.pop_back()
        self.region_group.pop_back()
        self.shortcut.pop_back()
        self.pending_base.pop_back()
        self.sinks_base.pop_back()

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def group_of_members(self) -> i32:
        sort(self.members.begin(), self.members.end())
        if not self.groups.count(self.members):
            self.groups[self.members] = self.set_offsets.size() - 1
            for v in self.members:
                self.set_members.push_back(v)
            self.set_offsets.push_back(self.set_members.size())
        return self.groups[self.members]


def classify(
    arcs: Arcs, k: i32, clock: Clock, stop_below: i32 = 0, stop_if_none: cython.bint = False
) -> Essentials:
    """Classify the vertices of a graph whose terminals are 0..k-1.

    The pass stops at a vertex with fewer than `stop_below` paths, and with `stop_if_none` at
    one that has no essential terminal.
    """
    kernel: _Classifier = _Classifier(arcs, k, k, np.empty(0), 0, clock)
    with cython.nogil:
        culprit = kernel.run(stop_below, stop_if_none)
    clock.check()
    sets = Arcs(int32(kernel.set_offsets), int32(kernel.set_members))
    return Essentials(np.asarray(kernel.connectivity), np.asarray(kernel.group), sets, culprit)


def reach_sinks(arcs: Arcs, k: i32, need: i32, sinks: Array, clock: Clock) -> Array:
    """Which non-terminals are among `sinks`, or have `need` disjoint paths to them and to 0..k-1."""
    kernel: _Classifier = _Classifier(arcs, k, need, sinks, need, clock)
    with cython.nogil:
        kernel.run(0, False)
    clock.check()
    return np.asarray(np.asarray(kernel.connectivity) == need)
