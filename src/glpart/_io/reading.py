"""Reading a graph: its file, its table of vertices, and what the user changes of it."""

from __future__ import annotations

import importlib
import os
from dataclasses import replace
from typing import Any, Literal

from glpart._core.errors import InputError, brief, listing, require
from glpart._core.graphs.details import find_column
from glpart._core.graphs.graph import Graph
from glpart._core.graphs.maps import Layer, Raster, as_map
from glpart._core.graphs.network import Network
from glpart._io import gdal
from glpart._io.graphs import edits
from glpart._io.graphs.detect import FORMATS, OWN_OPTIONS, detect
from glpart._io.objects import convert
from glpart._io.source import Source
from glpart._io.tables.vertex_table import with_vertex_table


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
    direction: float | Literal["box"] | None = None,
    geometry: Literal["polygons", "lines", "points"] | None = None,
    crs: Any = None,
    link: Any = None,
    unlink: Any = None,
    barriers: Any = None,
    barriers_layer: str | None = None,
    label: str | None = None,
) -> Graph:
    """Read a graph file, which may be gzipped. docs/formats.md describes the formats.

    Args:
        path: The file; or a GeoDataFrame, a `Layer` or a `Raster`, to give it the options of such a file; or
            any other graph, to give it links and barriers.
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
        direction: The way that the cells of polygons run, in degrees clockwise from north; or "box" for that
            of the smallest rectangle around them. By default they follow the longest straight side.
        geometry: The shapes to take, if a layer has several sorts.
        crs: The coordinate reference system, if the file lacks one or has the wrong one.
        link: Pairs of vertices that are neighbours too, as at the ends of a ferry; or a table of them.
        unlink: Pairs that are not, as across a bay.
        barriers: Lines or polygons that part neighbours: a path, a GeoDataFrame, a `Layer` or Shapely's
            shapes. Cells inside the polygons are left out.
        barriers_layer: The layer of `barriers`, if that file has several.
        label: A vertex attribute with the names that people use, such as a street's, which may repeat.
            Messages, tables and the page show it beside a vertex's own name.
    """
    arguments = dict(locals())
    text: dict[str, Any] = {"encoding": encoding, "decimal": decimal}
    if barriers_layer is not None and not isinstance(barriers, str | os.PathLike):
        raise InputError("barriers_layer needs a file as barriers")
    changes = {
        "link": edits.as_source(link, **text),
        "unlink": edits.as_source(unlink, **text),
        "barriers": edits.as_source(barriers, sheet=barriers_layer, sheet_option="--barriers-layer"),
    }
    if (
        (held := as_map(path)) is None
        and not isinstance(path, str | os.PathLike)
        and any(own is not None for own in (*changes.values(), label))
    ):
        given = {
            name for name, usual in (read_graph.__kwdefaults__ or {}).items() if arguments[name] is not usual
        }
        if others := sorted(given - {"barriers_layer", "label", *changes}):
            raise InputError(f"{listing(others)} cannot be given for a graph that has been read already")
        graph = convert(path)
        barriers = edits.read_barriers(graph, changes["barriers"])
        return Graph(_labelled(edits.edited(graph, Source("the graph", **changes), barriers), label))
    if held is not None and (format, layer, sheet) != (None, None, None):
        raise InputError("format, layer and sheet are for files, not for a GeoDataFrame, a Layer or a Raster")
    if isinstance(held, Raster) and invert:
        raise InputError("invert is for files; mask the cells of a Raster that are to be left out")
    file = Source(
        path if held is None else held.title,
        format=format if held is None else "layer" if isinstance(held, Layer) else "raster",
        held=held,
        directed=directed,
        neighbours=neighbours,
        invert=invert,
        delimiter=delimiter,
        header=header,
        source_column=source,
        target_column=target,
        sheet=sheet,
        id=id,
        label=label,
        layer=layer,
        contiguity=contiguity,
        snap=snap,
        cell_size=cell_size,
        divide=divide,
        direction=direction,
        geometry=geometry,
        crs=crs,
        **changes,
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
        source.format, graph = detect(source)
    module = FORMATS[source.format].module
    if (
        source.held is None
        and source.format in ("matrix", "raster")
        and (source.raw.startswith(b"\x93NUMPY") or gdal.packed(source.raw, ".npy"))
    ):
        module = "numpy_mask"
    if module != "table" and (source.source_column, source.target_column) != (None, None):
        raise source.error(
            f"--source and --target are for edge tables, and this is {FORMATS[source.format].title}"
        )
    for option in OWN_OPTIONS:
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
        graph = importlib.import_module(f"{__package__}.graphs.{module}").read(source)
    if source.crs is not None and module not in ("layer", "raster", "point_table"):
        if graph.kind.is_fine:
            raise source.error("--crs does not apply to an array, which has no coordinates")
        graph.kind.crs = source.system()
    if not len(graph):
        raise source.error("the graph is empty: it has 0 vertices")
    graph.read_from_text = True
    if vertices is not None:
        graph = with_vertex_table(graph, vertices, may_add=source.format in ("edgelist", "adjlist"))
        graph.read_from_text = True
    barriers = edits.read_barriers(graph, source.barriers)
    if source.format == "layer" and source.cell_size is not None:
        from glpart._io.graphs import cells

        graph = cells.cut(graph, source, barriers)
        graph.read_from_text = True
    if source.divide == "edges" and source.format == "layer" and graph.kind.extent == "length":
        raise source.error("its lines are what is shared out already; leave out --divide edges")
    if source.divide == "edges":
        source.findings.append(f"a vertex for each edge among its {len(graph):,} vertices")
        graph = graph.line_graph()
    return _labelled(edits.edited(graph, source, barriers), source.label)


def _labelled(graph: Network, label: Any) -> Network:
    if label is None:
        return graph
    columns = graph.details.vertex_data
    if not isinstance(label, str) or (key := find_column(columns, label)) is None:
        raise InputError(
            f"label (--label): there is no vertex attribute {brief(label)}; the graph has: "
            f"{listing(columns, 20)}"
        )
    return replace(graph, details=replace(graph.details, label=key))
