"""A map layer with a `part` column, or with one outline for each part; and reading either back."""

from __future__ import annotations

import io
import re
import sqlite3
import warnings
import zipfile
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from glpart._core.details import find_column
from glpart._core.errors import InputError, brief, listing, printable, require, warn
from glpart._core.network import Network
from glpart._core.partition import Partition
from glpart._core.spelling import is_missing
from glpart._io.layers import geojson, reading, writing
from glpart._io.layers.features import Features
from glpart._io.results.columns import name_for_old_parts
from glpart._io.source import Source
from glpart._io.tables.columns import TableColumn
from glpart._io.workbook import members

FORMATS = "gpkg", "geojson", "shp", "shp-zip"


def stem_of(path: Path | None) -> str:
    return "parts" if path is None else path.name.partition(".")[0] or "parts"


def check(format: str, graph: Network, path: Path | None, *, dissolve: bool) -> None:
    """Before the solve, refuse what could not be written whole, and tell of what would change."""
    for module in "geopandas", "pyogrio", "pyarrow":
        require(module, "writing a map layer", "geo")
    if format == "shp" and path is None:
        raise InputError("a shapefile is several files, so it needs a path")
    if path is not None and path.is_file() and (lost := _at_stake(path, format)):
        raise InputError(f"{printable(str(path))}: writing there would destroy {lost}; choose another name")
    features = _features(graph)
    if dissolve:
        features = Features(features.shapes[:1], {"part": [0]}, features.crs)
    elif (table := graph.kind.sheet) is not None and "" in table.headings:
        warn(f"column {table.headings.index('') + 1} has no heading, so the layer will lack it")
    # A GeoJSON file's own features cannot fail to be written, so the first stands for all.
    rows = 1 if format == "geojson" and features.document is not None else len(graph)
    _files(format, features, None if dissolve else [0] * rows, stem_of(path), checks=True)


def _at_stake(path: Path, format: str) -> str | None:
    """What a file of several things holds, unless that is just an earlier result."""
    stem, data = stem_of(path), Source(path).raw
    if format == "shp-zip":
        own = re.compile(rf"{re.escape(stem)}\.(shp|shx|dbf|prj|cpg)")
        others = [member.filename for member in members(data) if not own.fullmatch(member.filename)]
        return f"the files {listing(others)}" if others else None
    if format != "gpkg" or not data.startswith(b"SQLite"):
        return None
    try:
        with closing(sqlite3.connect(f"{path.resolve().as_uri()}?immutable=1", uri=True)) as database:
            layers = [name for (name,) in database.execute("SELECT table_name FROM gpkg_contents")]
            columns = [name for (name,) in database.execute("SELECT name FROM pragma_table_info(?)", [stem])]
    except sqlite3.Error:
        return None if path.suffix == ".gz" else "a database"
    return None if not layers or (layers == [stem] and "part" in columns) else f"the layers {listing(layers)}"


def _features(graph: Network) -> Features:
    """The layer, with the columns that a vertex table added."""
    features: Features = graph.kind.features()
    added = {
        name: values.as_written() if isinstance(values, TableColumn) else list(values)
        for name, values in graph.details.vertex_data.items()
        if name not in features.columns
    }
    return replace(features, columns=features.columns | added, added=added)


def render(format: str, result: Partition, graph: Network, stem: str, *, dissolve: bool) -> dict[str, bytes]:
    """The files by their endings. The main one's is empty."""
    features = _features(graph)
    whole = all(isinstance(name, int) and name < 10**18 for name in result.part_names)
    names = [*(result.part_names if whole else map(str, result.part_names)), None]
    parts = None if dissolve else [names[label] for label in result.labels.tolist()]
    if dissolve:
        assert graph.kind.polygons is not None
        columns: dict[str, list[Any]] = {
            "part": names[:-1],
            "load": list(result.loads),
            "target": list(result.targets),
        }
        columns |= {f"balance{index}": list(loads) for index, loads in enumerate(result.balance_loads, 1)}
        outlines = dissolved(graph.kind.polygons, result.labels, len(result.roots))
        features = Features(np.array(outlines), columns, features.crs)
    # `check` has told of all but what long names of parts may suffer.
    with warnings.catch_warnings(action="ignore"):
        return _files(format, features, parts, stem, checks=not whole)


