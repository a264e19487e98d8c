"""A problem with the way back to the user's names and units."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np

from glpart._core.errors import brief, listing
from glpart._core.graphs.network import Network
from glpart._core.partition import Plan, Rule
from glpart._core.problems.problem import Problem
from glpart._core.values.amounts import spelled
from glpart._native.arrays import Array, Number, filled, int32

if TYPE_CHECKING:
    from glpart._core.geometry.rulers import Ruler

_LISTED = 8


@dataclass(frozen=True, eq=False, repr=False)
class Count:
    """The number of parts is to be found. `candidates` has those that the totals allow, the best first."""

    word: str
    candidates: Sequence[int]
    # The best number that the total weight allows, with a vertex above the minimum counted once.
    simple_bound: int
    # For each measure, the least and the greatest load that the bounds allow.
    limits: Sequence[tuple[int, int]]
    request_for: Callable[[int], Request]


@dataclass(frozen=True, eq=False, repr=False)
class Request:
    """A problem with its graph. `kept` lists the problem's vertices if islands were skipped.

    `targets` holds each part's size, share of the total, or capacity, in the user's units.
    """

    graph: Network
    problem: Problem
    targets: tuple[Number, ...]
    kept: Array | None = None
    part_names: tuple[Hashable, ...] = ()
    bridges: Array | None = None
    # Whether the loads are to be as even as can be, and whether the targets are only upper bounds.
    least: bool = False
    capped: bool = False
    # Whether there are only bounds, so that `targets` are merely what the search aims at.
    aimless: bool = False
    count: Count | None = None
    # What was asked of each measure, and whether islands were to be skipped, so that advice can fit.
    rules: tuple[Rule, ...] = ()
    skips_islands: bool = False
    # The labels of the start, with the names of its parts that glpart chose to drop and could have dropped.
    start: Array | None = None
    dropped: tuple[Hashable, ...] = ()
    droppable: tuple[Hashable, ...] = ()
    # Whether the search is to move as little as it can.
    keeps_start: bool = False
    # The start as it was given, for all the graph's vertices.
    old_plan: Plan | None = None
    # What each measure is called, or empty text if it counts the vertices.
    weight_names: tuple[str, ...] = ()
    # The values of `together` and `within`, by their numbers in the problem's rules.
    values: Mapping[str, Sequence[Hashable]] = field(default_factory=dict)
    # The same for each level of `fewest_splits`, after its name if there are several.
    groupings: tuple[tuple[str, Sequence[Hashable]], ...] = ()
    # What measures the distances to the roots, if those matter.
    ruler: Ruler | None = None
    # Whether the user, and not glpart, says which parts are dropped; and whether sites give the maxima.
    drops_are_stated: bool = False
    has_sites: bool = False
    # Why vertices are left out though they are on no island, if any are.
    left_out: str = ""
    # What was measured, and what was taken from a column, in sentences.
    basis: tuple[str, ...] = ()
    # The units of the weights and of the objectives by their names, and the attribute of each grouping.
    weight_units: Mapping[str, str] = field(default_factory=dict)
    cost_units: Mapping[str, str] = field(default_factory=dict)
    grouped_by: tuple[str, ...] = ()
    # What the loads are of, in a message about a further balance.
    measure: str = ""

    def each_measure(self) -> list[Request]:
        """For each weight, the easier request that has only that one."""
        return [
            replace(
                self,
                problem=self.problem.only(own),
                rules=self.rules[index : index + 1],
                measure="" if own.name is None else f" of {own.name}",
            )
            for index, own in enumerate(self.problem.measures)
        ]

    def part(self, part: int) -> str:
        return f"part {brief(self.part_names[part] if self.part_names else part)}"

    def listing(self, vertices: Array) -> str:
        some = vertices[:_LISTED] if self.kept is None else self.kept[vertices[:_LISTED]]
        return listing(self.graph.titles(some), _LISTED, len(vertices))

    def names(self, vertices: Iterable[int]) -> list[Hashable]:
        chosen = vertices if isinstance(vertices, np.ndarray) else int32(list(vertices))
        return self.graph.names(chosen if self.kept is None else self.kept[chosen])

    def name(self, v: int) -> Hashable:
        return self.names([v])[0]

    def amount(self, amount: int | Fraction) -> str:
        return spelled(amount, self.problem.unit) + self.measure

    def without_islands(self, values: Array) -> Array:
        """Values of the graph's vertices as values of the problem's."""
        return values if self.kept is None else values[self.kept]

    def spread(self, values: Array) -> Array:
        """Values of the problem's vertices as values of the graph's, with -1 on islands."""
        if self.kept is None:
            return values
        whole = filled(len(self.graph), -1)
        whole[self.kept] = values
        return whole


def fresh_names(taken: Sequence[Hashable], wanted: int) -> list[Hashable]:
    """Names for parts that the plan lacks: the next numbers, as text among text."""
    whole = [name for name in taken if isinstance(name, int)]
    if len(whole) == len(taken):
        return list(itertools.islice(itertools.count(max(whole, default=-1) + 1), wanted))
    used = {str(name).lstrip("0") for name in taken}
    return list(
        itertools.islice(
            (text for text in map(str, itertools.count(len(taken) + 1)) if text not in used), wanted
        )
    )
