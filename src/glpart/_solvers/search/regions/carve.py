"""Carving regions out of a graph one after another, and carving a few neighbours anew.

A region's *slack* is what it holds above the floor, or its room under the cap, as a share of that limit.
Carving anew never makes the count worse. It gathers the slack in few regions, which wander until they meet
and yield one region more, or one fewer.
"""

import cython
import numpy as np
from cython.cimports.glpart._native.clock import Clock
from cython.cimports.glpart._native.random import Random
from cython.cimports.glpart._native.types import ConstI32s, f64, i32, i64
from cython.cimports.glpart._solvers.search.local.patch import Patch
from cython.cimports.libc.math import INFINITY, log
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.utility import pair
from cython.cimports.libcpp.vector import vector

from glpart._native.arrays import Array, filled, int32
from glpart._solvers.search.level import Level

FREE = cython.declare(i32, -1)
# The most regions that are carved anew at once.
MOST_CARVED = cython.declare(i32, 6)
# The oldest vertices beside a growing region, among which it chooses.
CHOICES = cython.declare(i32, 16)
# The most slack with which a region is finished at once.
CLOSE_SLACK = cython.declare(f64, 0.15)
# What a cut edge for each vertex weighs beside the squared slack, and the temperature on that scale.
CUT_WEIGHT, HEAT = 0.1, cython.declare(f64, 0.03)
# Mending goes on while it lowers the number of broken regions by this share.
LEAST_PROGRESS = cython.declare(f64, 0.06)


