"""What a vertex costs in a part under an objective of distances, in the integer units of the cut.

Moves then weigh the objective and the cut alike. Travel is known only around each root, so that
memory grows with n and not with n * k.
"""

from typing import Any

import cython
import numpy as np
from cython.cimports.glpart._native.clock import Clock
from cython.cimports.glpart._native.types import ConstF64s, ConstI32s, F64s, I32s, f64, i32, i64
from cython.cimports.libc.math import INFINITY
from cython.cimports.libcpp.vector import vector

from glpart._core.objectives import Inertia, Travel
from glpart._native.arrays import Array, int32
from glpart._solvers.search import settings

# With the edges' strengths, the difference of two such costs still fits 32 bits.
DEAREST = cython.declare(f64, 2.0**28)


class Costs:
    """`step` is about what one step farther from its root adds to a typical vertex's cost."""

    def __init__(
        self, objective: Travel | Inertia, *, cost: float, cut: float, k: int, any_root: bool
    ) -> None:
        """`cost` and `cut` are those of some partition, and set the rate between the two.

        With `any_root`, every vertex of a part may be its root.
        """
        # Only for inertia is the best root quick to find.
        self.any_root = any_root and isinstance(objective, Inertia)
        self.members = vector[i32]()
        self.objective: Any = objective
        self.mass: ConstF64s = objective.mass
        self.points: ConstF64s = objective.points.ravel() if isinstance(objective, Inertia) else np.empty(0)
        total, n = cut / settings.CUT_SHARE_OF_COST, len(objective.mass)
        self.scale = total / cost if cost else 0
        self.step = 2 * total / n / (n / k) ** 0.5

    def aim(self, labels: Array, roots: Array, clock: Clock) -> None:
        """From now on, measure to these roots."""
        self.roots = roots
        if self.points.shape[0]:
            self.centres: ConstF64s = self.objective.points[roots].ravel()
            return
        sizes, n = np.bincount(labels), len(labels)
        spare = min(n, settings.DISTANCES_KEPT // len(roots))
        beyond, most = (
            int32(np.minimum(factor * sizes + spare, n)) for factor in settings.DISTANCES_PER_VERTEX
        )
        begins, vertices, distances = self.objective.paths(labels, clock).around(roots, beyond, most)
        self.beyond: ConstF64s = distances[begins[1:] - 1] * settings.UNKNOWN_DISTANCE
        self._sort_by_vertex(begins, vertices, distances)

    def _sort_by_vertex(self, begins: Array, vertices: Array, distances: Array) -> None:
        begin: ConstI32s = begins
        vertex: ConstI32s = vertices
        known: ConstF64s = distances
        firsts = int32(np.r_[0, np.cumsum(np.bincount(vertices, minlength=self.mass.shape[0]))])
        cursor: I32s = firsts.copy()
        self.first: I32s = firsts
        self.owner: I32s = np.empty(len(vertices), np.int32)
        self.distance: F64s = np.empty(len(vertices))
        with cython.nogil:
            for part in range(begin.shape[0] - 1):
                for entry in range(begin[part], begin[part + 1]):
                    v = vertex[entry]
                    self.owner[cursor[v]], self.distance[cursor[v]] = part, known[entry]
                    cursor[v] += 1

    def of(self, v: i32, part: i32) -> i32:
        distance: f64
        if self.points.shape[0]:
            distance = self._square(
                v, self.centres[3 * part], self.centres[3 * part + 1], self.centres[3 * part + 2]
            )
        else:
            distance = self._travel(v, part)
        return cython.cast(i32, min(self.mass[v] * distance * self.scale + 0.5, DEAREST))

    def of_members(self) -> i64:
        """What `members` cost as a part with its best root, which is the one nearest their centre of mass."""
        mass: f64 = 0
        x: f64 = 0
        y: f64 = 0
        z: f64 = 0
        for v in self.members:
            place: i64 = v
            mass += self.mass[v]
            x += self.mass[v] * self.points[3 * place]
            y += self.mass[v] * self.points[3 * place + 1]
            z += self.mass[v] * self.points[3 * place + 2]
        if mass == 0:
            return 0
        total: f64 = 0
        nearest: f64 = INFINITY
        for v in self.members:
            square = self._square(v, x / mass, y / mass, z / mass)
            total += self.mass[v] * square
            nearest = min(nearest, square)
        return cython.cast(i64, min((total + mass * nearest) * self.scale, DEAREST * self.members.size()))

    def _square(self, v: i32, x: f64, y: f64, z: f64) -> f64:
        place: i64 = v
        x, y, z = x - self.points[3 * place], y - self.points[3 * place + 1], z - self.points[3 * place + 2]
        return x * x + y * y + z * z

    def _travel(self, v: i32, part: i32) -> f64:
        """A vertex's entries are sorted by part, so this part's is no later than its number."""
        low = self.first[v]
        high = min(self.first[v + 1], low + part + 1) - 1
        while low < high and self.owner[high] > part:
            middle = (low + high) // 2
            if self.owner[middle] < part:
                low = middle + 1
            else:
                high = middle
        return self.distance[high] if high >= low and self.owner[high] == part else self.beyond[part]
