"""A partition as the bytes of a result file."""

import json
import os
import re
from collections.abc import Hashable, Mapping
from pathlib import Path
from typing import Any

from glpart._core.errors import InputError, brief, listing, printable
from glpart._core.graph import Graph
from glpart._core.partition import Partition
from glpart._io.graphs import json_graph
from glpart._io.source import Source

VERSION = 1
ENDINGS = {
    "graph-json": r"\.graph\.json",
    "json": r"\.json",
    "csv": r"\.csv",
    "tsv": r"\.tsv",
    "graphml": r"\.graphml",
    "metis": r"\.(part(\.\d+)?|txt|labels)",
}


def output_format(path: str | os.PathLike[str] | None, stated: str | None) -> str:
    if stated is not None and stated not in ENDINGS:
        raise InputError(f"there is no output format {brief(stated)}; choose from {listing(ENDINGS)}")
    if stated is not None or path is None:
        return stated or "csv"
    for format, ending in ENDINGS.items():
        if re.search(rf"{ending}(\.gz)?$", Path(path).name, re.IGNORECASE):
            return format
    raise InputError(
        f"{printable(os.fspath(path))}: the ending must be .csv, .tsv, "
        ".json, .part, .graphml or .graph.json; "
        "or name the format with --output-format"
    )


def render(format: str, result: Partition, request: Mapping[str, Any], graph: Graph, source: Source) -> bytes:
    labels = result.labels.tolist()
    if format == "metis":
        return "".join(f"{part}\n" for part in labels).encode()
    if format == "json":
        return json.dumps(_document(result, request, graph), allow_nan=False).encode() + b"\n"
    if format == "graph-json":
        return json_graph.with_parts(source, graph, labels)
    if format == "graphml":
        from glpart._io.graphs import graphml

        return graphml.with_parts(source, graph, labels)
    gap = "," if format == "csv" else "\t"
    rows = (f"{_cell(name)}{gap}{part if part >= 0 else ''}\n" for name, part in zip(graph.vertices, labels))
    return f"vertex{gap}part\n{''.join(rows)}".encode(errors="backslashreplace")


def _cell(name: Hashable) -> str:
    """A leading apostrophe keeps a spreadsheet from running the name as a formula."""
    text = str(name)
    if isinstance(name, int) or text.isalnum():
        return text
    if not text or re.match(r"\s*[=+\-@'\uff1d\uff0b\uff0d\uff20]|[\t\r\n]", text):
        text = f"'{text}"
    return '"{}"'.format(text.replace('"', '""')) if re.search(r'[\s,;|"#%]', text) else text


def _document(result: Partition, request: Mapping[str, Any], graph: Graph) -> dict[str, Any]:
    return {
        "format": "glpart-result",
        "version": VERSION,
        "request": dict(request),
        "method": result.method,
        "cut": result.cut,
        "roots": result.roots,
        "loads": result.loads,
        "targets": result.targets,
        "vertices": list(graph.vertices),
        "labels": result.labels.tolist(),
        "parents": [result.parents.get(name) for name in graph.vertices],
    }
