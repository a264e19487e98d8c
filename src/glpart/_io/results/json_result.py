"""The JSON result, which holds a partition with the request that it answers."""

import json
from collections.abc import Mapping
from typing import Any

from glpart._core.amounts import as_typed, is_percentage
from glpart._core.graph import Graph
from glpart._core.partition import Partition

VERSIONS = 1, 2
_VERSION_1_REQUEST = {
    "k",
    "roots",
    "sizes",
    "shares",
    "capacities",
    "weights",
    "tolerance",
    "edge_weights",
    "skip_islands",
    "method",
    "seed",
}


def render(result: Partition, request: Mapping[str, Any], graph: Graph) -> bytes:
    """In version 1 if that can hold it, so that the first release opens it and misjudges no other."""
    plain = request.keys() <= _VERSION_1_REQUEST and request.get("tolerance") != "least"
    plain = plain and result.part_names == tuple(range(len(result.roots))) and graph._details.origin is None
    document = {
        "format": "glpart-result",
        "version": 1 if plain else 2,
        "request": _storable(request),
        "method": result.method,
        "cut": result.cut,
        "roots": result.roots,
        "loads": result.loads,
        "targets": result.targets,
        "vertices": list(graph.vertices),
        "labels": result.labels.tolist(),
        "parents": [result.parents.get(name) for name in graph.vertices],
    }
    if not plain:
        document |= {
            name: getattr(result, name)
            for name in ("part_names", "deviation", "cost", "bridges", "balance_loads")
        }
    return json.dumps(document, allow_nan=False).encode() + b"\n"


def _storable(request: Mapping[str, Any]) -> dict[str, Any]:
    """Percentages become the numbers that they stand for."""

    def plain(value: Any) -> Any:
        return float(as_typed(value, "a percentage")) if is_percentage(value) else value

    stored = dict(request)
    if "tolerance" in stored:
        stored["tolerance"] = plain(stored["tolerance"])
    if "shares" in stored:
        stored["shares"] = list(map(plain, stored["shares"]))
    if "balances" in stored:
        stored["balances"] = [_storable(vars(balance)) for balance in stored["balances"]]
    return stored