def _files(
    format: str, features: Features, parts: list[Any] | None, stem: str, *, checks: bool
) -> dict[str, bytes]:
    if parts is not None:
        renamed = name_for_old_parts(features.columns)
        if format == "geojson" and features.document is not None:
            added = {renamed.get(name, name): values for name, values in features.added.items()}
            return {"": geojson.with_properties(features.document, added | {"part": parts}, renamed)}
        table = features.table
        features = replace(
            features,
            columns={renamed.get(name, name): own for name, own in features.columns.items()}
            | {"part": parts},
            table=table and table.rename_columns([renamed.get(name, name) for name in table.column_names]),
        )
    if format == "geojson":
        return {"": geojson.render(features, stem)}
    ending = f".{format.removesuffix('-zip')}"
    files = writing.render(features, stem, ending, checks=checks)
    if format != "shp-zip":
        return {"" if own == ending else own: data for own, data in files.items()}
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for own, data in files.items():
            archive.writestr(stem + own, data)
    return {"": packed.getvalue()}


def dissolved(polygons: np.ndarray, labels: np.ndarray, k: int) -> list[Any]:
    """Each part's polygons as one shape."""
    import shapely

    order = np.flatnonzero((labels >= 0) & (shapely.get_dimensions(polygons) == 2))
    order = order[np.argsort(labels[order], kind="stable")]
    groups = np.split(polygons[order], np.searchsorted(labels[order], np.arange(1, k)))
    return [shapely.union_all(group) if len(group) else shapely.Polygon() for group in groups]


def read_parts(source: Source, graph: Network, column: str | None) -> list[tuple[Any, Any]]:
    """Pairs of a vertex and its part. Rows are matched by their id, else by their order, else by place."""
    plan, kind = reading.load(source), graph.kind
    import geopandas
    import shapely

    if (heading := find_column(plan.columns, column or "part")) is None:
        raise source.error(
            f"there is no column {brief(column or 'part')}; name one of {listing(plan.columns, 20)} with "
            "--part-column"
        )
    parts = [None if is_missing(value) else value for value in plan.columns[heading]]
    if kind.key in plan.columns:
        return list(zip(plan.columns[kind.key], parts))
    try:
        own, outlines = kind.features(), plan.shapes
    except InputError:
        raise source.error("a map layer can only be a plan for polygons or points") from None
    if all(crs is not None and crs.geodetic_crs is not None for crs in (plan.crs, own.crs)):
        outlines = np.asarray(geopandas.GeoSeries(outlines, crs=plan.crs).to_crs(own.crs))
    slack = 1e-7 * np.ptp(shapely.total_bounds(own.shapes).reshape(2, 2), axis=0).max()
    if len(outlines) == len(graph) and np.allclose(
        shapely.bounds(outlines), shapely.bounds(own.shapes), 1e-9, slack, equal_nan=True
    ):
        return list(zip(graph.vertices, parts))
    source.findings.append("each vertex is in the part whose outline it lies in")
    shapes, outlines = own.shapes if kind.polygons is None else kind.polygons, shapely.make_valid(outlines)
    v, row = shapely.STRtree(outlines).query(shapely.point_on_surface(shapes), "dwithin", slack)
    doubtful = np.bincount(v, minlength=len(shapes))[v] > 1
    covered = np.zeros(len(v))
    covered[doubtful] = shapely.area(shapely.intersection(shapes[v[doubtful]], outlines[row[doubtful]]))
    order = np.argsort(covered, kind="stable")
    return list(dict(zip(graph.names(v[order]), (parts[own_row] for own_row in row[order].tolist()))).items())
