"""Which format a file is in. Before glpart guesses or refuses, it asks GDAL."""

from __future__ import annotations

import os
import re
from typing import NamedTuple

from glpart._core.errors import InputError, listing
from glpart._core.geometry.positions import coordinate_columns
from glpart._core.graphs.network import Network
from glpart._io import gdal
from glpart._io.graphs import foreign, instance, metis, raster
from glpart._io.source import Source


class Format(NamedTuple):
    """The module that reads a format, what the summary calls it, and the endings that announce it."""

    module: str
    title: str
    endings: str = ""
    # Which of `OWN_OPTIONS` apply to it.
    options: str = "crs"


_MESH_ENDINGS = (
    ".msh .vtu .vtk .xdmf .xmf .med .e .exo .ex2 .cgns .h5m .hmf .meshb .obj .off .ply .stl .su2 "
    ".bdf .fem .nas "
    ".vol .ugrid .avs .f3grid .mdpa .tec .post .dato .ele .wkt"
)
OWN_OPTIONS = "id", "layer", "contiguity", "snap", "cell_size", "direction", "geometry", "crs"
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
    "map": Format("moving_ai", "a grid map", ".map", ""),
    "image": Format("image", "an image", ".png .jpg .jpeg .bmp .gif .tif .tiff .pgm .pbm .ppm .webp", ""),
    "raster": Format("raster", "a raster", gdal.RASTER_ENDINGS, "layer crs"),
    "npy": Format("numpy_mask", "a NumPy mask", ".npy .npz", ""),
    "layer": Format("layer", "a map layer", gdal.LAYER_ENDINGS, " ".join(OWN_OPTIONS)),
    "points": Format("point_table", "a table of points", options="id crs"),
    "ros": Format("ros", "a ROS map", ".yaml .yml", "cell_size"),
    "mesh": Format("mesh", "a mesh", _MESH_ENDINGS, ""),
    "metis-mesh": Format("metis_mesh", "a METIS mesh"),
    "instance": Format("instance", "an instance with roots and sizes"),
}
# glpart reads GeoJSON itself, and GDAL would parse all of a large file to say what it is.
_GEOJSON = rb'(?s)\W*\{.*"type"\s*:\s*"FeatureCollection'
# Three numbers, or headings for them.
_XYZ = rb"(?i)\s*(\W*x\W+y\W+z\b|([-+\d.e]+[ \t,;]+){2}[-+\d.e]+\s)"
# Other programs' files have these endings too.
_SHARED_ENDINGS = ".tab", ".gml", ".map", ".json"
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
    by_ending, data = _by_ending(source), source.raw
    if source.ending == ".xyz" and re.match(_XYZ, data[:1000]):
        source.has_changed = True
        return None if source.as_before else gdal.holds(source) or "points"
    if source.ending == ".gpkg":
        return gdal.holds(source) or "layer"
    if by_ending in ("image", "npy", "layer", "ros"):
        return by_ending
    if data.startswith(b"PAR1") or re.match(_GEOJSON, (data[:3000] + data[-1000:]).replace(b"\0", b"")):
        return "layer"
    if (mesh := _mesh_format(source, by_ending)) is not None or _is_own_text(source, by_ending):
        return mesh
    if (held := gdal.holds(source)) is not None:
        return held
    # What GDAL cannot open, or is not there to open, gets the reader that can say why.
    if data.startswith(b"SQLite format 3") or gdal.packed(data, gdal.LAYER_ENDINGS):
        return "layer"
    return by_ending if by_ending == "raster" and (0 in data[:1000] or not _is_regular(source)) else None


def _is_own_text(source: Source, by_ending: str | None) -> bool:
    """Whether it is plainly in one of glpart's own formats, so that GDAL need not be loaded."""
    if source.is_workbook or (
        by_ending not in (None, "raster", "mesh") and source.ending not in _SHARED_ENDINGS
    ):
        return True
    # Bare numbers with a header beside them may happen to look like text.
    has_header = os.path.isfile(f"{os.path.splitext(source.path)[0]}.hdr")
    if by_ending == "raster" or source.raw.startswith(b"PK") or has_header:
        return False
    try:
        head = source.ascii[:20_000]
    except InputError:
        return False
    if head.lstrip().startswith(b"{"):
        return b'"nodes"' in source.ascii or b'"glpart-result"' in head
    is_marked = any(re.match(opening, head) for opening in _OPENINGS.values())
    return is_marked or (not head.lstrip().startswith(b"<") and _is_regular(source))


def _is_regular(source: Source) -> bool:
    """Whether it begins with a number, or with rows that have equally many fields."""
    lines = [line.strip() for line in source.raw[:3000].replace(b"\0", b"").splitlines()[:30]]
    lines = [line for line in lines if line and line[0] not in b"#%"][:-1]
    widths = ({len(re.findall(gap, line)) for line in lines} for gap in (rb"\s+", b",", b";", b"\t", rb"\|"))
    return not lines or lines[0][:1].isdigit() or any(len(own) == 1 and own != {0} for own in widths)


def detect(source: Source) -> tuple[str, Network | None]:
    """The format, and the graph too if it had to be read to tell."""
    known = "csv" if source.is_workbook else binary_or_spatial_format(source)
    format, graph = _text_format(source) if known is None else (known, None)
    return "points" if format in ("csv", "tsv") and _holds_points(source) else format, graph


def _text_format(source: Source) -> tuple[str, Network | None]:
    by_ending = _by_ending(source)
    if by_ending is None:
        foreign.refuse_known(source)
    for format, opening in _OPENINGS.items():
        if re.match(opening, source.ascii[:20_000]):
            return format, None
    if by_ending is not None and by_ending not in ("mesh", "raster"):
        return by_ending, None
    if foreign.is_no_table(source):
        raise source.error(
            f"its format is not one that glpart reads; those are {listing(FORMATS, len(FORMATS))}"
        )
    return _detect_numbers(source)


def _mesh_format(source: Source, by_ending: str | None) -> str | None:
    head = source.raw[:20_000]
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
