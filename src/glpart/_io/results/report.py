"""The table of parts, which `--report` writes, and `--dissolve` and the page show."""

import io
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from glpart._core.errors import InputError, printable, require
from glpart._core.geometry.borders import shape_columns
from glpart._core.graphs.network import Network
from glpart._core.partition import Gauge, Partition
from glpart._core.values.decimals import rounded
from glpart._io.atomic import is_stream, write_atomically
from glpart._io.tables.guards import cell
from glpart._native.arrays import Array

Table = dict[str, list[Any]]


def with_measures(table: Table, graph: Network, labels: Array) -> Table:
    """With each part's length, area or volume; and for an area its perimeter and Polsby–Popper score."""
    if not (extent := graph.kind.extent):
        return table
    k = len(table["part"])
    sums = np.bincount(labels + 1, graph.extents, k + 1)[1:]
    if extent != "area":
        return table | {extent: rounded(sums).tolist()}
    return (
        table
        if "polsby_popper" in table
        else table | shape_columns(sums, graph.kind.sides(labels).perimeters(k))
    )


def save(path: Path, result: Partition, graph: Network) -> None:
    assert result._outline is not None
    write(path, of_result(result, graph), result._outline.gauges)


def of_result(result: Partition, graph: Network) -> Table:
    assert result._outline is not None
    return with_measures(result._outline.table, graph, result.labels)


def format_of(path: Path) -> str:
    """The path is refused if no report can be written there."""
    if found := re.search(r"\.(csv|tsv|xlsx)(\.gz)?$", path.name.lower()):
        if found[1] == "xlsx":
            require("openpyxl", "writing a workbook", "excel")
        return found[1]
    if not is_stream(path):
        raise InputError(f"{printable(str(path))}: a report's ending must be .csv, .tsv or .xlsx")
    return "csv"


def write(path: Path, table: Table, gauges: Sequence[Gauge]) -> None:
    format, rows = format_of(path), [list(table), *zip(*table.values())]
    if format == "xlsx":
        write_atomically(
            path, _as_workbook(rows, {"deviation", *(own.column for own in gauges if own.unit == "%")})
        )
        return
    lines = (("," if format == "csv" else "\t").join(map(_field, row)) + "\n" for row in rows)
    write_atomically(path, "".join(lines).encode(errors="backslashreplace"))


def _field(value: Any) -> str:
    if isinstance(value, float):
        return np.format_float_positional(value, trim="-")
    return "" if value is None else cell(value)


def _as_workbook(rows: list[Any], shares: set[str]) -> bytes:
    """Text is never a formula. So that no digit is lost, a very long number is text too."""
    import openpyxl

    sheet = openpyxl.Workbook().active
    sheet.title, sheet.freeze_panes = "parts", "A2"
    for row, values in enumerate(rows, 1):
        for column, (heading, value) in enumerate(zip(rows[0], values), 1):
            is_number = isinstance(value, float) or (isinstance(value, int) and abs(value) < 10**15)
            own = sheet.cell(row, column, value if is_number or value is None else printable(str(value)))
            own.data_type = "n" if is_number or value is None else "s"
            own.number_format = "0.000%" if heading in shares else "General"
            sheet.column_dimensions[own.column_letter].width = 15
    sheet.parent.save(file := io.BytesIO())
    return file.getvalue()
