"""The columns of a table of sites, however the user holds it."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from glpart._core.errors import InputError, brief, listing
from glpart._core.geometry.positions import coordinate_columns
from glpart._core.graphs.details import columns_of
from glpart._core.graphs.features import Features
from glpart._core.graphs.maps import Layer, features_of
from glpart._core.graphs.network import Network
from glpart._core.values.amounts import TextColumn, frame_columns
from glpart._core.values.headings import simplified
from glpart._core.values.spelling import is_missing
from glpart._io.graphs.detect import binary_or_spatial_format
from glpart._io.source import Source
from glpart._io.tables.guards import unguarded
from glpart._io.tables.table import TOTAL, Table
from glpart._request.options import Sites
from glpart._request.values import is_list

# The headings that are understood unless others are named, the surest first.
HEADINGS = {
    "name": [
        "name",
        "sitename",
        "site",
        "school",
        "depot",
        "store",
        "office",
        "label",
        "title",
        "part",
        "id",
    ],
    "vertex": ["vertex", "root", "node"],
    "capacity": ["capacity", "seats", "maximum"],
}


@dataclass(eq=False, repr=False)
class Rows:
    """The columns, the shapes if it is a layer, and the line of each row if it is text."""

    source: Source
    columns: Mapping[str, Any]
    count: int
    features: Features | None = None
    lines: Sequence[int] = ()
    # The heading that each role was found under.
    used: dict[str, str] = field(default_factory=dict)

    def error(self, message: str, row: int) -> InputError:
        return self.source.error(message, self.lines[row]) if self.lines else self.source.error(message)

    def heading(self, role: str, stated: str | None, usual: Sequence[str]) -> str | None:
        plain = {simplified(own): own for own in reversed(list(self.columns))}
        if stated is not None:
            if (found := stated if stated in self.columns else plain.get(simplified(stated))) is None:
                raise self.source.error(
                    f"there is no column {brief(stated)}; it has {listing(self.columns, 20)}"
                )
        elif (found := next((plain[own] for own in usual if own in plain), None)) is None:
            return None
        self.used[role] = found
        return found

    def texts(self, heading: str | None) -> list[Any]:
        column = [None] * self.count if heading is None else self.columns[heading]
        values = column.as_written() if isinstance(column, TextColumn) else column
        return [
            None if is_missing(own) else unguarded(own) if self.lines and type(own) is str else own
            for own in values
        ]

    def numbers(self, heading: str) -> list[Any]:
        column = self.columns[heading]
        values = np.array(column.numbers(), object).tolist() if isinstance(column, TextColumn) else column
        return [None if is_missing(own) else own for own in values]


def rows_of(sites: Sites, graph: Network) -> Rows:
    table, source = sites.table, Source("sites")
    if isinstance(table, str | os.PathLike):
        table = Source(table, sheet=sites.sheet, sheet_option="--sites-sheet")
    elif sites.sheet is not None:
        raise InputError("a sheet can only be named for sites in a file")
    if isinstance(table, Source):
        if table.is_workbook or binary_or_spatial_format(table) != "layer":
            return _of_text(table, sites, graph)
        from glpart._io.layers import reading

        features = reading.load(table)
        return Rows(table, features.columns, len(features.shapes), features)
    if isinstance(table, Layer):
        named = {} if isinstance(table.names, range) else {"name": list(table.names)}
        return Rows(Source(table.title), named | table.columns, len(table), features_of(table))
    if hasattr(table, "iloc") and (hasattr(table, "columns") or hasattr(table, "geom_type")):
        frame = table if hasattr(table, "columns") else table.to_frame("geometry")
        shapes = getattr(frame, "active_geometry_name", None)
        columns = {str(name): own for name, own in frame_columns(frame, "sites", without=shapes).items()}
        if frame.index.name is not None or (len(frame) and isinstance(frame.index[0], str)):
            columns.setdefault(str(frame.index.name or "id"), frame.index.to_list())
        layer = None if shapes is None else Features(np.asarray(frame.geometry), columns, frame.crs)
        return Rows(source, columns, len(frame), layer)
    if isinstance(table, Mapping) and all(is_list(own) for own in table.values()):
        if len(counts := {len(own) for own in table.values()}) > 1:
            raise source.error("its columns have different lengths")
        return Rows(source, {str(name): list(own) for name, own in table.items()}, max(counts, default=0))
    if isinstance(table, list | tuple) and all(isinstance(row, Mapping) for row in table):
        return Rows(source, {str(name): own for name, own in columns_of(table).items()}, len(table))
    raise InputError(
        f"sites must be a path, a table, or a list with a mapping for each site, not {brief(table)}"
    )


def _of_text(source: Source, sites: Sites, graph: Network) -> Rows:
    stated = {simplified(own) for own in (sites.x, sites.y, sites.vertex) if own is not None}
    usual = {*HEADINGS["vertex"], *[simplified(graph.kind.key)] * bool(graph.kind.key)}

    def is_header(cells: list[str]) -> bool:
        plain = set(map(simplified, cells))
        return stated <= plain if stated else bool(coordinate_columns(cells) or usual & plain)

    table = Table(source, is_name=bool)
    if not len(table):
        raise source.error("there are no sites in it")
    if (header := table.find_header(is_header)) is None:
        table.skip_title()
    table.take_header(header or 0)
    table.drop_total(lambda cells: any(map(TOTAL.match, cells)) or sum(map(bool, cells)) == 1)
    return Rows(source, table.named_columns([]), len(table), lines=table.lines.tolist())
