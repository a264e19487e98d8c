"""The result type."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, NamedTuple, NoReturn, TypeVar

import numpy as np

from glpart._native.arrays import Array, Number

Key = TypeVar("Key")
Value = TypeVar("Value")


class FrozenDict(dict[Key, Value]):
    """A dict, so that NetworkX, GerryChain and json take it, that refuses to change."""

    def _refuse(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise TypeError("a partition cannot be changed; dict() makes a copy that can")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (dict(self),)


class Rule(NamedTuple):
    """What was asked of one weight. The bounds are as typed: none, one for all parts, or one for each."""

    has_tolerance: bool
    minima: tuple[Number, ...]
    maxima: tuple[Number, ...]


class Splits(NamedTuple):
    """Each vertex's group or -1, the split groups with their numbers of parts, and a bound on the splits.

    `most` is what was allowed, and `title` names the grouping if there are several. `attribute` is its own,
    if any.
    """

    groups: Array
    split: tuple[tuple[Hashable, int], ...]
    fewest: int
    most: int | None
    title: str
    attribute: str


class Score(NamedTuple):
    """A figure of a whole plan, to be shown with so many `digits`, and in one unit with its `family`."""

    key: str
    title: str
    unit: str
    value: Number
    digits: int = 5
    family: str = ""


class Gauge(NamedTuple):
    """A figure of each part that is shown beside its load, with the bounds on it and a sentence on all parts.

    `column` is its name in the report. The `unit` is "%" for a share, and a distance's is "m", "steps" or
    empty. The `scores` are figures of the whole plan.
    """

    column: str
    title: str
    unit: str
    values: list[float | None]
    marks: tuple[float, ...] = ()
    verdict: str = ""
    is_distance: bool = False
    scores: tuple[Score, ...] = ()


class Plan(NamedTuple):
    """Vertex v is in the part called names[labels[v]], or in none if its label is -1."""

    labels: Array
    names: list[Hashable]


class Weights(NamedTuple):
    """Exact integers for the vertices that are on no skipped island, `unit` times the user's numbers."""

    name: str
    values: Array
    unit: int


class Moves(NamedTuple):
    """The start, the vertices that left it, a bound on their weight, and whether few were to move."""

    start: Plan
    vertices: Array
    least: Number
    dropped: tuple[Hashable, ...]
    were_limited: bool


class Outline(NamedTuple):
    """What a summary or a picture shows of the request. The defaults suit a plan that came without one."""

    # The report's columns, but for the measures of shapes.
    table: dict[str, list[Any]]
    # Each part's least and greatest valid load.
    ranges: tuple[tuple[Number, Number], ...] | None = None
    rule: Rule = Rule(False, (), ())
    has_targets: bool = False
    capped: bool = False
    roots_matter: bool = False
    objective: str = ""
    explained: float | None = None
    simple_bound: int | None = None
    has_demands: bool = False
    splits: tuple[Splits, ...] = ()
    moves: Moves | None = None
    gauges: tuple[Gauge, ...] = ()
    # What each measure is called, or empty text if it counts the vertices; and those that have a name.
    weight_names: tuple[str, ...] = ("",)
    weights: tuple[Weights, ...] = ()
    # The units of the weights and of the objectives, by their names, as far as they are known.
    weight_units: Mapping[str, str] = {}
    cost_units: Mapping[str, str] = {}
    # The vertices that are on no skipped island, if some are, and those that are fixed.
    kept: Array | None = None
    fixed: Array | None = None
    # What was measured or taken from a column, and why vertices on no island have no part.
    basis: tuple[str, ...] = ()
    left_out: str = ""
    # Those of a plan that was checked, and else None.
    faults: tuple[str, ...] | None = None
    # For each fault that is about a load: the measure, the part, and the bound that it misses.
    misses: Mapping[str, tuple[int, int, Number]] = {}


