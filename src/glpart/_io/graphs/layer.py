"""Map layers of polygons, lines or points, as files that GDAL reads or a GeoDataFrame. A row is a vertex."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from glpart._core.errors import InputError, brief, listing
from glpart._core.geometry import outlines
from glpart._core.geometry.borders import Sides
from glpart._core.geometry.metres import Plane, ground
from glpart._core.geometry.positions import Positions
from glpart._core.graphs.details import Details, find_column
from glpart._core.graphs.features import Features
from glpart._core.graphs.kind import Kind
from glpart._core.graphs.network import Network, build
from glpart._core.values.amounts import column_values, read_amount
from glpart._core.values.spelling import is_missing
from glpart._io.layers import reading
from glpart._io.source import Source
from glpart._io.tables.names import ids_as_vertices
from glpart._native import adjacency, traversal
from glpart._native.arrays import Array, int32

_COLLECTION = 7
_NOUNS = "points", "lines", "polygons"
Edges = tuple[Array, Array, Array]


class Layer(Kind):
    """Of points, unless a subclass says otherwise."""

    positions: Positions
    version, is_in_metres = 2, True

    def __init__(self, features: Features, key: str | None, positions: Positions) -> None:
        self._features, self.key, self.positions = features, key, positions
        self.crs = features.crs if positions.ground.in_degrees else None

    def features(self) -> Features:
        return self._features


class _ShapeLayer(Layer):
    """Its shapes are the features' made valid. A row without a shape has a point in its place."""

    has_outlines = True
    for_bridges = (
        "join each detached shape to those around it with --contiguity nearest (contiguity='nearest')"
    )

    def nearest(self, positions: Positions, place: Array) -> tuple[int, bool]:
        import shapely

        scale = positions.ground.scales(place[None])[0]
        shapes = shapely.transform(self.polygons if self.lines is None else self.lines, scale.__mul__)
        gaps = shapely.distance(shapes, shapely.Point(place * scale))
        is_on = gaps.min() == 0 or (self.lines is not None and super().nearest(positions, place)[1])
        return int(gaps.argmin()), bool(is_on)


class PolygonLayer(_ShapeLayer):
    polygons: Array
    # The pairs of neighbours, each once, and the lengths of their borders.
    edges: Edges
    extent = "area"
    # The share of a shape's outline that may be left over from its borders by rounding.
    _noise = 1e-9
    # The last labels with their outlines, which a layer, a report and a picture all ask for.
    _last: tuple[Array, Features] | None = None

    def extents(self) -> Array:
        return outlines.areas(self.polygons, self.positions.ground)

    def outlines(self, labels: Array, k: int) -> Features:
        if (last := self._last) is None or len(last[1].shapes) != k or not np.array_equal(last[0], labels):
            self._last = last = labels.copy(), Features(self._dissolved(labels, k), {}, self._features.crs)
        return last[1]

    def _dissolved(self, labels: Array, k: int) -> Array:
        return outlines.dissolved(self.polygons, labels, k)

    def sides(self, labels: Array) -> Sides:
        """By the neighbours' borders, so that a crack between two of them is no part of an outline."""
        return self._sides.between(labels)

    @cached_property
    def _sides(self) -> Sides:
        import shapely

        (tails, heads, shared), rims, surface = self.edges, self._rims(), self.positions.ground
        n, ends = len(rims), np.r_[tails, heads]

        def outer() -> Array:
            left = rims - np.bincount(ends, np.tile(shared, 2), n)
            return np.asarray(left * (left > self._noise * rims))

        # Neighbours that overlap hide more of their outlines than runs side by side.
        has_more = outer() > 0
        if len(loose := np.flatnonzero(has_more[tails] & has_more[heads] & (shared > 0))):
            one, other, shared = tails[loose], heads[loose], shared.copy()
            unions = outlines.lengths(shapely.union(self.shapes(one), self.shapes(other)), surface)
            shared[loose] = np.maximum(shared[loose], (rims[one] + rims[other] - unions) / 2)
        return Sides(np.r_[tails, np.arange(n)], np.r_[heads, np.full(n, -1)], np.r_[shared, outer()])

    def shapes(self, vertices: Array) -> Array:
        return np.asarray(self.polygons[vertices])

    def _rims(self) -> Array:
        return outlines.lengths(self.polygons, self.positions.ground)


class LineLayer(_ShapeLayer):
    lines: Array
    extent, version = "length", 3

    def extents(self) -> Array:
        return outlines.lengths(self.lines, self.positions.ground, of_lines=True)

    def outlines(self, labels: Array, k: int) -> Features:
        import shapely

        groups = outlines.by_part(self.lines, labels, k)
        shapes = [shapely.MultiLineString(list(shapely.get_parts(group))) for group in groups]
        return Features(np.array(shapes), {}, self._features.crs)


def read(source: Source) -> Network:
    if source.frame is not None:
        return from_frame(source.frame, source)
    features = reading.load(source)
    return _from_features(features, *_names(features, source), source)


def from_frame(frame: Any, source: Source) -> Network:
    frame = frame if hasattr(frame, "columns") else frame.to_frame()
    if frame.active_geometry_name is None:
        raise InputError("the GeoDataFrame has no geometry column")
    columns = {name: column_values(frame[name]) for name in frame.columns if name != frame.geometry.name}
    features, rows = Features(np.asarray(frame.geometry), columns, frame.crs), frame.index.to_list()
    if source.id is not None or rows == list(range(len(rows))):
        return _from_features(features, *_names(features, source), source)
    return _from_features(features, None, ids_as_vertices(source, rows, "the index"), source)


