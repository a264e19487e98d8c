"""Contract small connected clusters, so that a connected coarse part is a connected fine part.

In a directed graph only arcs that run both ways are contracted. Roots stay single vertices, and no
cluster spans two groups.

The inner loops compute where they could branch, since a processor cannot foresee such branches.
"""

import math
from functools import partial
from itertools import accumulate, pairwise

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

from glpart._native.arrays import Arcs, Array, filled, int32, sums_by
from glpart._native.parallel import side_by_side
from glpart._solvers.search.level import Level

# Vertices in a cluster. Larger clusters mean fewer levels, which is where the time goes.
CLUSTER_SIZE = 4
_SIZE = cython.declare(i32, CLUSTER_SIZE)
# A level of this many vertices is clustered in two halves at once, unless a greater share of arcs joins
# those.
HALVES_FROM, MOST_BETWEEN_HALVES = 100_000, 0.1


class _Clustering:
    """The clusters among the vertices from `low` to `high`, numbered after the roots."""

    def __init__(
        self, level: Level, labels: Array, heaviest: int, shared: tuple[Array, Array], low: i32, high: i32
    ) -> None:
        """`shared` has each vertex's cluster, and the next member of that."""
        self.offsets, self.heads = level.arcs
        self.strength, self.weight = level.strength, level.weight
        self.outward, self.inward = level.ways
        self.groups = level.groups
        self.labels: ConstI32s = labels
        self.restricted = bool(level.ways.size or len(level.groups) or len(labels) or high - low < level.n)
        self.heaviest, self.typical = heaviest, level.typical[0]
        self.resolution = max(1.0, 4096 / level.mean_degree)
        self.cluster, self.next_member = shared
        self.low, self.high = low, high
        most: i32 = high - low + len(level.roots)
        self.cluster_weight: I64s = np.zeros(most, np.int64)
        self.first_member = np.empty(most, np.int32)
        self.candidates, self.offered = np.empty(most + 1, np.int32), 0
        self.count = 0
        for root in level.roots:
            self.found(root)
        self.roots = self.count
        # The roots are contracted with the first stretch.
        self.skipped = self.roots if low else 0

    def run(self, order: Array | None, clock: Clock) -> None:
        vertex: ConstI32s = np.empty(0, np.int32) if order is None else order
        with cython.nogil:
            for index in range(self.low, self.high):
                v = vertex[index] if vertex.shape[0] else index
                if self.cluster[v] < 0:
                    self.gather(v)
                    if clock.spend(4 * (self.offsets[v + 1] - self.offsets[v])):
                        break
        clock.check()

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
        if not self.low <= self.heads[arc] < self.high:
            return False
        if self.outward.shape[0] and not (self.outward[arc] and self.inward[arc]):
            return False
        if self.groups.shape[0] and self.groups[self.heads[arc]] != self.groups[v]:
            return False
        return self.labels.shape[0] == 0 or self.labels[self.heads[arc]] == self.labels[v]

    def gather(self, v: i32) -> cython.void:
        """Start a cluster at v, or if no neighbour is free, add v to a neighbouring cluster."""
        self.offer_neighbours(v)
        if self.offered == 0 and self.join_neighbour(v):
            return
        self.found(v)
        for size in range(1, _SIZE):
            v = self.best_candidate(self.heaviest - self.cluster_weight[self.count - 1])
            if v < 0:
                break
            self.join(v, self.count - 1)
            if size + 1 < _SIZE:
                self.offer_neighbours(v)
        for index in range(self.offered):
            self.cluster[self.candidates[index]] = max(self.cluster[self.candidates[index]], -1)
        self.offered = 0

    def offer_neighbours(self, v: i32) -> cython.void:
        offered: i32 = self.offered
        for arc in range(self.offsets[v], self.offsets[v + 1]):
            if self.restricted and not self.may_contract(v, arc):
                continue
            u = self.heads[arc]
            state: i32 = self.cluster[u]
            self.candidates[offered] = u
            offered += state == -1
            self.cluster[u] = state - (self.strength[arc] & state >> 31)
        self.offered = offered

    def best_candidate(self, room: i64) -> i32:
        """The one with the strongest tie for its weight, and of those the first."""
        best: i64 = 0
        for index in range(self.offered):
            u = self.candidates[index]
            tie: i32 = max(-1 - self.cluster[u], 0) * (self.weight[u] <= room)
            score: i64 = cython.cast(
                i64, tie * self.typical / (self.weight[u] + self.typical) * self.resolution
            ) + (tie > 0)
            best = max(best, min(score, 0x7FFFFFFF) << 31 | (0x7FFFFFFF - index))
        return self.candidates[0x7FFFFFFF - (best & 0x7FFFFFFF)] if best >> 31 else -1

    def join_neighbour(self, v: i32) -> cython.bint:
        best: i32 = -1
        best_score: f64 = 0
        for arc in range(self.offsets[v], self.offsets[v + 1]):
            u = self.heads[arc]
            if self.may_contract(v, arc) and self.cluster[u] >= self.roots:
                cluster = self.cluster[u]
                total = self.cluster_weight[cluster] + self.weight[v]
                score = self.strength[arc] / (total + self.typical)
                if total <= self.heaviest and score > best_score:
                    best, best_score = cluster, score
        if best >= 0:
            self.join(v, best)
        return best >= 0

    def contract(self, first: i32, total: i32, clock: Clock) -> tuple[Array, Array, Array, Array]:
        """The ends, heads, strengths and ways of the clusters' lists. They are now `first`.. of `total`."""
        directed: cython.bint = self.outward.shape[0] > 0
        # The arcs within a cluster all go to one spare slot.
        spare: i32 = self.heads.shape[0]
        ends: I32s = np.empty(self.count - self.skipped, np.int32)
        heads: I32s = np.empty(spare + 1, np.int32)
        strength: I32s = np.empty(spare + 1, np.int32)
        ways = np.zeros((2, spare + 1 if directed else 0), np.uint8)
        outward: U8s = ways[0]
        inward: U8s = ways[1]
        slot: I32s = filled(total, -1)
        used: i32 = 0
        with cython.nogil:
            for cluster in range(ends.shape[0]):
                start = used
                slot[first + cluster], strength[spare] = spare, 0
                v = self.first_member[self.skipped + cluster]
                while v >= 0:
                    for arc in range(self.offsets[v], self.offsets[v + 1]):
                        other = self.cluster[self.heads[arc]]
                        is_new: i32 = slot[other] < start
                        at: i32 = slot[other] + ((used - slot[other]) & -is_new)
                        strength[used] = 0
                        used += is_new
                        slot[other], heads[at] = at, other
                        strength[at] += self.strength[arc]
                        if directed:
                            outward[at] |= self.outward[arc]
                            inward[at] |= self.inward[arc]
                    v = self.next_member[v]
                slot[first + cluster] = -1
                ends[cluster] = used
                if clock.spend(8 * (used - start)):
                    break
        clock.check()
        return np.asarray(ends), np.asarray(heads), np.asarray(strength), ways

    def weights(self) -> Array:
        return np.asarray(self.cluster_weight)[self.skipped : self.count]


