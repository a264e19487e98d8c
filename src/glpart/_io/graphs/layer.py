"""Map layers of polygons, lines or points, as files that GDAL reads or a GeoDataFrame. A row is a vertex."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from glpart._core.errors import InputError, brief, counted, gathering, listing
from glpart._core.geometry.metres import Plane, ground
from glpart._core.geometry.positions import Positions
from glpart._core.graphs.details import Details, find_column
from glpart._core.graphs.features import Features
from glpart._core.graphs.limits import check_shapes
from glpart._core.graphs.maps import FRAME, features_of
from glpart._core.graphs.network import Network, build
from glpart._core.values.amounts import read_amount
from glpart._core.values.spelling import is_missing
from glpart._io.graphs.layer_kinds import Edges, Layer, LineLayer, PolygonLayer
from glpart._io.layers import reading
from glpart._io.source import Source
from glpart._io.spatial.lines import meetings
from glpart._io.spatial.points import neighbours
from glpart._io.spatial.polygons import borders, centres
from glpart._io.tables.names import ids_as_vertices
from glpart._native import adjacency, traversal
from glpart._native.arrays import Array, int32

_COLLECTION = 7
_NOUNS = "points", "lines", "polygons"
ONCE = "their shared ground counts once, for the smaller"


def read(source: Source) -> Network:
    held = source.held
    features = reading.load(source) if held is None else features_of(held)
    if held is None or source.id is not None or list(held.names) == list(range(len(held))):
        return _from_features(features, *_names(features, source), source)
    holder = "the index" if held.title == FRAME else "names"
    return _from_features(features, None, ids_as_vertices(source, held.names, holder), source)


def _from_features(features: Features, key: str | None, names: Sequence[Hashable], source: Source) -> Network:
    if not len(names):
        raise source.error("the graph is empty: it has 0 vertices")
    features, names = _of_one_sort(features, names, source)
    if (crs := source.system(features.crs)) is not features.crs:
        features = replace(features, crs=crs, document=None)
    check_shapes(len(names), int(shapely.get_num_coordinates(features.shapes).sum()), source.where())
    shapes, rank = _tidy_shapes(features.shapes, names, source)
    _check_options(source, rank)
    if crs is None or not all(axis.unit_conversion_factor for axis in crs.axis_info):
        source.note_plane(
            "it has no CRS" if crs is None else "its CRS has no known unit", shapely.total_bounds(shapes)
        )
    with gathering() as doubts:
        surface = ground(features.crs, shapely.get_coordinates(shapes))
    source.relay(doubts)
    flat = shapely.force_2d(shapes) if rank == 1 else shapes
    positions = Positions(_halfway(flat) if rank == 1 else centres(shapes, surface.period), surface)
    kind = (Layer, LineLayer, PolygonLayer)[rank](features, key, positions, flat)
    tails, heads, values = _edges(kind, shapes, names, source)
    columns = {name: _with_gaps(own) for name, own in features.columns.items()}
    details = Details(columns, {"border" if rank == 2 else "length": values}, (tails, heads), kind=kind)
    graph = build(names, tails, heads, source.is_directed(False), details)
    is_scattered = 4 * len(traversal.pieces(graph.arcs)[1]) > len(graph) + 4
    if is_scattered and not source.snap and source.cell_size is None:
        source.warn(
            f"many of the {_NOUNS[rank]} have no neighbour; if {'slivers' if rank == 2 else 'gaps'} part "
            "them, forgive those with --snap METRES, and join detached shapes, such as buildings, with "
            "--contiguity nearest"
        )
    return graph


def _of_one_sort(
    features: Features, names: Sequence[Hashable], source: Source
) -> tuple[Features, Sequence[Hashable]]:
    """The rows with the `geometry` that is asked for. They keep their names."""
    if source.geometry is None:
        return features, names
    if source.geometry not in _NOUNS:
        raise InputError(f"geometry must be 'polygons', 'lines' or 'points', not {brief(source.geometry)}")
    rows = np.flatnonzero(shapely.get_dimensions(features.shapes) == _NOUNS.index(source.geometry))
    if not len(rows):
        raise source.error(f"it holds no {source.geometry}")
    if len(rows) == len(names):
        return features, names
    source.findings.append(
        f"its {source.geometry}, without {counted(len(names) - len(rows), 'other feature')}"
    )
    return features.some(rows), tuple(names[row] for row in rows.tolist())


def _check_options(source: Source, rank: int) -> None:
    if rank == 0 and (source.contiguity, source.snap) != (None, None):
        raise source.error("--contiguity and --snap are for polygons and lines, and this layer holds points")
    if source.contiguity not in (None, "rook", "queen", "nearest"):
        raise InputError(f"contiguity must be 'rook', 'queen' or 'nearest', not {brief(source.contiguity)}")
    if rank == 1 and source.contiguity in ("rook", "queen"):
        raise source.error(f"--contiguity {source.contiguity} is for polygons, and this layer holds lines")
    if rank < 2 and source.cell_size is not None:
        raise source.error(f"--cell-size is for polygons, and this layer holds {_NOUNS[rank]}")
    if source.direction is not None and source.cell_size is None:
        raise source.error("--direction is the way that cells run, so it needs --cell-size")


def _with_gaps(values: list[Any]) -> list[Any]:
    """With None for blank text and NaN."""
    if set(map(type, values)) <= {int, type(None)}:
        return values
    return [None if is_missing(value) else value for value in values]


def _names(features: Features, source: Source) -> tuple[str | None, Sequence[Hashable]]:
    columns = features.columns
    if source.id is None:
        return None, range(len(features.shapes))
    if (key := find_column(columns, source.id)) is None:
        raise source.error(
            f"--id: there is no column {brief(source.id)}; the layer has {listing(columns, 20)}"
        )
    source.findings.append(f"named by the column {brief(key)}")
    return key, ids_as_vertices(source, columns[key], f"the column {brief(key)}")


def _tidy_shapes(shapes: Array, names: Sequence[Hashable], source: Source) -> tuple[Array, int]:
    """Valid shapes of one dimension, and that. Only lines keep heights. An empty one is the map's middle."""
    corners, owners = shapely.get_coordinates(shapes, return_index=True)
    for v in owners[~np.isfinite(corners).all(axis=1)][:1]:
        raise source.error(f"the shape of {brief(names[v])} has a coordinate that is no finite number")
    empty = shapely.is_missing(shapes) | shapely.is_empty(shapes)
    is_collection, ranks = shapely.get_type_id(shapes) == _COLLECTION, shapely.get_dimensions(shapes)
    rank = int(ranks[~empty].max(initial=0))
    if empty.all() or (ranks != rank)[~empty & ~is_collection].any():
        found = listing(sorted({shape.geom_type for shape in shapes[~empty]}))
        raise source.error(
            f"a layer must hold only polygons, only lines or only points, and this one holds: {found}"
            + f"; take one sort, as with --geometry {_NOUNS[rank]}" * (not empty.all())
        )
    is_flat = rank == 1 or shapely.get_coordinate_dimension(shapes).max() <= 2
    shapes = shapes.copy() if is_flat else shapely.force_2d(shapes)
    # A line without length is invalid, but it is a place where others meet.
    for v in np.flatnonzero(~empty & (is_collection | (rank != 1) & ~shapely.is_valid(shapes))):
        pieces = shapely.get_parts(shapely.get_parts(shapely.make_valid(shapes[v])))
        pieces = pieces[shapely.get_dimensions(pieces) == rank]
        shapes[v] = shapely.MultiLineString(list(pieces)) if rank == 1 else shapely.union_all(pieces)
    empty = shapely.is_missing(shapes) | shapely.is_empty(shapes)
    if empty.all():
        raise source.error("none of its polygons has an area")
    if empty.any():
        fate = "have no neighbours" if rank else "are put in the middle of the map"
        source.warn(
            f"these have no shape, and {fate}: {listing(names[v] for v in np.flatnonzero(empty).tolist())}"
        )
        shapes[empty] = shapely.Point(
            np.median(shapely.get_coordinates(shapely.centroid(shapes[~empty])), axis=0)
        )
    return shapes, rank


