"""What the user changes of a graph's edges: barriers, and then pairs that are or are not neighbours."""

from __future__ import annotations

import os
from copy import copy
from dataclasses import replace
from typing import Any

import numpy as np

from glpart._core.errors import InputError, Note, brief, counted, listing, require, warn
from glpart._core.geometry.metres import conversion
from glpart._core.geometry.positions import Positions
from glpart._core.graphs.details import Edits, Rows
from glpart._core.graphs.edges import pair_keys
from glpart._core.graphs.features import Features
from glpart._core.graphs.maps import as_layer, features_of
from glpart._core.graphs.network import Network
from glpart._io.graphs.links import Pair, read_pairs
from glpart._io.source import Source
from glpart._native import adjacency, traversal
from glpart._native.arrays import Array, filled, int32

# A side is cut into so many pieces at most before it goes into another CRS, in which it may be curved.
_PIECES = 200
# The attributes of edges that are the lengths of borders, of which a link has none.
_BORDERS = "border", "shared_perim"


def read_barriers(graph: Network, given: Any) -> Array:
    """Single lines and polygons in the graph's own coordinates."""
    if given is None:
        return np.empty(0, object)
    shapely = require("shapely", "barriers", "geo")
    from glpart._io.spatial.barriers import check_crossings, pieces_of

    crs, features = graph.kind.system(_placed(graph)), _features(given)
    where = given.where() if isinstance(given, Source) else "barriers: "
    shapes = shapely.force_2d(features.shapes[~shapely.is_missing(features.shapes)])
    if not np.isfinite(shapely.get_coordinates(shapes)).all():
        raise InputError(f"{where}a coordinate is no finite number")
    if not len(pieces := pieces_of(shapely.make_valid(shapes))):
        raise InputError(f"{where}a barrier is a line or a polygon, and there is none")
    if points := int((shapely.get_dimensions(shapes) == 0).sum()):
        warn(f"{where}{counted(points, 'point')} among the barriers can part nothing")
    if (change := conversion(features.crs, crs)) is not None:
        boxes = shapely.bounds(pieces)
        longest = (boxes[:, 2:] - boxes[:, :2]).max(axis=1) / _PIECES
        pieces = shapely.transform(shapely.segmentize(pieces, longest), change)
        pieces = pieces_of(shapely.make_valid(pieces[np.isfinite(shapely.bounds(pieces)).all(axis=1)]))
    elif isinstance(given, Source) and (features.crs is None) != (crs is None):
        lacker = "the map has" if crs is None else "they have"
        warn(f"{where}the barriers are taken in the map's own coordinates, since {lacker} no CRS", Note)
    if not len(pieces):
        raise InputError(f"{where}the barriers lie where the map's CRS does not reach")
    check_crossings(pieces)
    return pieces


def _placed(graph: Network) -> Positions:
    if (positions := graph.positions()) is None:
        raise InputError(
            "barriers need to know where the vertices are, and the graph has no coordinates, such as vertex "
            "attributes x and y; name the pairs with unlink (--unlink A,B)"
        )
    return positions


def _features(given: Any) -> Features:
    import shapely

    if isinstance(given, Source):
        from glpart._io.layers import reading

        return reading.load(given)
    if (layer := as_layer(given, needs_columns=False)) is not None:
        return features_of(layer)
    shapes = list(given) if np.iterable(given) else [given]
    if not all(isinstance(own, shapely.Geometry) for own in shapes):
        raise InputError(
            "barriers must be a layer's path, a GeoDataFrame, a Layer or Shapely's shapes, not "
            f"{brief(given)}"
        )
    return Features(np.array(shapes, object), {})


def as_source(given: Any, **options: Any) -> Any:
    return Source(given, **options) if isinstance(given, str | os.PathLike) else given


def edited(graph: Network, source: Source, barriers: Array) -> Network:
    """A link holds even across a barrier, as a bridge over a river does."""
    if source.link is None and source.unlink is None and not len(barriers):
        return graph
    if graph.unedited is not graph:
        raise InputError("this graph has links or barriers already; give all of them in one call")
    edits, is_kept = Edits(), np.ones(len(graph.arcs.heads), bool)
    if len(barriers):
        graph, edits, is_kept = _with_barriers(graph, barriers, source)
    links, unlinks = (read_pairs(graph, getattr(source, what), what) for what in ("link", "unlink"))
    tails, heads = graph.arcs.tails(), graph.arcs.heads
    parted = _parted(graph, unlinks)
    joined = {_nearest(graph, pair): pair for pair in links}
    for pair in sorted(joined.keys() & set(map(tuple, parted.tolist())))[:1]:
        raise InputError(f"{listing(graph.names(pair))} are both to be linked and to be unlinked")
    is_kept[_arcs_of(graph, parted)] = False
    added = int32(list(joined)).reshape(-1, 2)
    is_kept[old := _arcs_of(graph, added)] = True
    arcs = adjacency.from_pairs(
        len(graph), np.r_[tails[is_kept], added.T.ravel()], np.r_[heads[is_kept], added.T[::-1].ravel()]
    )
    said = [
        f"{counted(len(own), 'pair')} {word}"
        for word, own in (("linked", added), ("unlinked", unlinks))
        if len(own)
    ]
    source.findings += said
    if 0 < len(old) == 2 * len(added) and not len(edits.severed):
        warn("link: every pair are neighbours already, so it changes nothing", Note)
    edits = edits._replace(
        before=graph, links=added, values=[own.values for own in joined.values()], unlinks=parted
    )
    kind = copy(graph.kind)
    kind.version = 4
    details = replace(graph.details, kind=kind, edits=edits, **_edge_rows(graph, is_kept, edits))
    return replace(graph, arcs=arcs, details=details)


