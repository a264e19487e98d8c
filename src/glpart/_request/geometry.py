"""What a request measures by distance: its arcs, its vertices' places, and the bridges to its islands."""

from dataclasses import replace

import numpy as np

from glpart._core.errors import InputError
from glpart._core.geometry.positions import Positions
from glpart._core.graphs.details import find_column
from glpart._core.graphs.network import Network
from glpart._core.problems.request import Request
from glpart._core.terms.tally import Tally
from glpart._native import adjacency, traversal
from glpart._native.arrays import Array, int32
from glpart._native.clock import Clock
from glpart._request.bridges import shortest_bridges
from glpart._request.options import Options
from glpart._request.values import read_positions


def with_geometry(
    request: Request, options: Options, clock: Clock, checked: Array | None
) -> tuple[Request, Array | None]:
    """With its bridges, and with the lengths of its arcs if it has any."""
    if options.attach_islands and options.skip_islands:
        raise InputError("give only one of attach_islands and skip_islands")
    graph, problem = request.graph, request.problem
    is_measured, lengths = measures_lengths(graph, options), None
    if options.lengths is not None and graph.edge_count and not is_measured:
        lengths = as_floats(graph.arc_values(options.lengths, shortest=True), 1, "lengths")
        lengths = lengths if request.kept is None else lengths[graph.arcs.among(request.kept)]
    if options.attach_islands and len(problem.components[1]) > 1:
        request, lengths = _with_bridges(request, *_bridges(request, options, clock, checked), lengths)
    if is_measured:
        points, ground = placed(graph, options, "lengths='distance'")
        arcs, positions = request.problem.arcs, Positions(request.without_islands(points), ground)
        lengths = as_floats(positions.spans(arcs.tails(), arcs.heads), 1, "lengths")
    return request, lengths


def measures_lengths(graph: Network, options: Options) -> bool:
    """Whether an edge is as long as the line between its ends."""
    return options.asks_distance and find_column(graph.details.edge_data, options.lengths) is None


def as_floats(values: Array, unit: int, what: str) -> Array:
    try:
        floats = np.asarray(values if unit == 1 else values.astype(object) / unit, float)
    except OverflowError:
        floats = np.array([np.inf])
    if floats.max(initial=0) > 1e100:
        raise InputError(f"the {what} are too large for an objective of distances")
    return floats


def placed(graph: Network, options: Options, purpose: str) -> Positions:
    if (positions := read_positions(graph, options.positions)) is None:
        raise InputError(
            f"{purpose} needs to know where the vertices are: give positions (--positions X,Y), or vertex "
            "attributes called x and y, or lon and lat"
        )
    return positions


def _bridges(request: Request, options: Options, clock: Clock, checked: Array | None) -> tuple[Array, Array]:
    """The pairs and their gaps. A plan that is being checked may rest on others that are as short."""
    clock.report("bridges", 0)
    problem, graph = request.problem, request.graph
    positions = placed(graph, options, "attach_islands")
    segments, owners = graph.kind.at(options.positions).strokes(positions)
    if request.kept is not None:
        owners = request.spread(np.arange(problem.n, dtype=np.int32))[owners]
        segments, owners = segments[owners >= 0], owners[owners >= 0]
    if not np.abs(segments).max() < 1e100:
        raise InputError("the coordinates are too large to measure bridges by")
    pairs, gaps = _within_zones(request, segments, owners, clock, None)
    if checked is not None:
        joined = _with_bridges(request, pairs, gaps, None)[0].problem.undirected
        if len(traversal.pieces(joined, checked)[1]) > len(np.unique(checked)):
            pairs, gaps = _within_zones(request, segments, owners, clock, checked)
    return pairs, positions.ground.along_ground(gaps)


def _within_zones(
    request: Request, segments: Array, owners: Array, clock: Clock, checked: Array | None
) -> tuple[Array, Array]:
    """A bridge to another zone would be of no use, so each zone's islands are joined among themselves."""
    problem, edits, zones = request.problem, request.graph.details.edits, request.problem.rules.zones
    component, starts = problem.components
    unlinks, severed = (_among(request, own) for own in (edits.unlinks, edits.severed))
    barred = adjacency.from_pairs(problem.n, unlinks[0], unlinks[1], True)
    if severed.size:
        component = lands(len(starts), component[severed])[component]
    if zones is None:
        return shortest_bridges(component, segments, owners, barred, clock, checked)
    found = [(np.empty((0, 2), np.int32), np.empty(0))]
    for zone in np.flatnonzero(Tally.of(zones, zones >= 0).spread_over(component) > 1):
        inside, own = zones[owners] == zone, np.searchsorted(np.unique(component[zones == zone]), component)
        found.append(shortest_bridges(own, segments[inside], owners[inside], barred, clock, checked))
    return np.concatenate([pairs for pairs, _ in found]), np.concatenate([gaps for _, gaps in found])


def lands(count: int, banks: Array) -> Array:
    """A number for each component, which the two rows of `banks` share: a barrier's far bank is no island."""
    return traversal.pieces(adjacency.from_pairs(count, banks[0], banks[1], True))[0]


def _among(request: Request, pairs: Array) -> Array:
    """The graph's pairs that are the problem's too, as a row of first ends and one of second ends."""
    own = request.spread(np.arange(request.problem.n, dtype=np.int32))[pairs]
    return int32(own[(own >= 0).all(axis=1)].T)


def _with_bridges(
    request: Request, pairs: Array, gaps: Array, lengths: Array | None
) -> tuple[Request, Array | None]:
    """A bridge runs both ways. It adds nothing to a weighted cut, and its length is the gap that it spans."""
    problem = request.problem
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
