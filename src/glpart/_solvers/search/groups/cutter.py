"""Cutting a random spanning tree of some clusters into pieces that each hold a whole number of parts.

On the graph of the groups, doing so again and again finds many clusters. On the graph of the vertices it
divides a cluster into its parts, with at most one split for each cut. So c clusters give k - c splits.
"""

import cython
import numpy as np
from cython.cimports.glpart._native.clock import Clock
from cython.cimports.glpart._native.random import Random
from cython.cimports.glpart._native.types import NO_LIMIT, ConstI64s, I32s, f64, i32, i64
from cython.cimports.glpart._solvers.search.local.patch import Patch
from cython.cimports.libc.math import log
from cython.cimports.libcpp.vector import vector

from glpart._native.arrays import Array
from glpart._solvers.search.groups.terrain import Clusters, Terrain
from glpart._solvers.search.local.patch import LONG_BRANCHES

# The temperature of a walk, in clusters, and the most clusters that it cuts anew at once.
TEMPERATURE, MOST_CLUSTERS = cython.declare(f64, 0.12), cython.declare(i32, 4)
# The divisions of a cluster among which the best is taken, and the work for each of its arcs.
DIVISIONS, DIVISION_WORK = cython.declare(i32, 4), 3000
# The trees that are tried for a cut at first. After as many, their branches get longer.
TREES = cython.declare(i32, 30)
# No tree hits a range that is far narrower than a vertex, so it may miss by this share of the difference.
NARROW_SLACK = 0.25


