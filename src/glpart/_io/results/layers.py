"""A map layer with a `part` column, or with one outline for each part; and reading either back."""

from __future__ import annotations

import io
import re
import warnings
from collections.abc import Iterable
from contextlib import closing
from dataclasses import replace
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np

from glpart._core.errors import InputError, brief, listing, printable, require, warn
from glpart._core.graphs.details import find_column
from glpart._core.graphs.features import Features
from glpart._core.graphs.network import Network
from glpart._core.partition import Partition
from glpart._core.values.spelling import is_missing
from glpart._io.layers import geojson, reading, writing
from glpart._io.results import report
from glpart._io.results.columns import name_for_old_parts
from glpart._io.source import Source
from glpart._io.workbook import members
from glpart._native.arrays import filled
from glpart._request.values import read_weights

FORMATS = "gpkg", "geojson", "shp", "shp-zip"


def stem_of(path: Path | None) -> str:
    return "parts" if path is None else path.name.partition(".")[0] or "parts"


def check(format: str, graph: Network, path: Path | None, *, dissolve: bool) -> None:
    """Before the solve, refuse what could not be written whole, and tell of what would change."""
    for module in "geopandas", "pyogrio", "pyarrow", "pyproj", "shapely":
        require(module, "writing a map layer", "geo")
    if format == "shp" and path is None:
        raise InputError("a shapefile is several files, so it needs a path")
    if path is not None and path.is_file() and (lost := _at_stake(path, format)):
        raise InputError(f"{printable(str(path))}: writing there would destroy {lost}; choose another name")
    # A polygon's cells hold no other values than it does.
    graph = graph.kind.whole(graph)
    if dissolve:
        features = _first_outline(graph)
        _files(format, replace(features, columns={"part": [0]}), None, stem_of(path), checks=True)
        return
    features = graph.kind.layer(graph, {})
    if "" in (headings := graph.kind.sheet.headings):
        warn(f"column {headings.index('') + 1} has no heading, so the layer will lack it")
    # A GeoJSON file's own features cannot fail to be written, so the first stands for all.
    rows = 1 if format == "geojson" and features.document is not None else len(graph)
    _files(format, features, [0] * rows, stem_of(path), checks=True)


def _first_outline(graph: Network) -> Features:
    """That of the first vertex alone, which shows their type and CRS."""
    labels = filled(len(graph), -1)
    labels[0] = 0
    return graph.kind.outlines(labels, 1)


def _at_stake(path: Path, format: str) -> str | None:
    """What a file of several things holds, unless that is just an earlier result."""
    stem, data = stem_of(path), Source(path).raw
    if format == "shp-zip":
        own = re.compile(rf"{re.escape(stem)}\.(shp|shx|dbf|prj|cpg)")
        others = [member.filename for member in members(data) if not own.fullmatch(member.filename)]
        return f"the files {listing(others)}" if others else None
    if format != "gpkg" or not data.startswith(b"SQLite"):
        return None
    import sqlite3

    try:
        with closing(sqlite3.connect(f"{path.resolve().as_uri()}?immutable=1", uri=True)) as database:
            layers = [name for (name,) in database.execute("SELECT table_name FROM gpkg_contents")]
            columns = [name for (name,) in database.execute("SELECT name FROM pragma_table_info(?)", [stem])]
    except sqlite3.Error:
        return None if path.suffix == ".gz" else "a database"
    return None if not layers or (layers == [stem] and "part" in columns) else f"the layers {listing(layers)}"


def _amounts(graph: Network, name: str) -> list[float]:
    amounts, unit = read_weights(graph, name)
    return [amount / unit for amount in amounts.tolist()]


def render(format: str, result: Partition, graph: Network, stem: str, *, dissolve: bool) -> dict[str, bytes]:
    """The files by their endings. The main one's is empty."""
    assert result._outline is not None
    whole = all(isinstance(name, int) and name < 10**18 for name in result.part_names)
    names = [*(result.part_names if whole else map(str, result.part_names)), None]
    if dissolve:
        columns, parts = report.of_result(result, graph) | {"part": names[:-1]}, None
        if format.startswith("shp"):
            columns = dict(zip(_shortened(columns), columns.values()))
        features = replace(graph.kind.outlines(result.labels, len(result.roots)), columns=columns)
    else:
        named = [own.name for own in result._outline.weights if not graph.measures(own.name)]
        features = graph.kind.layer(graph, {name: partial(_amounts, graph, name) for name in named})
        parts = [names[label] for label in result.labels.tolist()]
    # `check` has told of all but what long names of parts may suffer.
    with warnings.catch_warnings(action="ignore"):
        return _files(format, features, parts, stem, checks=not whole)


def _shortened(names: Iterable[str]) -> list[str]:
    """Names that a shapefile holds. One that would be another's ends in a number."""
    short: dict[str, str] = {}
    for name in names:
        for number in count(1):
            ending = f"_{number}" * (number > 1)
            own = name.encode()[: writing.LONGEST_NAME - len(ending)].decode(errors="ignore") + ending
            if own.lower() not in short:
                short[own.lower()] = own
                break
    return list(short.values())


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
    import zipfile

    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for own, data in files.items():
            archive.writestr(stem + own, data)
    return {"": packed.getvalue()}


def read_parts(source: Source, graph: Network, column: str | None) -> tuple[list[Any] | None, list[Any]]:
    """The ids and their parts; or None and each vertex's part, by the rows' order or else by place."""
    plan, kind = reading.load(source), graph.kind
    if (heading := find_column(plan.columns, column or "part")) is None:
        raise source.error(
            f"there is no column {brief(column or 'part')}; name one of {listing(plan.columns, 20)} with "
            "--part-column"
        )
    parts = [None if is_missing(value) else value for value in plan.columns[heading]]
    if kind.key in plan.columns:
        return plan.columns[kind.key], parts
    with source.blamed():
        rows, is_in_order = kind.rows_in(plan)
    if not is_in_order:
        source.findings.append("each vertex is in the part whose outline it lies in")
    return None, np.array([*parts, None], object)[rows].tolist()
