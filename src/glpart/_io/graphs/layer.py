"""Map layers of polygons or points, as files that GDAL reads or as a GeoDataFrame. A row is a vertex."""

from __future__ import annotations

import io
import warnings
import zipfile
from collections.abc import Hashable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from glpart._core.amounts import column_values, read_amount
from glpart._core.details import Details, Layer, find_column
from glpart._core.errors import InputError, brief, listing, printable, require
from glpart._core.graph import Graph, build
from glpart._core.positions import Positions
from glpart._io.source import Source
from glpart._io.tables.names import ids_as_vertices
from glpart._native import adjacency, traversal
from glpart._native.arrays import Array, int32

SIDECARS = ".shp", ".shx", ".dbf", ".prj", ".cpg", ".qix", ".sbn", ".sbx"
_POINT, _POLYGON, _MULTIPOINT, _MULTIPOLYGON, _COLLECTION = 0, 3, 4, 6, 7


def read(source: Source) -> Graph:
    return from_frame(load(source), source)


def load(source: Source) -> Any:
    """The layer as a GeoDataFrame, with whole numbers kept whole where some are missing."""
    for module in "geopandas", "shapely":
        require(module, "reading a map layer", "geo")
    pyogrio = require("pyogrio", "reading a map layer", "geo")
    try:
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
            where, name = _locate(source, pyogrio)
            info = pyogrio.read_info(where, layer=name)
            encoding = source.encoding if info["driver"] == "ESRI Shapefile" else None
            frame = pyogrio.read_dataframe(
                where, layer=name, encoding=encoding, fid_as_index=True, on_invalid="warn"
            )
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError, zipfile.BadZipFile) as error:
        raise source.error(f"the map layer cannot be read: {printable(str(error)[:300])}") from None
    except UnicodeDecodeError:
        raise source.error("its text is in another encoding than it says; name that (--encoding)") from None
    if not hasattr(frame, "crs"):
        raise source.error("the layer is a table without shapes")
    for column, kind in zip(info["fields"], map(str, info["dtypes"])):
        if kind.startswith(("int", "bool")) and frame[column].dtype.kind in "fO":
            frame[column] = frame[column].astype("boolean" if kind == "bool" else kind.capitalize())
    # Features' own numbers are kept as a column, unless they merely count the rows.
    own_id = {"GPKG": info.get("fid_column") or "fid", "GeoJSON": "id"}.get(info["driver"])
    counts = np.array_equal(frame.index, np.arange(len(frame)) + (info["driver"] == "GPKG"))
    if own_id and not counts and own_id not in frame:
        frame.insert(0, own_id, frame.index.to_numpy())
    return frame.reset_index(drop=True)


def _locate(source: Source, pyogrio: Any) -> tuple[Any, str | None]:
    """What to give GDAL, and the layer's name."""
    path = Path(source.path)
    where: Any = (
        str(path.resolve()) if path.is_file() and path.suffix.lower() not in (".gz", ".json") else source.raw
    )
    if source.ending == ".shp":
        source.companions += [
            own for own in path.parent.iterdir() if own.stem == path.stem and own.suffix.lower() in SIDECARS
        ]
        if ".dbf" not in {own.suffix.lower() for own in source.companions}:
            source.warn("there is no .dbf file beside it, so the shapes have no columns")
    if source.raw.startswith(b"PK") and isinstance(where, str):
        members = [name for name in zipfile.ZipFile(io.BytesIO(source.raw)).namelist() if is_layer_file(name)]
        member = _choose(source, {Path(name).stem: name for name in members})
        return f"/vsizip/{{{where}}}/{member}", None
    return where, _choose(
        source, {name: name for name, kind in pyogrio.list_layers(where) if kind is not None}
    )


def is_layer_file(member: str) -> bool:
    return member.lower().endswith((".shp", ".gpkg", ".geojson")) and not member.startswith("__MACOSX")


