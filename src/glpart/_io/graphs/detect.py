"""Reading graphs: which format a file is in, and the reader for it."""

from __future__ import annotations

import importlib
import os
import re
from typing import Any, NamedTuple

from glpart._core.errors import InputError, brief, listing
from glpart._core.graph import Graph
from glpart._io.graphs import instance, metis
from glpart._io.source import Source
from glpart._io.tables.vertex_table import with_vertex_table


class Format(NamedTuple):
    """The module that reads a format, what the summary calls it, and the endings that announce it."""

    module: str
    title: str
    endings: str = ""


FORMATS = {
    "edgelist": Format("table", "an edge list"),
    "matrix": Format("table", "an adjacency matrix"),
    "adjlist": Format("table", "an adjacency list", ".adjlist"),
    "csv": Format("table", "a table", ".csv .edges .edgelist .edge .el .ncol"),
    "tsv": Format("table", "a table", ".tsv .tab"),
    "metis": Format("metis", "a METIS graph", ".graph .mgraph .metis .chaco"),
    "mtx": Format("matrix_market", "a Matrix Market file", ".mtx .mm"),
    "dimacs": Format("dimacs", "a DIMACS graph", ".gr .dimacs .col"),
    "graphml": Format("graphml", "GraphML", ".graphml"),
    "gml": Format("gml", "GML", ".gml"),
    "json": Format("json_graph", "a JSON graph", ".json"),
    "gal": Format("gal", "a GAL file", ".gal"),
    "map": Format("moving_ai", "a grid map", ".map"),
    "image": Format("image", "an image", ".png .jpg .jpeg .bmp .gif .tif .tiff .pgm .pbm .ppm .webp"),
    "npy": Format("numpy_mask", "a NumPy mask", ".npy .npz"),
    "instance": Format("instance", "an instance with roots and sizes"),
}
# How files begin that are surely no table: sections, markup, lists, Pajek, DOT, meshes and PDF.
_FOREIGN = (
    rb"\s*(\[[^],;\t\n]*\]\s*\n|<[\w!?][^>]*>\s*[<\n]|[\[{]\s*[\[{\n]|\*(?i:vertices|network)|\$[A-Z]\w+\n|"
    rb"(strict )?(di)?graph[^\n]*\{|(ply|OFF)\n|%PDF)"
)
_BINARY = {b"\x89PNG": "image", b"\xff\xd8\xff": "image", b"GIF8": "image", b"\x93NUMPY": "npy"}
_OPENINGS = {
    "mtx": rb"(?i)\s*%%MatrixMarket",
    "graphml": rb"(?s)\s*(?=<).*?<(\w+:)?graphml",
    "json": rb'\s*\{\s*"',
    "map": rb"(?i)\s*type +(oc)?tile",
    "dimacs": rb"\s*(c([ \t].*)?\n\s*)*p[ \t]+[A-Za-z]+[ \t]+\d+[ \t]+\d+[ \t]*(\n|$)",
    "gml": rb"\s*((#|Creator |Version ).*\n\s*)*graph\s*\[",
}


def read_graph(
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    directed: bool | None = None,
    vertices: str | os.PathLike[str] | None = None,
    neighbours: int = 4,
    invert: bool = False,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    header: bool | None = None,
    source: str | int | None = None,
    target: str | int | None = None,
    sheet: str | int | None = None,
    vertices_sheet: str | int | None = None,
) -> Graph:
    """Read a graph file, which may be gzipped. docs/formats.md describes the formats.

    Args:
        path: The file.
        format: Its format, if its ending and content should not decide.
        directed: Whether edges run one way. By default the file says; edge lists are undirected.
        vertices: A table with a row for each vertex, for weights and coordinates.
        neighbours: 4 or 8, for grids.
        invert: In an image or a mask, take the dark or zero cells in place of the others.
        encoding: The text encoding, if the file does not mark it and it is not UTF-8.
        delimiter: The character between a table's fields.
        decimal: "." or ",", if a table's numbers leave it open.
        header: Whether a table's first row names its columns, if that is unclear.
        source: The column of an edge table with each edge's first end: its heading, or its number from 1.
        target: The column with the other end.
        sheet: The sheet to read, if the file is a workbook with several.
        vertices_sheet: The same for `vertices`.
    """
    text: dict[str, Any] = {"encoding": encoding, "decimal": decimal}
    file = Source(
        path,
        format=format,
        directed=directed,
        neighbours=neighbours,
        invert=invert,
        delimiter=delimiter,
        header=header,
        source_column=source,
        target_column=target,
        sheet=sheet,
        **text,
    )
    if vertices is None and vertices_sheet is not None:
        raise InputError("vertices_sheet needs a workbook as vertices")
    table = (
        None
        if vertices is None
        else Source(vertices, sheet=vertices_sheet, sheet_option="--vertices-sheet", **text)
    )
    return read_source(file, table)


def read_source(source: Source, vertices: Source | None = None) -> Graph:
    """Afterwards `source.format` and `source.findings` say what was read."""
    if source.format is not None and source.format not in FORMATS:
        raise InputError(
            f"there is no format {brief(source.format)}; choose from {listing(FORMATS, len(FORMATS))}"
        )
    graph = None
    if source.format is None:
        source.format, graph = _detect(source)
    module = FORMATS[source.format].module
    if source.format == "matrix" and source.raw.startswith((b"\x93NUMPY", b"PK")) and not source.is_workbook:
        module = "numpy_mask"
    if module != "table" and (source.source_column, source.target_column) != (None, None):
        raise source.error(
            f"--source and --target are for edge tables, and this is {FORMATS[source.format].title}"
        )
    if graph is None:
        graph = importlib.import_module(f"{__package__}.{module}").read(source)
    if not len(graph):
        raise source.error("the graph is empty: it has 0 vertices")
    graph._read_from_text = True
    if vertices is not None:
        graph = with_vertex_table(graph, vertices, may_add=source.format in ("edgelist", "adjlist"))
        graph._read_from_text = True
    return graph


def _detect(source: Source) -> tuple[str, Graph | None]:
    """The format, and the graph too if it had to be read to tell."""
    for magic, format in _BINARY.items():
        if source.raw.startswith(magic):
            return format, None
    if source.is_workbook:
        return "csv", None
    by_ending = next(
        (name for name, format in FORMATS.items() if source.ending in format.endings.split()), None
    )
    if by_ending in ("image", "npy"):
        return by_ending, None
    for format, opening in _OPENINGS.items():
        if re.match(opening, source.ascii[:20_000]):
            return format, None
    if by_ending is not None:
        return by_ending, None
    if re.match(_FOREIGN, source.ascii[:2000]):
        raise source.error(
            f"its format is not one that glpart reads; those are {listing(FORMATS, len(FORMATS))}"
        )
    return _detect_numbers(source)


def _detect_numbers(source: Source) -> tuple[str, Graph | None]:
    """Three formats are lines of whole numbers. Those with a header must live up to it."""
    for module, format in (instance, "instance"), (metis, "metis"):
        if module.is_plausible(source):
            try:
                graph = module.read(source)
            except InputError:
                continue
            if format == "metis" and metis.could_be_edge_list(source):
                raise source.error(
                    f"this is both a METIS graph of {len(graph)} vertices and an edge list; "
                    "say which with format (--format metis or --format edgelist)"
                )
            return format, graph
    if instance.is_plausible(source) and not instance.could_be_edge_list(source):
        return "instance", None
    return "csv", None
