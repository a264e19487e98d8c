"""A map layer with a `part` column, or with one outline for each part; and reading either back."""

from __future__ import annotations

import io
import tempfile
import warnings
import zipfile
from pathlib import Path
from typing import Any

import numpy as np

from glpart._core.details import Layer, PointTable, find_column
from glpart._core.errors import InputError, brief, listing, printable, require, warn
from glpart._core.graph import Graph
from glpart._core.partition import Partition
from glpart._core.spelling import is_missing
from glpart._io.graphs import layer as layer_files
from glpart._io.results.columns import name_for_old_parts
from glpart._io.source import Source

DRIVERS = {"gpkg": "GPKG", "geojson": "GeoJSON", "shp": "ESRI Shapefile", "shp-zip": "ESRI Shapefile"}
# What a shapefile can hold, in bytes.
_LONGEST_NAME, _LONGEST_TEXT = 10, 254


def check(format: str, graph: Graph, path: Path | None, *, dissolve: bool) -> None:
    """Refuse before the solve what could not be written whole."""
    pyogrio = require("pyogrio", "writing a map layer", "geo")
    frame = _frame(graph)
    if format == "shp" and path is None:
        raise InputError("a shapefile is several files, so it needs a path")
    if DRIVERS[format] == "ESRI Shapefile" and not dissolve:
        for name in frame.columns.drop(frame.geometry.name):
            long_text = any(
                isinstance(value, str) and len(value.encode()) > _LONGEST_TEXT for value in frame[name]
            )
            if len(str(name).encode()) > _LONGEST_NAME or long_text:
                raise InputError(
                    f"a shapefile would cut the column {brief(name)} short; write a .gpkg or .geojson file"
                )
    exists = (
        format == "gpkg" and path is not None and path.is_file() and path.read_bytes().startswith(b"SQLite")
    )
    if exists and len(layers := pyogrio.list_layers(path)) > 1:
        raise InputError(
            f"{printable(str(path))}: writing there would destroy the layers {listing(layers[:, 0])}"
        )


def _frame(graph: Graph) -> Any:
    """The layer, with the columns that a vertex table added."""
    import geopandas

    details = graph._details
    if isinstance(details.origin, Layer):
        frame = details.origin.frame.copy()
    elif isinstance(details.origin, PointTable) and details.points is not None:
        points = geopandas.points_from_xy(details.points[:, 0], details.points[:, 1])
        frame = geopandas.GeoDataFrame(geometry=points, crs="EPSG:4326" if details.in_degrees else None)
    else:
        raise InputError("only polygons or points can be written as a map layer")
    for name, values in details.vertex_data.items():
        if name not in frame:
            frame[name] = list(values)
    return frame


def render(format: str, result: Partition, graph: Graph, stem: str, *, dissolve: bool) -> dict[str, bytes]:
    """The files by their endings. The main one's is empty."""
    import pandas
    import pyogrio

    frame = _frame(graph)
    whole = all(isinstance(name, int) for name in result.part_names)
    names = [*(result.part_names if whole else map(str, result.part_names)), None]
    if dissolve:
        frame = _outlines(result, graph, names[:-1])
    else:
        frame = frame.rename(columns=name_for_old_parts(frame.columns))
        frame["part"] = pandas.array(
            [names[label] for label in result.labels.tolist()], "Int64" if whole else object
        )
    if format == "geojson" and frame.crs is not None and frame.crs.to_epsg() is None:
        warn("GeoJSON cannot name this CRS, so the layer is written in longitude and latitude")
        frame = frame.to_crs("EPSG:4326")
    ending = f".{format.removesuffix('-zip')}"
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*'crs' was not provided")
        # A GeoPackage takes a column called fid for its row numbers, which it may not be fit for.
        has_fid = find_column(dict.fromkeys(frame.columns), "fid") is not None
        options = {"FID": "glpart_fid"} if format == "gpkg" and has_fid else {}
        try:
            pyogrio.write_dataframe(
                frame,
                Path(folder, stem + ending),
                driver=DRIVERS[format],
                promote_to_multi=False,
                layer_options=options,
            )
        except (RuntimeError, NotImplementedError) as error:
            raise InputError(f"the layer cannot be written: {printable(str(error)[:300])}") from None
        files = {path.suffix: path.read_bytes() for path in sorted(Path(folder).iterdir())}
    if format != "shp-zip":
        return {"" if own == ending else own: data for own, data in files.items()}
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for own, data in files.items():
            archive.writestr(stem + own, data)
    return {"": packed.getvalue()}


def _outlines(result: Partition, graph: Graph, names: list[Any]) -> Any:
    import geopandas

    layer = graph._details.polygons
    assert layer is not None
    columns = {"part": names, "load": result.loads, "target": result.targets}
    columns |= {f"balance{index}": loads for index, loads in enumerate(result.balance_loads, 1)}
    return geopandas.GeoDataFrame(
        columns, geometry=dissolved(layer, result.labels, len(names)), crs=layer.frame.crs
    )


def dissolved(layer: Layer, labels: np.ndarray, k: int) -> list[Any]:
    """Each part's polygons as one shape."""
    import shapely

    order = np.flatnonzero((labels >= 0) & (shapely.get_dimensions(layer.shapes) == 2))
    order = order[np.argsort(labels[order], kind="stable")]
    groups = np.split(layer.shapes[order], np.searchsorted(labels[order], np.arange(1, k)))
    return [shapely.union_all(group) if len(group) else shapely.Polygon() for group in groups]


def read_parts(source: Source, graph: Graph, column: str | None) -> list[tuple[Any, Any]]:
    """Pairs of a vertex and its part. Rows are matched by their id, else by their order, else by place."""
    import shapely

    frame, origin = layer_files.load(source), graph._details.origin
    columns = dict.fromkeys(frame.columns)
    if (heading := find_column(columns, column or "part")) is None:
        raise source.error(
            f"there is no column {brief(column or 'part')}; name one of {listing(columns, 20)} with "
            "--part-column"
        )
    parts = [None if is_missing(value) else value for value in frame[heading].to_list()]
    if not isinstance(origin, Layer | PointTable):
        raise source.error("a map layer can only be a plan for polygons or points")
    if origin.key in columns:
        return list(zip(frame[origin.key].to_list(), parts))
    own = _frame(graph)
    if frame.crs is not None and own.crs is not None:
        frame = frame.to_crs(own.crs)
    slack = 1e-7 * np.ptp(own.total_bounds.reshape(2, 2), axis=0).max()
    if len(frame) == len(own) and np.allclose(frame.bounds, own.bounds, 1e-9, slack, equal_nan=True):
        return list(zip(graph.vertices, parts))
    source.findings.append("each vertex is in the part whose outline it lies in")
    shapes = origin.shapes if isinstance(origin, Layer) else np.asarray(own.geometry)
    outlines = shapely.make_valid(np.asarray(frame.geometry))
    v, row = shapely.STRtree(outlines).query(shapely.point_on_surface(shapes), "intersects")
    doubtful = np.bincount(v, minlength=len(shapes))[v] > 1
    covered = np.zeros(len(v))
    covered[doubtful] = shapely.area(shapely.intersection(shapes[v[doubtful]], outlines[row[doubtful]]))
    order = np.argsort(covered, kind="stable")
    return list(
        dict(zip(graph._names(v[order]), (parts[own_row] for own_row in row[order].tolist()))).items()
    )
