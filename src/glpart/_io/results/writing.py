"""A partition as a result file. The format follows from the file's ending."""

from __future__ import annotations

import re
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from glpart._core.errors import InputError, brief, listing, printable, warn
from glpart._core.graphs.network import Network
from glpart._io.atomic import is_stream, write_atomically
from glpart._io.layers.reading import SIDECARS
from glpart._io.results import grids, json_result, layers
from glpart._io.results.columns import listing_of, part_numbers, parts_of_vertices
from glpart._io.source import Source
from glpart._io.tables.guards import cell, for_excel
from glpart._words.portfolio import Portfolio

if TYPE_CHECKING:
    from glpart._io.spatial.cover import Cover

ENDINGS = {
    "graph-json": r"\.graph\.json",
    "json": r"\.json",
    "xlsx": r"\.xlsx",
    "csv": r"\.csv",
    "tsv": r"\.tsv",
    "graphml": r"\.graphml",
    "metis": r"\.(e?part(\.\d+)?|txt|labels)",
    "gerrychain": None,
    "gpkg": r"\.gpkg",
    "geojson": r"\.geojson",
    "kml": r"\.kml",
    "shp": r"\.shp",
    "shp-zip": r"\.zip",
    "vtu": r"\.vtu",
    "vtk": r"\.vtk",
    "msh": r"\.msh",
    "npy": r"\.npy",
    "png": r"\.png",
    "tif": r"\.tiff?",
    "pgm": r"\.pgm",
}
_MESHES = "vtu", "vtk", "msh"


