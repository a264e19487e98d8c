"""Reading a plan from a file: one of glpart's results, another program's, or a table that someone keeps."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from glpart._core.errors import brief, listing
from glpart._core.graphs.details import find_column
from glpart._core.graphs.kind import Sheet
from glpart._core.graphs.network import Network
from glpart._core.values.headings import key_rank, named_ends, simplified
from glpart._core.values.spelling import whole_number
from glpart._io.graphs import json_graph
from glpart._io.graphs.detect import binary_or_spatial_format
from glpart._io.reading import read_source
from glpart._io.results import grids, plan_layers
from glpart._io.results.columns import column_of_parts, plans_among
from glpart._io.results.json_result import VERSIONS
from glpart._io.results.rows import match_points
from glpart._io.source import Source
from glpart._io.tables.columns import spells_number
from glpart._io.tables.guards import unguarded
from glpart._io.tables.keys import begins_with_a_misspelt_name, key_column
from glpart._io.tables.names import warn_of_lookalikes
from glpart._io.tables.scan import plain_integers
from glpart._io.tables.table import Table
from glpart._io.workbook import SHEET_ERROR, sheet_names
from glpart._native.arrays import Array
from glpart._request.options import RULES, Balance, Levels, Ratio
from glpart._request.plans import Named
from glpart._words.portfolio import PLAN

# The surest come first.
_PART_HEADINGS = [
    "part",
    "partition",
    "district",
    "territory",
    "assignment",
    "region",
    "zone",
    "cluster",
    "block",
    "label",
]
_GAPS = {"", "na", "n/a", "#n/a", "nan", "null", "none", "<na>"}
_OPTION = "--part-column"


class Stored(NamedTuple):
    """Each vertex's part as the file names it, or None; and the request, if the file has one."""

    parts: Any
    request: Mapping[str, Any] | None = None


def as_values(parts: Any) -> Any:
    """What `read_result` found, in the terms of JSON: an attribute's name or a list."""
    parts = parts.parts if isinstance(parts, Named) else parts
    return parts.tolist() if isinstance(parts, np.ndarray) else parts


def read_result(source: Source, graph: Network, column: str | None = None) -> Stored:
    """`column` names the column or attribute that holds the parts."""
    kind = binary_or_spatial_format(source)
    if kind == "layer":
        ids, parts = plan_layers.read_parts(source, graph, column)
        return Stored(parts if ids is None else _place(source, graph, zip(ids, parts)))
    if kind in ("image", "raster", "npy"):
        return Stored(grids.read_parts(source, graph, kind))
    if source.is_workbook and source.sheet is None and sheet_names(source.raw)[:1] == [PLAN]:
        source.sheet = PLAN
    head = b"{" if kind == "mesh" else source.ascii[:200].lstrip()
    if (
        kind is None
        and head.startswith(b"{")
        and isinstance(document := json_graph.load(source), dict)
        and "nodes" not in document
    ):
        return _from_json(source, document, graph, column)
    if re.match(rb"\{|<(\?xml|!--|(\w+:)?graphml)", head) or source.ending == ".gml":
        labelled = read_source(source)
        column = column_of_parts(source, attributes := labelled.details.vertex_data, column)
        if (key := find_column(attributes, column or "part")) is None:
            raise source.error(
                f"there is no vertex attribute {brief(column or 'part')}; name one of "
                f"{listing(attributes, 20)} with {_OPTION}"
            )
        return Stored(_place(source, graph, zip(labelled.vertices, attributes[key])))
    of_points = bool(graph.kind.sheet.rows)
    table = Table(source, is_name=lambda text: of_points or graph.find(text) is not None)
    # A column such as `district` holds the parts, unless it is only a copy of one of the graph's.
    added = set(_PART_HEADINGS) - set(map(simplified, graph.details.vertex_data))
    row = table.find_header(plans_among)
    if row is not None and added.isdisjoint(map(simplified, table.row(row))):
        column = column_of_parts(source, table.row(row), column)
    return Stored(_from_table(table, graph, column))


