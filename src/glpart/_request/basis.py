"""What a request's numbers rest on: what glpart measured, and what it took from a column."""

from __future__ import annotations

import numpy as np

from glpart._core.errors import InputError, Note, brief, warn
from glpart._core.graphs.details import find_column
from glpart._core.graphs.network import MEASURED, Network
from glpart._request.features import as_numbers
from glpart._request.geometry import measures_lengths
from glpart._request.options import Options
from glpart._request.units import metric_unit

_UNITS = {"length": "metres", "area": "square metres", "volume": "cubic metres"}
# A column disagrees with the shapes if this share of its total would have to move to make it fit them.
_MISFIT = 0.01


def basis_of(graph: Network, options: Options) -> tuple[str, ...]:
    """Sentences for the summary. A column that the shapes contradict gets a warning."""
    lines = []
    for name in options.amounts:
        if isinstance(options.weights, str) and name == options.weights:
            lines.append(f"the loads are {_described(graph, name)}")
        elif name.lower().removeprefix(MEASURED) == graph.kind.extent:
            lines.append(f"{brief(name)} is {_described(graph, name)}")
    if isinstance(options.edge_weights, str) and graph.edge_count:
        lines.append(f"the cut adds up {_of_edges(graph, options.edge_weights)}")
    if options.takes("lengths") and (line := _ways(graph, options)):
        lines.append(line)
    return tuple(lines)


def _unit(graph: Network, extent: str, stated: object = None) -> str:
    if metric_unit(graph, extent, stated):
        return _UNITS[extent]
    return "pixels" if graph.kind.is_fine and stated is None else "the unit of the coordinates"


def _described(graph: Network, name: str) -> str:
    whole, extent = graph.kind.whole(graph), graph.kind.extent
    key = find_column(whole.details.vertex_data, name)
    if graph.measures(name):
        if key is not None:
            warn(
                f"the column {brief(key)} holds too few numbers to be a weight, so the {extent} is measured",
                Note,
            )
        return f"the {extent}, measured in {_unit(graph, extent)}"
    said = f"the {'band' if key in graph.kind.bands else 'column'} {brief(key or name)}"
    said += ", shared among each polygon's cells by area" * (whole is not graph)
    if key is None or name.lower() != extent or not graph.kind.is_true_to_shape:
        return said
    try:
        stated, true = as_numbers(whole.details.vertex_data[key])[1], whole.extents
    except InputError:
        return said
    if not (np.isfinite(stated).all() and 0 < stated.sum() < np.inf and true.sum() > 0):
        return said
    misfits = stated / stated.sum() - true / true.sum()
    rate, unit = true.sum() / stated.sum(), _unit(graph, extent)
    if np.abs(misfits).sum() / 2 <= _MISFIT:
        return f"{said}, in which 1 is about {float(f'{rate:.3g}'):,g} in {unit}"
    v = int(np.abs(misfits).argmax())
    warn(
        f"the column {brief(key)} is used, but the shapes disagree with it: {brief(whole.vertices[v])} has "
        f"{stated[v] / stated.sum():.3%} of the column's total and {true[v] / true.sum():.3%} of the "
        f"{extent}. To measure the shapes, write {MEASURED}{extent}"
    )
    return f"{said}, in its own unit"


def _of_edges(graph: Network, name: str) -> str:
    key = find_column(graph.details.edge_data, name) or name
    if key == graph.kind.edge_measure:
        return f"the edges' {key}, measured in {_unit(graph, 'length')}"
    return f"the edges' column {brief(key)}"


def _ways(graph: Network, options: Options) -> str:
    if measures_lengths(graph, options):
        unit = _unit(graph, "length", options.positions)
        return f"distances follow the lines between neighbours, measured in {unit}"
    if options.lengths is not None:
        is_guessed = any(find_column(own, options.lengths) is None for own in graph.details.edits.values)
        return f"distances follow {_of_edges(graph, options.lengths)}" + ", estimated for links" * is_guessed
    advice = "; --lengths distance measures it" * (graph.positions() is not None)
    return f"travel is counted in hops from one vertex to the next{advice}" * ("travel" in options.objectives)
