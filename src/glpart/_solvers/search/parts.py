"""A partition whose parts stay connected, with moves that can be undone.

A move takes two calls. `detach(v)` finds the *group*: v and whatever would lose its way to the
root without v. `move_group` then gives the group to a part that v has an arc into.
"""

from __future__ import annotations

import cython
import numpy as np
from cython.cimports.glpart._native.clock import Clock
from cython.cimports.glpart._native.random import Random
from cython.cimports.glpart._native.types import (
    ConstF64s,
    ConstI32s,
    ConstI64s,
    ConstU8s,
    I32s,
    I64s,
    f64,
    i32,
    i64,
)
from cython.cimports.glpart._solvers.search.score import Score
from cython.cimports.libcpp.vector import vector

from glpart._native import traversal
from glpart._native.arrays import Array, filled, int32
from glpart._solvers.search.level import Level, Ranges

# The border vertices at which a score with terms measures its unit.
UNIT_SAMPLE = 200
# The most neighbours for which the quick test of connectivity is tried.
FEW = cython.declare(i32, 16)


class Parts:
    """The labels must be connected. Directed levels must have roots.

    `border[part]` holds every vertex of the part with a foreign neighbour, among stale entries.
    In a directed graph, each vertex but the root has an arc to one of lower `rank` in its part.
    `mark` is zero between calls. `weight`, `load`, `lower` and `upper` hold the main measure
    first, and then the others. A `pinned` vertex never moves. While the parts are `strict`,
    no exchange takes a term of the `score` farther above its limit.
    """

    def __init__(
        self, level: Level, labels: Array, k: i32, clock: Clock, listed: Array | None = None
    ) -> None:
        """Where `listed` is negative, a vertex is known to have no foreign neighbour. It is used up."""
        self.level, self.k, self.clock = level, k, clock
        self.offsets: ConstI32s = level.arcs.offsets
        self.heads: ConstI32s = level.arcs.heads
        self.strength, self.roots = level.strength, level.roots
        self.weight: ConstI64s = level.weights.ravel()
        self.n, self.measures = level.n, len(level.weights)
        self.per_typical: ConstF64s = 1 / level.typical
        self.outward: ConstU8s = level.ways[0]
        self.inward: ConstU8s = level.ways[1]
        self.directed = level.ways.size > 0
        self.label: I32s = np.array(labels, np.int32)
        pinned, self.strict = level.rules.pinned, False
        self.pinned: ConstU8s = np.empty(0, np.uint8) if pinned is None else pinned.view(np.uint8)
        self.score = Score(level, np.asarray(self.label), k, clock)
        self.load: I64s = np.zeros(k * self.measures, np.int64)
        self.count: I32s = np.zeros(k, np.int32)
        self.listed_in: I32s = filled(level.n, 0) if listed is None else listed
        self.mark = np.zeros(level.n, np.int32)
        self.rank = np.zeros(level.n if self.directed else 0, np.int64)
        if self.directed:
            np.asarray(self.rank)[traversal.forest(level.incoming, level.roots, int32(labels))[1]] = (
                np.arange(level.n)
            )
        self.group, self.queue = vector[i32](), vector[i32]()
        self.leader, self.waiting = vector[i32](), vector[i32]()
        self.journal_vertex, self.journal_label = vector[i32](), vector[i32]()
        self.journal_rank = vector[i64]()
        self.near, self.joined, self.seen = (np.empty(size, np.int32) for size in (FEW, FEW, FEW + FEW * FEW))
        self.border = vector[vector[i32]]()
        self.border.resize(k)
        with cython.nogil:
            for v in range(self.label.shape[0]):
                part = self.label[v]
                self.load[part] += self.weight[v]
                self.count[part] += 1
                if self.listed_in[v] >= 0:
                    self.listed_in[v] = -1
                    if self._is_beside_others(v, part):
                        self._enlist(v)
            for measure in range(1, self.measures):
                for v in range(self.label.shape[0]):
                    self.load[measure * k + self.label[v]] += self.weight[measure * self.n + v]
        if self.score.count > self.score.limited:
            border = np.flatnonzero(np.asarray(self.listed_in) >= 0)
            self.score.calibrate(border[:: 1 + len(border) // UNIT_SAMPLE].tolist())
        clock.check(len(level.strength))

    def aim(self, ranges: Ranges) -> None:
        self.lower: ConstI64s = ranges.lower.ravel()
        self.upper: ConstI64s = ranges.upper.ravel()

    def total_miss(self) -> float:
        total: f64 = 0
        for part in range(self.k):
            total += self.miss(part, 0)
        return total

    def outside(self, part: i32, measure: i32, load: i64) -> f64:
        """How far a load would lie outside the part's range, in typical weights."""
        at = measure * self.k + part
        return max(self.lower[at] - load, load - self.upper[at], 0) * self.per_typical[measure]

    def miss(self, part: i32, first_measure: i32) -> f64:
        total: f64 = 0
        for measure in range(first_measure, self.measures):
            total += self.outside(part, measure, self.load[measure * self.k + part])
        return total

    def labels(self) -> Array:
        self.clock.check()
        return np.array(self.label)

    def projected(self, level: Level, cluster: Array) -> Parts:
        """The same parts on the finer level, whose vertices form these clusters."""
        member_of: ConstI32s = cluster
        labels: I32s = np.empty(level.n, np.int32)
        listed: I32s = np.empty(level.n, np.int32)
        with cython.nogil:
            for v in range(member_of.shape[0]):
                labels[v], listed[v] = self.label[member_of[v]], self.listed_in[member_of[v]]
        return Parts(level, np.asarray(labels), self.k, self.clock, np.asarray(listed))

    def loads(self) -> Array:
        return np.array(self.load[: self.k])

    def border_size(self) -> int:
        total: i64 = 0
        for part in range(self.k):
            total += self.border[part].size()
        return total

    def cut(self) -> int:
        total: i64 = 0
        for part in range(self.k):
            self.refresh_border(part)
            for v in self.border[part]:
                for arc in range(self.offsets[v], self.offsets[v + 1]):
                    if self.label[self.heads[arc]] != part:
                        total += self.strength[arc]
        return total // 2

    def refresh_border(self, part: i32) -> cython.void:
        """Drop the stale entries of a part's border."""
        kept: i32 = 0
        work: i64 = 0
        for v in self.border[part]:
            if self.listed_in[v] == part:
                self.listed_in[v] = -1
                work += self.offsets[v + 1] - self.offsets[v]
                self.border[part][kept] = v
                kept += self._is_beside_others(v, part)
        self.border[part].resize(kept)
        for v in self.border[part]:
            self.listed_in[v] = part
        self.clock.spend(work)

    def border_vertex(self, part: i32, random: Random) -> i32:
        """A random vertex of the part that is on its border or lately was, or -1 if it has none."""
        while not self.border[part].empty():
            v = self.border[part][random.below(self.border[part].size())]
            if self.label[v] == part:
                return v
            self.refresh_border(part)
        return -1

    def _is_beside_others(self, v: i32, part: i32) -> cython.bint:
        others: i32 = 0
        for arc in range(self.offsets[v], self.offsets[v + 1]):
            others |= self.label[self.heads[arc]] ^ part
        return others != 0

    def contact(self, v: i32, part: i32) -> i32:
        """A vertex of the part that v has an arc to, or -1."""
        for arc in range(self.offsets[v], self.offsets[v + 1]):
            if self.label[self.heads[arc]] == part and (not self.directed or self.outward[arc]):
                return self.heads[arc]
        return -1

    def detach(self, v: i32, effort: i64) -> i64:
        """The weight of v's group, or -1 if v must stay or about `effort` arcs did not settle it."""
        part = self.label[v]
        if self.count[part] == 1 or (self.roots.shape[0] and self.roots[part] == v):
            return -1
        self.group.clear()
        self.group.push_back(v)
        if not self.settle(effort):
            return -1
        weight: i64 = 0
        for u in self.group:
            weight += self.weight[u]
        return weight

    def settle(self, effort: i64) -> cython.bint:
        """Add to the group what hangs on it, and say whether all of that may move."""
        v, size = self.group[0], self.group.size()
        self.queue.clear()
        settled: cython.bint = (
            self._find_stranded(v, effort)
            if self.directed
            else (size == 1 and self._neighbours_meet(v)) or self._find_hanging(effort)
        )
        for index in range(size):
            self.mark[self.group[index]] = 0
        for u in self.queue:
            self.mark[u] = 0
        for index in range(self.group.size() if self.pinned.shape[0] else 0):
            settled &= not self.pinned[self.group[index]]
        return settled

    def rank_anew(self, part: i32) -> cython.bint:
        """After `relabel` in a directed graph: whether all of the part reaches its root."""
        self.queue.assign(1, self.roots[part])
        self.mark[self.roots[part]] = 1
        index: i32 = 0
        while index < cython.cast(i32, self.queue.size()):
            v = self.queue[index]
            self.rank[v] = index
            index += 1
            for arc in range(self.offsets[v], self.offsets[v + 1]):
                u = self.heads[arc]
                if self.inward[arc] and self.label[u] == part and not self.mark[u]:
                    self.mark[u] = 1
                    self.queue.push_back(u)
            self.clock.work += self.offsets[v + 1] - self.offsets[v]
        for v in self.queue:
            self.mark[v] = 0
        return index == self.count[part]

    def move_group(self, part: i32) -> f64:
        """Move the last group found, and return by how much the score fell."""
        gain: f64 = 0 if self.score.terms.empty() else self.score.total()
        rank: i64 = self.rank[self.contact(self.group[0], part)] if self.directed else 0
        for v in self.group:
            gain += self.step(v, part)
            if self.directed:
                rank += 1
                self.rank[v] = rank
        return gain if self.score.terms.empty() else gain - self.score.total()

    def step(self, v: i32, part: i32) -> i32:
        """Like `relabel`, but it can be rolled back. Returns by how much the cut fell."""
        gain = self.score.cut_gain(v, part)
        self._remember(v)
        self.relabel(v, part)
        return gain

    def checkpoint(self) -> i64:
        return self.journal_vertex.size()

    def roll_back(self, checkpoint: i64) -> cython.void:
        while self.checkpoint() > checkpoint:
            v = self.journal_vertex.back()
            self.relabel(v, self.journal_label.back())
            self.journal_vertex.pop_back()
            self.journal_label.pop_back()
            if self.directed:
                self.rank[v] = self.journal_rank.back()
                self.journal_rank.pop_back()

    def commit(self) -> cython.void:
        """Forget the journal. Checkpoint 0 is now the present state."""
        self.journal_vertex.clear()
        self.journal_label.clear()
        self.journal_rank.clear()

    def _remember(self, v: i32) -> cython.void:
        self.journal_vertex.push_back(v)
        self.journal_label.push_back(self.label[v])
        if self.directed:
            self.journal_rank.push_back(self.rank[v])

    def relabel(self, v: i32, part: i32) -> cython.void:
        """Move v alone and unrecorded. The caller sees to it that the parts end up connected."""
        old = self.label[v]
        if not self.score.terms.empty():
            self.score.move(v, old, part)
        for measure in range(self.measures):
            self.load[measure * self.k + old] -= self.weight[measure * self.n + v]
            self.load[measure * self.k + part] += self.weight[measure * self.n + v]
        self.count[old] -= 1
        self.count[part] += 1
        self.label[v] = part
        self._enlist(v)
        for arc in range(self.offsets[v], self.offsets[v + 1]):
            if (self.label[self.heads[arc]] == old) & (self.listed_in[self.heads[arc]] != old):
                self._enlist(self.heads[arc])
        self.clock.spend(self.offsets[v + 1] - self.offsets[v])

    def _enlist(self, v: i32) -> cython.void:
        if self.listed_in[v] != self.label[v]:
            self.listed_in[v] = self.label[v]
            self.border[self.label[v]].push_back(v)

    def _find_hanging(self, effort: i64) -> cython.bint:
        """Undirected: search from all of the group's neighbours at once, merging pieces that meet.

        A vertex is marked with its piece, counted from 1; `waiting` counts a piece's queued
        vertices. The search ends when one piece is left open, unless the root's has closed.
        """
        part = self.label[self.group[0]]
        for v in self.group:
            self.mark[v] = -1
        self.leader.assign(1, 0)
        self.waiting.assign(1, 0)
        for v in self.group:
            for arc in range(self.offsets[v], self.offsets[v + 1]):
                if self.label[self.heads[arc]] == part and not self.mark[self.heads[arc]]:
                    self.queue.push_back(self.heads[arc])
                    self.mark[self.heads[arc]] = self.queue.size()
                    self.leader.push_back(self.queue.size())
                    self.waiting.push_back(1)
            self.clock.work += self.offsets[v + 1] - self.offsets[v]
        still_open: i32 = self.queue.size()
        main: i32 = 0
        closed: i32 = 0
        index: i32 = 0
        work: i64 = 0
        while still_open > (main == 0) and work <= effort:
            u = self.queue[index]
            index += 1
            piece = self._leader(self.mark[u])
            for arc in range(self.offsets[u], self.offsets[u + 1]):
                work += 1
                head = self.heads[arc]
                if self.label[head] != part:
                    continue
                if self.mark[head] == 0:
                    self.mark[head] = piece
                    self.queue.push_back(head)
                    self.waiting[piece] += 1
                elif (
                    self.mark[head] > 0
                    and self.mark[head] != piece
                    and (other := self._leader(self.mark[head])) != piece
                ):
                    self.leader[other] = piece
                    self.waiting[piece] += self.waiting[other]
                    still_open -= 1
                    if still_open == 1 and main == 0:
                        self.waiting[piece] += 1
                        break
            self.waiting[piece] -= 1
            if self.waiting[piece] == 0:
                still_open -= 1
                closed += 1
                if self.roots.shape[0] and self._leader(self.mark[self.roots[part]]) == piece:
                    main = piece
        self.clock.spend(work)
        if still_open > (main == 0):
            return False
        if closed:
            for u in self.queue:
                piece = self._leader(self.mark[u])
                if self.waiting[piece] == 0 and piece != main:
                    self.group.push_back(u)
        return True

    def _neighbours_meet(self, v: i32) -> cython.bint:
        """Whether triangles and squares join v's neighbours in its part. Each has a bit in the marks.

        That settles most tests, and with few branches.
        """
        part = self.label[v]
        count: i32 = 0
        if self.offsets[v + 1] - self.offsets[v] >= FEW:
            return False
        for arc in range(self.offsets[v], self.offsets[v + 1]):
            self.near[count] = self.heads[arc]
            count += self.label[self.heads[arc]] == part
        for index in range(count):
            self.mark[self.near[index]], self.seen[index] = 1 << index, self.near[index]
        marked: i32 = count
        bits: i32 = count > 0
        self.label[v] = -1
        for index in range(count):
            u = self.near[index]
            if bits == (1 << count) - 1 or self.offsets[u + 1] - self.offsets[u] > FEW:
                break
            bits = 1 << index
            for arc in range(self.offsets[u], self.offsets[u + 1]):
                head = self.heads[arc]
                bits |= self.mark[head]
                self.mark[head] |= cython.cast(i32, self.label[head] == part) << index
                self.seen[marked] = head
                marked += 1
            for earlier in range(index):
                bits |= self.joined[earlier] * (self.joined[earlier] & bits != 0)
            self.joined[index] = bits
        self.label[v] = part
        for index in range(marked):
            self.mark[self.seen[index]] = 0
        self.clock.work += marked + self.offsets[v + 1] - self.offsets[v]
        return bits == (1 << count) - 1

    def _leader(self, piece: i32) -> i32:
        while self.leader[piece] != piece:
            self.leader[piece] = self.leader[self.leader[piece]]
            piece = self.leader[piece]
        return piece

    def _find_stranded(self, v: i32, effort: i64) -> cython.bint:
        """Directed: mark what loses all its arcs to lower ranks, then rescue what has other arcs."""
        part = self.label[v]
        self.mark[v] = 1
        self.queue.push_back(v)
        index: i32 = 0
        limit: i64 = self.clock.work + 4 * effort
        while index < cython.cast(i32, self.queue.size()):
            if self.clock.work > limit:
                return False
            u = self.queue[index]
            index += 1
            for arc in range(self.offsets[u], self.offsets[u + 1]):
                tail = self.heads[arc]
                if self.inward[arc] and self.label[tail] == part and self.rank[tail] > self.rank[u]:
                    support = tail if self.mark[tail] else self._support(tail)
                    if support < 0 or (self.rank[support] >= self.rank[tail] and support != tail):
                        self.mark[tail] = 1
                        self.queue.push_back(tail)
        self._rescue()
        for u in self.queue:
            if self.mark[u] and u != v:
                self.group.push_back(u)
        return True

    def _support(self, v: i32) -> i32:
        """The unmarked vertex of lowest rank that v has an arc to in its part, or -1."""
        best: i32 = -1
        for arc in range(self.offsets[v], self.offsets[v + 1]):
            u = self.heads[arc]
            usable: cython.bint = (
                self.outward[arc] != 0 and self.label[u] == self.label[v] and self.mark[u] == 0
            )
            if usable and (best < 0 or self.rank[u] < self.rank[best]):
                best = u
        self.clock.spend(self.offsets[v + 1] - self.offsets[v])
        return best

    def _rescue(self) -> cython.void:
        """Unmark and rank anew every queued vertex, but the first, that reaches an unmarked one."""
        self.waiting.assign(self.queue.begin(), self.queue.end())
        index: i32 = 0
        while index < cython.cast(i32, self.waiting.size()):
            v = self.waiting[index]
            index += 1
            support = self._support(v) if self.mark[v] and v != self.queue[0] else -1
            if support >= 0:
                self._remember(v)
                self.rank[v] = self.rank[support] + 1
                self.mark[v] = 0
                for arc in range(self.offsets[v], self.offsets[v + 1]):
                    if self.inward[arc] and self.mark[self.heads[arc]]:
                        self.waiting.push_back(self.heads[arc])