@dataclass(frozen=True, eq=False, repr=False)
class Output:
    """Where a result goes, with None for standard output."""

    path: Path | None
    format: str
    dissolve: bool = False
    # What makes the outlines, if they are not those of the vertices' own shapes.
    cover: Cover | None = None

    @classmethod
    def of(cls, path: Path | None, stated: str | None, *, dissolve: bool = False) -> Output:
        path = None if path is None or str(path) == "-" else path
        if stated is not None and stated not in ENDINGS:
            raise InputError(
                f"there is no output format {brief(stated)}; choose from {listing(ENDINGS, len(ENDINGS))}"
            )
        fitting = (
            format
            for format, ending in ENDINGS.items()
            if path and ending and re.search(rf"(?i){ending}(\.gz)?$", path.name)
        )
        if (format := stated or next(fitting, None)) is None and path is not None and not is_stream(path):
            raise InputError(
                f"{printable(str(path))}: the ending must be .csv, .tsv, .xlsx, .json, .part, .graphml or "
                ".graph.json; .gpkg, .geojson, .kml, .shp or .zip for a map; .vtu, .vtk or .msh for a mesh; "
                "or .npy, .png, .tif or .pgm for a grid. Or name the format with --output-format"
            )
        return cls(path, format or "csv", dissolve)

    @property
    def paths(self) -> list[Path]:
        """Every file that may be written or removed."""
        return [] if self.path is None else [self.path, *self._sidecars.values()]

    @property
    def _sidecars(self) -> dict[str, Path]:
        """By their endings. There are none beside a stream."""
        if self.path is None or is_stream(self.path):
            return {}
        if self.format == "tif":
            return {grids.SIDECAR: self.path.with_name(self.path.name + grids.SIDECAR)}
        others = [ending for ending in SIDECARS if ending != self.path.suffix] if self.format == "shp" else []
        return {ending: self.path.with_suffix(ending) for ending in others}

    def check(self, graph: Network, source: Source, columns: Sequence[str]) -> None:
        """Refuse before the solve a format that cannot hold this graph with these columns of parts."""
        if self.dissolve and self.format not in layers.FORMATS:
            raise InputError("--dissolve needs a map layer as the output, such as -o parts.gpkg")
        if self.dissolve and not (self.cover or graph.kind.has_outlines):
            raise InputError(
                "--dissolve needs polygons, lines or a grid; for an area around points, add --cover"
            )
        is_grid = self.format == "npy" or self.format in grids.IMAGES
        if len(columns) > 1 and (is_grid or self.format == "metis"):
            others = ", or with --dissolve a .gpkg file" * graph.kind.has_outlines
            raise InputError(
                f"the format {self.format} holds only one plan; write a .csv or .json file{others}"
            )
        if self.format in layers.FORMATS:
            self._layer.check(graph, columns)
        elif self.format in _MESHES:
            from glpart._io.results import meshes

            meshes.render(self.format, dict.fromkeys(columns, np.zeros(len(graph), np.int32)), graph)
        elif self.format == "xlsx":
            from glpart._io.results import workbooks

            workbooks.check(graph, source.format, len(columns))
        elif is_grid:
            grids.check(self.format, graph)

    @property
    def _layer(self) -> layers.Layer:
        return layers.Layer(self.format, self.path, self.dissolve, self.cover)

    def write(self, portfolio: Portfolio, request: Mapping[str, Any], source: Source) -> bytes | None:
        """Write the file, or return what is to go to standard output."""
        if self.format in layers.FORMATS:
            files = self._layer.render(portfolio)
        elif self.format == "npy" or self.format in grids.IMAGES:
            files = grids.render(self.format, portfolio.first.result, portfolio.graph)
        else:
            files = {"": self._render(portfolio, request, source)}
        if grids.SIDECAR in files and not self._sidecars:
            warn("a GeoTIFF cannot hold this CRS, which needs a file beside it; write to a path to keep it")
        if self.path is None:
            return files[""]
        if self.format in ("csv", "tsv") and not is_stream(self.path):
            files[""] = for_excel(files[""])
        write_atomically(self.path, files[""], {path: files.get(own) for own, path in self._sidecars.items()})
        return None

    def _render(self, portfolio: Portfolio, request: Mapping[str, Any], source: Source) -> bytes:
        graph, results = portfolio.graph, portfolio.results
        if self.format == "json":
            return json_result.render(portfolio, request)
        if self.format == "xlsx":
            from glpart._io.results import workbooks

            return workbooks.of_plans(portfolio, source.format)
        if self.format in _MESHES:
            from glpart._io.results import meshes

            numbers = {name: part_numbers(own) for name, own in results.items()}
            # `check` has given the warnings.
            with warnings.catch_warnings(action="ignore"):
                return meshes.render(self.format, numbers, graph)
        if self.format in ("graph-json", "gerrychain", "graphml"):
            return _graph_file(self.format, portfolio, source)
        no_part, gap = "-1" if self.format == "metis" else "", "\t" if self.format == "tsv" else ","
        columns = [
            parts_of_vertices(own, list(map(cell, own.part_names)), no_part) for own in results.values()
        ]
        lines = columns[0] if len(columns) == 1 else list(map(gap.join, zip(*columns)))
        if self.format != "metis":
            lines = _table(graph, list(results), lines, source, gap)
        return "".join(f"{line}\n" for line in lines).encode(errors="backslashreplace")


def _table(graph: Network, added: list[str], parts: list[str], source: Source, gap: str) -> list[str]:
    headings, rows, vertices, is_verbatim = listing_of(graph, source.format, added)
    field, ends = (
        partial(cell, may_be_number=is_verbatim),
        [gap.join(added), *(parts[v] for v in vertices.tolist())],
    )
    return [f"{gap.join(map(field, row))}{gap}{part}" for row, part in zip(chain([headings], rows), ends)]


def _graph_file(format: str, portfolio: Portfolio, source: Source) -> bytes:
    from glpart._io.results import graph_files

    graph = portfolio.graph
    parts = {name: parts_of_vertices(own, own.part_names, -1) for name, own in portfolio.results.items()}
    for name in graph_files.replaced(graph.details.vertex_data, parts):
        warn(
            f"the vertices have an attribute {brief(name)} already, and the output has the new parts in "
            "its place"
        )
    # A line graph is not the graph of its file, so that file cannot be kept.
    source = Source(source.path) if graph.kind.named_by_ends else source
    if format == "graphml":
        return graph_files.as_graphml(source, graph, parts)
    return graph_files.as_json(source, graph, parts, for_gerrychain=format == "gerrychain")
