"""The JSON result, which holds a partition with the request that it answers."""

import json
from collections.abc import Mapping
from typing import Any

from glpart._core.graphs.details import find_column
from glpart._core.graphs.network import MEASURED, Network
from glpart._core.partition import Partition
from glpart._core.values.amounts import is_percentage, read_proportion
from glpart._core.values.decimals import LongDecimal, as_fraction
from glpart._request.geometry import measures_lengths
from glpart._request.options import Balance, Levels, Options, Ratio
from glpart._words.portfolio import Portfolio

VERSIONS = 1, 2, 3, 4


def render(portfolio: Portfolio, request: Mapping[str, Any]) -> bytes:
    """In the oldest version that can hold it, so that earlier releases open it and misjudge no other."""
    result, graph = portfolio.first.result, portfolio.graph
    # Weights that no column gives were unknown before version 3.
    named = [own.name for own in result._outline.weights] if result._outline else []
    is_measured = any(graph.measures(name) or name.lower() in graph.kind.bands for name in named)
    is_plain = "effort" not in request and result.part_names == tuple(range(len(result.roots)))
    version = max(Options.version(request), graph.kind.version, 3 if is_measured else 1 if is_plain else 2)
    # Earlier releases would take these for missing attributes, or the cells without data for a fault.
    options = Options.among(request)
    is_new = [
        name.lower().startswith(MEASURED) or find_column(graph.details.vertex_data, name)
        for name in options.amounts
        if graph.measures(name)
    ]
    if (
        portfolio.is_named
        or any(is_new)
        or measures_lengths(graph, options)
        or (result._outline and result._outline.left_out)
    ):
        version = 4
    document = {"format": "glpart-result", "version": version, "request": _storable(request)}
    document |= {"vertices": list(graph.vertices), **_plan(result, graph, version)}
    if portfolio.is_named:
        document["alternatives"] = [_plan(own.result, graph, version) for own in portfolio.exhibits[1:]]
    return json.dumps(document, allow_nan=False).encode() + b"\n"


def _plan(result: Partition, graph: Network, version: int) -> dict[str, Any]:
    document = {
        "method": result.method,
        "cut": result.cut,
        "roots": result.roots,
        "loads": result.loads,
        "targets": result.targets,
        "labels": result.labels.tolist(),
        "parents": [result.parents.get(name) for name in graph.vertices],
    }
    if version >= 2:
        document |= {
            name: getattr(result, name)
            for name in ("part_names", "deviation", "cost", "bridges", "balance_loads")
        }
    if version >= 3:
        document |= {"splits": result.splits, "moved": result.moved}
    if version >= 4:
        document |= {"costs": result.costs, "level_splits": result.level_splits}
    return document


def _storable(value: Any, key: str = "") -> Any:
    """A request in JSON's terms. A percentage becomes a number, and a number that no float holds text."""
    if isinstance(value, Mapping | Balance | Ratio | Levels):
        items = value.items() if isinstance(value, Mapping) else vars(value).items()
        return {name: _storable(own, name) for name, own in items}
    if isinstance(value, list | tuple):
        return [_storable(own, key) for own in value]
    if key in ("tolerance", "shares", "differ") and is_percentage(value):
        exact = read_proportion(value, key)
        return float(exact) if as_fraction(float(exact)) == exact else value
    return repr(value) if isinstance(value, LongDecimal) else value
