"""The entries of a matrix in a file, read as the same matrix would be in memory."""

from collections.abc import Hashable, Sequence

import numpy as np

from glpart._core.graphs.details import Details
from glpart._core.graphs.network import Network, build
from glpart._io.source import Source
from glpart._native import adjacency
from glpart._native.arrays import Array, sums_by


def from_entries(
    source: Source, names: Sequence[Hashable], tails: Array, heads: Array, values: Array, *, halved: bool
) -> Network:
    """Repeated entries add up, and a symmetric pattern is undirected. `halved` lists one triangle only."""
    arcs = adjacency.from_pairs(len(names), tails, heads)
    place = adjacency.locate(arcs, tails, heads)
    values = sums_by(place[place >= 0], values[place >= 0], len(arcs.heads))
    present = values != 0
    tails, heads, values = arcs.tails()[present], arcs.heads[present], values[present]
    arcs = arcs if present.all() else adjacency.from_pairs(len(names), tails, heads)
    if not halved and adjacency.is_symmetric(arcs):
        return Network(arcs, names, source.is_directed(False), Details(edge_data={"weight": values}))
    directed = source.is_directed(not halved)
    if halved and directed:
        tails, heads, values = np.r_[tails, heads], np.r_[heads, tails], np.r_[values, values]
    return build(
        names, tails, heads, directed, Details(edge_data={"weight": values}, edge_ends=(tails, heads))
    )
