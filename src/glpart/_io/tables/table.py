"""Text tables as people save them: finding the delimiter, the header and the columns."""

from __future__ import annotations

import copy
import re
from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import pairwise

import numpy as np

from glpart._core.errors import InputError, brief, counted, listing
from glpart._core.values.spelling import plain_text
from glpart._io.source import Source
from glpart._io.tables.columns import TableColumn, spells_number
from glpart._io.tables.scan import distinct_texts, plain_integers, scan_fields
from glpart._io.workbook import SHEET_ERROR
from glpart._native.arrays import Array

_DELIMITERS = "\t;,|"
_SPELLED = {"tab": "\t", "\\t": "\t", "space": " "}
# How far down a header is looked for.
_TITLE_ROWS = 20
TOTAL = re.compile(r"(?i)(grand |sub)?(totals?|sum|summe|gesamt|insgesamt|all)\b")


class Table:
    """The rows of a file, without comments and empty rows.

    A line that looks like a comment and like a row is a row if its first field `is_name`.
    """

    def __init__(
        self,
        source: Source,
        delimiter: str | None = None,
        names: bool = True,
        comment: str = "#",
        is_name: Callable[[str], bool] = lambda text: False,
    ) -> None:
        self.source = source
        data = source.utf8 if names else source.ascii
        stated = re.match(rb'"?sep=(.)"?[ ,;\t]*(?=\n)', data, re.IGNORECASE)
        if stated:
            data = data[stated.end() :]
        delimiter = (
            ("\t" if source.is_workbook else delimiter)
            or source.delimiter
            or (stated[1].decode("latin-1") if stated else _guess_delimiter(source))
        )
        self.delimiter = _SPELLED.get(delimiter, delimiter)
        if len(self.delimiter) != 1 or not self.delimiter.isascii() or self.delimiter in '"\n':
            raise InputError(
                f"the delimiter must be one ASCII character, 'tab' or 'space', not {brief(delimiter)}"
            )
        self.fields = scan_fields(data, ord(self.delimiter), ord(comment))
        if self.delimiter != " " and (quoted := self._with_names_quoted(data, is_name)) is not None:
            self.fields = scan_fields(quoted, ord(self.delimiter), ord(comment))
        self._has_errors = b"#" in data and bool(re.search(SHEET_ERROR.pattern.encode(), data))
        if self.fields.fault:
            raise source.error(
                "a quoted field is not closed, or text follows its closing quote", self.fields.fault
            )
        self.starts, self.widths, self.lines = (
            self.fields.offsets[:-1],
            np.diff(self.fields.offsets),
            self.fields.lines,
        )
        self.headings: list[str] = []
        self._drop_empty_margin()

    def _with_names_quoted(self, data: bytes, is_name: Callable[[str], bool]) -> bytes | None:
        """The text in which no row is taken for a comment, if that is another."""
        if len(self.fields.lines) == 0 or not (b"\n#" in data or b"\n%" in data):
            return None
        mark, rows = self.delimiter.encode(), set(self.fields.lines.tolist())
        width, first = np.median(np.diff(self.fields.offsets)), self.fields.lines[0]
        lines, quotes, changed, doubtful = data.split(b"\n"), 0, False, []
        for number, line in enumerate(lines, 1):
            is_skipped = line.startswith((b"#", b"%")) and number not in rows and not quotes % 2
            quotes += 0 if is_skipped else line.count(b'"')
            if is_skipped and number > first and line.rstrip(mark).count(mark) + 1 >= max(width, 2):
                name, _, rest = line.partition(mark)
                if is_name(name.decode(errors="replace").strip()):
                    lines[number - 1], changed = b'"%s"%s%s' % (name.replace(b'"', b'""'), mark, rest), True
                else:
                    doubtful.append(number)
        if doubtful:
            self.source.warn(
                f"this could be a row, but is taken as a comment ({counted(len(doubtful), 'line')} in all); "
                "a name that begins with # or % needs quotes",
                doubtful[0],
            )
        return b"\n".join(lines) if changed else None

    def _drop_empty_margin(self) -> None:
        """A table may start some columns from the left."""
        begin, end = self.fields.begin, self.fields.end
        while len(self) and begin[self.starts[-1]] == end[self.starts[-1]]:
            if (begin[self.starts] < end[self.starts]).any():
                break
            self.starts, self.widths = self.starts + 1, self.widths - 1

    def __len__(self) -> int:
        return len(self.starts)

    def error(self, message: str, row: int) -> InputError:
        return self.source.error(message, int(self.lines[row]))

    def keep(self, rows: slice | Array) -> None:
        self.starts, self.widths, self.lines = self.starts[rows], self.widths[rows], self.lines[rows]

    def subset(self, rows: Array) -> Table:
        twin = copy.copy(self)
        twin.keep(rows)
        return twin

    def row(self, row: int) -> list[str]:
        spans = (
            slice(self.fields.begin[at], self.fields.end[at])
            for at in self.starts[row] + np.arange(self.widths[row])
        )
        return [self.fields.text[span].tobytes().decode(errors="replace").strip() for span in spans]

    def rows(self, most: int | None = None, tidy: Callable[[str], str] = plain_text) -> list[list[str]]:
        """The first rows, or all."""
        starts, widths = self.starts[:most], self.widths[:most]
        ends = np.cumsum(widths)
        cells = np.arange(int(widths.sum())) + np.repeat(starts - (ends - widths), widths)
        texts, indices = distinct_texts(self.fields, cells)
        flat = np.array(list(map(tidy, texts)), object)[indices].tolist()
        return [flat[begin:end] for begin, end in pairwise([0, *ends.tolist()])]

    def holding(self, cells: Array, word: bytes) -> Array:
        """Those of the given fields whose text is the word."""
        cells = cells[self.fields.end[cells] - self.fields.begin[cells] == len(word)]
        for place, byte in enumerate(word):
            cells = cells[self.fields.text[self.fields.begin[cells] + place] == byte]
        return np.asarray(cells)

    def find_header(self, recognises: Callable[[list[str]], object]) -> int | None:
        """The first row near the top whose cells are recognised."""
        rows = range(min(len(self), _TITLE_ROWS))
        return next((row for row in rows if recognises(self.row(row))), None)

    def skip_title(self) -> None:
        """Drop leading rows that are single cells of text above wider rows."""
        wide = np.flatnonzero(self.widths[:_TITLE_ROWS] > 1)
        if len(wide) and not any(spells_number(self.row(row)[0]) for row in range(wide[0])):
            self.keep(slice(wide[0], None))

    def is_text_above_numbers(self, column: int) -> bool:
        """Whether the first row has text in a column that goes on with numbers."""
        cells = [
            cells[column] if column < len(cells) else "" for cells in map(self.row, range(min(len(self), 50)))
        ]
        below = [cell for cell in cells[1:] if cell]
        return bool(cells[0] and below) and not spells_number(cells[0]) and all(map(spells_number, below))

    def take_header(self, row: int) -> None:
        """Use this row as the headings, and drop it, all above it and its repeats."""
        self.headings = self.row(row)
        first = self.starts[row]
        self.keep(slice(row + 1, None))
        word = self.fields.text[self.fields.begin[first] : self.fields.end[first]].tobytes()
        alike = np.searchsorted(self.starts, self.holding(self.starts, word))
        if repeats := [row for row in alike.tolist() if self.row(row) == self.headings]:
            self.keep(np.delete(np.arange(len(self)), repeats))
        for row in np.flatnonzero(self.widths > len(self.headings))[:1]:
            raise self.error(
                f"the row has {self.widths[row]} fields but the header has {len(self.headings)}; "
                f"a value with {self.delimiter!r} in it needs quotes",
                row,
            )

    def index(self, column: str | int, option: str) -> int:
        """The column with this heading, in any case, or else with this number from 1."""
        by_number = {str(index + 1): index for index in range(int(self.widths.max(initial=0)))}
        by_heading = {heading.casefold(): index for index, heading in enumerate(self.headings)}
        if (index := (by_number | by_heading).get(str(column).strip().casefold())) is None:
            columns = (
                listing(self.headings, 20) if self.headings else f"no header and {len(by_number)} columns"
            )
            raise self.source.error(f"{option}: there is no column {brief(column)}; the table has {columns}")
        return index

    def title(self, column: int) -> str:
        """A column as a message names it."""
        return (
            brief(self.headings[column])
            if column < len(self.headings) and self.headings[column]
            else str(column + 1)
        )

    def drop_total(self, could_be_total: Callable[[list[str]], bool]) -> None:
        """Drop a last row that sums the others in some column, or a first one that is called a total."""
        for row in len(self) - 1, 0:
            if len(self) < 3 or not could_be_total(cells := self.row(row)):
                continue
            labelled = any(TOTAL.match(cell) for cell in cells)
            if (row or labelled) and any(self._is_sum(row, column) for column in range(len(cells))):
                self.source.note("this row is the total of the others, and is skipped", int(self.lines[row]))
                self.keep(np.delete(np.arange(len(self)), row))

    def _is_sum(self, row: int, column: int) -> bool:
        try:
            values = [Fraction(value or 0) for value in np.array(self.column(column).numbers(), object)]
        except (InputError, OverflowError):
            return False
        total = values.pop(row)
        # Fractions may have been rounded after they were added up.
        noise = 0 if all(value.denominator == 1 for value in values) else abs(total) / 1000
        return sum(map(bool, values)) > 1 and abs(sum(values) - total) <= noise

    def cells(self, columns: Sequence[int], what: str) -> Array:
        """The fields of these columns, row by row. None may be empty."""
        for row in np.flatnonzero(self.widths <= max(columns))[:1]:
            raise self.error(f"{what} is missing in {brief(self.delimiter.join(self.row(row)))}", row)
        cells = np.stack([self.starts + column for column in columns], axis=1).ravel()
        if self.delimiter != " ":
            for cell in np.flatnonzero(self.fields.begin[cells] == self.fields.end[cells])[:1]:
                raise self.error(f"{what} is missing", cell // len(columns))
        if self._has_errors:
            texts, indices = distinct_texts(self.fields, cells)
            for index, text in enumerate(texts):
                if SHEET_ERROR.fullmatch(text):
                    row = int(np.argmax(indices == index)) // len(columns)
                    raise self.error(f"{what} is the spreadsheet's error {text}", row)
        return cells

    def integers(self, columns: Sequence[int], what: str) -> Array:
        cells = self.cells(columns, what)
        values = plain_integers(self.fields, cells)
        if len(values) < len(cells):
            row, place = divmod(len(values), len(columns))
            raise self.error(
                f"{what} must be a whole number, not {brief(self.row(row)[columns[place]])}", row
            )
        return values.reshape(-1, len(columns))

    def texts(self, column: int, what: str) -> list[str]:
        names, indices = distinct_texts(self.fields, self.cells([column], what))
        return [names[index] for index in indices.tolist()]

    def column(self, column: int, rows: Array | None = None) -> TableColumn:
        """A column's values for the given rows, where -1 is no row. They are read when first used."""
        cells = np.where(self.widths > column, self.starts + column, -1)
        lines = self.lines
        if rows is not None:
            cells, lines = np.append(cells, -1)[rows], np.append(lines, 0)[rows]
        decimal = self.source.decimal
        return TableColumn(
            self.fields, cells, lines, Source(self.source.path, decimal=decimal), self.delimiter == ";"
        )

    def named_columns(self, skip: Sequence[int], rows: Array | None = None) -> dict[str, TableColumn]:
        columns: dict[str, TableColumn] = {}
        for index, heading in enumerate(self.headings):
            if heading and index not in skip:
                if heading in columns:
                    raise self.source.error(f"two columns are called {brief(heading)}")
                columns[heading] = self.column(index, rows)
        return columns


def _guess_delimiter(source: Source) -> str:
    head = source.ascii[:20_000].decode("latin-1")
    lines = re.sub(r'"[^"]*"|\{.*\}', "0", head).split("\n")
    lines = [line for line in lines if line.strip() and not re.match(r"\s*[#%][ #%]", line)][:60]
    body = lines[len(lines) // 2 :]
    numeric = all(
        re.fullmatch(r"\s*-?\d+\s+-?\d+(\s+[-+]?\d[\d.,eE+-]*)*\s*(\s# .*)?", line) for line in body
    )
    if numeric and (source.format or source.ending[1:]) != "tsv":
        return " "
    common = [mark for mark in _DELIMITERS if 3 * sum(mark in line.strip() for line in body) > 2 * len(body)]
    # One that is as often in every line comes first: the other may part a list within a field.
    steady = [mark for mark in common if len({line.count(mark) for line in lines}) == 1]
    if common:
        return steady[0] if steady and common[0] not in lines[0] and len(lines) > 2 else common[0]
    return next(
        (
            delimiter
            for delimiter in _DELIMITERS
            if 2 * sum(delimiter in line.strip() for line in lines) >= max(len(lines), 1)
        ),
        " ",
    )
