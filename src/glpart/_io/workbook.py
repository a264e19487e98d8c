"""A sheet of an Excel or OpenDocument workbook as tab-separated text, so that it is read like any table."""

import csv
import io
import zipfile
from typing import Any

from glpart._core.errors import InputError, brief, listing, printable, require
from glpart._core.limits import largest_file

_OLD_EXCEL = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_MEMBERS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}


def members(data: bytes) -> list[zipfile.ZipInfo]:
    try:
        return zipfile.ZipFile(io.BytesIO(data)).infolist() if data.startswith(b"PK") else []
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        return []


def is_workbook(data: bytes) -> bool:
    return data.startswith(_OLD_EXCEL) or any(member.filename in _MEMBERS for member in members(data))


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
        chosen = book.get_sheet_by_name(title)
        rows, (blank_rows, _) = chosen.to_python(), chosen.start or (0, 0)
    except calamine.CalamineError as error:
        raise InputError(f"the workbook cannot be read: {printable(str(error)[:200])}") from None
    text = io.StringIO()
    text.write("\n" * blank_rows)
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    writer.writerows([_as_text(value, decimal) for value in row] for row in rows)
    return title, text.getvalue()


def _only_sheet(book: Any, calamine: Any, option: str) -> str:
    filled = [
        str(sheet.name)
        for sheet in book.sheets_metadata
        if sheet.visible == calamine.SheetVisibleEnum.Visible
        and sheet.typ == calamine.SheetTypeEnum.WorkSheet
        and book.get_sheet_by_name(sheet.name).height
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
