"""What the search, the exact model, the proofs and the verifier may ask of a demand.

A demand always speaks of the request's own vertices. Where others stand for them, `Rules` translates.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple, Protocol

import numpy as np

from glpart._core.partition import Gauge
from glpart._core.terms.aim import Aim
from glpart._native.arrays import Array
from glpart._native.clock import Clock

# From the vertices that may be roots to a root for each part.
Chooser = Callable[[Array], Array]


class Words(Protocol):
    """The user's names and units, for a message."""

    def part(self, part: int) -> str: ...

    def name(self, v: int) -> Hashable: ...

    def listing(self, vertices: Array) -> str: ...

    def amount(self, amount: int | Fraction) -> str: ...


class Load(NamedTuple):
    """One weight, with each part's least and greatest load."""

    weights: Array
    lower: Sequence[int]
    upper: Sequence[int]


class Room(NamedTuple):
    """What a proof may rest on: no more than k parts, their loads, and the vertices that must share one."""

    k: int
    loads: Sequence[Load]
    bundles: Array | None


class Model(NamedTuple):
    """CP-SAT's model, with a variable for each part that a vertex may be in, or be the root of."""

    model: Any
    member: Sequence[Sequence[Any]]
    is_root: Sequence[Mapping[int, Any]]
    clock: Clock


class Demand(ABC):
    """Labels run from 0 to k - 1. Only `faults` and `gauges` also get k, for a vertex in no part."""

    # What would ease it, for a message.
    advice: str
    # Whether other edges, such as other bridges, might let it hold where it is refuted.
    rests_on_edges = False
    # Whether it only says that a grouping's bound on the splits is hard.
    bounds_splits = False
    # About what it costs to judge or to price a plan.
    work = 0
    # Whether it has a say in the parts' roots, and its bounds on the distances to them.
    needs_roots = False
    distances: tuple[float, ...] = ()

    @abstractmethod
    def miss(self, labels: Array, k: int) -> float:
        """Exactly 0 if it holds, and otherwise about how many vertices are in the wrong part."""

    @abstractmethod
    def aim(self, labels: Array, k: int) -> Aim:
        """The term with a limit that keeps the search to it, near these labels."""

    @abstractmethod
    def faults(self, labels: Array, k: int, words: Words) -> list[str]:
        """Where it is missed, and by how much."""

    @abstractmethod
    def refutation(self, room: Room, words: Words) -> str | None:
        """Why it cannot hold, if that is cheap to see."""

    @abstractmethod
    def constrain(self, model: Model) -> None:
        """What it adds may let a wrong plan through, since each is checked, but must lose no right one."""

    @property
    def fewest_parts(self) -> int:
        """It cannot hold with fewer."""
        return 1

    @property
    def most_parts(self) -> float:
        """It cannot hold with more."""
        return math.inf

    def pins(self, labels: Array, k: int, rng: np.random.Generator) -> Array | None:
        """Parts for some vertices and -1 for the rest, if moves along the borders would not mend it."""
        return None

    def sketch(self, clock: Clock) -> Array | None:
        """Labels of few parts that meet it, if it has its own way to find them. They may be in pieces."""
        return None

    def rests_on(self, labels: Array, k: int) -> Array:
        """Some parts that are enough for it to hold, however the others are drawn; or none."""
        return labels[:0]

    def narrowing(self, labels: Array, choose: Chooser | None) -> Chooser | None:
        """The same choice among the roots that suit it. If it `needs_roots`, it has a choice of its own."""
        return choose

    def gauges(self, labels: Array, k: int) -> list[Gauge]:
        return []