def _stretches(level: Level) -> list[int]:
    middle, (offsets, heads) = level.n // 2, level.arcs
    if level.n < HALVES_FROM:
        return [0, level.n]
    sample = heads[: offsets[middle] : 1 + math.isqrt(len(heads))]
    is_local = np.count_nonzero(sample >= middle) <= MOST_BETWEEN_HALVES * len(sample)
    return [0, middle, level.n] if is_local else [0, level.n]


def coarsen(
    level: Level, heaviest: int, order: Array | None, labels: Array, clock: Clock, threads: int
) -> tuple[Level, Array]:
    """A coarser level and each vertex's cluster. No cluster spans two `labels`, if there are any."""
    cluster, bounds = filled(level.n, -1), _stretches(level) if order is None else [0, level.n]
    shared = cluster, np.empty(level.n, np.int32)
    halves = [_Clustering(level, labels, heaviest, shared, low, high) for low, high in pairwise(bounds)]
    side_by_side([partial(half.run, order) for half in halves], clock, threads)
    weights = [half.weights() for half in halves]
    firsts = [0, *accumulate(map(len, weights))]
    count = firsts.pop()
    if len(halves) > 1:
        cluster[bounds[1] :] += firsts[1] - len(level.roots)
        cluster[level.roots] = np.arange(len(level.roots))
    tasks = [partial(half.contract, first, count) for half, first in zip(halves, firsts)]
    (ends, heads, strength, ways), *others = side_by_side(tasks, clock, threads)
    for more_ends, more_heads, more_strength, more_ways in others:
        used, more = int(ends[len(ends) - 1]), int(more_ends.max(initial=0))
        for array, added in (heads, more_heads), (strength, more_strength), (ways, more_ways):
            array[..., used : used + more] = added[..., :more]
        ends = np.concatenate([ends, used + more_ends])
    used = int(ends[len(ends) - 1])
    coarse = Level(
        Arcs(int32(np.concatenate([[0], ends])), heads[:used]),
        strength[:used],
        np.array([np.concatenate(weights), *(sums_by(cluster, row, count) for row in level.weights[1:])]),
        np.array(ways[:, :used]),
        np.arange(len(level.roots), dtype=np.int32),
        level.rules.contracted(cluster, count),
        tuple(aim.contracted(cluster, count) for aim in level.aims),
    )
    return coarse, cluster
