"""A partition as the bytes of a result file."""

import os
import re
from collections.abc import Hashable, Mapping
from pathlib import Path
from typing import Any

from glpart._core.errors import InputError, brief, listing, printable
from glpart._core.graph import Graph
from glpart._core.partition import Partition
from glpart._io.atomic import is_stream
from glpart._io.results import json_result
from glpart._io.source import Source

FORMULA = re.compile(r"\s*[=+\-@'\uff1d\uff0b\uff0d\uff20]|[\t\r\n]")
ENDINGS = {
    "graph-json": r"\.graph\.json",
    "json": r"\.json",
    "csv": r"\.csv",
    "tsv": r"\.tsv",
    "graphml": r"\.graphml",
    "metis": r"\.(part(\.\d+)?|txt|labels)",
    "gerrychain": None,
}


def output_format(path: str | os.PathLike[str] | None, stated: str | None) -> str:
    if stated is not None and stated not in ENDINGS:
        raise InputError(f"there is no output format {brief(stated)}; choose from {listing(ENDINGS)}")
    if stated is not None or path is None:
        return stated or "csv"
    for format, ending in ENDINGS.items():
        if ending and re.search(rf"{ending}(\.gz)?$", Path(path).name, re.IGNORECASE):
            return format
    if is_stream(Path(path)):
        return "csv"
    raise InputError(
        f"{printable(os.fspath(path))}: the ending must be .csv, .tsv, "
        ".json, .part, .graphml or .graph.json; "
        "or name the format with --output-format"
    )


def render(format: str, result: Partition, request: Mapping[str, Any], graph: Graph, source: Source) -> bytes:
    if format == "json":
        return json_result.render(result, request, graph)
    labels = result.labels.tolist()
    if format in ("graph-json", "gerrychain", "graphml"):
        from glpart._io.results import graph_files

        names = [*result.part_names, -1]
        parts = [names[label] for label in labels]
        if format == "graphml":
            return graph_files.as_graphml(source, graph, parts)
        return graph_files.as_json(source, graph, parts, for_gerrychain=format == "gerrychain")
    cells = [*map(_cell, result.part_names), "-1" if format == "metis" else ""]
    if format == "metis":
        return "".join(f"{cells[label]}\n" for label in labels).encode(errors="backslashreplace")
    gap = "," if format == "csv" else "\t"
    rows = (f"{_cell(name)}{gap}{cells[label]}\n" for name, label in zip(graph.vertices, labels))
    return f"vertex{gap}part\n{''.join(rows)}".encode(errors="backslashreplace")


def _cell(name: Hashable) -> str:
    """A leading apostrophe keeps a spreadsheet from running the name as a formula."""
    text = str(name)
    if isinstance(name, int) or text.isalnum():
        return text
    if not text or FORMULA.match(text):
        text = f"'{text}"
    return '"{}"'.format(text.replace('"', '""')) if re.search(r'[\s,;|"#%]', text) else text
