"""Lines that a layer stores more than once, which belong in one part."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from glpart._core.errors import brief, counted, warn
from glpart._core.graphs.network import Network
from glpart._core.problems.request import Request
from glpart._native import adjacency, traversal
from glpart._native.arrays import Array, filled, sums_by
from glpart._request.options import Options
from glpart._request.values import read_values


def with_copies_together(graph: Network, options: Options) -> Options:
    """`together` joins the copies of each line too."""
    n, keys = len(graph), [graph.kind.copies]
    if options.together is not None:
        index, values = read_values(graph, options.together, "together")
        keys.append(np.where(index == (values.index(None) if None in values else -1), -1, index))
    members = [np.flatnonzero(own >= 0) for own in keys]
    leaders = [_leaders(own[inside], inside) for own, inside in zip(keys, members)]
    ties = adjacency.from_pairs(n, np.concatenate(members), np.concatenate(leaders), True)
    group = traversal.pieces(ties)[0]
    return replace(options, together=np.ma.array(group, mask=ties.degrees() == 0))


def _leaders(keys: Array, vertices: Array) -> Array:
    leader = filled(int(keys.max(initial=0)) + 1, 0)
    leader[keys] = vertices
    return leader[keys]


def room_for_copies(request: Request) -> int:
    """How much more the heaviest line weighs with its copies than any vertex does alone."""
    if not len(copies := request.graph.kind.copies):
        return 0
    copies, weights = request.without_islands(copies), request.problem.weights
    heaviest = sums_by(copies + 1, weights, int(copies.max()) + 2)[1:].max(initial=0)
    return max(0, int(heaviest) - int(weights.max()))


def warn_of_parted_copies(graph: Network, labels: Array) -> None:
    if len(copies := graph.kind.copies):
        inside = np.flatnonzero(copies >= 0)
        leaders = _leaders(copies[inside], inside)
        if len(apart := np.flatnonzero(labels[inside] != labels[leaders])):
            pair = " and ".join(map(brief, graph.names([inside[apart[0]], leaders[apart[0]]])))
            lines = counted(len(np.unique(leaders[apart])), "line")
            warn(f"the copies of {lines} are in different parts, such as {pair}")
