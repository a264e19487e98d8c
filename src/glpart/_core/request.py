"""A problem with the way back to the user's names and units."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from glpart._core.amounts import shown
from glpart._core.errors import brief, listing
from glpart._core.graph import Graph
from glpart._core.problem import Problem
from glpart._native.arrays import Array, Number, filled, int32

_LISTED = 8


@dataclass(frozen=True)
class Request:
    """A problem with its graph. `kept` lists the problem's vertices if islands were skipped.

    `targets` holds each part's size, share of the total, or capacity, in the user's units.
    """

    graph: Graph
    problem: Problem
    targets: tuple[Number, ...]
    kept: Array | None = None
    part_names: tuple[Hashable, ...] = ()

    def part(self, part: int) -> str:
        return f"part {brief(self.part_names[part] if self.part_names else part)}"

    def listing(self, vertices: Array) -> str:
        return listing(self.names(vertices[:_LISTED]), _LISTED, len(vertices))

    def names(self, vertices: Iterable[int]) -> list[Hashable]:
        chosen = vertices if isinstance(vertices, np.ndarray) else int32(list(vertices))
        return self.graph._names(chosen if self.kept is None else self.kept[chosen])

    def name(self, v: int) -> Hashable:
        return self.names([v])[0]

    def amount(self, amount: int | Fraction) -> str:
        return brief(shown(amount, self.problem.unit))

    def spread(self, values: Array) -> Array:
        """Values of the problem's vertices as values of the graph's, with -1 on islands."""
        if self.kept is None:
            return values
        whole = filled(len(self.graph), -1)
        whole[self.kept] = values
        return whole
