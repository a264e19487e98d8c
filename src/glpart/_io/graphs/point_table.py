"""A table with a row for each point, and two columns of coordinates."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from glpart._core.errors import brief
from glpart._core.geometry.metres import DEGREES
from glpart._core.geometry.positions import OffTheGlobeError, Positions, coordinate_columns, from_columns
from glpart._core.graphs.details import Details
from glpart._core.graphs.features import Features
from glpart._core.graphs.kind import Listing, Placed, Sheet
from glpart._core.graphs.network import Network, build
from glpart._core.values.headings import named_ends, twin_columns
from glpart._core.values.spelling import whole_number
from glpart._io.source import Source
from glpart._io.spatial.points import neighbours
from glpart._io.tables.columns import spells_number
from glpart._io.tables.names import as_vertices, ids_as_vertices
from glpart._io.tables.table import TOTAL, Table

_SAMPLE = 3000


class PointTable(Placed):
    noun, version, edge_measure = "point", 2, "length"

    def __init__(self, sheet: Sheet, key: str | None, positions: Positions, crs: Any) -> None:
        self.sheet, self.key, self.positions = sheet, key, positions
        self.crs = crs or (DEGREES if positions.ground.in_degrees else None)

    def listing(self, names: Sequence[Hashable], format: str | None) -> Listing:
        headings, rows = self.sheet
        padded = (row + [""] * (len(headings) - len(row)) for row in rows)
        return Listing(headings, padded, np.arange(len(rows)), is_verbatim=True)

    def features(self) -> Features:
        import pyproj
        import shapely

        return Features(shapely.points(self.positions.coordinates), {}, self.crs and pyproj.CRS(self.crs))


def is_plausible(source: Source) -> bool:
    """Whether a table has coordinates, and no two columns that could be the ends of edges."""
    table = Table(source, is_name=bool)
    if (row := table.find_header(coordinate_columns)) is None:
        return False
    headings = table.row(row)
    axes = coordinate_columns(headings) or []
    if named_ends(headings) or twin_columns(headings):
        return False
    rows = [cells for cells in table.rows(_SAMPLE)[row + 1 :] if len(cells) > max(axes)]
    # A gap among the coordinates makes a faulty table of points, and no table of something else.
    if (
        2 * sum(all(spells_number(cells[axis]) for axis in axes) for cells in rows[:100])
        <= len(rows[:100]) - 1
    ):
        return False
    first, second = ({cells[column] for cells in rows} for column in (0, 1))
    if 0 in axes:
        # Some call the ends of their edges x and y.
        could_be_ends = headings[0].lower() == "x" and None not in map(whole_number, first | second)
    else:
        # An id and an amount may share values by chance, but not most of them.
        could_be_ends = 1 not in axes and (
            2 * len(first & second) > len(second) or (len(first) < len(rows) and bool(first & second))
        )
    if could_be_ends:
        return False
    source.note(
        "this is taken as a table of points; if it lists edges, name their ends with --source and --target"
    )
    return True


def read(source: Source) -> Network:
    table = Table(source, is_name=bool)
    if (row := table.find_header(coordinate_columns)) is not None:
        table.take_header(row)
    elif len(table) and table.widths.max() in (2, 3) and all(map(spells_number, table.row(0))):
        table.headings = ["x", "y", "z"][: table.widths.max()]
    else:
        raise source.error(
            "a table of points needs columns called x and y, lon and lat, or easting and northing"
        )
    axes = coordinate_columns(table.headings) or []
    table.drop_total(
        lambda cells: len(cells) <= max(axes) or not cells[axes[0]] or any(map(TOTAL.match, cells))
    )
    if not len(table):
        raise source.error("there are no points in the table")
    table.cells(axes, "a coordinate")
    headings, columns = (
        [table.headings[axis] for axis in axes],
        [table.column(axis).numbers() for axis in axes],
    )
    crs = source.system()
    try:
        with source.relaying():
            positions = from_columns(headings, [np.array(own, float) for own in columns], crs)
    except OffTheGlobeError as error:
        raise table.error(str(error), error.row) from None
    if crs is not None and positions.ground.in_degrees and not crs.is_geographic:
        raise source.error(
            f"--crs is a projection, but {brief(headings[0])} and {brief(headings[1])} are degrees"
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
    kind = PointTable(Sheet(table.headings, table.rows(tidy=str)), key, positions, crs)
    details = Details(table.named_columns([]), {"length": lengths}, (tails, heads), kind=kind)
    return build(names, tails, heads, source.is_directed(False), details)
