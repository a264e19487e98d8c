"""Reading graphs: which format a file is in, and the reader for it."""

from __future__ import annotations

import importlib
import os
import re
from typing import Any, Literal, NamedTuple

from glpart._core.errors import InputError, brief, listing, require
from glpart._core.geometry.positions import coordinate_columns
from glpart._core.graphs.graph import Graph
from glpart._core.graphs.network import Network
from glpart._io.graphs import instance, metis, raster
from glpart._io.layers import reading as layers
from glpart._io.source import Source
from glpart._io.tables.vertex_table import with_vertex_table


class Format(NamedTuple):
    """The module that reads a format, what the summary calls it, and the endings that announce it."""

    module: str
    title: str
    endings: str = ""
    # Which of `_OWN_OPTIONS` apply to it.
    options: str = ""


_MESH_ENDINGS = (
    ".msh .vtu .vtk .xdmf .xmf .med .e .exo .ex2 .cgns .h5m .hmf .meshb .obj .off .ply .stl .su2 "
    ".bdf .fem .nas "
    ".vol .ugrid .avs .f3grid .mdpa .tec .post .dato .ele .wkt"
)
_OWN_OPTIONS = "id", "layer", "contiguity", "snap", "cell_size"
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
    "raster": Format("raster", "a raster", raster.ENDINGS),
    "npy": Format("numpy_mask", "a NumPy mask", ".npy .npz"),
    "layer": Format("layer", "a map layer", layers.ENDINGS, "id layer contiguity snap cell_size"),
    "points": Format("point_table", "a table of points", options="id"),
    "ros": Format("ros", "a ROS map", ".yaml .yml", "cell_size"),
    "mesh": Format("mesh", "a mesh", _MESH_ENDINGS),
    "metis-mesh": Format("metis_mesh", "a METIS mesh"),
    "instance": Format("instance", "an instance with roots and sizes"),
}
# How files begin that are surely no table: sections, markup, lists, Pajek, DOT, meshes and PDF.
_FOREIGN = (
    rb"\s*(\[[^],;\t\n]*\]\s*\n|<[\w!?][^>]*>\s*[<\n]|[\[{]\s*[\[{\n]|\*(?i:vertices|network)|\$[A-Z]\w+\n|"
    rb"(strict )?(di)?graph[^\n]*\{|(ply|OFF)\n|%PDF)"
)
_BINARY = {b"\x89PNG": "image", b"\xff\xd8\xff": "image", b"GIF8": "image", b"\x93NUMPY": "npy"}
_BINARY |= dict.fromkeys(raster.TIFF, "image")
_OPENINGS = {
    "mtx": rb"(?i)\s*%%MatrixMarket",
    "graphml": rb"(?s)\s*(?=<).*?<(\w+:)?graphml",
    "json": rb'\s*\{\s*"',
    "map": rb"(?i)\s*type +(oc)?tile",
    "dimacs": rb"\s*(c([ \t].*)?\n\s*)*p[ \t]+[A-Za-z]+[ \t]+\d+[ \t]+\d+[ \t]*(\n|$)",
    "gml": rb"\s*((#|Creator |Version ).*\n\s*)*graph\s*\[",
}


def read_graph(
    path: str | os.PathLike[str] | Any,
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
    id: str | None = None,
    layer: str | None = None,
    contiguity: Literal["rook", "queen", "nearest"] | None = None,
    snap: float | None = None,
    cell_size: float | None = None,
    divide: Literal["vertices", "edges"] = "vertices",
) -> Graph:
    """Read a graph file, which may be gzipped. docs/formats.md describes the formats.

    Args:
        path: The file; or a GeoDataFrame, to give it the options of a layer.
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
        id: The column that names a layer's shapes. The default is the row, from 0.
        layer: The layer to read, if the file has several.
        contiguity: "rook", the default, if polygons must share a border; "queen" if a corner will do;
            "nearest" to join detached ones, such as buildings, to those around them as well.
        snap: The widest gap, in metres, across which polygons or lines are still neighbours.
        cell_size: The side in metres of the square cells into which polygons or a ROS map are cut.
        divide: "edges" gives the line graph, whose vertices are the file's edges.
    """
    text: dict[str, Any] = {"encoding": encoding, "decimal": decimal}
    frame = path if hasattr(path, "geom_type") and hasattr(path, "iloc") else None
    if frame is not None and (format, layer, sheet) != (None, None, None):
        raise InputError("format, layer and sheet are for files, not for a GeoDataFrame")
    file = Source(
        path if frame is None else "the GeoDataFrame",
        format=format if frame is None else "layer",
        frame=frame,
        directed=directed,
        neighbours=neighbours,
        invert=invert,
        delimiter=delimiter,
        header=header,
        source_column=source,
        target_column=target,
        sheet=sheet,
        id=id,
        layer=layer,
        contiguity=contiguity,
        snap=snap,
        cell_size=cell_size,
        divide=divide,
        **text,
    )
    if vertices is None and vertices_sheet is not None:
        raise InputError("vertices_sheet needs a workbook as vertices")
    table = (
        None
        if vertices is None
        else Source(vertices, sheet=vertices_sheet, sheet_option="--vertices-sheet", **text)
    )
    return Graph(read_source(file, table))