class Carver:
    """The level has a row of weights for each limit.

    The first `drivers` limits are the floors, or else the caps, that decide the count. The others are of
    the opposite kind. `fill` ignores those, `mend` meets them if it can, and `improve` keeps to them.
    """

    def __init__(
        self, level: Level, limits: Array, drivers: int, floors: bool, labels: Array, seed: int, clock: Clock
    ) -> None:
        """`labels` are connected regions, numbered from 0, with -1 for the vertices that are free."""
        self.members, self.slack, self.unused = vector[vector[i32]](), vector[f64](), vector[i32]()
        self.old, self.sweep, self.new = vector[i32](), vector[i32](), vector[i32]()
        self.by_slack, self.frontier = vector[pair[f64, i32]](), vector[i32]()
        self.offsets, self.heads = level.arcs
        self.cursor, self.margin = 0, 0.0
        self.strength, self.inward, self.weight = level.strength, level.ways[1], level.weights.ravel()
        self.limit, self.drivers, self.floors, self.n = limits, drivers, floors, level.n
        self.clock, self.random = clock, Random(seed)
        self.edge_price = CUT_WEIGHT / level.cut_unit
        self.label, self.load = np.array(labels, np.int32), np.zeros(drivers, np.int64)
        # While some are carved anew, the old and the new regions have numbers at once.
        self.patch = Patch(level, np.asarray(self.label), 2 * level.n, self.random, clock)
        self.free_beside, self.contact, self.depth = (filled(level.n, 0) for _ in range(3))
        self.fell_short = np.zeros(level.n, np.uint8)
        self.members.resize(int(labels.max()) + 1)
        self.slack.resize(self.members.size())
        for v in range(self.n):
            if self.label[v] != FREE:
                self.members[self.label[v]].push_back(v)
        for region in range(cython.cast(i32, self.members.size())):
            self.measure(region)

    def count(self) -> int:
        return self.members.size() - self.unused.size()

    def labels(self) -> Array:
        used = np.bincount(np.asarray(self.label)) > 0
        return int32((np.cumsum(used) - 1)[np.asarray(self.label)])

    def fill(self, order: Array) -> None:
        """Carve up the free vertices in this order. What then reaches no region is one, though too light."""
        vertices: ConstI32s = int32(order)
        with cython.nogil:
            for region in range(cython.cast(i32, self.members.size())):
                self.new.push_back(region)
            for index in range(vertices.shape[0]):
                if self.label[vertices[index]] == FREE:
                    self.sweep.push_back(vertices[index])
            self.carve(CLOSE_SLACK / 2)
            for v in self.sweep:
                if self.label[v] == FREE:
                    region = self.open_region()
                    self.label[v] = region
                    self.members[region].push_back(v)
                    self.take_scraps(region)
        self.clock.check()

    def mend(self, patience: f64) -> None:
        """Carve anew around the regions that break a limit, until this much work leaves them no fewer."""
        limit: f64 = self.clock.work + patience
        broken = cython.declare(vector[i32])
        for region in range(cython.cast(i32, self.members.size())):
            broken.push_back(region)
        fewest = broken.size()
        with cython.nogil:
            while not broken.empty() and self.clock.work < limit and not self.clock.spend(4):
                at = self.random.below(broken.size())
                region, broken[at] = broken[at], broken.back()
                broken.pop_back()
                if self.breach(region):
                    self.carve_anew(region, False)
                    for own in self.new:
                        if self.breach(own):
                            broken.push_back(own)
                if broken.size() < (1 - LEAST_PROGRESS) * fewest:
                    fewest, limit = broken.size(), self.clock.work + patience
        self.clock.check()

    def improve(self, budget: f64, goal: i64, gather: cython.bint) -> None:
        """Carve anew until the count is `goal`. Unless the slack is to `gather`, only shorten the borders."""
        limit: f64 = self.clock.work + budget
        with cython.nogil:
            while self.clock.work < limit and not self.clock.spend(4):
                if gather and cython.cast(i64, self.members.size() - self.unused.size()) == goal:
                    break
                self.cursor = (self.cursor + 1) % self.n
                region = self.label[self.cursor]
                odds = (HEAT + self.slack[region] if gather else 1) / self.members[region].size()
                if self.random.uniform() < odds:
                    self.carve_anew(region, gather)
        self.clock.check()

    def carve_anew(self, region: i32, gather: cython.bint) -> cython.void:
        self.free_around(region)
        self.new.clear()
        before, breach = self.energy(self.old, gather), self.breaches(self.old)
        self.margin = 0
        if breach:
            for own in self.old:
                self.margin += max(self.slack[own], 0) / self.old.size()
            self.margin *= 2 * self.random.uniform()
        for v in self.sweep:
            self.label[v] = FREE
        accepted: cython.bint = self.carve(CLOSE_SLACK * self.random.uniform())
        gain = cython.cast(i32, self.new.size()) - cython.cast(i32, self.old.size())
        if accepted and (mended := breach - self.breaches(self.new)):
            accepted = mended > 0
        elif accepted and gain:
            accepted = (gain > 0) == self.floors
        elif accepted and not breach:
            allowance = -HEAT * log(self.random.uniform()) if gather else 0
            accepted = self.energy(self.new, gather) <= before + allowance
        if not accepted:
            self.old.swap(self.new)
        for dropped in self.old:
            self.members[dropped].clear()
            self.unused.push_back(dropped)
        for kept in self.new:
            for v in self.members[kept]:
                self.label[v] = kept

    def free_around(self, region: i32) -> cython.void:
        """Choose some neighbouring regions as `old`, and sweep them towards a random vertex of theirs."""
        count: i32 = 2 + self.random.below(MOST_CARVED - 1)
        self.patch.gather(self.any_vertex(region), count, self.members[region].size())
        self.old = self.patch.parts
        self.frontier.assign(1, self.any_vertex(self.old[self.random.below(self.old.size())]))
        self.contact[self.frontier[0]] = 1
        done: cython.size_t = 0
        while done < self.frontier.size():
            v = self.frontier[done]
            done += 1
            for arc in range(self.offsets[v], self.offsets[v + 1]):
                u = self.heads[arc]
                if not self.contact[u] and self.patch.inside[self.label[u]]:
                    self.contact[u] = 1
                    self.frontier.push_back(u)
        self.sweep.clear()
        while not self.frontier.empty():
            self.contact[self.frontier.back()] = 0
            self.sweep.push_back(self.frontier.back())
            self.frontier.pop_back()

    def breach(self, region: i32) -> f64:
        """By how much it breaks the limits, as shares of them."""
        total: f64 = 0
        for row in range(0 if self.members[region].empty() else self.limit.shape[0]):
            over = self.load_of(region, row) - self.limit[row]
            if over and (over < 0) == (self.floors == (row < self.drivers)):
                total += cython.cast(f64, max(over, -over)) / max(self.limit[row], 1)
        return total

    def breaches(self, regions: vector[i32]) -> f64:
        total: f64 = 0
        for region in regions:
            total += self.breach(region)
        return total

    def any_vertex(self, region: i32) -> i32:
        return self.members[region][self.random.below(self.members[region].size())]

    def energy(self, regions: vector[i32], gather: cython.bint) -> f64:
        """Low for short borders, and for slack that lies in few regions."""
        cut: i64 = 0
        gathered: f64 = 0
        for region in regions:
            gathered += min(self.slack[region], 1) ** 2 if gather else 0
            for v in self.members[region]:
                for arc in range(self.offsets[v], self.offsets[v + 1]):
                    cut += self.strength[arc] * (self.label[self.heads[arc]] != region)
        return self.edge_price * cut / self.sweep.size() - gathered

    def carve(self, close: f64) -> cython.bint:
        """Make `new` regions of the sweep's vertices, and say whether each is in one."""
        for v in self.sweep:
            self.fell_short[v], self.free_beside[v] = False, 0
            for arc in range(self.offsets[v], self.offsets[v + 1]):
                self.free_beside[v] += self.label[self.heads[arc]] == FREE
            self.clock.work += 4 * (1 + self.offsets[v + 1] - self.offsets[v])
        for v in self.sweep:
            if self.label[v] == FREE and not self.fell_short[v] and not self.clock.spend(20):
                self.grow(v, close)
        self.by_slack.clear()
        for region in self.new:
            self.by_slack.push_back(pair[f64, i32](self.slack[region] * (1 if self.margin else -1), region))
        sort(self.by_slack.begin(), self.by_slack.end())
        left: i64 = 0
        for v in self.sweep:
            left += self.label[v] == FREE
        for entry in self.by_slack:
            if left:
                left -= self.take_scraps(entry.second)
        return left == 0

    def grow(self, seed: i32, close: f64) -> cython.void:
        """One region, whose vertices all reach its seed."""
        region = self.open_region()
        self.load[:] = 0
        self.depth[seed], first, v = 0, 0, seed
        while v != FREE:
            self.take(v, region)
            if self.floors and self.slack_with(FREE) >= self.margin:
                break
            v = FREE
            while v == FREE and first < cython.cast(i32, self.frontier.size()):
                chosen = self.choose(first, close)
                if chosen < 0:
                    first += CHOICES
                    continue
                # The others keep their order, so that the region grows outwards in rings.
                v = self.frontier[chosen]
                for at in range(chosen, first, -1):
                    self.frontier[at] = self.frontier[at - 1]
                self.frontier[first] = v
                first += 1
        for v in self.frontier:
            self.contact[v] = 0
        self.frontier.clear()
        self.slack[region] = self.slack_with(FREE)
        if self.slack[region] >= 0 or not self.floors:
            self.new.push_back(region)
            return
        for v in self.members[region]:
            self.label[v], self.fell_short[v] = FREE, True
        self.members[region].clear()
        self.unused.push_back(region)

    def choose(self, first: i32, close: f64) -> i32:
        """Among the frontier's oldest, the place of the vertex to take next, or -1 if none fits the cap.

        Best is one that leaves a slack of at most `close`. Next come those that keep the region round and
        leave no vertex alone, and last those that overshoot the floor.
        """
        chosen: i32 = -1
        best: f64 = -INFINITY
        end: i32 = min(first + CHOICES, cython.cast(i32, self.frontier.size()))
        for at in range(first, end):
            v = self.frontier[at]
            slack = self.slack_with(v) - self.margin
            if slack < 0 and not self.floors:
                continue
            merit: f64 = self.contact[v] - self.free_beside[v] - 0.5 * self.depth[v] + self.random.uniform()
            if 0 <= slack <= close:
                merit = 1e12 * (2 - slack)
            elif slack > 0 and self.floors:
                merit = -1e12 * (1 + slack)
            if merit > best:
                chosen, best = at, merit
        self.clock.work += end - first
        return chosen

    def take(self, v: i32, region: i32) -> cython.void:
        self.label[v] = region
        self.members[region].push_back(v)
        for row in range(self.drivers):
            self.load[row] += self.weight[row * self.n + v]
        for arc in range(self.offsets[v], self.offsets[v + 1]):
            u = self.heads[arc]
            if self.label[u] == FREE:
                self.free_beside[u] -= 1
                if self.leads_in(arc):
                    if not self.contact[u]:
                        self.frontier.push_back(u)
                        self.depth[u] = self.depth[v] + 1
                    self.contact[u] += 1

    def take_scraps(self, region: i32) -> i64:
        """Add the free vertices that can reach the region, and return their number."""
        before: i64 = self.members[region].size()
        done: cython.size_t = 0
        while done < self.members[region].size():
            v = self.members[region][done]
            done += 1
            for arc in range(self.offsets[v], self.offsets[v + 1]):
                if self.label[self.heads[arc]] == FREE and self.leads_in(arc):
                    self.label[self.heads[arc]] = region
                    self.members[region].push_back(self.heads[arc])
        self.measure(region)
        return self.members[region].size() - before

    def leads_in(self, arc: i32) -> cython.bint:
        return not self.inward.shape[0] or self.inward[arc] != 0

    def open_region(self) -> i32:
        if self.unused.empty():
            self.unused.push_back(self.members.size())
            self.members.resize(self.members.size() + 1)
            self.slack.push_back(0)
        region = self.unused.back()
        self.unused.pop_back()
        return region

    def measure(self, region: i32) -> cython.void:
        for row in range(self.drivers):
            self.load[row] = self.load_of(region, row)
        self.slack[region] = self.slack_with(FREE)

    def load_of(self, region: i32, row: i32) -> i64:
        load: i64 = 0
        for v in self.members[region]:
            load += self.weight[row * self.n + v]
        return load

    def slack_with(self, v: i32) -> f64:
        """The least slack of `load` with this vertex, or with none. Its sign is exact."""
        least: f64 = INFINITY
        for row in range(self.drivers):
            over: i64 = self.load[row] + (0 if v == FREE else self.weight[row * self.n + v]) - self.limit[row]
            least = min(least, cython.cast(f64, over if self.floors else -over) / max(self.limit[row], 1))
        return least
