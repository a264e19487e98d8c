"""What the search, the verifier and the report may ask of an objective."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import NamedTuple, Protocol

import numpy as np

from glpart._core.geometry.borders import Shapes
from glpart._core.partition import Gauge
from glpart._core.terms.aim import Aim
from glpart._core.terms.tally import Tally
from glpart._native.arrays import Arcs, Array, Number, filled, int32
from glpart._native.clock import Clock

# The cut breaks ties and keeps borders smooth. All of it weighs this share of another objective.
CUT_SHARE = 0.002


class Given(Protocol):
    """What an objective can be made of. Each part is read from the request when it is asked for."""

    def mass(self) -> Array:
        """The main weights, as floats in the user's units."""

    def points(self, purpose: str) -> Array:
        """Three coordinates for each vertex. `purpose` is for the message if there are none."""

    def origins(self, purpose: str) -> tuple[Tally, int]:
        """The main weights by their parts in the start, and what the user's weights were multiplied by."""

    def ways_in(self) -> tuple[Arcs, Array]:
        """The arcs into each vertex, and their lengths, which are empty for 1 each."""

    def features(self, purpose: str) -> dict[str, Array]:
        """A float for each vertex, by the names of the features."""

    def shapes(self, purpose: str) -> Shapes:
        """The vertices' areas and borders."""

    def arcs(self) -> Arcs:
        """The graph."""


class Drawn(NamedTuple):
    """Parts to be valued. If the objective needs roots, they are connected and have them."""

    labels: Array
    roots: Array | None
    cut: Callable[[], Number]
    clock: Clock


class Pricing(NamedTuple):
    """Terms in the objective's own unit, and what the whole cut is worth in that unit."""

    aims: list[Aim]
    cut: float


class Objective(ABC):
    name: str
    # The first version of the stored result that knows it.
    since = 2
    # The arguments that it is measured by.
    takes: tuple[str, ...] = ()
    # Whether its value depends on the roots. Then it chooses them, unless they are given.
    needs_roots: bool = False
    # Whether it is to stay near the start.
    measures_start: bool = False
    # Whether its best parts have thin arms, and are nothing like those of a small cut.
    is_ragged: bool = False
    # Whether its good plans lie far apart, so that only long and hot annealing leads from one to a better.
    is_rugged: bool = False
    # Whether the worth of its terms beside the cut differs from plan to plan.
    has_local_prices: bool = False

    @classmethod
    def of(cls, given: Given) -> Objective:
        return cls()

    @property
    def is_cut(self) -> bool:
        return self.name == "cut"

    @abstractmethod
    def value(self, drawn: Drawn) -> Number: ...

    @abstractmethod
    def pricing(self, drawn: Drawn, value: float, *, any_root: bool) -> Pricing:
        """What the search is to lower near these parts, whose objective is about `value`.

        With `any_root`, every vertex of a part may become its root.
        """

    def values(self, drawn: Drawn) -> dict[str, Number]:
        """Those of the objectives that it is made of."""
        return {self.name: self.value(drawn)}

    def combined(self, values: Mapping[str, Number]) -> Number:
        return values[self.name]

    def best_roots(self, labels: Array, eligible: Array, clock: Clock, near: Array | None) -> Array:
        """An eligible vertex of each part: the best of all, or the best that is `near` those roots."""
        return least_in_each(labels, ~eligible)

    def columns(self, labels: Array, k: int) -> dict[str, list[float | None]]:
        """What it adds to the table of parts. A label of k is no part."""
        return {}

    def gauges(self, labels: Array, k: int) -> list[Gauge]:
        """Those of its columns that a summary and a picture show."""
        return []

    def explained(self, values: Mapping[str, Number]) -> float | None:
        """The share of the features' variance that lies between the parts."""
        return None


def least_in_each(labels: Array, values: Array) -> Array:
    """For each part, its first vertex of least value."""
    k = int(labels.max()) + 1
    least, first = np.full(k, np.inf), filled(k, len(labels))
    np.minimum.at(least, labels, values)
    winners = int32(np.flatnonzero(values == least[labels]))
    np.minimum.at(first, labels[winners], winners)
    return first


def whole_if_exact(total: float) -> Number:
    return int(total) if total.is_integer() and total < 2**53 else total