def _halfway(lines: Array) -> Array:
    middles, real = lines.copy(), shapely.get_dimensions(lines) == 1
    middles[real] = shapely.line_interpolate_point(lines[real], 0.5, normalized=True)
    return np.asarray(shapely.get_coordinates(middles))


def _snap(source: Source) -> float:
    return float(read_amount(source.snap or 0, "snap"))


def _edges(kind: Layer, shapes: Array, names: Sequence[Hashable], source: Source) -> Edges:
    """With the lengths of polygons' borders, or else their own. The kind is told what finding them showed."""
    if not isinstance(kind, LineLayer | PolygonLayer):
        source.findings.append("points are joined to their Delaunay neighbours")
        return neighbours(kind.positions)
    kind.snap, kind.joins_detached = _snap(source), source.contiguity == "nearest"
    kind.version = 3 if kind.joins_detached else kind.version
    if isinstance(kind, LineLayer):
        return _line_edges(kind, shapes, names, source)
    if source.cell_size is not None:
        # The cells will have neighbours of their own.
        kind.suspects = np.arange(len(shapes))
        return int32([]), int32([]), np.empty(0)
    edges, kind.suspects = polygon_edges(shapes, kind.positions.ground, source)
    kind.edges = with_detached(edges, kind.positions, source)
    return kind.edges


