"""A sheet of an Excel or OpenDocument workbook as tab-separated text, so that it is read like any table."""

import io
import re
import warnings
from collections.abc import Iterator
from itertools import chain
from typing import TYPE_CHECKING, Any

from glpart._core.errors import InputError, brief, listing, printable, require
from glpart._core.graphs.limits import largest_file

if TYPE_CHECKING:
    from zipfile import ZipInfo

_OLD_EXCEL = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_MEMBERS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_UNCALCULATED = "#FORMULA-WITHOUT-RESULT!"
SHEET_ERROR = re.compile(rf"#(N/A|NAME\?|(REF|VALUE|DIV/0|NUM|NULL|SPILL|CALC)!)|{_UNCALCULATED}")
_NEEDS_QUOTES = {False: re.compile(r'["\t\r\n]'), True: re.compile(r'["\t\r\n]|^\s*[#%]')}


def members(data: bytes) -> list["ZipInfo"]:
    if not data.startswith(b"PK"):
        return []
    import zipfile

    try:
        return zipfile.ZipFile(io.BytesIO(data)).infolist()
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        return []


def is_workbook(data: bytes) -> bool:
    return data.startswith(_OLD_EXCEL) or any(member.filename in _MEMBERS for member in members(data))


def sheet_names(data: bytes) -> list[str]:
    """None are known of a workbook that cannot be read."""
    calamine = require("python_calamine", "reading a workbook", "excel")
    try:
        return list(calamine.CalamineWorkbook.from_filelike(io.BytesIO(data)).sheet_names)
    except Exception:
        return []


def sheet_as_text(data: bytes, sheet: str | int | None, option: str, decimal: str) -> tuple[str, str]:
    """The sheet's name and its text, a line for each row."""
    calamine = require("python_calamine", "reading a workbook", "excel")
    if sum(member.file_size for member in members(data)) > largest_file():
        raise InputError(f"unpacked, it holds more than the limit of {largest_file() / 2**30:.2g} GiB")
    try:
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        title = (
            _only_sheet(book, calamine, option) if sheet is None else _named_sheet(book.sheet_names, sheet)
        )
        chosen, merged = _sheet(book, calamine, title)
        rows, corner = chosen.to_python(), chosen.start or (0, 0)
        shown = list(_as_shown(data, title))
    except InputError:
        raise
    except Exception as error:  # A damaged archive fails in many ways.
        raise InputError(f"the workbook cannot be read: {printable(str(error)[:200])}") from None
    texts = [[_as_text(value, decimal) for value in row] for row in rows]
    # The value of merged cells holds for each of their rows.
    for (top, left), (bottom, _) in merged:
        own = texts[top - corner[0] : bottom + 1 - corner[0]] if top >= corner[0] else []
        for row in own if own and 0 <= left - corner[1] < len(own[0]) else ():
            row[left - corner[1]] = own[0][left - corner[1]] if sum(map(bool, row)) else ""
    for down, across, text in shown:
        if down >= corner[0] and across >= corner[1]:
            texts += [[] for _ in range(len(texts), down - corner[0] + 1)]
            cells = texts[down - corner[0]]
            cells += [""] * (across - corner[1] + 1 - len(cells))
            cells[across - corner[1]] = text
    return title, "\n" * corner[0] + "".join(map(_as_line, texts))


def _as_line(cells: list[str]) -> str:
    """Only a row of one cell can be a comment."""
    is_row = sum(map(bool, cells)) > 1 or any(map(SHEET_ERROR.fullmatch, cells))
    needs_quotes = _NEEDS_QUOTES[is_row].search
    return (
        "\t".join('"{}"'.format(own.replace('"', '""')) if needs_quotes(own) else own for own in cells) + "\n"
    )


def _as_shown(data: bytes, title: str) -> Iterator[tuple[int, int, str]]:
    """The cells of an .xlsx file that show more than their value: errors, and codes padded with zeros."""
    if "xl/workbook.xml" not in {member.filename for member in members(data)}:
        return
    import zipfile

    archive = zipfile.ZipFile(io.BytesIO(data))
    parts = [
        archive.read(name) for name in archive.namelist() if re.match(r"xl/(styles|worksheets/[^/]+$)", name)
    ]
    if not any(re.search(rb'\st="e"|formatCode="00|</f>(<v ?/>|<v></v>|</c>)', part) for part in parts):
        return
    openpyxl = require("openpyxl", "reading this workbook", "excel")
    with warnings.catch_warnings(action="ignore"):
        results, formulas = (
            openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=own)[title]
            for own in (True, False)
        )
    for sheet in results, formulas:
        sheet.reset_dimensions()
    for cell, typed in zip(chain.from_iterable(results.rows), chain.from_iterable(formulas.rows)):
        if cell.data_type == "e":
            yield cell.row - 1, cell.column - 1, str(cell.value)
        elif typed.data_type == "f" and cell.data_type == "n" and cell.value is None:
            yield cell.row - 1, cell.column - 1, _UNCALCULATED
        elif type(cell.value) is int and cell.value >= 0 and re.fullmatch(r"00[-0\\ ]*", cell.number_format):
            form = cell.number_format.replace("\\", "")
            digits = list(str(cell.value).zfill(form.count("0")))
            shown = [digits.pop() if mark == "0" else mark for mark in reversed(form)]
            yield cell.row - 1, cell.column - 1, "".join([*digits, *reversed(shown)])


def _sheet(book: Any, calamine: Any, title: str) -> tuple[Any, list[Any]]:
    """With the corners of its merged cells. calamine knows none of an OpenDocument file's."""
    # From its release 0.12 on, it must be asked for them.
    if not hasattr(calamine, "MergedCellsNotSupported"):
        return (sheet := book.get_sheet_by_name(title)), sheet.merged_cell_ranges or []
    try:
        return (sheet := book.get_sheet_by_name(title, load_merged_cells=True)), sheet.merged_cell_ranges
    except calamine.MergedCellsNotSupported:
        return book.get_sheet_by_name(title, load_merged_cells=False), []


def _only_sheet(book: Any, calamine: Any, option: str) -> str:
    filled = [
        str(sheet.name)
        for sheet in book.sheets_metadata
        if sheet.visible == calamine.SheetVisibleEnum.Visible
        and sheet.typ == calamine.SheetTypeEnum.WorkSheet
        and _sheet(book, calamine, sheet.name)[0].height
    ]
    if not filled:
        raise InputError("the workbook is empty")
    if len(filled) > 1:
        raise InputError(f"the workbook has the sheets {listing(filled)}; name one with {option}")
    return filled[0]


def _named_sheet(titles: list[str], sheet: str | int) -> str:
    """By its name in any case, or else by its number from 1."""
    by_number = {str(number): title for number, title in enumerate(titles, 1)}
    known = by_number | {title.casefold(): title for title in titles}
    if (title := known.get(str(sheet).casefold())) is None:
        raise InputError(f"there is no sheet {brief(sheet)}; the workbook has {listing(titles)}")
    return title


def _as_text(value: Any, decimal: str) -> str:
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else repr(value).replace(".", decimal)
    return str(value)
