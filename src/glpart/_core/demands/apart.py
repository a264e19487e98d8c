"""Vertices with the same value are in different parts."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from glpart._core.demands.demand import Demand, Model, Room, Words
from glpart._core.errors import brief, counted
from glpart._core.geometry.rulers import Ways
from glpart._core.terms.aim import Aim
from glpart._core.terms.tallied import Crowding
from glpart._core.terms.tally import Tally
from glpart._native.arrays import Array, filled

# A vertex looks for another part among so many mean parts' vertices, and all of them among so many more.
_PARTS_AROUND, _SPARE_VERTICES = 8, 10**6
# The distances to those parts are stretched by up to this share, by lot, so that each try is another.
_NOISE = 0.5


@dataclass(eq=False, repr=False)
class Apart(Demand):
    """`names` has the value of each key of the `sets`, and `ways` measures in steps."""

    sets: Tally
    names: Sequence[Hashable]
    ways: Ways

    advice = "keep fewer vertices apart"

    @property
    def fewest_parts(self) -> int:
        return int(np.bincount(self.sets.keys).max(initial=1))

    def miss(self, labels: Array, k: int) -> float:
        return len(self.sets.keys) - int(self.sets.spread_over(labels).sum())

    def aim(self, labels: Array, k: int) -> Aim:
        return Aim(Crowding, self.sets, limit=0)

    def faults(self, labels: Array, k: int, words: Words) -> list[str]:
        return [
            f"{self._said(vertices, key, words)}, but are {'both' if len(vertices) == 2 else 'all'} in "
            + words.part(part)
            for part, key, vertices in self._crowds(labels)
            if part < k
        ]

    def refutation(self, room: Room, words: Words) -> str | None:
        if self.fewest_parts > room.k:
            key = int(np.bincount(self.sets.keys).argmax())
            said = self._said(self.sets.vertices[self.sets.keys == key], key, words)
            return (
                f"the {self.fewest_parts:,} vertices {said}, but there can be only {counted(room.k, 'part')}"
            )
        for _, key, vertices in [] if room.bundles is None else self._crowds(room.bundles):
            return f"{self._said(vertices, key, words)}, but together or fixed puts them into one part"
        return None

    def constrain(self, model: Model) -> None:
        for _, _, vertices in self._crowds(filled(self.sets.n, 0)):
            model.clock.check()
            for members in zip(*(model.member[v] for v in vertices.tolist())):
                model.model.add(sum(members) <= 1)

    def pins(self, labels: Array, k: int, rng: np.random.Generator) -> Array | None:
        """A crowded set's vertices are matched to the parts near them. The others stay where they are."""
        from scipy.optimize import linear_sum_assignment

        if not (keys := sorted({key for _, key, _ in self._crowds(labels)})):
            return None
        pins, chosen = filled(self.sets.n, -1), np.isin(self.sets.keys, keys)
        pins[self.sets.vertices] = labels[self.sets.vertices]
        order = np.argsort(self.sets.keys[chosen], kind="stable")
        vertices, own_keys = self.sets.vertices[chosen][order], self.sets.keys[chosen][order]
        most = _PARTS_AROUND * len(labels) // k + _SPARE_VERTICES // len(vertices)
        near = self.ways.around(vertices, np.inf, most)
        steps = np.full((len(vertices), k), 2 * near.distances.max() + 1)
        np.minimum.at(steps, (near.centres, labels[near.vertices]), near.distances)
        costs = (steps + rng.random(steps.shape)) * (1 + _NOISE * rng.random(steps.shape))
        for rows in np.split(np.arange(len(vertices)), np.flatnonzero(np.diff(own_keys)) + 1):
            matched, parts = linear_sum_assignment(costs[rows] ** 2)
            pins[vertices[rows[matched]]] = parts
        return pins

    def _crowds(self, labels: Array) -> list[tuple[int, int, Array]]:
        """Each label and key that several vertices share, with those."""
        _, vertices, keys, _ = self.sets
        pairs = labels[vertices].astype(np.int64) * len(self.names) + keys
        order = np.argsort(pairs, kind="stable")
        distinct, firsts, counts = np.unique(pairs[order], return_index=True, return_counts=True)
        return [
            (pair // len(self.names), pair % len(self.names), vertices[order[first : first + count]])
            for pair, first, count in zip(*(own[counts > 1].tolist() for own in (distinct, firsts, counts)))
        ]

    def _said(self, vertices: Array, key: int, words: Words) -> str:
        return f"{words.listing(vertices)} must be apart ({brief(self.names[key])})"
