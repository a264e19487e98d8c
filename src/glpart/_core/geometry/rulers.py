"""Distances between vertices: in a straight line, or by the shortest way through the whole graph."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from glpart._core.geometry.metres import Plane
from glpart._native import adjacency
from glpart._native.arrays import Arcs, Array, filled, int32
from glpart._native.clock import Clock
from glpart._native.paths import Paths


class Near(NamedTuple):
    """Vertices with their distances to some centres: centre by centre, by their places, and nearest first."""

    centres: Array
    vertices: Array
    distances: Array


class Ruler(ABC):
    """`unit` is "m", "steps", or empty if it is not known. In labels, no number is left out."""

    unit: str
    is_straight = False

    @abstractmethod
    def to_roots(self, labels: Array, roots: Array) -> Array:
        """Each vertex's distance to the root of its part."""

    def from_roots(self, labels: Array, roots: Array) -> Array:
        return self.to_roots(labels, roots)

    @abstractmethod
    def around(self, centres: Array, radius: float, most: int) -> Near:
        """For each centre, the vertices that are within the radius, but at `most` so many."""

    @abstractmethod
    def rivals(self, radius: float) -> Callable[[int], Array]:
        """From a vertex to all those that may be within the radius of one centre together with it."""


@dataclass(eq=False, repr=False)
class Straight(Ruler):
    """`points` are in space, and lie on the `ground`."""

    points: Array
    ground: Plane
    unit: str

    is_straight = True

    def to_roots(self, labels: Array, roots: Array) -> Array:
        gaps = self.points - self.points[roots][labels]
        return self.ground.along_ground(np.sqrt(np.einsum("ij,ij->i", gaps, gaps)))

    def around(self, centres: Array, radius: float, most: int) -> Near:
        """A chord is no longer than the way along the ground."""
        places, clock = self.points[centres], Clock()
        counts = np.minimum(self._tree.query_ball_point(places, radius, return_length=True), most)
        # Centres with about equally many vertices near them are looked up together.
        sizes, found = np.ceil(4 * np.log2(counts)), []
        for size in np.unique(sizes):
            clock.check()
            own = np.flatnonzero(sizes == size)
            chords, vertices = (
                each.reshape(len(own), -1) for each in self._tree.query(places[own], counts[own].max())
            )
            is_kept = np.arange(chords.shape[1]) < counts[own, None]
            found.append((int32(np.repeat(own, counts[own])), int32(vertices[is_kept]), chords[is_kept]))
        near = Near(*map(np.concatenate, zip(*found)))
        near = near._replace(distances=self.ground.along_ground(near.distances))
        order = np.argsort(near.centres, kind="stable")
        return Near(*(own[order[near.distances[order] <= radius]] for own in near))

    def rivals(self, radius: float) -> Callable[[int], Array]:
        return lambda v: int32(self._tree.query_ball_point(self.points[v], 2 * radius))

    @cached_property
    def _tree(self) -> Any:
        from scipy.spatial import KDTree

        return KDTree(self.points)


@dataclass(eq=False, repr=False)
class Ways(Ruler):
    """`incoming` has the arcs into each vertex, and `lengths` theirs; if that is empty, each is 1."""

    incoming: Arcs
    lengths: Array
    unit: str

    def to_roots(self, labels: Array, roots: Array) -> Array:
        return self._paths(labels).distances(int32(roots))

    def from_roots(self, labels: Array, roots: Array) -> Array:
        return self._reversed.to_roots(labels, roots)

    def around(self, centres: Array, radius: float, most: int) -> Near:
        n, count = self.incoming.n, len(centres)
        paths = self._paths(filled(n, 0))
        begins, *found = paths.around(int32(centres), filled(count, 0), filled(count, min(most, n)), radius)
        return Near(np.repeat(np.arange(count, dtype=np.int32), np.diff(begins)), *found)

    def rivals(self, radius: float) -> Callable[[int], Array]:
        outwards, inwards = (own._paths(filled(self.incoming.n, 0)) for own in (self._reversed, self))
        return lambda v: inwards.within(outwards.within(int32([v]), radius), radius)

    @cached_property
    def _reversed(self) -> Ways:
        outgoing, lengths = adjacency.transpose(self.incoming), self.lengths
        if len(lengths):
            lengths = lengths[adjacency.locate(self.incoming, outgoing.heads, outgoing.tails())]
        return Ways(outgoing, lengths, self.unit)

    def _paths(self, labels: Array) -> Paths:
        return Paths(self.incoming, self.lengths, np.zeros(len(labels)), int32(labels), Clock())