def polygon_edges(shapes: Array, surface: Plane, source: Source) -> tuple[Edges, Array]:
    """With the lengths of the borders; and the polygons that may overlap another."""
    snap = _snap(source)
    with source.blamed():
        found = borders(shapes, surface, queen=source.contiguity == "queen", snap=snap)
    if found.overlaps:
        source.warn(
            f"{counted(found.overlaps, 'pair')} of polygons overlap, and are taken as neighbours; {ONCE}"
        )
    source.findings.append(
        f"polygons that share a border{' or a corner' if source.contiguity == 'queen' else ''} are neighbours"
    )
    return (int32(found.tails), int32(found.heads), found.lengths), found.suspects


def with_detached(edges: Edges, positions: Positions, source: Source, among: Array | None = None) -> Edges:
    """If asked, with edges of the value 0 between shapes that are near but not connected."""
    if source.contiguity != "nearest":
        return edges
    source.findings.append("detached ones are joined to those around them")
    (tails, heads, values), n = edges, len(positions.coordinates)
    among = np.arange(n, dtype=np.int32) if among is None else int32(among)
    piece = traversal.pieces(adjacency.from_pairs(n, tails, heads, True))[0]
    one, other = among[np.array(neighbours(Positions(positions.coordinates[among], positions.ground))[:2])]
    apart = piece[one] != piece[other]
    return np.r_[tails, one[apart]], np.r_[heads, other[apart]], np.r_[values, np.zeros(apart.sum())]


def _line_edges(kind: LineLayer, shapes: Array, names: Sequence[Hashable], source: Source) -> Edges:
    """An edge is as long as the way between the middles of two lines that meet end to end."""
    (middles, surface), (unit, word) = kind.positions, _height_unit(kind.features().crs)
    source.findings.append("lines that meet are neighbours")
    if shapely.has_z(shapes).any():
        source.findings[-1] += f", unless their heights, taken in the unit {word!r}, part them"
    with source.blamed():
        tails, heads, heightless, kind.copies = meetings(shapes, surface, kind.snap, unit)
    if heightless:
        source.note(f"a height of 0 is taken as no height at {counted(heightless, 'place')} where lines meet")
    if len(kind.copies):
        kind.version, first = 4, np.flatnonzero(kind.copies == kind.copies[(kind.copies >= 0).argmax()])
        example = " and ".join(brief(names[v]) for v in first[:2].tolist())
        source.warn(
            f"it stores {counted(len(np.unique(kind.copies[kind.copies >= 0])), 'line')} more than once, as "
            f"for the two directions of a street; the first is {example}. "
            "Such copies stay together, and share their measured length"
        )
    tails, heads, _ = with_detached((tails, heads, np.zeros(len(tails))), kind.positions, source)
    straight = surface.distances(middles[tails], middles[heads])
    return tails, heads, np.maximum((kind.lengths[tails] + kind.lengths[heads]) / 2, straight)


def _height_unit(crs: Any) -> tuple[float, str]:
    """Its metres and its name. A projection that does not say has the same for heights as for its map."""
    axes = [] if crs is None else crs.axis_info
    for axis in [axis for axis in axes if axis.direction in ("up", "down")] or axes * bool(
        axes and crs.is_projected
    ):
        if axis.unit_conversion_factor > 0:
            return axis.unit_conversion_factor, axis.unit_name
    return 1, "metre"