def read_source(source: Source, vertices: Source | None = None) -> Network:
    """Afterwards `source.format` and `source.findings` say what was read."""
    if source.format is not None and source.format not in FORMATS:
        raise InputError(
            f"there is no format {brief(source.format)}; choose from {listing(FORMATS, len(FORMATS))}"
        )
    graph = None
    if source.format is None:
        source.format, graph = _detect(source)
        if source.format in ("csv", "tsv") and _holds_points(source):
            source.format = "points"
    module = FORMATS[source.format].module
    is_array = source.format in ("matrix", "raster") and source.raw.startswith((b"\x93NUMPY", b"PK"))
    if is_array and not source.is_workbook:
        module = "numpy_mask"
    if module != "table" and (source.source_column, source.target_column) != (None, None):
        raise source.error(
            f"--source and --target are for edge tables, and this is {FORMATS[source.format].title}"
        )
    for option in _OWN_OPTIONS:
        if getattr(source, option) is not None and option not in FORMATS[source.format].options.split():
            hint = "; for a table of points add --format points" if option == "id" else ""
            raise source.error(
                f"--{option.replace('_', '-')} does not apply to {FORMATS[source.format].title}{hint}"
            )
    if source.divide not in ("vertices", "edges"):
        raise InputError(f"divide must be 'vertices' or 'edges', not {brief(source.divide)}")
    if module in ("point_table", "metis_mesh", "layer", "ros", "raster", "mesh") and source.directed:
        raise source.error(f"{FORMATS[source.format].title} has no directions")
    if module == "layer":
        require("shapely", "reading a map layer", "geo")
    if graph is None:
        graph = importlib.import_module(f"{__package__}.{module}").read(source)
    if not len(graph):
        raise source.error("the graph is empty: it has 0 vertices")
    graph.read_from_text = True
    if vertices is not None:
        graph = with_vertex_table(graph, vertices, may_add=source.format in ("edgelist", "adjlist"))
        graph.read_from_text = True
    if source.format == "layer" and source.cell_size is not None:
        from glpart._io.graphs import cells

        graph = cells.cut(graph, source)
        graph.read_from_text = True
    if source.divide == "edges" and source.format == "layer" and graph.kind.extent == "length":
        raise source.error("its lines are what is shared out already; leave out --divide edges")
    if source.divide == "edges":
        source.findings.append(f"a vertex for each edge among its {len(graph):,} vertices")
        return graph.line_graph()
    return graph


def _holds_points(source: Source) -> bool:
    """Most tables are told apart by their first lines, without importing what points need."""
    words = re.findall(r"\b(?!\d)\w+", source.ascii[:5000].decode("latin-1"))
    if source.directed or source.source_column or source.target_column or not coordinate_columns(words):
        return False
    from glpart._io.graphs import point_table

    return point_table.is_plausible(source)


def _by_ending(source: Source) -> str | None:
    return next((name for name, format in FORMATS.items() if source.ending in format.endings.split()), None)


def binary_or_spatial_format(source: Source) -> str | None:
    """The format, if it is one whose file is no plain text of a graph."""
    for magic, format in _BINARY.items():
        if source.raw.startswith(magic):
            return "raster" if format == "image" and raster.is_raster(source) else format
    by_ending = _by_ending(source)
    if by_ending == "raster" and (
        0 in source.raw[:1000]
        or re.match(rb"(?i)\W*(ncols|north:|DSAA)", source.raw[:20])
        or source.ending == ".dem"
    ):
        return by_ending
    return by_ending if by_ending in ("image", "npy", "layer", "ros") else _detect_spatial(source, by_ending)


def _detect(source: Source) -> tuple[str, Network | None]:
    """The format, and the graph too if it had to be read to tell."""
    if (format := "csv" if source.is_workbook else binary_or_spatial_format(source)) is not None:
        return format, None
    by_ending = _by_ending(source)
    for format, opening in _OPENINGS.items():
        if re.match(opening, source.ascii[:20_000]):
            return format, None
    if by_ending is not None and by_ending not in ("mesh", "raster"):
        return by_ending, None
    if re.match(_FOREIGN, source.ascii[:2000]):
        raise source.error(
            f"its format is not one that glpart reads; those are {listing(FORMATS, len(FORMATS))}"
        )
    return _detect_numbers(source)


def _detect_spatial(source: Source, by_ending: str | None) -> str | None:
    head = source.raw[:20_000]
    if layers.is_layer(source):
        return "layer"
    if source.ending == ".mesh":
        return "metis-mesh" if re.match(rb"(\s*%.*\n)*\s*\d", head) else "mesh"
    # These endings are also those of other programs' files, and of edge lists.
    marks = {".inp": rb"(?im)^\*(node|element)", ".xml": rb"<dolfin", ".dat": rb"(?i)\bzone\b.*\bfe"}
    if re.match(rb"\$MeshFormat|# vtk Data|(<\?xml.*\s*)?<VTKFile", head) or (
        source.ending in marks and re.search(marks[source.ending], head)
    ):
        return "mesh"
    return "mesh" if by_ending == "mesh" and (source.ending != ".e" or 0 in head) else None


def _detect_numbers(source: Source) -> tuple[str, Network | None]:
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
