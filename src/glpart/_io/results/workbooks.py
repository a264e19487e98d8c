"""Excel workbooks to hand over: each vertex's part, the plans' scores, their parts, and notes."""

from __future__ import annotations

import io
import math
import re
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, count
from typing import Any, NamedTuple

from glpart._core.errors import InputError, brief, require
from glpart._core.graphs.network import Network
from glpart._core.values.amounts import parse_number
from glpart._io.results.columns import listing_of, parts_of_vertices
from glpart._io.tables.guards import FORMULA, NOT_XML
from glpart._words import summary
from glpart._words.exhibit import Exhibit
from glpart._words.figures import SHARE, SHARES, SIGNED_SHARE, Column
from glpart._words.portfolio import PLAN, Portfolio

# What Excel can hold: rows, columns, characters in a cell and in a sheet's name, and an exact whole number.
_MOST_ROWS, _MOST_COLUMNS, _LONGEST_TEXT, _LONGEST_NAME, _EXACT = 2**20, 2**14, 2**15 - 1, 31, 10**15
# A column's least and greatest width in characters, its margins, and the rows that it is judged by.
_NARROWEST, _WIDEST, _MARGIN, _SAMPLE = 11, 45, 4, 200
_LINE_POINTS = 16
# Excel spells these as _x0001_ and the like.
_ESCAPED = re.compile(f"{NOT_XML.pattern}|\\r|_(?=x[0-9A-Fa-f]{{4}}_)")


class _Field(NamedTuple):
    heading: str
    values: Sequence[Any]
    number_format: str = "General"
    is_hidden: bool = False
    # Whether its values are names, even if they are numbers; and whether they are whole sentences.
    is_text: bool = False
    is_prose: bool = False


def check(graph: Network, format: str | None, plans: int) -> None:
    require("openpyxl", "writing a workbook", "excel")
    headings, _, vertices, _ = graph.kind.listing(graph.vertices, format)
    if len(vertices) >= _MOST_ROWS or len(headings) + plans >= _MOST_COLUMNS:
        raise InputError(
            f"a workbook holds at most {_MOST_ROWS - 1:,} rows and {_MOST_COLUMNS:,} columns; write a "
            ".csv file"
        )


def of_plans(portfolio: Portfolio, format: str | None) -> bytes:
    """`format` is that of the graph's file."""
    headings, rows, vertices, is_verbatim = listing_of(portfolio.graph, format, portfolio.results)
    columns = [_as_numbers(own) if is_verbatim else own for own in zip(*rows)]
    fields = list(map(_Field, headings, columns))
    for name, result in portfolio.results.items():
        parts = parts_of_vertices(result, result.part_names, None)
        fields.append(_Field(name, [parts[v] for v in vertices.tolist()]))
    return _rendered([(PLAN, fields), *_sheets(portfolio)])


def of_report(portfolio: Portfolio) -> bytes:
    """One plan's parts also have the columns of the CSV file, hidden, for the programs that read them."""
    (name, fields), *others = _sheets(portfolio)
    if not portfolio.is_named:
        table = portfolio.first.table
        # No heading stands twice, so a program finds under each what it always has.
        worded = [own._replace(heading=own.heading + " " * (own.heading in table)) for own in fields[1:]]
        shares = {"deviation", *(own.column for own in portfolio.first.outline.gauges if own.unit == SHARE)}
        plain = [
            _Field(key, own, "0.000%" if key in shares else "General", True) for key, own in table.items()
        ]
        fields = [fields[0], *plain[1:], *worded]
    return _rendered([(name, fields), *others])


def _as_numbers(texts: Sequence[Any]) -> Sequence[Any]:
    """A column of a file becomes numbers only if they would be written just as they were."""
    numbers = [parse_number(own) if own else None for own in texts]
    return numbers if all(not text or str(own) == text for own, text in zip(numbers, texts)) else texts


def _sheets(portfolio: Portfolio) -> Iterator[tuple[str, list[_Field]]]:
    if portfolio.is_named:
        yield "scores", list(map(_field, portfolio.scores()))
    for exhibit, columns in zip(portfolio.exhibits, portfolio.tables()):
        yield exhibit.name or "parts", list(map(_field, columns))
    if len(portfolio.exhibits) > 1:
        first, *others = map(_field, portfolio.difference_table())
        yield "differences", [first._replace(heading=summary.difference_title(portfolio)), *others]
    notes = [("all", line) for line in portfolio.first.outline.basis]
    notes += [(own.name, line) for own in portfolio.exhibits for line in _notes(own) if line]
    names, lines = zip(*notes)
    yield (
        "notes",
        [
            *[_Field(PLAN, names, is_text=True)] * portfolio.is_named,
            _Field("note", lines, is_text=True, is_prose=True),
        ],
    )