@dataclass(frozen=True, eq=False, repr=False)
class Partition:
    """Connected parts. Part i holds `roots[i]`, weighs `loads[i]` and was to weigh `targets[i]`.

    `labels` gives each vertex's part in vertex order, or -1 on a skipped island. `cut` is the
    weight of the edges between parts, and `method` names the method that found them.
    `part_names` holds the names that the parts had in `start`, or else 0..k-1. `deviation` is the
    largest relative miss of a target, `cost` the objective's value, `costs` that of each one in
    a mix, `bridges` the pairs that joined
    islands, and `balance_loads` has the parts' loads for each further balance. `splits` counts those of
    `fewest_splits`, and `moved` is the weight that left its part of `start`; else they are None.
    With `Levels`, `splits` counts those of the first, and `level_splits` those of each.
    """

    labels: Array
    roots: tuple[Hashable, ...]
    loads: tuple[Number, ...]
    targets: tuple[Number, ...]
    cut: Number
    method: str
    part_names: tuple[Hashable, ...] = field(default=(), kw_only=True)
    deviation: float = field(default=0.0, kw_only=True)
    cost: Number = field(default=0, kw_only=True)
    costs: Mapping[str, Number] = field(default_factory=FrozenDict, kw_only=True)
    bridges: tuple[tuple[Hashable, Hashable], ...] = field(default=(), kw_only=True)
    balance_loads: tuple[tuple[Number, ...], ...] = field(default=(), kw_only=True)
    splits: int | None = field(default=None, kw_only=True)
    moved: Number | None = field(default=None, kw_only=True)
    level_splits: tuple[int, ...] = field(default=(), kw_only=True)
    _outline: Outline | None = field(default=None, kw_only=True)
    _vertices: Sequence[Hashable] = field(kw_only=True)
    _next_hops: Array = field(kw_only=True)

    def __post_init__(self) -> None:
        self.labels.setflags(write=False)
        if not self.part_names:
            object.__setattr__(self, "part_names", tuple(range(len(self.roots))))

    @cached_property
    def assignment(self) -> Mapping[Hashable, int]:
        """The part of each assigned vertex."""
        return FrozenDict(
            (name, part) for name, part in zip(self._vertices, self.labels.tolist()) if part >= 0
        )

    @cached_property
    def parts(self) -> tuple[frozenset[Hashable], ...]:
        """The vertices of each part."""
        members: list[list[Hashable]] = [[] for _ in self.roots]
        for name, part in self.assignment.items():
            members[part].append(name)
        return tuple(map(frozenset, members))

    @cached_property
    def parents(self) -> Mapping[Hashable, Hashable | None]:
        """Each vertex's next hop on a shortest way to its root inside its part; None for a root."""
        names = list(self._vertices)
        hops = enumerate(self._next_hops.tolist())
        return FrozenDict((names[v], None if hop == v else names[hop]) for v, hop in hops if hop >= 0)

    @cached_property
    def unassigned(self) -> tuple[Hashable, ...]:
        """The vertices that are in no part: on skipped islands, without data, or in a barrier."""
        return tuple(self._vertices[v] for v in np.flatnonzero(self.labels < 0).tolist())

    def _renumbered(self, numbers: Array) -> Partition:
        """Part i becomes part numbers[i], which must have the same goals. The names stay in their places."""
        order, outline = np.argsort(numbers).tolist(), self._outline
        assert outline is not None

        def moved(values: Sequence[Value]) -> list[Value]:
            return [values[part] for part in order]

        table = {key: own if key == "part" else moved(own) for key, own in outline.table.items()}
        gauges = tuple(own._replace(values=moved(own.values)) for own in outline.gauges)
        return replace(
            self,
            labels=np.append(numbers, -1).astype(self.labels.dtype)[self.labels],
            roots=tuple(moved(self.roots)),
            loads=tuple(moved(self.loads)),
            balance_loads=tuple(tuple(moved(own)) for own in self.balance_loads),
            _outline=outline._replace(table=table, gauges=gauges),
        )

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Partition)
            and self.roots == other.roots
            and np.array_equal(self.labels, other.labels)
            and list(self._vertices) == list(other._vertices)
        )

    def __hash__(self) -> int:
        return hash((self.roots, self.loads))

    def __repr__(self) -> str:
        return (
            f"<Partition of {len(self.labels):,} vertices in {len(self.roots)} "
            f"parts, cut {self.cut}, by {self.method}>"
        )

    def __getstate__(self) -> dict[str, Any]:
        return {item.name: getattr(self, item.name) for item in fields(self)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        self.__post_init__()
