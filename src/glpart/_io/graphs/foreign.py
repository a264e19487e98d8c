"""Formats that glpart knows by sight but does not read, and what to convert each to."""

import re

from glpart._io.source import Source

_EDGES = "a CSV file with a row for each {}, and {} as a table for --vertices"
_GRAPHML = "GraphML, as NetworkX or Gephi can"
# How a file's first part looks, its format, and what it should be saved as.
_KNOWN = [
    (
        rb"(?m)^\s*(function\s+mpc\s*=|mpc\.(bus|baseMVA|version)\s*=)",
        "a MATPOWER case",
        _EDGES.format("branch", "the buses"),
    ),
    (rb"(?im)^\[(JUNCTIONS|PIPES|CONDUITS)\]", "an EPANET or SWMM model", _EDGES.format("pipe", "the nodes")),
    (rb"(?i)<NUMBER OF (ZONES|NODES|LINKS)>", "a TNTP network", _EDGES.format("link", "the nodes")),
    (rb"(?m)^(NODE_COORD|EDGE_WEIGHT)_SECTION", "a TSPLIB instance", "a CSV file with the columns x and y"),
    (rb"(?s)\A\s*<.*<net\b.*<(location|edge)\b", "a SUMO network", "a GeoJSON layer of lines"),
    (rb"\A\s*ISO-10303-21", "a STEP or IFC model", "a Gmsh mesh, or a map layer of its rooms"),
    (rb"\ALASF", "a LAS point cloud", "a GeoTIFF, or a CSV file with the columns x and y"),
    (rb"\AMATLAB \d", "a MATLAB file", "a Matrix Market file"),
    (rb"(?i)\A\s*\*(vertices|network)", "a Pajek network", _GRAPHML),
    (rb"\A\s*(strict )?(di)?graph[^\n\[]*\{", "a Graphviz file", _GRAPHML),
    (rb"(?s)\A\s*<.*<gexf\b", "a GEXF file", _GRAPHML),
    (
        rb"\A\s*<(VRTDataset|OGRVRT)",
        "a virtual dataset, which points to other files",
        "a GeoTIFF or a GeoPackage",
    ),
]
# How other files begin that are surely no table: sections, markup, lists, meshes and PDF.
_UNKNOWN = rb"\s*(\[[^],;\t\n]*\]\s*\n|<[\w!?][^>]*>\s*[<\n]|[\[{]\s*[\[{\n]|\$[A-Z]\w+\n|(ply|OFF)\n|%PDF)"


def refuse_known(source: Source) -> None:
    for sign, name, target in _KNOWN:
        if re.search(sign, source.raw[:20_000]):
            raise source.error(f"this is {name}, which glpart does not read; save it as {target}")


def is_no_table(source: Source) -> bool:
    return bool(re.match(_UNKNOWN, source.ascii[:2000]))
