"""What `compare` returns."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from glpart._core.errors import InputError, brief, counted
from glpart._core.graphs.network import Network
from glpart._core.partition import FrozenDict
from glpart._core.values.amounts import shown
from glpart._native.arrays import Array, sums_by
from glpart._request.features import as_numbers
from glpart._request.options import Options
from glpart._request.units import unit_of_weight
from glpart._request.values import in_vertex_order, read_weights
from glpart._words import summary
from glpart._words.exhibit import Exhibit
from glpart._words.figures import Column
from glpart._words.portfolio import Portfolio

Row = Mapping[str, Any]


class Comparison:
    """Plans side by side. Printing it shows their scores, their differences and their faults.

    A table is a tuple of rows, each a dict, so `pandas.DataFrame` takes it. Lengths are in metres, and shares
    are fractions.
    """

    def __init__(self, _portfolio: Portfolio) -> None:
        self._portfolio = _portfolio

    @cached_property
    def scores(self) -> tuple[Row, ...]:
        """A row for each plan."""
        table = {own.key: own.values for own in self._portfolio.scores()}
        return _rows(table | {"valid": [not own for own in table["faults"]]})

    @cached_property
    def parts(self) -> Mapping[str, tuple[Row, ...]]:
        """For each plan, a row for each part, with the columns of the report and the sums."""
        pairs = zip(self._portfolio.exhibits, self._portfolio.tables())
        added = ((own, {one.key: one.values for one in table if one.key == "match"}) for own, table in pairs)
        return FrozenDict(
            (own.name, _rows(own.table | match | {one.key: one.values for one in own.added}))
            for own, match in added
        )

    @cached_property
    def differences(self) -> Mapping[str, Mapping[str, float]]:
        """For any two plans, the share of the weight that changes part under the best matching."""
        names, shares = list(self.faults), self._portfolio.differences.tolist()
        return FrozenDict((name, FrozenDict(zip(names, row))) for name, row in zip(names, shares))

    @cached_property
    def faults(self) -> Mapping[str, tuple[str, ...]]:
        """Those of each plan, as `verify` words them."""
        return FrozenDict((own.name, own.outline.faults or ()) for own in self._portfolio.exhibits)

    def __str__(self) -> str:
        return "\n".join(summary.comparison(self._portfolio))

    def __repr__(self) -> str:
        return f"<Comparison of {counted(len(self.faults), 'plan')}>"


def _rows(table: Mapping[str, Sequence[Any]]) -> tuple[Row, ...]:
    return tuple(FrozenDict(zip(table, values)) for values in zip(*table.values()))


def compared(
    graph: Network, plans: Mapping[str, Any], sums: Mapping[str, Any], options: Options
) -> Portfolio:
    """`sums` has what to add up under each name, as `weights` would have it."""
    from glpart._request.judging import judged

    amounts, exhibits = {name: _amounts(graph, name, own) for name, own in sums.items()}, []
    for name, plan in plans.items():
        exhibit = Exhibit(graph, judged(graph, plan, options, f"the plan {brief(name)}"), name)
        exhibit.added = [_summed(exhibit, title, sums[title], *own) for title, own in amounts.items()]
        exhibits.append(exhibit)
    return Portfolio(exhibits, are_numbered_alike=False)


def _amounts(graph: Network, name: str, values: Any) -> tuple[Array, int]:
    """Exact integers with their unit. Unlike a weight, a sum may be negative, and then has floats."""
    try:
        return read_weights(graph, values, f"sums: {brief(name)}", brief(name))
    except InputError:
        if graph.kind.whole(graph) is not graph:
            raise
        if not np.isfinite(
            floats := as_numbers(in_vertex_order(graph, values, f"sums: {brief(name)}"))[1]
        ).all():
            v = int(np.isfinite(floats).argmin())
            raise InputError(f"the {brief(name)} of vertex {brief(graph.vertices[v])} is no number") from None
        return floats, 1


def _summed(exhibit: Exhibit, name: str, given: Any, amounts: Array, unit: int) -> Column:
    graph, labels, k = exhibit.graph, exhibit.result.labels + 1, len(exhibit.result.loads)
    if amounts.dtype.kind == "f":
        values = [float(f"{own:.14g}") for own in np.bincount(labels, amounts, k + 1)[1:]]
    else:
        values = [shown(own, unit) for own in sums_by(labels, amounts, k + 1)[1:].tolist()]
    is_measured = isinstance(given, str) and graph.measures(given)
    key = f"sum_{name}" if name in {*exhibit.table, "match", "minimum", "maximum"} else name
    return Column(key, name, values, unit_of_weight(graph, given) if is_measured else "", 6)
