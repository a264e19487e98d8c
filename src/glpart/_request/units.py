"""The units of a request's weights and objectives, as far as they are known. An unknown one is empty text."""

from __future__ import annotations

import re
from typing import Any

from glpart._core.graphs.details import find_column
from glpart._core.graphs.network import Network
from glpart._core.values.headings import simplified
from glpart._request.geometry import measures_lengths
from glpart._request.options import Options
from glpart._request.values import read_positions

_METRIC = {"length": "m", "area": "m²", "volume": "m³"}
_PEOPLE = re.compile(
    r"(tot(al)?|adj)?(pop|population|people|persons|inhabitants|residents|einwohner)(tot(al)?|adj|old|new)?\d*"
    r"|p001000?1"
)
# What stands between the units of a product.
TIMES = "\u00b7"


def metric_unit(graph: Network, extent: str, stated: Any = None) -> str:
    """That of a length, area or volume, as measured at the `stated` positions or the graph's own."""
    if stated is None and graph.kind.is_in_metres:
        return _METRIC[extent]
    positions = read_positions(graph, stated)
    return _METRIC[extent] * (positions is not None and graph.kind.at(stated).is_metric(positions))


def unit_of_weight(graph: Network, name: str) -> str:
    if graph.measures(name):
        return metric_unit(graph, graph.kind.extent)
    return "people" * bool(_PEOPLE.fullmatch(simplified(name)))


def cost_units(graph: Network, options: Options) -> dict[str, str]:
    weights, names = options.weights, options.objectives
    mass = (
        unit_of_weight(graph, weights) or weights
        if isinstance(weights, str)
        else "weight" * (weights is not None)
    )
    units = {"change": unit_of_weight(graph, weights) if isinstance(weights, str) else ""}
    if options.edge_weights is None or options.edge_weights is False:
        units["cut"] = "arcs" if graph.directed else "edges"
    elif isinstance(options.edge_weights, str):
        units["cut"] = _of_edges(graph, options.edge_weights)
    distances = {}
    if "travel" in names:
        distances["travel"] = _of_ways(graph, options)
    if "inertia" in names:
        distances["inertia"] = metric_unit(graph, "area", options.positions)
    return units | {
        name: f"{mass}{TIMES}{unit}" if mass and unit else unit for name, unit in distances.items()
    }


def _of_ways(graph: Network, options: Options) -> str:
    if measures_lengths(graph, options):
        return metric_unit(graph, "length", options.positions)
    return _of_edges(graph, options.lengths) if isinstance(options.lengths, str) else "steps"


def _of_edges(graph: Network, name: str) -> str:
    is_measured = find_column(graph.details.edge_data, name) == graph.kind.edge_measure
    return metric_unit(graph, "length") if is_measured else ""