class Cutter:
    """A cluster goes by its first part. The score is the number of clusters, less the twins that are apart.

    A subtree's columns are its loads, its anchored parts' lower and upper bounds, their number and its knot.
    """

    def __init__(self, terrain: Terrain, clusters: Clusters, seed: int, clock: Clock) -> None:
        level = terrain.level
        self.offsets, self.heads = level.arcs
        self.strength, self.anchor, self.twin = level.strength, terrain.anchors, terrain.twins
        self.weight: ConstI64s = level.weights.ravel()
        self.lower, self.upper, self.knot = terrain.lower.ravel(), terrain.upper.ravel(), terrain.knots
        self.n, self.k, self.rows = level.n, len(clusters.of_part), len(level.weights)
        self.step, self.slack = np.r_[level.typical[: self.rows - 1], 0], 0.0
        self.clock, self.random, self.branching = clock, Random(seed), LONG_BRANCHES
        self.cluster: I32s = clusters.of_vertex.copy()
        self.home: I32s = clusters.of_part.copy()
        self.best_cluster, self.best_home = clusters.of_vertex.copy(), clusters.of_part.copy()
        self.patch = Patch(level, np.asarray(self.cluster), self.k, self.random, clock)
        self.patch.is_barred = (clusters.is_active == 0).view(np.uint8)
        self.active, self.free, self.piece = vector[i32](), vector[i32](), vector[i32]()
        self.free_bounds, self.sums, self.rest = vector[i64](), vector[i64](), vector[i64]()
        self.members, self.parts = vector[vector[i32]](), vector[vector[i32]]()
        self.taken = vector[vector[i32]]()
        self.members.resize(self.k)
        self.parts.resize(self.k)
        self.gain = self.added = self.score = self.cut = self.best_score = self.best_cut = 0
        for v in range(self.n):
            self.members[self.cluster[v]].push_back(v)
        for part in range(self.k):
            self.parts[self.home[part]].push_back(part)
            if not self.patch.is_barred[part]:
                self.active.push_back(part)

    def best(self) -> Clusters:
        return Clusters(
            np.array(self.best_cluster), np.array(self.best_home), np.equal(self.patch.is_barred, 0)
        )

    def walk(self, budget: f64, rarity: f64) -> None:
        """Cut a few neighbours anew, again and again, by Metropolis's rule on the score.

        A cluster with few groups for each part is hard to find again, so it counts up to `rarity` more.
        The best state is kept, but not the first, unless no other has its score.
        """
        limit: f64 = self.clock.work + budget
        self.best_cut = NO_LIMIT
        with cython.nogil:
            while self.clock.work < limit and not self.clock.spend(20):
                cluster = self.home[self.active[self.random.below(self.active.size())]]
                size: i32 = self.members[cluster].size()
                count: i32 = 1 + self.random.below(MOST_CLUSTERS)
                self.patch.gather(self.members[cluster][self.random.below(size)], count, size)
                self.cut_region(1 + self.random.below(self.branching))
                if self.gain + rarity * self.denser() < TEMPERATURE * log(self.random.uniform()):
                    continue
                self.measure_cut()
                self.apply()
                if self.is_record():
                    self.best_cluster[:], self.best_home[:] = self.cluster, self.home
        self.clock.check()

    def divide(self, budget: f64) -> Array:
        """Each vertex's part. The loads are only near their bounds where those could not be met in time.

        What cannot be divided at all goes to the first of its parts.
        """
        slack: f64 = max(0, 1 - (self.upper[0] - self.lower[0] + 1) / self.step[0]) * NARROW_SLACK
        limit: f64 = self.clock.work + budget
        each: f64 = DIVISION_WORK * (1 + self.heads.shape[0] / self.n)
        with cython.nogil:
            for part in self.active:
                if self.parts[part].size() > 1:
                    self.divide_cluster(
                        part, min(limit, self.clock.work + each * self.members[part].size()), slack
                    )
        self.clock.check()
        return np.array(self.best_cluster)

    def divide_cluster(self, cluster: i32, limit: f64, slack: f64) -> cython.void:
        """The best of a few divisions. One that gets stuck is begun anew, with more tries for each cut,
        and after the limit with more slack.
        """
        vertices: vector[i32] = self.members[cluster]
        own: vector[i32] = self.parts[cluster]
        self.best_score = -NO_LIMIT
        done: i32 = 0
        tries: i32 = 0
        self.slack = slack
        while not self.clock.stopped and done < (DIVISIONS if self.clock.work < limit else 1):
            if self.clock.work < limit or tries == 0:
                tries += TREES
            elif self.slack < vertices.size():
                tries, self.slack = TREES, 2 * self.slack + 1
            else:
                break
            self.score = self.cut = 0
            complete: cython.bint = True
            for part in own:
                while complete and self.parts[self.home[part]].size() > 1:
                    complete = self.split(self.home[part], tries)
            done += complete
            is_best: cython.bint = self.is_record()
            for v in vertices:
                self.best_cluster[v] = self.cluster[v] if is_best else self.best_cluster[v]
                self.cluster[v] = cluster
            for part in own:
                self.members[part].clear()
                self.parts[part].clear()
                self.home[part] = cluster
            self.members[cluster], self.parts[cluster] = vertices, own

    def split(self, cluster: i32, tries: i32) -> cython.bint:
        """Bushy trees give rounder pieces, and long branches more even ones, so those come later."""
        self.patch.clear()
        self.patch.join(cluster)
        for attempt in range(tries):
            self.cut_region(min(1 + attempt // TREES, self.branching))
            if self.taken.size() > 1:
                self.measure_cut()
                self.apply()
                return True
            if self.clock.spend(20):
                break
        return False

    def is_record(self) -> cython.bint:
        if self.score < self.best_score or (self.score == self.best_score and self.cut >= self.best_cut):
            return False
        self.best_score, self.best_cut = self.score, self.cut
        return True

    def cut_region(self, branching: i32) -> cython.void:
        """From the leaves up, cut off each subtree that holds some parts and leaves a rest that does too."""
        size: i32 = 0
        for cluster in self.patch.parts:
            size += self.members[cluster].size()
        first = self.patch.parts[0]
        self.patch.span(self.members[first][self.random.below(self.members[first].size())], size, branching)
        self.prepare_sums()
        self.clock.work += 10 * size
        self.piece.assign(size, 0)
        self.taken.clear()
        self.taken.resize(1)
        width, used = 3 * self.rows + 2, 0
        for at in range(size - 1, 0, -1):
            count = self.free_parts_for(at * width, used)
            if count < 0:
                above = self.patch.above[at] * width
                for column in range(width - 1):
                    self.sums[above + column] += self.sums[at * width + column]
                self.sums[above + width - 1] ^= self.sums[at * width + width - 1]
                continue
            for column in range(width - 1):
                self.rest[column] -= self.sums[at * width + column]
            self.piece[at] = self.taken.size()
            self.taken.resize(self.taken.size() + 1)
            for index in range(used, used + count):
                self.taken[self.piece[at]].push_back(self.free[index])
            used += count
        for index in range(used, cython.cast(i32, self.free.size())):
            self.taken[0].push_back(self.free[index])
        self.measure_pieces()

    def prepare_sums(self) -> cython.void:
        """Each vertex's own columns, and the parts without an anchor in a random order."""
        rows, width = self.rows, 3 * self.rows + 2
        self.sums.assign(self.patch.order.size() * width, 0)
        self.free.clear()
        for cluster in self.patch.parts:
            for part in self.parts[cluster]:
                if self.anchor[part] < 0:
                    self.free.push_back(part)
                    other = self.random.below(self.free.size())
                    self.free[self.free.size() - 1], self.free[other] = self.free[other], part
                    continue
                first = self.patch.place[self.anchor[part]] * width
                self.sums[first + 3 * rows] += 1
                for row in range(rows):
                    self.sums[first + rows + row] += self.lower[row * self.k + part]
                    self.sums[first + 2 * rows + row] += self.upper[row * self.k + part]
        self.free_bounds.assign(2 * rows, 0)
        for part in self.free:
            for column in range(2 * rows):
                at = column % rows * self.k + part
                bound = self.lower[at] if column < rows else self.upper[at]
                self.free_bounds.push_back(self.free_bounds[self.free_bounds.size() - 2 * rows] + bound)
        self.rest.assign(width, 0)
        for v in self.patch.order:
            first = self.patch.place[v] * width
            for row in range(rows):
                self.sums[first + row] = self.weight[row * self.n + v]
            self.sums[first + width - 1] = self.knot[v]
            for column in range(width - 1):
                self.rest[column] += self.sums[first + column]

    def free_parts_for(self, at: i64, used: i32) -> i32:
        """How many of the next free parts the subtree with these columns can hold, or -1 if it must stay."""
        rows, anchored = self.rows, self.sums[at + 3 * self.rows]
        last: i32 = self.free.size()
        if self.sums[at + 3 * rows + 1]:
            return -1
        # Both the subtree and the rest need a part.
        fewest: i32 = used if anchored else used + 1
        most: i32 = last if self.rest[3 * rows] > anchored else last - 1
        for end in range(fewest, most + 1):
            fits: cython.bint = True
            for row in range(rows):
                load, left = self.sums[at + row], self.rest[row] - self.sums[at + row]
                least = -cython.cast(i64, self.slack * self.step[row])
                for side in range(2):
                    column, sign = side * rows + row, 1 - 2 * side
                    middle = self.free_bounds[2 * rows * end + column]
                    own = self.sums[at + rows + column] + middle - self.free_bounds[2 * rows * used + column]
                    others = self.rest[rows + column] - self.sums[at + rows + column]
                    others += self.free_bounds[2 * rows * last + column] - middle
                    if side == 0 and load - own < least:
                        return -1
                    fits &= sign * (load - own) >= least and sign * (left - others) >= least
            if fits:
                return end - used
        return -1

    def measure_pieces(self) -> cython.void:
        """Give each place its piece and each piece its anchored parts, and find the `gain`."""
        for at in range(1, cython.cast(i32, self.piece.size())):
            self.piece[at] = self.piece[at] or self.piece[self.patch.above[at]]
        for cluster in self.patch.parts:
            for part in self.parts[cluster]:
                if self.anchor[part] >= 0:
                    self.taken[self.piece[self.patch.place[self.anchor[part]]]].push_back(part)
        self.gain = cython.cast(i64, self.taken.size()) - cython.cast(i64, self.patch.parts.size())
        for v in self.patch.order:
            if (twin := self.twin[v]) >= 0 and self.patch.place[twin] >= 0:
                self.gain += self.cluster[twin] != self.cluster[v]
                self.gain -= self.piece[self.patch.place[twin]] != self.piece[self.patch.place[v]]

    def denser(self) -> f64:
        """What the pieces would add to the sum of the clusters' parts for each vertex, each up to 1."""
        self.sums.assign(self.taken.size(), 0)
        for own in self.piece:
            self.sums[own] += 1
        total: f64 = 0
        for index in range(self.taken.size()):
            total += min(1.0, cython.cast(f64, self.taken[index].size()) / self.sums[index])
        for cluster in self.patch.parts:
            total -= min(1.0, cython.cast(f64, self.parts[cluster].size()) / self.members[cluster].size())
        return total

    def measure_cut(self) -> cython.void:
        self.added = 0
        for v in self.patch.order:
            for arc in range(self.offsets[v], self.offsets[v + 1]):
                u = self.heads[arc]
                if u > v and self.patch.place[u] >= 0:
                    is_cut: i32 = self.piece[self.patch.place[u]] != self.piece[self.patch.place[v]]
                    self.added += self.strength[arc] * (is_cut - (self.cluster[u] != self.cluster[v]))
            self.clock.work += self.offsets[v + 1] - self.offsets[v]

    def apply(self) -> cython.void:
        for cluster in self.patch.parts:
            self.members[cluster].clear()
            self.parts[cluster].clear()
        for index in range(self.taken.size()):
            self.parts[self.taken[index][0]] = self.taken[index]
            for part in self.taken[index]:
                self.home[part] = self.taken[index][0]
        for v in self.patch.order:
            self.cluster[v] = self.taken[self.piece[self.patch.place[v]]][0]
            self.members[self.cluster[v]].push_back(v)
        self.score += self.gain
        self.cut += self.added
