"""The areas and borders of the vertices: measured, or else from the attributes that GerryChain keeps."""

import numpy as np

from glpart._core.errors import InputError, brief, listing
from glpart._core.geometry.borders import Shapes, Sides
from glpart._core.graphs.details import find_column
from glpart._core.graphs.edges import pair_keys
from glpart._core.graphs.network import Network
from glpart._core.problems.request import Request
from glpart._core.values.spelling import is_missing
from glpart._native.arrays import Array
from glpart._request.features import as_numbers
from glpart._request.geometry import as_floats


def read_shapes(request: Request, purpose: str) -> Shapes:
    graph, numbers = request.graph.unedited, request.spread(np.arange(request.problem.n, dtype=np.int32))
    if graph.kind.extent == "area":
        areas, sides = graph.extents, graph.kind.sides(numbers)
    else:
        _check_attributes(graph, purpose)
        areas, sides = _read(graph, "area", least=0), _stated_sides(graph).between(numbers)
    if not (areas := request.without_islands(areas)).any():
        raise InputError(f"{purpose} needs vertices with an area, and all have none")
    return Shapes.of(areas, sides)


def _check_attributes(graph: Network, purpose: str) -> None:
    wanted = [(name, graph.details.vertex_data) for name in ("area", "boundary_perim")]
    wanted += [("shared_perim", graph.details.edge_data)] * bool(graph.edge_count)
    if missing := [name for name, columns in wanted if find_column(columns, name) is None]:
        raise InputError(
            f"{purpose} needs shapes with areas: polygons, a raster, a grid or a flat mesh. Another graph "
            "must have GerryChain's attributes, area and boundary_perim on the vertices and shared_perim on "
            f"the edges, and this one lacks {listing(missing)}"
        )


def _stated_sides(graph: Network) -> Sides:
    """Only the vertices on the map's rim have a `boundary_perim`. It is a difference, and may be below 0."""
    n, outer = len(graph), np.maximum(_read(graph, "boundary_perim", missing=0), 0)
    tails, heads = graph.arcs.tails(), graph.arcs.heads
    lengths = as_floats(graph.arc_values("shared_perim"), 1, "borders") if len(heads) else np.empty(0)
    pairs, index = np.unique(pair_keys(tails, heads, n), return_inverse=True)
    # The two arcs between neighbours have one border.
    np.maximum.at(shared := np.zeros(len(pairs)), index, lengths)
    return Sides(np.r_[pairs // n, np.arange(n)], np.r_[pairs % n, np.full(n, -1)], np.r_[shared, outer])


def _read(graph: Network, name: str, *, least: float = -1e100, missing: float = np.nan) -> Array:
    values, numbers = as_numbers(graph.attribute(name))
    numbers = np.where([is_missing(own) for own in values], missing, numbers)
    for v in np.flatnonzero(~((numbers >= least) & (numbers <= 1e100)))[:1]:
        fault = "missing" if is_missing(values[v]) else f"{brief(values[v])}, which cannot be"
        raise InputError(f"the {name} of vertex {brief(graph.vertices[v])} is {fault}")
    return numbers
