"""Map layers of polygons or points, as files that GDAL reads or as a GeoDataFrame. A row is a vertex."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from glpart._core.amounts import column_values, read_amount
from glpart._core.details import Details, find_column
from glpart._core.errors import InputError, brief, listing
from glpart._core.kind import Kind
from glpart._core.metres import ground
from glpart._core.network import Network, build
from glpart._core.positions import Positions
from glpart._core.spelling import is_missing
from glpart._io.layers import reading
from glpart._io.layers.features import Features
from glpart._io.source import Source
from glpart._io.tables.names import ids_as_vertices
from glpart._native import adjacency, traversal
from glpart._native.arrays import Array, int32

_POINT, _POLYGON, _MULTIPOINT, _MULTIPOLYGON, _COLLECTION = 0, 3, 4, 6, 7


class Layer(Kind):
    version = 2

    def __init__(self, features: Features, key: str | None, positions: Positions) -> None:
        self._features, self.key, self.positions = features, key, positions
        self.crs = features.crs if positions.ground.in_degrees else None

    def features(self) -> Features:
        return self._features


class PolygonLayer(Layer):
    """`polygons` are the features' shapes made valid. A row without a shape has a point in its place."""

    for_bridges = (
        "join each detached shape to those around it with --contiguity nearest (contiguity='nearest')"
    )

    def __init__(self, features: Features, key: str | None, positions: Positions, polygons: Array) -> None:
        super().__init__(features, key, positions)
        self.polygons = polygons

    def nearest(self, positions: Positions, place: Array) -> tuple[int, bool]:
        import shapely

        gaps = shapely.distance(self.polygons, shapely.Point(place))
        return int(gaps.argmin()), bool(gaps.min() == 0)


def read(source: Source) -> Network:
    features = reading.load(source)
    return _from_features(features, *_names(features, source), source)


def from_frame(frame: Any, source: Source) -> Network:
    columns = {name: column_values(frame[name]) for name in frame.columns if name != frame.geometry.name}
    rows = frame.index.to_list()
    names = range(len(rows)) if rows == list(range(len(rows))) else ids_as_vertices(source, rows, "the index")
    return _from_features(Features(np.asarray(frame.geometry), columns, frame.crs), None, names, source)


def _from_features(features: Features, key: str | None, names: Sequence[Hashable], source: Source) -> Network:
    import shapely

    from glpart._io.spatial.polygons import centres

    if not len(names):
        raise source.error("the graph is empty: it has 0 vertices")
    shapes, is_polygons = _tidy_shapes(features.shapes, names, source)
    if features.crs is None:
        source.note("it has no CRS, so its coordinates are taken as metres on a plane")
    elif not all(axis.unit_conversion_factor for axis in features.crs.axis_info):
        source.note("its CRS has no known unit, so its coordinates are taken as metres on a plane")
    with source.relaying():
        surface = ground(features.crs, shapely.get_coordinates(shapes))
    positions = Positions(centres(shapes, surface.period), surface)
    tails, heads, edge_data = (_polygon_edges if is_polygons else _point_edges)(shapes, positions, source)
    details = Details(
        {name: _with_gaps(own) for name, own in features.columns.items()},
        edge_data,
        (tails, heads),
        kind=PolygonLayer(features, key, positions, shapes)
        if is_polygons
        else Layer(features, key, positions),
    )
    graph = build(names, tails, heads, source.is_directed(False), details)
    if not source.snap and 4 * len(traversal.pieces(graph.arcs)[1]) > len(graph) + 4:
        source.warn(
            "many of the polygons have no neighbour; if slivers part them, forgive those with --snap METRES, "
            "and join detached shapes, such as buildings, with --contiguity nearest"
        )
    return graph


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


