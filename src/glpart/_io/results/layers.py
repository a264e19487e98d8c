"""A map layer with a column of parts for each plan, or with one outline for each part."""

from __future__ import annotations

import io
import re
import warnings
from collections.abc import Iterable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from glpart._core.errors import InputError, listing, printable, require, warn
from glpart._core.graphs.features import Features
from glpart._core.graphs.network import Network
from glpart._io.layers import geojson, writing
from glpart._io.results.columns import names_for_old_parts, parts_of_vertices, plans_among
from glpart._io.source import Source
from glpart._io.workbook import members
from glpart._native.arrays import filled
from glpart._words.portfolio import PART, Portfolio

if TYPE_CHECKING:
    from glpart._io.spatial.cover import Cover
    from glpart._words.exhibit import Exhibit

FORMATS = "gpkg", "geojson", "kml", "shp", "shp-zip"


def stem_of(path: Path | None) -> str:
    return "parts" if path is None else path.name.partition(".")[0] or "parts"


@dataclass(frozen=True, eq=False, repr=False)
class Layer:
    format: str
    path: Path | None
    dissolve: bool
    cover: Cover | None

    def check(self, graph: Network, columns: Sequence[str]) -> None:
        """Before the solve, refuse what could not be written whole, and tell of what would change."""
        for module in "geopandas", "pyogrio", "pyarrow", "pyproj", "shapely":
            require(module, "writing a map layer", "geo")
        if self.format == "shp" and self.path is None:
            raise InputError("a shapefile is several files, so it needs a path")
        if self.path is not None and self.path.is_file() and (lost := _at_stake(self.path, self.format)):
            raise InputError(
                f"{printable(str(self.path))}: writing there would destroy {lost}; choose another name"
            )
        # A polygon's cells hold no other values than it does.
        graph = graph.kind.whole(graph)
        if self.dissolve:
            features = self.cover.ground() if self.cover else _first_outline(graph)
            self._files(replace(features, columns={PART: [0]}), checks=True)
            return
        features = graph.kind.layer(graph, {})
        if "" in (headings := graph.kind.sheet.headings):
            warn(f"column {headings.index('') + 1} has no heading, so the layer will lack it")
        # A GeoJSON file's own features cannot fail to be written, so the first stands for all.
        rows = 1 if self.format == "geojson" and features.document is not None else len(graph)
        self._files(features, dict.fromkeys(columns, [0] * rows), checks=True)

    def render(self, portfolio: Portfolio) -> dict[str, bytes]:
        """The files by their endings. The main one's is empty."""
        results = portfolio.results
        whole = all(
            isinstance(name, int) and name < 10**18 for own in results.values() for name in own.part_names
        )
        names = [list(own.part_names if whole else map(str, own.part_names)) for own in results.values()]
        if self.dissolve:
            outlines = list(map(self._outlines, portfolio.exhibits, names))
            if self.format == "kml":
                return {"": _outlines_as_kml(portfolio, outlines)}
            columns, parts = portfolio.stacked([own.columns for own in outlines]), {}
            features = Features(np.concatenate([own.shapes for own in outlines]), columns, outlines[0].crs)
            if self.format.startswith("shp"):
                features.columns = dict(zip(_shortened(features.columns), features.columns.values()))
        else:
            features = portfolio.first.features()
            parts = {key: parts_of_vertices(results[key], own, None) for key, own in zip(results, names)}
        # `check` has told of all but what long names of parts may suffer.
        with warnings.catch_warnings(action="ignore"):
            if self.format == "kml":
                return {"": _vertices_as_kml(portfolio, _with_parts(features, parts), stem_of(self.path))}
            return self._files(features, parts, checks=not whole)

    def _outlines(self, exhibit: Exhibit, names: list[Any]) -> Features:
        features = (self.cover or exhibit.graph.kind).outlines(exhibit.result.labels, len(names))
        return replace(features, columns=exhibit.table | {PART: names} | features.columns)

    def _files(
        self, features: Features, parts: Mapping[str, list[Any]] = {}, *, checks: bool
    ) -> dict[str, bytes]:
        stem = stem_of(self.path)
        if parts and self.format == "geojson" and features.document is not None:
            renamed = names_for_old_parts(features.columns, parts)
            added = {renamed.get(name, name): values for name, values in features.added.items()}
            return {"": geojson.with_properties(features.document, {**added, **parts}, renamed)}
        features = _with_parts(features, parts)
        if self.format == "geojson":
            return {"": geojson.render(features, stem)}
        if self.format == "kml":
            from glpart._io.layers import kml

            kml.check(features)
            return {}
        ending = f".{self.format.removesuffix('-zip')}"
        files = writing.render(features, stem, ending, checks=checks)
        if self.format != "shp-zip":
            return {"" if own == ending else own: data for own, data in files.items()}
        import zipfile

        with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
            for own, data in files.items():
                archive.writestr(stem + own, data)
        return {"": packed.getvalue()}


def _with_parts(features: Features, parts: Mapping[str, list[Any]]) -> Features:
    if not parts:
        return features
    renamed, table = names_for_old_parts(features.columns, parts), features.table
    return replace(
        features,
        columns={**{renamed.get(name, name): own for name, own in features.columns.items()}, **parts},
        table=table and table.rename_columns([renamed.get(name, name) for name in table.column_names]),
    )


def _outlines_as_kml(portfolio: Portfolio, outlines: list[Features]) -> bytes:
    from glpart._io.layers import kml

    folders = []
    for exhibit, own, table, colours in zip(
        portfolio.exhibits, outlines, portfolio.tables(), portfolio.colours(thin=False)
    ):
        names, headings = list(map(str, exhibit.result.part_names)), [column.heading for column in table]
        balloons = [dict(zip(headings, texts)) for texts in zip(*(column.texts for column in table))]
        folders.append(kml.Folder(exhibit.name or "parts", own, names, colours, balloons))
    return kml.render(portfolio.title, folders)


def _vertices_as_kml(portfolio: Portfolio, features: Features, stem: str) -> bytes:
    """In the colours of the first plan."""
    from glpart._io.layers import kml

    colours = parts_of_vertices(portfolio.first.result, portfolio.colours(thin=False)[0], None)
    names = list(map(str, portfolio.graph.titles(range(len(portfolio.graph)))))
    return kml.render(portfolio.title, [kml.Folder(stem, features, names, colours)])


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

    # SQLite takes no server's name where a URI has it, but does as the start of the path.
    address = re.sub("^file://(?!/)", "file:////", path.resolve().as_uri())
    try:
        with closing(sqlite3.connect(f"{address}?immutable=1", uri=True)) as database:
            layers = [name for (name,) in database.execute("SELECT table_name FROM gpkg_contents")]
            columns = [name for (name,) in database.execute("SELECT name FROM pragma_table_info(?)", [stem])]
    except sqlite3.Error:
        return None if path.suffix == ".gz" else "a database"
    return (
        None
        if not layers or (layers == [stem] and (PART in columns or plans_among(columns)))
        else f"the layers {listing(layers)}"
    )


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