def _notes(exhibit: Exhibit) -> Iterable[str]:
    faults = (f"fault: {own}" for own in exhibit.faults)
    return chain(
        [exhibit.headline],
        faults,
        summary.ground(exhibit),
        summary.standing(exhibit),
        [summary.costs(exhibit)],
    )


def _field(column: Column) -> _Field:
    scale, is_share = column.scale, column.unit in SHARES
    if column.is_text:
        return _Field(column.heading, column.values, is_text=True)
    code = "#,##0" + f".{'0' * min(scale.decimals, 15)}" * bool(scale.decimals) + "%" * is_share
    values = [
        own if is_share or own is None else None if own == math.inf else scale.number(own)
        for own in column.values
    ]
    return _Field(column.heading, values, f"+{code};-{code};{code}" if column.unit == SIGNED_SHARE else code)


def _rendered(sheets: Iterable[tuple[str, list[_Field]]]) -> bytes:
    import openpyxl

    book, taken = openpyxl.Workbook(write_only=True), {"history"}
    for name, fields in sheets:
        _fill(book.create_sheet(_sheet_name(name, taken)), fields)
    book.save(file := io.BytesIO())
    return file.getvalue()


def _sheet_name(name: str, taken: set[str]) -> str:
    plain = re.sub(rf"[][:*?/\\\s]|^'|{NOT_XML.pattern}", lambda own: " " if own[0] == " " else "_", name)
    for ending in (f" ({number})" * (number > 1) for number in count(1)):
        own = plain[: _LONGEST_NAME - len(ending)].rstrip("'") + ending
        if own.lower() not in taken:
            break
    taken.add(own.lower())
    return own


def _fill(sheet: Any, fields: list[_Field]) -> None:
    from openpyxl.styles import Alignment, Font, PatternFill
    from openpyxl.utils import get_column_letter

    lines, headings = 1, []
    for number, own in enumerate(fields, 1):
        column = sheet.column_dimensions[get_column_letter(number)]
        column.width, column.hidden = _width(own), own.is_hidden
        lines = max(lines, len(textwrap.wrap(own.heading, _width(own) - _MARGIN)))
        headings.append(cell := _cell(sheet, _Field("", ()), own.heading))
        cell.font, cell.fill = Font("Calibri", 11, bold=True), PatternFill("solid", fgColor="E8E8E8")
        is_left = own.is_text or isinstance(next(iter(own.values), None), str)
        cell.alignment = Alignment(
            "left" if is_left else "right", "bottom", wrap_text=True, indent=own.is_text
        )
    sheet.row_dimensions[1].height = _LINE_POINTS * lines
    sheet.freeze_panes, sheet.print_title_rows, sheet.page_setup.orientation = "B2", "1:1", "landscape"
    sheet.sheet_properties.pageSetUpPr.fitToPage, sheet.page_setup.fitToHeight = True, 0
    sheet.append(headings)
    for values in zip(*(own.values for own in fields)):
        sheet.append([_cell(sheet, own, value) for own, value in zip(fields, values)])


def _width(field: _Field) -> int:
    """A heading may take two or three lines."""
    texts = [f"{own:,.2f}" if isinstance(own, float) else brief(own) for own in field.values[:_SAMPLE]]
    widest = max(len(field.heading) // 2, *map(len, [*field.heading.split(), *texts, ""])) + _MARGIN
    return 3 * _WIDEST if field.is_prose else min(max(widest, _NARROWEST), _WIDEST)


def _cell(sheet: Any, field: _Field, value: Any) -> Any:
    """Text is never a formula. So that no digit is lost, a very long number is text too."""
    is_number = (isinstance(value, float) and math.isfinite(value)) or (
        isinstance(value, int) and abs(value) < _EXACT
    )
    if value is None or (is_number and field.number_format == "General" and not field.is_text):
        return value
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Alignment

    if is_number:
        cell = WriteOnlyCell(sheet, value)
        cell.number_format = field.number_format
    elif len(text := _ESCAPED.sub(lambda own: f"_x{ord(own[0]):04X}_", str(value))) > _LONGEST_TEXT:
        raise InputError(f"a workbook would cut the text {brief(value)} short; write a .csv file")
    else:
        cell = WriteOnlyCell(sheet, text)
        cell.data_type = "s"
        if FORMULA.match(text):
            cell.quotePrefix = True
    if field.is_text:
        cell.alignment = Alignment("left", wrap_text=field.is_prose, indent=1)
    return cell
