"""The shortest bridges that join a graph's components, by Borůvka's algorithm on a tree of boxes.

The things to join are segments in space: the sides of polygons, or points as segments without length.
"""

import cython
import numpy as np
from cython.cimports.glpart._native.clock import Clock
from cython.cimports.glpart._native.types import ConstF64s, ConstI32s, F64s, I32s, f64, i32, i64
from cython.cimports.libc.math import INFINITY, sqrt

from glpart._native.arrays import Arcs, Array, filled, int32

LEAF = cython.declare(i32, 8)
MIXED = cython.declare(i32, -1)
# What a bridge within one part of a plan counts for, as a share of its squared length.
FAVOURED = cython.declare(f64, 0.98)


@cython.final
@cython.cclass
class _Boxes:
    """Node 1 holds all segments, and node i hands the halves of its range to the nodes 2i and 2i + 1."""

    # Six numbers for each segment, its two ends; and six for each node, its lowest and its highest corner.
    ends: ConstF64s
    box: F64s
    part: ConstI32s
    # The component of each segment, and that of each node unless it is `MIXED`.
    component: ConstI32s
    shared: I32s
    # No other component is nearer to a segment than the root of this. Merging keeps that true.
    clearance: F64s
    # The search under way: its segment, and the nearest so far with its squared distance.
    segment: i32
    nearest: i32
    least: f64
    favour: f64
    clock: Clock
    # Each segment's vertex, and for each vertex those that no bridge may join it to.
    owner: ConstI32s
    first_barred: ConstI32s
    barred: ConstI32s

    def __init__(self, ends: Array, part: Array, owner: Array, barred: Arcs, clock: Clock) -> None:
        self.ends, self.part, self.clock = ends.ravel(), part, clock
        self.owner, self.first_barred, self.barred = owner, barred.offsets, barred.heads
        nodes = 2 << (len(ends) // LEAF).bit_length()
        self.box, self.shared, self.clearance = np.empty(6 * nodes), filled(nodes, MIXED), np.zeros(len(ends))
        self.favour = FAVOURED if len(part) else 1
        self.enclose(1, 0, len(ends))

    def nearest_pairs(self, component: Array) -> tuple[Array, Array]:
        """For each component but the largest, the segments at the two ends of its shortest bridge."""
        sizes = np.bincount(component)
        largest: i32 = int(sizes.argmax())
        least: F64s = np.full(len(sizes), np.inf)
        own: I32s = filled(len(sizes), -1)
        other: I32s = filled(len(sizes), -1)
        self.component = component
        with cython.nogil:
            self.share(1, 0, self.component.shape[0])
            for segment in range(self.component.shape[0]):
                index = self.component[segment]
                if index == largest or self.clearance[segment] >= least[index] or self.clock.spend(50):
                    continue
                self.segment, self.nearest, self.least = segment, -1, least[index]
                self.search(1, 0, self.component.shape[0])
                self.clearance[segment] = self.least
                if self.nearest >= 0:
                    least[index], own[index], other[index] = self.least, segment, self.nearest
        self.clock.check()
        order = np.argsort(np.asarray(least), kind="stable")[: np.count_nonzero(np.asarray(own) >= 0)]
        return np.asarray(own)[order], np.asarray(other)[order]

    def gap(self, one: i32, other: i32) -> float:
        return sqrt(self.squared_gap(one, other))

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def enclose(self, node: i64, begin: i64, end: i64) -> cython.void:
        is_leaf: cython.bint = end - begin <= LEAF
        if not is_leaf:
            self.enclose(2 * node, begin, (begin + end) // 2)
            self.enclose(2 * node + 1, (begin + end) // 2, end)
        for axis in range(3):
            low: f64 = INFINITY
            high: f64 = -INFINITY
            # The ends of a leaf's segments, or the corners of the two halves.
            for corner in range(2 * begin if is_leaf else 4 * node, 2 * end if is_leaf else 4 * node + 4):
                at = self.ends[3 * corner + axis] if is_leaf else self.box[3 * corner + axis]
                low, high = min(low, at), max(high, at)
            self.box[6 * node + axis], self.box[6 * node + 3 + axis] = low, high

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def share(self, node: i64, begin: i64, end: i64) -> i32:
        if end - begin > LEAF:
            common = self.share(2 * node, begin, (begin + end) // 2)
            common = common if self.share(2 * node + 1, (begin + end) // 2, end) == common else MIXED
        else:
            common = self.component[begin]
            for segment in range(begin, end):
                common = common if self.component[segment] == common else MIXED
        self.shared[node] = common
        return common

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def search(self, node: i64, begin: i64, end: i64) -> cython.void:
        self.clock.work += 20
        if end - begin <= LEAF:
            for segment in range(begin, end):
                if self.component[segment] != self.component[self.segment]:
                    self.consider(segment)
            return
        middle = (begin + end) // 2
        left, right = self.least_within(2 * node), self.least_within(2 * node + 1)
        if left <= right and left < self.least:
            self.search(2 * node, begin, middle)
        if right < self.least:
            self.search(2 * node + 1, middle, end)
        if right < left < self.least:
            self.search(2 * node, begin, middle)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def consider(self, other: i32) -> cython.void:
        gap = self.squared_gap(self.segment, other)
        if self.part.shape[0]:
            # The tiny amount settles ties among shapes that touch at a corner.
            gap = gap * FAVOURED if self.part[self.segment] == self.part[other] else gap + 1e-300
        if gap < self.least:
            v = self.owner[self.segment]
            for arc in range(self.first_barred[v], self.first_barred[v + 1]):
                if self.barred[arc] == self.owner[other]:
                    return
            self.nearest, self.least = other, gap

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def least_within(self, node: i64) -> f64:
        """No bridge from the segment to one of this node's counts for less."""
        if self.shared[node] == self.component[self.segment]:
            return INFINITY
        total: f64 = 0
        at: i64 = 6 * cython.cast(i64, self.segment)
        for axis in range(3):
            one, other = self.ends[at + axis], self.ends[at + 3 + axis]
            gap = max(
                self.box[6 * node + axis] - max(one, other),
                min(one, other) - self.box[6 * node + 3 + axis],
                0,
            )
            total += gap * gap
        return self.favour * total

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def squared_gap(self, one: i64, other: i64) -> f64:
        """Segments of different components do not cross, so the gap is least at an end of one."""
        return min(
            self.squared_gap_to_end(one, 2 * other),
            self.squared_gap_to_end(one, 2 * other + 1),
            self.squared_gap_to_end(other, 2 * one),
            self.squared_gap_to_end(other, 2 * one + 1),
        )

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def squared_gap_to_end(self, segment: i64, end: i64) -> f64:
        along: f64 = 0
        length: f64 = 0
        total: f64 = 0
        for axis in range(3):
            step = self.ends[6 * segment + 3 + axis] - self.ends[6 * segment + axis]
            along += step * (self.ends[3 * end + axis] - self.ends[6 * segment + axis])
            length += step * step
        along = min(max(along / length, 0), 1) if length else 0
        for axis in range(3):
            nearest = (1 - along) * self.ends[6 * segment + axis] + along * self.ends[6 * segment + 3 + axis]
            total += (self.ends[3 * end + axis] - nearest) * (self.ends[3 * end + axis] - nearest)
        return total


def _in_tree_order(points: Array) -> Array:
    """An order in which the halves of each node's range lie apart along its longest side."""
    order, bounds = np.arange(len(points)), np.array([0, len(points)])
    while np.diff(bounds).max() > LEAF:
        sizes = np.diff(bounds)
        own, node = points[order], np.repeat(np.arange(len(sizes)), sizes)
        low = np.minimum.reduceat(own, bounds[: len(sizes)])
        sides = np.maximum.reduceat(own, bounds[: len(sizes)]) - low
        along = (own - low[node])[np.arange(len(own)), sides.argmax(axis=1)[node]]
        order = order[np.argsort(node + along / (2 * sides.max(axis=1) + 1e-300)[node], kind="stable")]
        bounds = np.union1d(bounds, bounds[: len(sizes)] + sizes // 2)
    return order


def shortest_bridges(
    component: Array, segments: Array, owners: Array, barred: Arcs, clock: Clock, parts: Array | None = None
) -> tuple[Array, Array]:
    """The pairs of vertices, and their distances. `segments` has the shape (count, 2, 3).

    Among bridges of about equal length, one within a part of `parts` is taken. None is among the `barred`
    arcs, even if a component then stays apart.
    """
    from scipy.sparse import csgraph, csr_array

    order = _in_tree_order(segments.mean(axis=1))
    owners, total = owners[order], int(component.max()) + 1
    boxes: _Boxes = _Boxes(
        segments[order], int32([] if parts is None else parts[owners]), int32(owners), barred, clock
    )
    component, bridges = int32(component[owners]), []
    while (count := int(component.max()) + 1) > 1:
        clock.report("bridges", 1 - count / total)
        own, other = boxes.nearest_pairs(component)
        if not len(own):
            break
        # Equally long bridges could close a cycle. A spanning tree of their ranks has none.
        ranks = csr_array(
            (np.arange(1.0, len(own) + 1), (component[own], component[other])), shape=(count, count)
        )
        chosen = csgraph.minimum_spanning_tree(ranks).data.astype(int) - 1
        for one, two in zip(own[chosen].tolist(), other[chosen].tolist()):
            bridges.append(
                (min(owners[one], owners[two]), max(owners[one], owners[two]), boxes.gap(one, two))
            )
        component = int32(csgraph.connected_components(ranks, directed=False)[1][component])
    bridges.sort()
    return int32([bridge[:2] for bridge in bridges]).reshape(-1, 2), np.array(
        [bridge[2] for bridge in bridges]
    )
