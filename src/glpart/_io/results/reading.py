"""Reading a result file back, glpart's or another program's."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from glpart._core.errors import InputError, brief
from glpart._core.graph import Graph, column
from glpart._io.graphs import json_graph
from glpart._io.graphs.detect import read_source
from glpart._io.results.writing import VERSION
from glpart._io.source import Source
from glpart._io.tables.table import Table, simplified
from glpart._io.tables.vertex_table import key_column
from glpart._native.arrays import Array
from glpart._request.plans import read_labels

_PART_HEADINGS = ("part", "partition", "district", "block", "label")


class Stored(NamedTuple):
    """Labels in the graph's vertex order, and the request if the file has one."""

    labels: Array
    request: Mapping[str, Any] = {}


def read_result(source: Source, graph: Graph) -> Stored:
    head = source.ascii[:200].lstrip()
    if (
        head.startswith(b"{")
        and isinstance(document := json_graph.load(source), dict)
        and "nodes" not in document
    ):
        return _from_json(source, document, graph)
    if head.startswith((b"{", b"<")) or source.ending == ".gml":
        labelled = read_source(source, None, None)
        try:
            parts = list(column(labelled._details.vertex_data, "part", "vertex"))
        except InputError as error:
            raise source.error(str(error)) from None
        return Stored(_place(source, graph, zip(labelled.vertices, parts)))
    return Stored(_from_table(source, graph))


def _from_json(source: Source, document: dict[str, Any], graph: Graph) -> Stored:
    if document.get("format") != "glpart-result":
        raise source.error("this JSON is neither a glpart result nor a graph with a `part` for each node")
    if document.get("version") != VERSION:
        raise source.error(
            f"the result has version {brief(document.get('version'))}; this glpart reads {VERSION}"
        )
    names, labels, request = (document.get(key) for key in ("vertices", "labels", "request"))
    if not (
        isinstance(names, list)
        and isinstance(labels, list)
        and len(names) == len(labels)
        and isinstance(request, dict)
    ):
        raise source.error("a result needs a `request`, and lists `vertices` and `labels` of equal length")
    if isinstance(request.get("roots"), list):
        request["roots"] = [json_graph.as_name(root, source) for root in request["roots"]]
    return Stored(
        _place(source, graph, zip((json_graph.as_name(name, source) for name in names), labels)), request
    )


def _place(
    source: Source, graph: Graph, pairs: Iterable[tuple[Hashable, Any]], lines: Array | None = None
) -> Array:
    """Labels from pairs of a vertex and its part. A vertex that is not listed has none."""
    parts: list[Any] = [None] * len(graph)
    seen = np.zeros(len(graph), bool)
    for index, (name, part) in enumerate(pairs):
        if (v := graph._find(name)) is None or seen[v]:
            problem = "is not in the graph" if v is None else "is listed twice"
            raise source.error(
                f"vertex {brief(name)} {problem}", None if lines is None else int(lines[index])
            )
        parts[v], seen[v] = part, True
    return read_labels(graph, parts, source.where()[:-2])


def _take_header(table: Table) -> tuple[int, int]:
    """Drop the title and the header, if there are any. Return the columns of vertex and part."""
    row = table.find_header(lambda cells: set(cells) & set(_PART_HEADINGS) and not cells[-1].isdigit())
    if row is None or table.widths[row] < 2:
        table.skip_title()
        if len(table) and table.is_text_above_numbers(1):
            table.take_header(0)
        return 0, 1
    table.take_header(row)
    headings = [simplified(heading) for heading in table.headings]
    value = next(headings.index(heading) for heading in _PART_HEADINGS if heading in headings)
    headings[value] = ""
    key = key_column(headings)
    return int(value == 0) if key is None else key, value


def _from_table(source: Source, graph: Graph) -> Array:
    table = Table(source)
    if len(table) and table.widths.max() == 1:
        labels = table.integers([0], "a part").ravel()
        if len(labels) != len(graph):
            raise source.error(f"there are {len(labels)} labels, but the graph has {len(graph)} vertices")
        return read_labels(graph, labels, source.where()[:-2])
    key, value = _take_header(table)
    if not len(table):
        raise source.error("there are no labels in the file")
    names = [
        text[1:] if text.startswith("'") and graph._find(text[1:]) is not None else text
        for text in table.texts(key, "the vertex")
    ]
    return _place(source, graph, zip(names, table.column(value).numbers()), table.lines)
