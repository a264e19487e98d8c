"""A partition as a result file. The format follows from the file's ending."""

from __future__ import annotations

import re
import warnings
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from glpart._core.errors import InputError, brief, listing, printable, warn
from glpart._core.graphs.network import Network
from glpart._core.partition import Partition
from glpart._io.atomic import is_stream, write_atomically
from glpart._io.layers.reading import SIDECARS
from glpart._io.results import grids, json_result, layers
from glpart._io.results.columns import name_for_old_parts, part_numbers
from glpart._io.source import Source
from glpart._io.tables.guards import cell

ENDINGS = {
    "graph-json": r"\.graph\.json",
    "json": r"\.json",
    "csv": r"\.csv",
    "tsv": r"\.tsv",
    "graphml": r"\.graphml",
    "metis": r"\.(e?part(\.\d+)?|txt|labels)",
    "gerrychain": None,
    "gpkg": r"\.gpkg",
    "geojson": r"\.geojson",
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
                f"{printable(str(path))}: the ending must be .csv, .tsv, .json, .part, .graphml or "
                ".graph.json; "
                ".gpkg, .geojson, .shp or .zip for a map; .vtu, .vtk or .msh for a mesh; or .npy, "
                ".png, .tif or .pgm "
                "for a grid. Or name the format with --output-format"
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

    def check(self, graph: Network) -> None:
        """Refuse before the solve a format that cannot hold this graph."""
        if self.dissolve and (self.format not in layers.FORMATS or not graph.kind.has_outlines):
            raise InputError("--dissolve needs polygons, lines or a grid, and a map layer as the output")
        if self.format in layers.FORMATS:
            layers.check(self.format, graph, self.path, dissolve=self.dissolve)
        elif self.format in _MESHES:
            from glpart._io.results import meshes

            meshes.render(self.format, np.zeros(len(graph), np.int32), graph)
        elif self.format == "npy" or self.format in grids.IMAGES:
            grids.check(self.format, graph)

    def write(
        self, result: Partition, request: Mapping[str, Any], graph: Network, source: Source
    ) -> bytes | None:
        """Write the file, or return what is to go to standard output."""
        if self.format in layers.FORMATS:
            files = layers.render(
                self.format, result, graph, layers.stem_of(self.path), dissolve=self.dissolve
            )
        elif self.format == "npy" or self.format in grids.IMAGES:
            files = grids.render(self.format, result, graph)
        else:
            files = {"": self._render(result, request, graph, source)}
        if grids.SIDECAR in files and not self._sidecars:
            warn("a GeoTIFF cannot hold this CRS, which needs a file beside it; write to a path to keep it")
        if self.path is None:
            return files[""]
        write_atomically(self.path, files[""], {path: files.get(own) for own, path in self._sidecars.items()})
        return None

    def _render(self, result: Partition, request: Mapping[str, Any], graph: Network, source: Source) -> bytes:
        if self.format == "json":
            return json_result.render(result, request, graph)
        if self.format in _MESHES:
            from glpart._io.results import meshes

            numbers = part_numbers(result)
            # `check` has given the warnings.
            with warnings.catch_warnings(action="ignore"):
                return meshes.render(self.format, numbers, graph)
        if self.format in ("graph-json", "gerrychain", "graphml"):
            return _graph_file(self.format, result, graph, source)
        cells = [*map(cell, result.part_names), "-1" if self.format == "metis" else ""]
        parts = [cells[label] for label in result.labels.tolist()]
        if self.format != "metis":
            parts = _table(graph, parts, source, "," if self.format == "csv" else "\t")
        return "".join(f"{line}\n" for line in parts).encode(errors="backslashreplace")


def _table(graph: Network, parts: list[str], source: Source, gap: str) -> list[str]:
    headings, rows, vertices, is_verbatim = graph.kind.listing(graph.vertices, source.format)
    renamed, field = name_for_old_parts(headings), partial(cell, may_be_number=is_verbatim)
    rows = chain([[renamed.get(heading, heading) for heading in headings]], rows)
    ends = ["part", *(parts[v] for v in vertices.tolist())]
    return [f"{gap.join(map(field, row))}{gap}{part}" for row, part in zip(rows, ends)]


def _graph_file(format: str, result: Partition, graph: Network, source: Source) -> bytes:
    from glpart._io.results import graph_files

    if "part" in graph.details.vertex_data:
        warn("the vertices have an attribute 'part' already, and the output has the new parts in its place")
    names: list[Hashable] = [*result.part_names, -1]
    parts = [names[label] for label in result.labels.tolist()]
    # A line graph is not the graph of its file, so that file cannot be kept.
    source = Source(source.path) if graph.kind.named_by_ends else source
    if format == "graphml":
        return graph_files.as_graphml(source, graph, parts)
    return graph_files.as_json(source, graph, parts, for_gerrychain=format == "gerrychain")