def _choose(source: Source, layers: dict[str, str]) -> str:
    if source.layer is None and len(layers) == 1:
        return next(iter(layers.values()))
    if not layers:
        raise source.error("it holds no layer with shapes")
    if source.layer is None or (name := find_column(layers, source.layer)) is None:
        raise source.error(f"it holds the layers {listing(layers, 20)}; name one of them with --layer")
    source.findings.append(f"the layer {brief(name)}")
    return layers[name]


def from_frame(frame: Any, source: Source) -> Graph:
    import shapely

    if not len(frame):
        raise source.error("the graph is empty: it has 0 vertices")
    columns = {name: column_values(frame[name]) for name in frame.columns if name != frame.geometry.name}
    key, names = _names(frame, columns, source)
    shapes, is_polygons = _tidy_shapes(np.asarray(frame.geometry), names, source)
    points = shapely.get_coordinates(shapely.centroid(shapes))
    in_degrees = frame.crs is not None and frame.crs.is_geographic
    if in_degrees and (np.abs(points) > (360, 90)).any():
        source.warn(
            "its CRS is longitude and latitude, but its coordinates cannot be; they are taken as metres"
        )
        frame, in_degrees = frame.set_crs(None, allow_override=True), False
    elif frame.crs is None:
        source.note("it has no CRS, so its coordinates are taken as metres on a plane")
    metres = 1.0 if frame.crs is None or in_degrees else frame.crs.axis_info[0].unit_conversion_factor
    tails, heads, edge_data = (_polygon_edges if is_polygons else _point_edges)(
        shapes, Positions(points, in_degrees), metres, source
    )
    details = Details(
        columns,
        edge_data,
        (tails, heads),
        points=points,
        in_degrees=in_degrees,
        origin=Layer(frame, shapes, key, is_polygons),
    )
    graph = build(names, tails, heads, source.is_directed(False), details)
    if not source.snap and 4 * len(traversal.pieces(graph._arcs)[1]) > len(graph) + 4:
        source.warn(
            "many of the polygons have no neighbour; if slivers part them, forgive those with --snap METRES, "
            "and join detached shapes, such as buildings, with --contiguity nearest"
        )
    return graph


def _names(
    frame: Any, columns: dict[str, list[Any]], source: Source
) -> tuple[str | None, Sequence[Hashable]]:
    if source.id is None:
        rows = frame.index.to_list()
        return None, range(len(rows)) if rows == list(range(len(rows))) else ids_as_vertices(
            source, rows, "the index"
        )
    if (key := find_column(columns, source.id)) is None:
        raise source.error(
            f"--id: there is no column {brief(source.id)}; the layer has {listing(columns, 20)}"
        )
    source.findings.append(f"named by the column {brief(key)}")
    return key, ids_as_vertices(source, columns[key], f"the column {brief(key)}")


def _tidy_shapes(shapes: Array, names: Sequence[Hashable], source: Source) -> tuple[Array, bool]:
    """Valid flat shapes of one kind, and whether that is polygons. An empty one becomes the map's middle."""
    import shapely

    shapes = shapely.force_2d(shapes)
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
    shapes: Array, positions: Positions, metres: float, source: Source
) -> tuple[Array, Array, dict[str, Array]]:
    from glpart._io.spatial.points import neighbours
    from glpart._io.spatial.polygons import borders

    if source.contiguity not in (None, "rook", "queen", "nearest"):
        raise InputError(f"contiguity must be 'rook', 'queen' or 'nearest', not {brief(source.contiguity)}")
    snap = float(read_amount(source.snap or 0, "snap"))
    found = borders(
        shapes, in_degrees=positions.on_earth, metres=metres, queen=source.contiguity == "queen", snap=snap
    )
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


def _point_edges(
    _: Array, positions: Positions, metres: float, source: Source
) -> tuple[Array, Array, dict[str, Array]]:
    from glpart._io.spatial.points import neighbours

    if (source.contiguity, source.snap) != (None, None):
        raise source.error("--contiguity and --snap are for polygons, and this layer holds points")
    source.findings.append("points are joined to their Delaunay neighbours")
    tails, heads, lengths = neighbours(positions)
    return tails, heads, {"length": lengths * metres}