def _from_json(source: Source, document: dict[str, Any], graph: Network, column: str | None) -> Stored:
    if "format" not in document and document and all(graph.find(name) is not None for name in document):
        return Stored(_place(source, graph, document.items()))
    if document.get("format") != "glpart-result":
        raise source.error("this JSON is neither a glpart result nor a graph with a `part` for each node")
    if document.get("version") not in VERSIONS:
        raise source.error(
            f"the result has version {brief(document.get('version'))}; this glpart reads up to {VERSIONS[-1]}"
        )
    if "alternatives" in document:
        document = document | _alternative(source, document["alternatives"], column)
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
    for key, kind, fields in [
        ("balances", Balance, "`weights` and a tolerance or bounds"),
        ("ratios", Ratio, "`of`, `per` and bounds"),
    ]:
        try:
            request |= {} if request.get(key) is None else {key: [kind(**own) for own in request[key]]}
        except TypeError:
            raise source.error(f"`{key}` must be a list of objects with {fields}") from None
    if (part_names := document.get("part_names")) is not None:
        if not isinstance(part_names, list) or not all(
            type(label) is int and -1 <= label < len(part_names) for label in labels
        ):
            raise source.error("`part_names` must be a list with a name for each label")
        labels = [part_names[label] if label >= 0 else None for label in labels]
    names = [json_graph.as_name(name, source) for name in names]

    def placed(values: Any, rule: str) -> Any:
        if rule == "fewest_splits" and isinstance(values, dict) and list(values) == ["groupings"]:
            if not isinstance(groupings := values["groupings"], list) or not groupings:
                raise source.error("`groupings` must be a list with an entry for each level")
            return Levels(*(placed(own, "groupings") for own in groupings))
        if isinstance(values, list) and len(values) != len(names):
            raise source.error(f"`{rule}` must have an entry for each of the `vertices`")
        return _place(source, graph, zip(names, values)) if isinstance(values, list) else values

    request |= {rule: placed(request[rule], rule) for rule in (*RULES, "start") if rule in request}
    return Stored(Named(_place(source, graph, zip(names, labels)), part_names or ()), request)


def _alternative(source: Source, others: Any, column: str | None) -> dict[str, Any]:
    """The first plan is the result's own."""
    if not isinstance(others, list) or not all(isinstance(own, dict) and "labels" in own for own in others):
        raise source.error("`alternatives` must be a list of objects with `labels`")
    listed: list[dict[str, Any]] = [{}, *others]
    plans = {f"{PLAN}{number}": own for number, own in enumerate(listed, 1)}
    if (name := find_column(plans, column_of_parts(source, plans, column) or "")) is None:
        raise source.error(f"there is no plan {brief(column)}; it has {listing(plans)}")
    return plans[name]


def _place(
    source: Source, graph: Network, pairs: Iterable[tuple[Hashable, Any]], lines: Array | None = None
) -> list[Any]:
    """Parts in vertex order, from pairs of a vertex and its part. A vertex that is not listed has none."""
    parts: list[Any] = [None] * len(graph)
    seen, of_edges = np.zeros(len(graph), bool), graph.kind.named_by_ends
    for index, (name, part) in enumerate(pairs):
        # Parallel edges are one vertex, and have a row each.
        if (v := graph.find(name)) is None or (seen[v] and not (of_edges and parts[v] == part)):
            problem = (
                graph.not_found(name)
                if v is None
                else f"{brief(name)} is listed twice{' with different parts' * of_edges}"
            )
            raise source.error(f"vertex {problem}", None if lines is None else int(lines[index]))
        parts[v], seen[v] = part, True
    return parts


def _from_table(table: Table, graph: Network, column: str | None) -> Any:
    source = table.source
    if not len(table):
        raise source.error("there are no labels in the file")
    if table.widths.max() == 1:
        if len(table) == len(graph) + 1 and not spells_number(table.row(0)[0]):
            table.take_header(0)
        if len(table) != len(graph):
            raise source.error(f"there are {len(table)} labels, but the graph has {len(graph)} vertices")
        labels = plain_integers(table.fields, table.starts)
        return labels if len(labels) == len(table) else _part_names(source, [row[0] for row in table.rows()])
    if graph.kind.named_by_ends and (row := table.find_header(named_ends)) is not None:
        table.take_header(row)
        ends = [table.texts(end, "an end of the edge") for end in named_ends(table.headings) or []]
        streets = (tuple(map(unguarded, pair)) for pair in zip(*ends))
        return _place(
            source, graph, zip(streets, _parts_in(table, table.index(column or "part", _OPTION))), table.lines
        )
    if (parts := _of_points(table, graph.kind.sheet, graph.kind.key, column)) is not None:
        return parts
    key, value = _take_header(table, graph, column)
    table.drop_total(lambda cells: key >= len(cells) or graph.find(cells[key]) is None)
    if not len(table):
        raise source.error("there are no labels in the file")
    source.findings.append(f"vertices in the column {table.title(key)}, parts in {table.title(value)}")
    names = [
        text[1:] if text.startswith("'") and graph.find(text[1:]) is not None else text
        for text in table.texts(key, "the vertex")
    ]
    return _place(source, graph, zip(names, _parts_in(table, value)), table.lines)


