"""The vertices' areas and the lengths of their borders, from which any part's shape follows."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from glpart._core.values.decimals import rounded
from glpart._native import traversal
from glpart._native.arrays import Arcs, Array, int32


class Sides(NamedTuple):
    """Stretches of border, each once, with what lies on its two sides. Outside the map lies -1."""

    one: Array
    other: Array
    lengths: Array

    def between(self, labels: Array) -> Sides:
        """Those that part different labels, with these in place of the vertices."""
        one, other = (np.append(labels, -1)[own] for own in self[:2])
        return Sides(*(own[one != other] for own in (one, other, self.lengths)))

    def perimeters(self, k: int) -> Array:
        return np.bincount(np.r_[self.one, self.other] + 1, np.tile(self.lengths, 2), k + 1)[1 : k + 1]


class Shapes(NamedTuple):
    """`arcs` run both ways, and have the `shared` lengths. `outer` is what a vertex shares with no other."""

    areas: Array
    outer: Array
    arcs: Arcs
    shared: Array

    @classmethod
    def of(cls, areas: Array, sides: Sides) -> Shapes:
        n, is_inner = len(areas), np.minimum(sides.one, sides.other) >= 0
        one, other, lengths = (own[is_inner] for own in sides)
        tails = np.r_[one, other]
        order = np.argsort(tails, kind="stable")
        arcs = Arcs(int32(np.searchsorted(tails[order], np.arange(n + 1))), int32(np.r_[other, one][order]))
        outer = Sides(*(own[~is_inner] for own in sides)).perimeters(n)
        return cls(areas, outer.astype(float), arcs, np.tile(lengths, 2)[order].astype(float))

    def contracted(self, cluster: Array, n: int) -> Shapes:
        areas, outer = (np.bincount(cluster, own, n) for own in self[:2])
        return Shapes(areas, outer, *self.arcs.contracted(cluster, n, self.shared))

    def of_parts(self, labels: Array, k: int) -> tuple[Array, Array]:
        """Their areas and perimeters. A label that is not below k is no part."""
        cut = np.flatnonzero(traversal.crossing(self.arcs, labels))
        owners = np.r_[labels, labels[self.arcs.heads[cut]]] + 1
        perimeters = np.bincount(owners, np.r_[self.outer, self.shared[cut]], k + 1)
        return np.bincount(labels + 1, self.areas, k + 1)[1 : k + 1], perimeters[1 : k + 1]


def shape_columns(areas: Array, perimeters: Array) -> dict[str, list[float | None]]:
    """For the table of parts."""
    scores = [
        round(4 * math.pi * area / rim**2, 6) if rim else None
        for area, rim in zip(areas.tolist(), perimeters.tolist())
    ]
    return {
        "area": rounded(areas).tolist(),
        "perimeter": rounded(perimeters).tolist(),
        "polsby_popper": scores,
    }
