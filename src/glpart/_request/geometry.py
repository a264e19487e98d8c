"""What a request measures by distance: its objective, and the bridges to its islands."""

from dataclasses import replace

import numpy as np

from glpart._core.errors import InputError, brief
from glpart._core.objectives import Inertia, Travel
from glpart._core.request import Request
from glpart._native import adjacency
from glpart._native.arrays import Array
from glpart._request import bridges
from glpart._request.options import Options
from glpart._request.values import read_positions


def with_geometry(request: Request, options: Options) -> Request:
    _check(options)
    graph, problem = request.graph, request.problem
    lengths = None
    if options.lengths is not None and graph.edge_count:
        lengths = _as_floats(graph._arc_values(options.lengths, shortest=True), 1, "lengths")
        lengths = lengths if request.kept is None else lengths[graph._arcs.among(request.kept)]
    if options.attach_islands and len(problem.components[1]) > 1:
        request, lengths = _with_bridges(request, options, lengths)
        problem = request.problem
    if options.objective == "cut":
        return request
    mass = _as_floats(problem.weights, problem.unit, "weights")
    if options.objective == "inertia":
        points = _points(request, options, "the objective 'inertia'")
        objective: Travel | Inertia = Inertia(mass, points - points[0])
    else:
        incoming = problem.incoming
        along = (
            np.empty(0)
            if lengths is None
            else lengths[adjacency.locate(problem.arcs, incoming.heads, incoming.tails())]
        )
        objective = Travel(mass, incoming, along)
    return replace(request, problem=replace(problem, objective=objective))


def _check(options: Options) -> None:
    if not isinstance(options.objective, str) or options.objective not in ("cut", "travel", "inertia"):
        raise InputError(
            f"there is no objective {brief(options.objective)}; choose from 'cut', 'travel', 'inertia'"
        )
    if options.lengths is not None and options.objective != "travel":
        raise InputError("lengths are for the objective 'travel'; the cut takes edge_weights")
    if options.lengths is not None and not isinstance(options.lengths, str):
        raise InputError(f"lengths must name an edge attribute, not {brief(options.lengths)}")
    if options.positions is not None and options.objective != "inertia" and not options.attach_islands:
        raise InputError(
            "positions are for the objective 'inertia' and for attach_islands, and neither was asked for"
        )
    if options.attach_islands and options.skip_islands:
        raise InputError("give only one of attach_islands and skip_islands")


def _as_floats(values: Array, unit: int, what: str) -> Array:
    try:
        floats = np.asarray(values if unit == 1 else values.astype(object) / unit, float)
    except OverflowError:
        floats = np.array([np.inf])
    if floats.max(initial=0) > 1e100:
        raise InputError(f"the {what} are too large for an objective of distances")
    return floats


def _points(request: Request, options: Options, purpose: str) -> Array:
    if (positions := read_positions(request.graph, options.positions)) is None:
        raise InputError(
            f"{purpose} needs to know where the vertices are: give positions (--positions X,Y), or vertex "
            "attributes called x and y, or lon and lat"
        )
    return positions.in_space() if request.kept is None else positions.in_space()[request.kept]


def _with_bridges(request: Request, options: Options, lengths: Array | None) -> tuple[Request, Array | None]:
    """A bridge runs both ways. It adds nothing to a weighted cut, and its length is the gap that it spans."""
    problem, layer = request.problem, request.graph._details.polygons
    if layer is not None and options.positions is None:
        nearest = bridges.between_outlines(layer.in_metres())
    else:
        nearest = bridges.between_points(_points(request, options, "attach_islands"))
    pairs, gaps = bridges.shortest_bridges(problem.components[0], nearest)
    tails, heads = (
        np.r_[problem.arcs.tails(), pairs[:, 0], pairs[:, 1]],
        np.r_[problem.arcs.heads, pairs[:, 1], pairs[:, 0]],
    )
    arcs = adjacency.from_pairs(problem.n, tails, heads)
    order = np.argsort(adjacency.locate(arcs, tails, heads))
    arc_weights = problem.arc_weights
    if arc_weights is not None:
        arc_weights = np.r_[arc_weights, np.zeros(2 * len(pairs), arc_weights.dtype)][order]
    problem = replace(problem, arcs=arcs, arc_weights=arc_weights)
    return replace(request, problem=problem, bridges=pairs), None if lengths is None else np.r_[
        lengths, gaps, gaps
    ][order]