def _tidy_shapes(shapes: Array, names: Sequence[Hashable], source: Source) -> tuple[Array, bool]:
    """Valid flat shapes of one kind, and whether that is polygons. An empty one becomes the map's middle."""
    import shapely

    shapes = shapely.force_2d(shapes) if shapely.has_z(shapes).any() else shapes.copy()
    corners, owners = shapely.get_coordinates(shapes, return_index=True)
    for v in owners[~np.isfinite(corners).all(axis=1)][:1]:
        raise source.error(f"the shape of {brief(names[v])} has a coordinate that is no finite number")
    for v in np.flatnonzero(~shapely.is_valid(shapes) & ~shapely.is_missing(shapes)):
        shapes[v] = shapely.make_valid(shapes[v])
        shapes[v] = _polygons_in(shapes[v]) if shapely.get_type_id(shapes[v]) != _POINT else None
    for v in np.flatnonzero(shapely.get_type_id(shapes) == _COLLECTION):
        shapes[v] = _polygons_in(shapes[v])
    empty = shapely.is_missing(shapes) | shapely.is_empty(shapes)
    kinds = set(shapely.get_type_id(shapes[~empty]).tolist())
    is_polygons = kinds <= {_POLYGON, _MULTIPOLYGON}
    if not kinds or not (is_polygons or kinds <= {_POINT, _MULTIPOINT}):
        found = listing(sorted({shape.geom_type for shape in shapes[~empty]}))
        raise source.error(f"a layer must hold only polygons or only points, and this one holds: {found}")
    if empty.any():
        fate = "have no neighbours" if is_polygons else "are put in the middle of the map"
        source.warn(
            f"these have no shape, and {fate}: {listing(names[v] for v in np.flatnonzero(empty).tolist())}"
        )
        shapes[empty] = shapely.Point(
            np.median(shapely.get_coordinates(shapely.centroid(shapes[~empty])), axis=0)
        )
    return shapes, is_polygons


def _polygons_in(shape: Any) -> Any:
    import shapely

    pieces = shapely.get_parts(shapely.get_parts(shape))
    return shapely.union_all(pieces[shapely.get_type_id(pieces) == _POLYGON])


def _polygon_edges(
    shapes: Array, positions: Positions, source: Source
) -> tuple[Array, Array, dict[str, Array]]:
    from glpart._io.spatial.points import neighbours
    from glpart._io.spatial.polygons import borders

    if source.contiguity not in (None, "rook", "queen", "nearest"):
        raise InputError(f"contiguity must be 'rook', 'queen' or 'nearest', not {brief(source.contiguity)}")
    snap = float(read_amount(source.snap or 0, "snap"))
    found = borders(shapes, positions.ground, queen=source.contiguity == "queen", snap=snap)
    if found.overlaps:
        source.warn(f"{found.overlaps:,} pairs of polygons overlap, and are taken as neighbours")
    source.findings.append(
        f"polygons that share a border{' or a corner' if source.contiguity == 'queen' else ''} are neighbours"
    )
    tails, heads, lengths = int32(found.tails), int32(found.heads), found.lengths
    if source.contiguity == "nearest":
        source.findings.append("detached ones are joined to those around them")
        piece = traversal.pieces(adjacency.from_pairs(len(shapes), tails, heads, True))[0]
        one, other, _ = neighbours(positions)
        apart = piece[one] != piece[other]
        tails, heads = np.r_[tails, one[apart]], np.r_[heads, other[apart]]
        lengths = np.r_[lengths, np.zeros(apart.sum())]
    return tails, heads, {"border": lengths}


def _point_edges(_: Array, positions: Positions, source: Source) -> tuple[Array, Array, dict[str, Array]]:
    from glpart._io.spatial.points import neighbours

    if (source.contiguity, source.snap) != (None, None):
        raise source.error("--contiguity and --snap are for polygons, and this layer holds points")
    source.findings.append("points are joined to their Delaunay neighbours")
    tails, heads, lengths = neighbours(positions)
    return tails, heads, {"length": lengths}
