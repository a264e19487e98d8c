"""The arguments that say what a valid partition is and what makes one better, as the user gave them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import KW_ONLY, dataclass, field, fields
from typing import Any

import numpy as np

from glpart._core.errors import InputError, brief, counted, listing
from glpart._core.objectives import OBJECTIVES
from glpart._core.values.amounts import read_amount

# The arguments that have a value for each vertex, and make a rule of it.
RULES = "together", "within", "fixed", "fewest_splits", "apart"
# The methods that lower an objective, and those that also meet any range or rule.
SEARCHING, DECIDING = ("auto", "search"), ("auto", "search", "exact")


@dataclass(frozen=True)
class Balance:
    """A further weight to balance, for the `balances` of `partition` and `verify`.

    `weights` is as in `partition`, and None counts vertices. A `tolerance` is about the same shares
    as the main targets. `minimum` and `maximum` are one number for all parts, or one for each.

    >>> import glpart, networkx as nx
    >>> few = Balance(None, maximum=4)
    >>> request = {"weights": [3, 3, 1, 1, 1, 1, 1, 1], "minimum": 4, "balances": [few]}
    >>> glpart.partition(nx.path_graph(8), roots=[0, 7], **request).loads
    (8, 4)
    """

    weights: Any
    _: KW_ONLY
    tolerance: Any = None
    minimum: Any = None
    maximum: Any = None


@dataclass(frozen=True)
class Ratio:
    """Bounds on a part's sum of `of` over its sum of `per`, for the `ratios` of `partition` and `verify`.

    `of` and `per` are as `weights` in `partition`, and None counts vertices. A bound is a number or a
    percentage; `above` and `below` are strict. The bounds hold in every part, or in at least `parts` of
    them. A part whose sum of `per` is 0 meets no bound.

    >>> import glpart, networkx as nx
    >>> majority = Ratio([9, 2, 0, 0, 0, 0], [10] * 6, above="50%", parts=1)
    >>> glpart.partition(nx.path_graph(6), roots=[0, 5], minimum=2, ratios=[majority]).loads
    (2, 4)
    """

    of: Any
    per: Any
    _: KW_ONLY
    minimum: Any = None
    maximum: Any = None
    above: Any = None
    below: Any = None
    parts: Any = None


@dataclass(frozen=True, init=False)
class Levels:
    """Several groupings for `fewest_splits`, such as counties and towns. An earlier one comes first.

    >>> import glpart, networkx as nx
    >>> levels = Levels(list("AAAAAA"), list("xxyyyy"))
    >>> glpart.partition(nx.path_graph(6), 2, minimum=2, fewest_splits=levels).level_splits
    (1, 0)
    """

    groupings: tuple[Any, ...]

    def __init__(self, *groupings: Any) -> None:
        if not groupings:
            raise InputError("Levels needs at least one grouping")
        own = tuple(list(values) if isinstance(values, Iterator) else values for values in groupings)
        object.__setattr__(self, "groupings", own)


@dataclass(frozen=True)
class Sites:
    """A table of sites whose headings or CRS must be named, for the `sites` of `partition` and `verify`.

    `table` is as `sites` takes it. `name`, `x`, `y`, `vertex` and `capacity` are its headings for those,
    `crs` is that of its places, and `sheet` picks a sheet or a layer of its file.

    >>> import glpart, networkx as nx
    >>> rows = [{"depot": "West", "at": "a", "vans": 2}, {"depot": "East", "at": "f", "vans": 4}]
    >>> depots = Sites(rows, name="depot", vertex="at", capacity="vans")
    >>> result = glpart.partition(nx.path_graph("abcdef"), sites=depots)
    >>> result.part_names, result.loads
    (('West', 'East'), (2, 4))
    """

    table: Any
    _: KW_ONLY
    name: str | None = None
    x: str | None = None
    y: str | None = None
    vertex: str | None = None
    capacity: str | None = None
    crs: Any = None
    sheet: str | int | None = None


def _listed(values: Any) -> list[Any]:
    return list(values) if isinstance(values, list | tuple) else [values]


def _argument(since: int, methods: tuple[str, ...] = (), default: Any = None) -> Any:
    """A stored result holds it `since` that version. If there are `methods`, only those can honour it."""
    return field(default=default, metadata={"since": since, "methods": methods})


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Options:
    k: Any = _argument(1)
    roots: Any = _argument(1)
    # Once they are read, `roots` and `maximum` have theirs, and only their names are left here.
    sites: Any = _argument(4)
    sizes: Any = _argument(1)
    shares: Any = _argument(1)
    capacities: Any = _argument(1)
    weights: Any = _argument(1)
    tolerance: Any = _argument(1)
    minimum: Any = _argument(2, DECIDING)
    maximum: Any = _argument(2, DECIDING)
    balances: Any = _argument(2)
    objective: Any = _argument(2, default="cut")
    features: Any = _argument(4)
    edge_weights: Any = _argument(1)
    lengths: Any = _argument(2)
    positions: Any = _argument(2)
    skip_islands: bool = _argument(1, default=False)
    attach_islands: bool = _argument(2, default=False)
    together: Any = _argument(3, DECIDING)
    within: Any = _argument(3, DECIDING)
    fixed: Any = _argument(3, DECIDING)
    fewest_splits: Any = _argument(3, DECIDING)
    max_splits: Any = _argument(4, DECIDING)
    apart: Any = _argument(4, DECIDING)
    ratios: Any = _argument(4)
    max_distance: Any = _argument(4, DECIDING)
    start: Any = _argument(3)
    drop: Any = _argument(4)
    max_change: Any = _argument(3, DECIDING)

    def __post_init__(self) -> None:
        # They are read more than once.
        for name, value in vars(self).items():
            if isinstance(value, Iterator):
                object.__setattr__(self, name, list(value))

    @classmethod
    def among(cls, arguments: Mapping[str, Any]) -> Options:
        return cls(**{own.name: arguments[own.name] for own in fields(cls) if own.name in arguments})

    @property
    def count(self) -> str | None:
        """The word "most" or "fewest", if the number of parts is to be found."""
        return self.k if isinstance(self.k, str) and self.k in ("most", "fewest") else None

    @property
    def least(self) -> bool:
        return isinstance(self.tolerance, str) and self.tolerance == "least"

    @property
    def objectives(self) -> dict[str, float]:
        """Their names, and weights that add up to 1."""
        given = self.objective if isinstance(self.objective, Mapping) else None
        for name in [self.objective] if given is None else given:
            if not isinstance(name, str) or name not in OBJECTIVES:
                raise InputError(
                    f"there is no objective {brief(name)}; choose from {listing(OBJECTIVES)}, or mix "
                    "some as in {'alike': 5, 'cut': 1}"
                )
            if given and len(given) > 1 and OBJECTIVES[name].measures_start:
                raise InputError(
                    f"the objective {name!r} cannot be mixed; limit it with max_change (--max-change)"
                )
        if given is None:
            return {self.objective: 1}
        weights = {
            name: read_amount(own, f"the weight of the objective {name!r}") for name, own in given.items()
        }
        if not weights or not all(weights.values()):
            raise InputError("a mix needs at least one objective, and a weight above 0 for each")
        return {name: max(float(own / sum(weights.values())), 1e-300) for name, own in weights.items()}

    @property
    def measures_start(self) -> bool:
        """Whether what moves from the start is bounded, or is the objective."""
        return self.max_change is not None or any(OBJECTIVES[name].measures_start for name in self.objectives)

    @property
    def asks_distance(self) -> bool:
        return isinstance(self.lengths, str) and self.lengths.lower() == "distance"

    @property
    def amounts(self) -> list[str]:
        """The names of the weights that it adds up."""
        rules = [*_listed(self.balances), *_listed(self.ratios)]
        given = [getattr(rule, side, None) for rule in rules for side in ("weights", "of", "per")]
        return list(dict.fromkeys(own for own in (self.weights, *given) if isinstance(own, str)))

    @property
    def attributes(self) -> list[str]:
        """The names of all the vertex attributes whose numbers it uses."""
        return [*self.amounts, *(own for own in _listed(self.features) if isinstance(own, str))]

    def takes(self, argument: str) -> bool:
        """Whether an objective or `max_distance` is measured by it."""
        if argument == "positions" and (self.asks_distance or self.sites is not None):
            return True
        if self.max_distance is not None and argument == ("positions" if self.lengths is None else "lengths"):
            return True
        return any(argument in OBJECTIVES[name].takes for name in self.objectives)

    def needs(self) -> dict[str, tuple[str, ...]]:
        """What was asked for that only some methods can honour, in a message's words, with those methods."""
        by_value = [
            ("start", self.start is not None and self.max_change is None, SEARCHING),
            ("an objective", list(self.objectives) != [Options.objective], SEARCHING),
            (f"k = {self.count!r}", self.count, DECIDING),
            ("tolerance='least'", self.least, DECIDING),
            ("balances", self.balances, DECIDING),
            ("ratios", self.ratios, DECIDING),
            ("fewest_splits without max_splits", None in self.most_splits, SEARCHING),
        ]
        named = [
            (own.name, getattr(self, own.name) is not None, own.metadata["methods"]) for own in fields(self)
        ]
        return {name: methods for name, is_given, methods in (*by_value, *named) if is_given and methods}

    @classmethod
    def version(cls, request: Mapping[str, Any]) -> int:
        """The first version of the stored result that can hold these arguments."""
        since = [own.metadata["since"] for own in fields(cls) if own.name in request]
        options = cls.among(request)
        since += [OBJECTIVES[name].since for name in options.objectives if "objective" in request]
        is_several = isinstance(options.objective, Mapping) or isinstance(options.fewest_splits, Levels)
        return max(1, *since, 2 * options.least, 4 * is_several)

    @property
    def groupings(self) -> tuple[Any, ...]:
        given = self.fewest_splits
        return () if given is None else given.groupings if isinstance(given, Levels) else (given,)

    @property
    def most_splits(self) -> list[int | None]:
        """For each grouping. One number alone is for the first."""
        given, count = self.max_splits, len(self.groupings)
        if given is not None and not count:
            raise InputError(
                "max_splits needs fewest_splits (--fewest-splits), the groups whose splits it bounds"
            )
        is_list = np.iterable(given) and not isinstance(given, str | Mapping | set)
        if len(listed := list(given) if is_list else [given, *[None] * count][:count]) != count:
            raise InputError(
                f"max_splits has {len(listed)} entries, but fewest_splits has {counted(count, 'level')}"
            )
        for own in listed:
            if own is not None and (isinstance(own, bool) or type(read_amount(own, "max_splits")) is not int):
                raise InputError(
                    f"max_splits must be a whole number or None for each level, not {brief(own)}"
                )
        return [None if own is None else int(min(read_amount(own, ""), 2**52)) for own in listed]

    @property
    def has_demands(self) -> bool:
        return any(own is not None for own in (self.ratios, self.max_splits, self.apart, self.max_distance))

    @property
    def bounded(self) -> bool:
        return self.minimum is not None or self.maximum is not None
