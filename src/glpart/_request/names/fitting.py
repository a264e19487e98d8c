"""The readings of a frame, from the one that best fits some parts outwards."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from glpart._core.partition import Plan
from glpart._core.problems.request import Request
from glpart._native import adjacency, traversal
from glpart._native.arrays import Array, int32
from glpart._native.clock import Clock
from glpart._request.names.rule import Frame, Matching, Naming, Reading
from glpart._request.plans import places_in


class Sketch:
    """Parts in their places, as labels of the graph's vertices, that suggest where each name belongs."""

    def __init__(self, request: Request, labels: Array) -> None:
        self._request, self._problem = request, request.problem
        labels = request.without_islands(labels)
        self._labels = int32(np.where((labels >= 0) & (labels < self._problem.k), labels, self._problem.k))

    def misfits(self, naming: Naming, names: Sequence[Hashable], places: Sequence[int]) -> Array:
        """For each name and place: how far off its fixed vertices lie, and then the weight that moves."""
        from scipy.sparse import csgraph

        problem, k = self._problem, self._problem.k
        hops = np.minimum(csgraph.shortest_path(self._touching, unweighted=True, indices=places), k + 1).T
        shares = np.asarray(problem.weights / (problem.total + 1), float)
        fixed, start = (
            self._overlaps(naming.fixed, names, np.ones(problem.n)),
            self._overlaps(naming.start, names, shares),
        )
        return np.asarray(fixed @ hops + start @ (np.minimum(hops, 1) + hops * 1e-9 / k))

    @cached_property
    def _touching(self) -> Any:
        from scipy.sparse import csr_array

        arcs, k = self._problem.arcs, self._problem.k + 1
        crossing = traversal.crossing(arcs, self._labels)
        ends = self._labels[arcs.tails()[crossing]], self._labels[arcs.heads[crossing]]
        offsets, heads = adjacency.from_pairs(k, *ends, True)
        return csr_array((np.ones(len(heads)), heads, offsets), shape=(k, k))

    def _overlaps(self, plan: Plan | None, names: Sequence[Hashable], amounts: Array) -> Any:
        from scipy.sparse import csr_array

        shape = len(names), self._problem.k + 1
        if plan is None:
            return csr_array(shape)
        rows = self._request.without_islands(places_in(plan, {name: row for row, name in enumerate(names)}))
        return csr_array((amounts[rows >= 0], (rows[rows >= 0], self._labels[rows >= 0])), shape=shape)


# A sketch may be dear, so it is asked for only when it is needed.
Sketcher = Callable[[], Sketch | None]


def fitted(
    naming: Naming,
    frame: Frame,
    names: Sequence[Hashable],
    kinds: Sequence[Hashable],
    sketcher: Sketcher,
    clock: Clock,
) -> Iterator[Reading]:
    """Every way to place these open names: the best for the sketch, then those one swap away, and so on.

    Places of one kind are all the same to a name. Without a sketch the natural reading is the best.
    """
    taken = set(frame.settled.values())
    free = [place for place in range(naming.k) if place not in taken]
    kind = np.unique([kinds[place] for place in free], return_inverse=True)[1]
    misfits = np.zeros((len(names), len(free)))
    natural = {name: place for place, name in enumerate(naming.natural(frame).names)}
    columns = np.searchsorted(free, [natural[name] for name in names])
    if names and kind.any() and (sketch := sketcher()) is not None:
        from scipy.optimize import linear_sum_assignment

        misfits = sketch.misfits(naming, names, free)
        misfits[np.arange(len(names)), columns] -= 1e-12 / naming.k
        columns = linear_sum_assignment(misfits)[1]

    def reading(order: Array) -> Reading:
        chosen: Matching = {name: free[column] for name, column in zip(names, order.tolist())}
        return naming.natural(frame, chosen)

    # An order has the names' columns, and then those that are left.
    orders = [np.r_[columns, np.setdiff1d(np.arange(len(free)), columns)].astype(int)]
    seen = {kind[orders[0][: len(names)]].tobytes()}
    yield reading(orders[0])
    for order in orders:
        rises = misfits[:, order] - misfits[np.arange(len(names)), order[: len(names)], None]
        rises[:, : len(names)] += rises[:, : len(names)].T.copy()
        ones, others = np.nonzero(np.triu(kind[order[: len(names)], None] != kind[order]))
        for at in np.argsort(rises[ones, others], kind="stable"):
            clock.check(len(order))
            swapped, pair = order.copy(), [ones[at], others[at]]
            swapped[pair] = order[pair[::-1]]
            if (key := kind[swapped[: len(names)]].tobytes()) not in seen:
                seen.add(key)
                orders.append(swapped)
                yield reading(swapped)
