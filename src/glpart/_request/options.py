"""The arguments that say what a valid partition is and what makes one better, as the user gave them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import KW_ONLY, dataclass, fields
from typing import Any

from glpart._core.objectives import OBJECTIVES

# The arguments that have a value for each vertex, and make a rule of it.
RULES = "together", "within", "fixed", "fewest_splits"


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


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Options:
    k: Any = None
    roots: Any = None
    sizes: Any = None
    shares: Any = None
    capacities: Any = None
    weights: Any = None
    tolerance: Any = None
    minimum: Any = None
    maximum: Any = None
    balances: Any = None
    objective: Any = "cut"
    edge_weights: Any = None
    lengths: Any = None
    positions: Any = None
    skip_islands: bool = False
    attach_islands: bool = False
    together: Any = None
    within: Any = None
    fixed: Any = None
    fewest_splits: Any = None
    start: Any = None
    max_change: Any = None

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
    def measures_start(self) -> bool:
        """Whether what moves from the start is bounded, or is the objective."""
        chosen = OBJECTIVES.get(self.objective) if isinstance(self.objective, str) else None
        return self.max_change is not None or (chosen is not None and chosen.measures_start)

    @property
    def bounded(self) -> bool:
        return self.minimum is not None or self.maximum is not None
