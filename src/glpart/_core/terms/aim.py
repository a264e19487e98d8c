"""A term as a graph carries it, from the problem's own down to the coarsest."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from glpart._native.arrays import Array, int32

if TYPE_CHECKING:
    from glpart._core.terms.term import Term


class Aim(NamedTuple):
    """`term` takes the `amounts`, the labels and the number of parts. The labels are the search's own, so a
    term over borders can follow them.

    The amounts add up when vertices are contracted: they have a row for each vertex, or a method
    `contracted`. Without a `limit`, the score gains `weight` for each unit of the term. With one, it gains
    only for what lies above, and `weight` turns that into typical moves. Such a limit binds, unless it
    `is_wish`: then being above is valid, but nothing else is worth getting farther above.

    If the term `guides`, its `joining` says which vertices should share a part. One that is slow
    to price takes `more_work`.
    """

    term: Callable[[Any, Array, int], Term]
    amounts: Any
    weight: float = 1
    limit: float = math.inf
    is_wish: bool = False
    guides: bool = False
    more_work: int = 0

    @property
    def work(self) -> int:
        """About what it costs to price a move."""
        return (
            3 + self.more_work + (self.amounts.shape[1] // 4 if isinstance(self.amounts, np.ndarray) else 0)
        )

    def times(self, factor: float) -> Aim:
        return self._replace(weight=factor * self.weight)

    def contracted(self, cluster: Array, n: int) -> Aim:
        if not isinstance(self.amounts, np.ndarray):
            return self._replace(amounts=self.amounts.contracted(cluster, n))
        from glpart._core.terms.term import Sums

        sums = Sums(self.amounts, int32(cluster), n).by_part()
        return self._replace(amounts=sums)
