"""Plans that are checked against one request, and the sums that are shown beside them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from glpart._core.errors import InputError, brief
from glpart._core.graphs.network import Network
from glpart._core.values.amounts import shown
from glpart._native.arrays import Array, sums_by
from glpart._request.features import as_numbers
from glpart._request.options import Options
from glpart._request.units import unit_of_weight
from glpart._request.values import in_vertex_order, read_weights
from glpart._words.exhibit import Exhibit
from glpart._words.figures import Column
from glpart._words.portfolio import Portfolio


def compared(
    graph: Network, plans: Mapping[str, Any], sums: Mapping[str, Any], options: Options
) -> Portfolio:
    """`sums` has what to add up under each name, as `weights` would have it."""
    from glpart._request.judging import judged

    exhibits = (
        Exhibit(graph, judged(graph, plan, options, f"the plan {brief(name)}"), name)
        for name, plan in plans.items()
    )
    return Portfolio(with_sums(graph, exhibits, sums), are_numbered_alike=False)


def with_sums(graph: Network, exhibits: Iterable[Exhibit], sums: Mapping[str, Any]) -> list[Exhibit]:
    amounts = {name: _amounts(graph, name, own) for name, own in sums.items()}
    for exhibit in (listed := list(exhibits)):
        exhibit.added = [_summed(exhibit, title, sums[title], *own) for title, own in amounts.items()]
    return listed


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