def _of_points(table: Table, points: Sheet, key: str | None, column: str | None) -> list[str | None] | None:
    """The parts, if the plan repeats columns of the table of points."""
    own = set(map(simplified, points.headings)) - {"", "part", "vertex"}
    if (row := table.find_header(lambda cells: len(cells) > 1 and own & set(map(simplified, cells)))) is None:
        return None
    headings = list(map(simplified, table.row(row)))
    named = [headings.index(heading) for heading in _PART_HEADINGS if heading in headings]
    added = [index for index, heading in enumerate(headings) if heading and heading not in own]
    if "vertex" in headings or not (column or named or len(added) == 1):
        return None
    table.take_header(row)
    part = table.index(column, _OPTION) if column else (named or added)[0]
    table.drop_total(lambda cells: part >= len(cells) or not cells[part])
    if not len(table):
        raise table.source.error("there are no labels in the file")
    parts = dict(zip(match_points(table, points, key, part), _parts_in(table, part)))
    return [parts.get(v) for v in range(len(points.rows))]


def _parts_in(table: Table, column: int) -> list[str | None]:
    texts = [row[column] if column < len(row) else "" for row in table.rows()]
    for text in set(texts) - {"#N/A"}:
        if SHEET_ERROR.fullmatch(text):
            raise table.error(f"the part is the spreadsheet's error {text}", texts.index(text))
    return _part_names(table.source, texts)


def _part_names(source: Source, texts: list[str]) -> list[str | None]:
    """Among numbers, NA and its like mean no part. An apostrophe that guards a formula is dropped."""
    distinct = dict.fromkeys(texts)
    numbered = all(spells_number(text) for text in distinct if text.lower() not in _GAPS)
    names: dict[str, str | None] = {}
    for text in distinct:
        name = unguarded(text) or text
        whole = whole_number(text.replace(",", ".")) if numbered else None
        names[text] = (
            None
            if text == "#N/A" or (numbered and text.lower() in _GAPS)
            else name
            if whole is None
            else str(whole)
        )
    warn_of_lookalikes(source, list(dict.fromkeys(names.values())), "parts")
    return [names[text] for text in texts]


def _take_header(table: Table, graph: Network, column: str | None) -> tuple[int, int]:
    """Drop the title and the header, if there are any. Return the columns of vertex and part."""
    wanted = {*_PART_HEADINGS, simplified(column or "part")} - set(map(str, range(100)))

    def is_header(cells: list[str]) -> bool:
        named = not wanted.isdisjoint(map(simplified, cells))
        return (
            len(cells) > 1
            and named
            and not cells[-1].isdigit()
            and (simplified(cells[0]) == "vertex" or all(graph.find(cell) is None for cell in cells))
        )

    if (row := table.find_header(is_header)) is None:
        table.skip_title()
        first = table.row(0)
        is_data = any(graph.find(cell.removeprefix("'")) is not None or cell.isdigit() for cell in first)
        row = None if is_data or begins_with_a_misspelt_name(table, graph) else 0
    if row is None:
        if table.widths.max() > 2 and column is None:
            raise table.source.error(f"a plan of more than two columns needs a header, or {_OPTION}")
        return 0, 1 if column is None else table.index(column, _OPTION)
    table.take_header(row)
    headings = list(map(simplified, table.headings))
    named = [headings.index(heading) for heading in _PART_HEADINGS if heading in headings]
    if column is not None:
        named = [table.index(column, _OPTION)]
    sure = (
        named[:1]
        if column is not None or (named and headings[named[0]] not in ("block", "label", "zone", "region"))
        else []
    )
    key = key_column(table, graph, skip=sure)
    others = [index for index, heading in enumerate(headings) if index != key and heading]
    candidates = [index for index in named if index != key] or [
        index for index in others if len(others) == 1 or key_rank(headings[index]) is None
    ]
    if not candidates or (len(candidates) > 1 and candidates[0] not in named):
        raise table.source.error(
            f"it is unclear which of the columns {listing(table.headings, 20)} holds the parts; name "
            f"it with {_OPTION}"
        )
    return key, candidates[0]