def _arcs_of(graph: Network, pairs: Array) -> Array:
    """Those that there are, in either direction."""
    arcs = adjacency.locate(graph.arcs, int32(pairs.T.ravel()), int32(pairs.T[::-1].ravel()))
    return arcs[arcs >= 0]


def _with_barriers(graph: Network, shapes: Array, source: Source) -> tuple[Network, Edits, Array]:
    """The graph without the cells that they cover, what they part, and the arcs that they leave."""
    from glpart._io.spatial.barriers import Barriers

    barriers, count = Barriers(shapes, graph.kind, _placed(graph)), len(graph)
    if barriers.covered.any():
        graph = _without(graph, barriers.covered, source)
    if len(graph) < count:
        barriers = Barriers(shapes, graph.kind, _placed(graph))
    tails, heads = graph.arcs.tails(), graph.arcs.heads
    keys = pair_keys(tails, heads, len(graph))
    pairs = int32(np.divmod(np.unique(keys) if graph.directed else keys[tails < heads], len(graph))).T
    is_cut, buried = barriers.parted(*pairs.T)
    is_kept = np.ones(len(heads), bool)
    is_kept[_arcs_of(graph, pairs[is_cut])] = False
    left_out = count - len(graph) + len(graph.kind.absent)
    source.findings.append(
        f"barriers part {counted(int(is_cut.sum()), 'pair')}"
        + f" and cover {counted(left_out, 'cell')}" * bool(left_out)
    )
    if len(lonely := np.setdiff1d(buried, graph.kind.absent)):
        names = listing(graph.names(lonely[:8]), 8, len(lonely))
        warn(f"these lie wholly in or on a barrier, and so have no neighbours: {names}")
    if not len(barriers.shapes):
        warn("no barrier lies on the map, so they change nothing; see that both have the right CRS")
    severed = pairs[is_cut & ~np.isin(pairs, buried).any(axis=1)]
    return graph, Edits(severed=severed, barriers=barriers.shapes), is_kept


def _without(graph: Network, is_covered: Array, source: Source) -> Network:
    if is_covered.all():
        raise source.error("all of it lies in the barriers")
    kind, names = graph.kind.without(is_covered, graph.vertices)
    details = replace(graph.details, kind=kind)
    if len(names) == len(graph):
        return replace(graph, details=details)
    kept, number = np.flatnonzero(~is_covered), filled(len(graph), -1)
    number[kept] = np.arange(len(kept))
    details = replace(details, vertex_data=Rows(details.vertex_data, kept))
    return replace(graph, arcs=adjacency.rename(graph.arcs, kept, number), vertices=names, details=details)


def _parted(graph: Network, unlinks: list[Pair]) -> Array:
    """The pairs of vertices, the lower first. Any two stay listed, so that no bridge joins them."""
    found, idle = [np.empty((0, 2), np.int32)], []
    for one, other, names, _ in unlinks:
        if len(one) + len(other) == 2:
            pairs = np.c_[one, other]
        else:
            sides = filled(len(graph), 0)
            sides[one], sides[other] = 1, 2
            tails, heads = (
                own[traversal.crossing(graph.arcs, sides)] for own in (graph.arcs.tails(), graph.arcs.heads)
            )
            pairs = np.c_[tails, heads][(sides[tails] == 1) & (sides[heads] == 2)]
        found.append(np.sort(pairs))
        idle += [names] * (not len(_arcs_of(graph, pairs)))
    if idle:
        warn(f"unlink: these are no neighbours as it is: {listing(idle)}")
    return int32(np.unique(np.concatenate(found), axis=0))


def _nearest(graph: Network, pair: Pair) -> tuple[int, ...]:
    """The two vertices, the lower first. Of polygons that were cut, the two cells that lie nearest."""
    one, other, at, near = pair.one, pair.other, 0, [0]
    if len(one) + len(other) > 2:
        from scipy.spatial import KDTree

        points, ground = _placed(graph)
        gaps, near = KDTree(ground.in_space(points[other])).query(ground.in_space(points[one]))  # type: ignore[assignment]
        at = int(np.argmin(gaps))
    return tuple(sorted((int(one[at]), int(other[near[at]]))))


def _edge_rows(graph: Network, is_kept: Array, edits: Edits) -> dict[str, Any]:
    """The edges as the source listed them, without those that are gone, and then the new ones."""
    columns = graph.details.edge_data
    if not columns:
        return {"edge_ends": None}
    tails, heads = graph.details.edge_ends or (graph.arcs.tails(), graph.arcs.heads)
    # A loop has no arc.
    stays = np.r_[is_kept, True][adjacency.locate(graph.arcs, int32(tails), int32(heads))]
    rows = np.flatnonzero(stays & (graph.directed or graph.details.edge_ends is not None or tails < heads))
    links, records = edits.links, [dict.fromkeys(_BORDERS, 0.0) | dict(own) for own in edits.values]
    if graph.kind.edge_measure == "length" and len(links):
        spans = _placed(graph).spans(*links.T).tolist()
        records = [{"length": span} | own for span, own in zip(spans, records)]
    if graph.directed:
        links, records = np.r_[links, links[:, ::-1]], 2 * records
    is_new = adjacency.locate(graph.arcs, int32(links[:, 0]), int32(links[:, 1])) < 0
    ends = int32(np.r_[tails[rows], links[is_new, 0]]), int32(np.r_[heads[rows], links[is_new, 1]])
    return {
        "edge_ends": ends,
        "edge_data": Rows(columns, rows, [own for own, new in zip(records, is_new) if new]),
    }
