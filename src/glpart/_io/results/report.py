"""The tables of parts and of plans that `--report` writes."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from glpart._core.errors import InputError, printable, require
from glpart._io.atomic import is_stream, write_atomically
from glpart._io.tables.guards import cell, for_excel
from glpart._words.portfolio import Portfolio


def format_of(path: Path) -> str:
    """The path is refused if no report can be written there."""
    if found := re.search(r"\.(csv|tsv|xlsx)(\.gz)?$", path.name.lower()):
        if found[1] == "xlsx":
            require("openpyxl", "writing a workbook", "excel")
        return found[1]
    if not is_stream(path):
        raise InputError(f"{printable(str(path))}: a report's ending must be .csv, .tsv or .xlsx")
    return "csv"


def write(path: Path, portfolio: Portfolio, *, of_scores: bool = False) -> None:
    """A workbook has all the tables. A text file has that of the parts, or else that `of_scores`."""
    if (format := format_of(path)) == "xlsx":
        from glpart._io.results import workbooks

        write_atomically(path, workbooks.of_report(portfolio))
        return
    table: Mapping[str, Sequence[Any]] = (
        {own.key: own.values for own in portfolio.scores()}
        if of_scores
        else portfolio.stacked([own.table for own in portfolio.exhibits])
    )
    rows = [list(table), *zip(*table.values())]
    lines = (("," if format == "csv" else "\t").join(map(_field, row)) + "\n" for row in rows)
    text = "".join(lines).encode(errors="backslashreplace")
    write_atomically(path, text if is_stream(path) else for_excel(text))


def _field(value: Any) -> str:
    if isinstance(value, float):
        return np.format_float_positional(value, trim="-")
    return cell(value)
