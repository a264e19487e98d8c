"""Contract small connected clusters, so that a connected coarse part is a connected fine part.

In a directed graph only arcs that run both ways are contracted. Roots stay single vertices, and no
cluster spans two groups.
"""

import cython
import numpy as np
from cython.cimports.glpart._native.clock import Clock
from cython.cimports.glpart._native.types import (
    ConstI32s,
    I32s,
    I64s,
    U8s,
    f64,
    i32,
    i64,
)
from cython.cimports.libcpp.vector import vector

from glpart._core import settings
from glpart._native.arrays import Arcs, Array, filled, sums_by
from glpart._solvers.search.level import Level


class _Clustering:
    def __init__(self, level: Level, labels: Array, heaviest: int, clock: Clock) -> None:
        self.candidates = vector[i32]()
        self.offsets, self.heads = level.arcs
        self.strength, self.weight, self.cluster_size = level.strength, level.weight, settings.CLUSTER_SIZE
        self.outward, self.inward = level.ways
        self.groups = level.groups
        self.labels: ConstI32s = labels
        self.heaviest, self.typical, self.clock = heaviest, level.typical[0], clock
        self.cluster = filled(level.n, -1)
        self.cluster_weight: I64s = np.zeros(level.n, np.int64)
        self.first_member = np.zeros(level.n, np.int32)
        self.next_member = np.empty(level.n, np.int32)
        self.tie = np.zeros(level.n, np.int32)
        self.roots, self.count = len(level.roots), 0
        for root in level.roots:
            self.found(root)

    def found(self, v: i32) -> cython.void:
        self.first_member[self.count] = -1
        self.join(v, self.count)
        self.count += 1

    def join(self, v: i32, cluster: i32) -> cython.void:
        self.cluster[v] = cluster
        self.cluster_weight[cluster] += self.weight[v]
        self.next_member[v] = self.first_member[cluster]
        self.first_member[cluster] = v

    def may_contract(self, v: i32, arc: i32) -> cython.bint:
        if self.outward.shape[0] and not (self.outward[arc] and self.inward[arc]):
            return False
        if self.groups.shape[0] and self.groups[self.heads[arc]] != self.groups[v]:
            return False
        return self.labels.shape[0] == 0 or self.labels[self.heads[arc]] == self.labels[v]

    def gather(self, v: i32) -> cython.void:
        """Start a cluster at v, or if no neighbour is free, add v to a neighbouring cluster."""
        self.offer_neighbours(v)
        if self.candidates.empty() and self.join_neighbour(v):
            return
        self.found(v)
        for size in range(1, self.cluster_size):
            v = self.best_candidate(self.heaviest - self.cluster_weight[self.count - 1])
            if v < 0:
                break
            self.join(v, self.count - 1)
            if size + 1 < self.cluster_size:
                self.offer_neighbours(v)
        for v in self.candidates:
            self.tie[v] = 0
        self.candidates.clear()

    def offer_neighbours(self, v: i32) -> cython.void:
        for arc in range(self.offsets[v], self.offsets[v + 1]):
            u = self.heads[arc]
            if self.cluster[u] < 0 and self.may_contract(v, arc):
                if self.tie[u] == 0:
                    self.candidates.push_back(u)
                self.tie[u] += self.strength[arc]

    def best_candidate(self, room: i64) -> i32:
        best: i32 = -1
        best_tie: f64 = 0
        best_mass: f64 = 1
        for u in self.candidates:
            if self.cluster[u] < 0 and self.weight[u] <= room:
                mass = self.weight[u] + self.typical
                if self.tie[u] * best_mass > best_tie * mass:
                    best, best_tie, best_mass = u, self.tie[u], mass
        return best

    def join_neighbour(self, v: i32) -> cython.bint:
        best: i32 = -1
        best_score: f64 = 0
        for arc in range(self.offsets[v], self.offsets[v + 1]):
            cluster = self.cluster[self.heads[arc]]
            if cluster >= self.roots and self.may_contract(v, arc):
                total = self.cluster_weight[cluster] + self.weight[v]
                score = self.strength[arc] / (total + self.typical)
                if total <= self.heaviest and score > best_score:
                    best, best_score = cluster, score
        if best >= 0:
            self.join(v, best)
        return best >= 0

    def contract(self, fine: Level) -> Level:
        room = self.heads.shape[0]
        directed: cython.bint = self.outward.shape[0] > 0
        offsets: I32s = np.zeros(self.count + 1, np.int32)
        heads: I32s = np.empty(room, np.int32)
        strength: I32s = np.empty(room, np.int32)
        outward: U8s = np.zeros(room if directed else 0, np.uint8)
        inward: U8s = np.zeros(room if directed else 0, np.uint8)
        slot: I32s = filled(self.count, -1)
        used: i32 = 0
        with cython.nogil:
            for cluster in range(self.count):
                start = used
                v = self.first_member[cluster]
                while v >= 0:
                    for arc in range(self.offsets[v], self.offsets[v + 1]):
                        other = self.cluster[self.heads[arc]]
                        if other != cluster:
                            if slot[other] < start:
                                slot[other] = used
                                heads[used] = other
                                strength[used] = 0
                                used += 1
                            strength[slot[other]] += self.strength[arc]
                            if directed:
                                outward[slot[other]] |= self.outward[arc]
                                inward[slot[other]] |= self.inward[arc]
                    v = self.next_member[v]
                offsets[cluster + 1] = used
                if self.clock.spend(8 * (used - start)):
                    break
        others = [sums_by(np.asarray(self.cluster), row, self.count) for row in fine.weights[1:]]
        return Level(
            Arcs(np.asarray(offsets), np.asarray(heads)[:used]),
            np.asarray(strength)[:used],
            np.array([np.asarray(self.cluster_weight)[: self.count], *others]),
            np.array([np.asarray(outward)[:used], np.asarray(inward)[:used]]),
            np.arange(self.roots, dtype=np.int32),
            fine.rules.contracted(np.asarray(self.cluster), self.count),
        )


def coarsen(level: Level, heaviest: int, order: Array, labels: Array, clock: Clock) -> tuple[Level, Array]:
    """A coarser level and each vertex's cluster. No cluster spans two `labels`, if there are any."""
    clustering: _Clustering = _Clustering(level, labels, heaviest, clock)
    vertex: ConstI32s = order
    with cython.nogil:
        for index in range(vertex.shape[0]):
            v = vertex[index]
            if clustering.cluster[v] < 0:
                clustering.gather(v)
                if clock.spend(4 * (clustering.offsets[v + 1] - clustering.offsets[v])):
                    break
    clock.check()
    coarse = clustering.contract(level)
    clock.check()
    return coarse, np.asarray(clustering.cluster)
