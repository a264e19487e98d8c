"""A table with a row for each point, and two columns of coordinates."""

from collections.abc import Hashable, Sequence

import numpy as np

from glpart._core.details import Details, PointTable
from glpart._core.errors import brief
from glpart._core.graph import Graph, build
from glpart._core.positions import coordinate_columns, from_columns
from glpart._io.source import Source
from glpart._io.spatial.points import neighbours
from glpart._io.tables.columns import spells_number
from glpart._io.tables.names import as_vertices, ids_as_vertices
from glpart._io.tables.table import Table


def read(source: Source) -> Graph:
    table = Table(source)
    if (row := table.find_header(coordinate_columns)) is not None:
        table.take_header(row)
    elif len(table) and table.widths.max() == 2 and all(map(spells_number, table.row(0))):
        table.headings = ["x", "y"]
    else:
        raise source.error(
            "a table of points needs columns called x and y, lon and lat, or easting and northing"
        )
    axes = coordinate_columns(table.headings) or []
    table.drop_total(lambda cells: len(cells) <= max(axes) or not cells[axes[0]])
    if not len(table):
        raise source.error("there are no points in the table")
    table.cells(axes, "a coordinate")
    headings = [table.headings[axis] for axis in axes]
    positions = from_columns(
        Details(), headings, [np.array(table.column(axis).numbers(), float) for axis in axes]
    )
    source.findings.append(f"coordinates in the columns {brief(headings[0])} and {brief(headings[1])}")
    names: Sequence[Hashable] = range(len(table))
    key = None
    if source.id is not None:
        key = table.headings[column := table.index(source.id, "--id")]
        names = as_vertices(
            list(map(str, ids_as_vertices(source, table.texts(column, "the id"), f"the column {brief(key)}")))
        )
    tails, heads, lengths = neighbours(positions)
    details = Details(
        table.named_columns([]),
        {"length": lengths},
        (tails, heads),
        points=positions.coordinates,
        in_degrees=positions.on_earth,
        origin=PointTable(table.headings, table.rows(), key),
    )
    return build(names, tails, heads, source.is_directed(False), details)
