"""The paper's form of a problem, and its flow-essential condition."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from glpart._core.problems.problem import Problem
from glpart._native import adjacency, traversal
from glpart._native.arrays import Arcs, Array, exact_integers, filled, sums_by
from glpart._native.clock import Clock
from glpart._solvers.theorem.connectivity.essential import Essentials, classify
from glpart._solvers.theorem.connectivity.transport import transport


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """Vertices 0..k-1 are the terminals and have no arcs out. All other weights are positive.

    `room` is the paper's capacity, which leaves the terminal out. `vertices` and `parts` lead
    back to the problem's numbers.
    """

    arcs: Arcs
    weights: Array
    room: Array
    vertices: Array
    parts: Array

    @classmethod
    def of(cls, problem: Problem, by_distance: bool = False) -> Instance:
        """`by_distance` numbers neighbours close together, which is far kinder to the cache."""
        roots, k = problem.given_roots, problem.k
        others = np.delete(np.arange(problem.n, dtype=np.int32), roots)
        if by_distance:
            parents, order = traversal.forest(problem.incoming, roots)
            others = np.concatenate([order[k:], others[parents[others] < 0]])
        vertices = np.concatenate([roots, others])
        number = np.empty(problem.n, np.int32)
        number[vertices] = np.arange(problem.n)
        weights, room = problem.weights[vertices], problem.room()
        weights[:k] = 0
        if zeros := int(np.count_nonzero(weights[k:] == 0)):
            # Zero becomes one, on a scale where all such ones together are less than a unit.
            scale = k * zeros + 1
            weights = exact_integers(np.maximum(weights.astype(object) * scale, 1))
            room = [amount * scale + zeros for amount in room]
        arcs = adjacency.rename(problem.arcs, others, number, k)
        return cls(arcs, weights, np.array(room, object), vertices, np.arange(k))

    @property
    def k(self) -> int:
        return len(self.room)

    @property
    def n(self) -> int:
        return self.arcs.n

    @property
    def size(self) -> int:
        return self.n + len(self.arcs.heads)

    @cached_property
    def incoming(self) -> Arcs:
        return adjacency.transpose(self.arcs)

    def in_machine_words(self) -> tuple[Array, Array, int]:
        """Weights and rooms as int64, and the bits that they lost.

        Weights are rounded up and rooms down, so what fits here fits in truth.
        """
        total = int(self.weights[self.k :].sum())
        shift = max(0, total.bit_length() - 60)
        weights = np.r_[np.zeros(self.k, np.int64), np.array(-(-self.weights[self.k :] >> shift), np.int64)]
        return weights, np.array(np.minimum(self.room, total) >> shift, np.int64), shift

    def unowned(self) -> Array:
        """Owners before any contraction: each terminal its own, -1 elsewhere."""
        owner = filled(self.n, -1)
        owner[: self.k] = np.arange(self.k)
        return owner

    def contract(self, owner: Array, retire: Array | None = None) -> Instance:
        """Contract each vertex into its owner. Remove terminals that are full, or in `retire`."""
        taken = self.k + np.flatnonzero(owner[self.k :] >= 0)
        room = self.room - sums_by(owner[taken], self.weights[taken], self.k).astype(object)
        if retire is not None:
            room[retire] = 0
        terminals, free = np.flatnonzero(room > 0), np.flatnonzero(owner < 0)
        kept = np.concatenate([terminals, free])
        number = filled(self.n, -1)
        number[kept] = np.arange(len(kept))
        number[taken] = number[owner[taken]]
        arcs = adjacency.rename(self.arcs, free, number, len(terminals))
        return Instance(arcs, self.weights[kept], room[terminals], self.vertices[kept], self.parts[terminals])


class Verdict(NamedTuple):
    """The outcome of a check: a flow over the groups' sets, or else why there is none."""

    essentials: Essentials
    flow: Array | None = None
    overloaded: Array | None = None

    @property
    def holds(self) -> bool:
        return self.flow is not None


def check(instance: Instance, clock: Clock) -> Verdict:
    """Decide the flow-essential (split-)assignment condition."""
    k = instance.k
    essentials = classify(instance.arcs, k, clock, stop_if_none=True)
    if essentials.culprit >= 0:
        return Verdict(essentials)
    supply = sums_by(essentials.group[k:], instance.weights[k:], essentials.sets.n)
    flow, overloaded = transport(essentials.sets, supply, instance.room, clock)
    return Verdict(essentials, flow if overloaded is None else None, overloaded)
