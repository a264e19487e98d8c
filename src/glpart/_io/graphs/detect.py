"""Reading graphs: which format a file is in, and the reader for it."""

from __future__ import annotations

import importlib
import os
import re

from glpart._core.errors import InputError, brief, listing
from glpart._core.graph import Graph
from glpart._io.graphs import instance, metis
from glpart._io.source import Source
from glpart._io.tables.vertex_table import with_vertex_table

# For each format, the module that reads it and the endings that announce it.
FORMATS = {
    "edgelist": ("edgelist", ".edges .edgelist .edge .el .ncol"),
    "csv": ("edgelist", ".csv"),
    "tsv": ("edgelist", ".tsv .tab"),
    "metis": ("metis", ".graph .mgraph .metis .chaco"),
    "mtx": ("matrix_market", ".mtx .mm"),
    "dimacs": ("dimacs", ".gr .dimacs .col"),
    "graphml": ("graphml", ".graphml"),
    "gml": ("gml", ".gml"),
    "json": ("json_graph", ".json"),
    "map": ("moving_ai", ".map"),
    "image": ("image", ".png .jpg .jpeg .bmp .gif .tif .tiff .pgm .pbm .ppm .webp"),
    "npy": ("numpy_mask", ".npy .npz"),
    "instance": ("instance", ""),
}
_BINARY = {b"\x89PNG": "image", b"\xff\xd8\xff": "image", b"GIF8": "image", b"\x93NUMPY": "npy"}
_OPENINGS = {
    "mtx": rb"(?i)\s*%%MatrixMarket",
    "graphml": rb"\s*<(\?xml|graphml|!--)",
    "json": rb'\s*\{\s*"',
    "map": rb"(?i)\s*type +(oc)?tile",
    "dimacs": rb"\s*(c([ \t].*)?\n\s*)*p +(sp|edge|col) +\d+ +\d+",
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
    """
    source = Source(path, directed, neighbours, invert, encoding, delimiter, decimal, header)
    return read_source(source, format, vertices)


def read_source(source: Source, format: str | None, vertices: str | os.PathLike[str] | None) -> Graph:
    if format is not None and format not in FORMATS:
        raise InputError(f"there is no format {brief(format)}; choose from {listing(FORMATS, len(FORMATS))}")
    source.format, graph = (format, None) if format else _detect(source)
    module = FORMATS[source.format][0]
    if graph is None:
        graph = importlib.import_module(f"{__package__}.{module}").read(source)
    if not len(graph):
        raise source.error("the graph is empty: it has 0 vertices")
    if vertices is not None:
        table = Source(vertices, encoding=source.encoding, decimal=source.decimal)
        graph = with_vertex_table(graph, table, may_add=module == "edgelist")
    graph._read_from_text = True
    return graph


def _detect(source: Source) -> tuple[str, Graph | None]:
    """The format, and the graph too if it had to be read to tell."""
    for magic, format in _BINARY.items():
        if source.raw.startswith(magic):
            return format, None
    by_ending = next(
        (format for format, (_, endings) in FORMATS.items() if source.ending in endings.split()), None
    )
    if by_ending in ("image", "npy"):
        return by_ending, None
    for format, opening in _OPENINGS.items():
        if re.match(opening, source.ascii[:20_000]):
            return format, None
    if by_ending is not None:
        return by_ending, None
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
    return "edgelist", None
