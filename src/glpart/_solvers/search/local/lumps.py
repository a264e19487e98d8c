"""Several vertices that move at once: a few neighbours, or a part's whole piece of a group.

One vertex at a time, a county would have to be split before it could change its part.
"""

import cython
from cython.cimports.glpart._native.random import Random
from cython.cimports.glpart._native.types import f64, i32, i64
from cython.cimports.glpart._solvers.search.parts import Parts

# For each lump of a few neighbours, so many of each grouping's pieces are tried.
PIECES = cython.declare(i32, 3)
# The most that are a few.
FEW = cython.declare(i32, 5)
# A piece may exceed the room in its parts by so many typical weights, or one time in ten by tenfold.
SPARE = cython.declare(f64, 2)
# The arcs that the test of connectivity may scan for each vertex of a lump.
TEST_WORK = cython.declare(i64, 60)


class Lumps:
    """The parts must be undirected. `nests` has the groups of each grouping, row after row."""

    def __init__(self, parts: Parts, random: Random) -> None:
        self.parts, self.random = parts, random
        self.nests, self.rows = parts.level.nests.ravel(), len(parts.level.nests)

    def detach(self, v: i32, taker: i32) -> cython.bint:
        """Make a lump around v the parts' group, with what hangs on it, and say whether it may move."""
        giver = self.parts.label[v]
        row = (self.random.below(PIECES * self.rows + 1) + PIECES - 1) // PIECES - 1
        if row < 0:
            most = 2 + self.random.below(FEW - 1)
            self.gather(v, -1, most, self.parts.load[giver])
            self.parts.group.resize(min(most, self.size()))
        else:
            room = min(
                self.parts.upper[taker] - self.parts.load[taker],
                self.parts.load[giver] - self.parts.lower[giver],
            )
            heaviest = room + SPARE / self.random.uniform() / self.parts.per_typical[0]
            if not self.gather(v, row * self.parts.n, self.parts.count[giver], heaviest):
                return False
        for u in self.parts.group:
            if self.parts.roots.shape[0] and self.parts.roots[giver] == u:
                return False
        return self.size() < self.parts.count[giver] and self.parts.settle(TEST_WORK * self.size())

    def gather(self, v: i32, row: i64, most: i32, heaviest: f64) -> cython.bint:
        """Grow the group from v in its part, and in its group if `row` is an offset. Says if it got all."""
        part, weight = self.parts.label[v], self.parts.weight[v]
        self.parts.group.assign(1, v)
        self.parts.mark[v] = 1
        index: i32 = 0
        while index < self.size() <= most and weight <= heaviest:
            u = self.parts.group[index]
            index += 1
            for arc in range(self.parts.offsets[u], self.parts.offsets[u + 1]):
                head = self.parts.heads[arc]
                if (
                    self.parts.label[head] == part
                    and not self.parts.mark[head]
                    and (row < 0 or self.nests[row + head] == self.nests[row + v])
                ):
                    self.parts.mark[head] = 1
                    self.parts.group.push_back(head)
                    weight += self.parts.weight[head]
            self.parts.clock.work += self.parts.offsets[u + 1] - self.parts.offsets[u]
        for u in self.parts.group:
            self.parts.mark[u] = 0
        return index == self.size() and weight <= heaviest

    def size(self) -> i32:
        return self.parts.group.size()
