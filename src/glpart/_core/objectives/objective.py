"""What the search, the verifier and the report may ask of an objective."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from glpart._core.rules import Tally
from glpart._native.arrays import Arcs, Array, Number, filled, int32
from glpart._native.clock import Clock
from glpart._native.prices import Prices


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


class Pricing(NamedTuple):
    """`edge` is the cost that an edge of the cut is worth, and `step` what a typical move changes."""

    prices: Prices
    edge: float
    step: float


class Objective(ABC):
    name: str
    # The arguments that it is measured by.
    takes: tuple[str, ...] = ()
    # Whether its value depends on the roots. Then it chooses them, unless they are given.
    needs_roots: bool = False
    # Whether parts that were drawn for a small cut serve it. If not, the optimiser runs by default.
    follows_cut: bool = False
    # The optimiser's variations that lower it. The first is applied to parts that are drawn afresh.
    variations: tuple[str, ...]
    # Those that small parts need. Each then gets as many turns as all of the above.
    for_small_parts: tuple[str, ...] = ("resplits",)

    # Whether it is to stay near the start.
    measures_start: bool = False

    @classmethod
    def of(cls, given: Given) -> "Objective":
        return cls()

    @abstractmethod
    def value(self, labels: Array, roots: Array | None, cut: Callable[[], Number], clock: Clock) -> Number:
        """If it needs roots, the parts are connected and have them."""

    def best_roots(self, labels: Array, eligible: Array, clock: Clock, near: Array | None) -> Array:
        """An eligible vertex of each part: the best of all, or the best that is `near` those roots."""
        return least_in_each(labels, ~eligible)

    def pricing(
        self, labels: Array, roots: Array | None, value: float, cut: float, clock: Clock, *, any_root: bool
    ) -> Pricing | None:
        """What moves are to lower beside the cut, near these parts. `value` and `cut` are typical ones."""
        return None

    @abstractmethod
    def stake(self, part_size: float) -> float:
        """About how many typical moves it is worth to redraw two parts of this size."""


def least_in_each(labels: Array, values: Array) -> Array:
    """For each part, its first vertex of least value."""
    k = int(labels.max()) + 1
    least, first = np.full(k, np.inf), filled(k, len(labels))
    np.minimum.at(least, labels, values)
    winners = int32(np.flatnonzero(values == least[labels]))
    np.minimum.at(first, labels[winners], winners)
    return first