def _from_features(features: Features, key: str | None, names: Sequence[Hashable], source: Source) -> Network:
    import shapely

    from glpart._io.spatial.polygons import centres

    if not len(names):
        raise source.error("the graph is empty: it has 0 vertices")
    shapes, rank = _tidy_shapes(features.shapes, names, source)
    _check_options(source, rank)
    if features.crs is None:
        source.note("it has no CRS, so its coordinates are taken as metres on a plane")
    elif not all(axis.unit_conversion_factor for axis in features.crs.axis_info):
        source.note("its CRS has no known unit, so its coordinates are taken as metres on a plane")
    with source.relaying():
        surface = ground(features.crs, shapely.get_coordinates(shapes))
    flat = shapely.force_2d(shapes) if rank == 1 else shapes
    positions = Positions(_halfway(flat) if rank == 1 else centres(shapes, surface.period), surface)
    kind: Any = (Layer, LineLayer, PolygonLayer)[rank](features, key, positions)
    if rank == 0:
        tails, heads, values = _point_edges(positions, source)
    elif rank == 1:
        kind.lines = flat
        tails, heads, values = _line_edges(shapes, kind, source)
    elif source.cell_size is None:
        kind.polygons = shapes
        tails, heads, values = with_detached(polygon_edges(shapes, surface, source), positions, source)
        kind.edges = tails, heads, values
    else:
        # The cells will have neighbours of their own.
        kind.polygons, tails, heads, values = shapes, int32([]), int32([]), np.empty(0)
    kind.version = 3 if source.contiguity == "nearest" else kind.version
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


def _check_options(source: Source, rank: int) -> None:
    if rank == 0 and (source.contiguity, source.snap) != (None, None):
        raise source.error("--contiguity and --snap are for polygons and lines, and this layer holds points")
    if source.contiguity not in (None, "rook", "queen", "nearest"):
        raise InputError(f"contiguity must be 'rook', 'queen' or 'nearest', not {brief(source.contiguity)}")
    if rank == 1 and source.contiguity in ("rook", "queen"):
        raise source.error(f"--contiguity {source.contiguity} is for polygons, and this layer holds lines")
    if rank < 2 and source.cell_size is not None:
        raise source.error(f"--cell-size is for polygons, and this layer holds {_NOUNS[rank]}")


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
    import shapely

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
        )
    shapes = shapely.force_2d(shapes) if rank != 1 and shapely.has_z(shapes).any() else shapes.copy()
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
    import shapely

    middles, real = lines.copy(), shapely.get_dimensions(lines) == 1
    middles[real] = shapely.line_interpolate_point(lines[real], 0.5, normalized=True)
    return np.asarray(shapely.get_coordinates(middles))


def _snap(source: Source) -> float:
    return float(read_amount(source.snap or 0, "snap"))


def polygon_edges(shapes: Array, surface: Plane, source: Source) -> Edges:
    """With the lengths of the borders."""
    from glpart._io.spatial.polygons import borders

    found = borders(shapes, surface, queen=source.contiguity == "queen", snap=_snap(source))
    if found.overlaps:
        source.warn(f"{found.overlaps:,} pairs of polygons overlap, and are taken as neighbours")
    source.findings.append(
        f"polygons that share a border{' or a corner' if source.contiguity == 'queen' else ''} are neighbours"
    )
    return int32(found.tails), int32(found.heads), found.lengths


def with_detached(edges: Edges, positions: Positions, source: Source, among: Array | None = None) -> Edges:
    """If asked, with edges of the value 0 between shapes that are near but not connected."""
    from glpart._io.spatial.points import neighbours

    if source.contiguity != "nearest":
        return edges
    source.findings.append("detached ones are joined to those around them")
    (tails, heads, values), n = edges, len(positions.coordinates)
    among = np.arange(n, dtype=np.int32) if among is None else int32(among)
    piece = traversal.pieces(adjacency.from_pairs(n, tails, heads, True))[0]
    one, other = among[np.array(neighbours(Positions(positions.coordinates[among], positions.ground))[:2])]
    apart = piece[one] != piece[other]
    return np.r_[tails, one[apart]], np.r_[heads, other[apart]], np.r_[values, np.zeros(apart.sum())]


def _line_edges(shapes: Array, kind: Layer, source: Source) -> Edges:
    """An edge is as long as the way between the middles of two lines that meet end to end."""
    from glpart._io.spatial.lines import meetings

    source.findings.append("lines that meet are neighbours")
    tails, heads = meetings(shapes, kind.positions.ground, _snap(source))
    tails, heads, _ = with_detached((tails, heads, np.zeros(len(tails))), kind.positions, source)
    lengths, (middles, surface) = kind.extents(), kind.positions
    straight = surface.distances(middles[tails], middles[heads])
    return tails, heads, np.maximum((lengths[tails] + lengths[heads]) / 2, straight)


def _point_edges(positions: Positions, source: Source) -> Edges:
    from glpart._io.spatial.points import neighbours

    source.findings.append("points are joined to their Delaunay neighbours")
    return neighbours(positions)
