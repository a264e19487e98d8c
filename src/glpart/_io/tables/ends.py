"""Which row of an edge table is its header, and which two columns are the ends of the edges."""

from __future__ import annotations

import re
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from glpart._core.errors import InputError, listing
from glpart._core.geometry.positions import coordinate_columns
from glpart._core.values.headings import is_row_id, named_ends, twin_columns
from glpart._core.values.spelling import whole_number
from glpart._io.tables.columns import spells_number
from glpart._io.tables.table import Table

_SAMPLE = 3000
_WIDEST = 12
_OPTIONS = "--source COLUMN --target COLUMN"
_FIRST_TWO = [0, 1]


def take_header_and_ends(table: Table) -> list[int]:
    """Drop the title and the header, if there are any, and return the columns of the two ends."""
    source = table.source
    stated = source.source_column, source.target_column
    guessed = False
    if stated != (None, None):
        ends = _stated_ends(table, *stated)
    elif not (ends := _ends_by_heading(table)):
        if source.header is not False:
            table.skip_title()
        ends, guessed = _guess(table), table.widths.max() > 2
        if source.header or (source.header is None and _is_header(table, ends)):
            table.take_header(0)
    finding = f"ends in the columns {table.title(ends[0])} and {table.title(ends[1])}"
    if guessed and ends != _FIRST_TWO and table.row(0)[0] and all(table.headings):
        source.note(f"the edges were guessed to have their {finding}; {_OPTIONS} names others")
    elif guessed:
        finding += " (guessed; --source and --target name others)"
    source.findings.append(finding)
    return ends


def _stated_ends(table: Table, tail: str | int | None, head: str | int | None) -> list[int]:
    if tail is None or head is None:
        raise InputError(f"name both ends of the edges: {_OPTIONS}")
    wanted = {str(tail).strip().casefold(), str(head).strip().casefold()}
    by_number = all(map(str.isdecimal, wanted))
    row = table.find_header(
        named_ends if by_number else lambda cells: wanted <= set(map(str.casefold, cells))
    )
    if table.source.header is not False:
        if row is None:
            table.skip_title()
        if row is not None or table.source.header or not by_number:
            table.take_header(row or 0)
    ends = [table.index(tail, "--source"), table.index(head, "--target")]
    if ends[0] == ends[1]:
        raise InputError("--source and --target name the same column")
    if not table.headings and table.source.header is None and _is_header(table, ends):
        table.take_header(0)
    return ends


def _ends_by_heading(table: Table) -> list[int]:
    if table.source.header is False or (row := table.find_header(named_ends)) is None:
        return []
    ends = named_ends(table.row(row)) or []
    if not table.source.header and _are_vertices(table, row, ends):
        return []
    table.take_header(row)
    return ends


def _are_vertices(table: Table, row: int, ends: list[int]) -> bool:
    """Whether one of a row's two ends turns up in a different row."""
    words, others = table.row(row), np.delete(table.starts, row)[np.delete(table.widths, row) > max(ends)]
    candidates = np.concatenate([others + column for column in ends])
    for end in ends:
        cells = table.holding(candidates, words[end].encode())
        if any(table.row(other) != words for other in np.searchsorted(table.starts, cells[:50], "right") - 1):
            return True
    return False


def _is_header(table: Table, ends: list[int]) -> bool:
    first = table.row(0)
    if len(first) <= max(ends) or len(table) == 1 or any(first[end].lstrip("-").isdigit() for end in ends):
        return False
    if _are_vertices(table, 0, ends):
        return False
    if any(map(table.is_text_above_numbers, range(len(first)))) or ends in twin_columns(first):
        return True
    if any(re.fullmatch(r"[\d.,]+", cell) for cell in first):
        return False
    raise table.error(
        f"{listing(first)} may be a header or an edge; say which with header (--header or --no-header)", 0
    )


@dataclass(eq=False, repr=False)
class _Column:
    """A sample of a column."""

    cells: list[str]

    def __post_init__(self) -> None:
        self.values = set(self.cells)
        self.numeric = all(map(spells_number, self.values))
        self.distinct = len(self.values) == len(self.cells)
        self.numbers = [whole_number(cell) for cell in self.cells] if self.numeric else []
        fractional = self.numeric and any(
            re.search(r"[.,]\d*[1-9]", text) for text in self.values if whole_number(text) is None
        )
        self.could_name = not fractional and any(re.search(r"\w", text) for text in self.values)

    @property
    def counts_rows(self) -> bool:
        first = self.numbers[0] if self.numbers else None
        return (
            first is not None
            and len(self.cells) > 2
            and self.numbers == list(range(first, first + len(self.cells)))
        )


def _guess(table: Table) -> list[int]:
    """The first two columns, unless the headings or the names in the table show that to be wrong."""
    first, *rest = table.rows(_SAMPLE)
    width = min(max(map(len, [first, *rest])), _WIDEST)
    # Text above numbers, or twins such as town_a and town_b, make the first row a header.
    headed = bool(rest) and table.source.header is not False
    headed = headed and bool(
        table.source.header or twin_columns(first) or any(map(table.is_text_above_numbers, range(width)))
    )
    rows = [
        row
        for row in (rest if headed else [first, *rest])
        if len(row) > 1 and (row[1] or (len(row) > 2 and row[2]))
    ]
    if width < 2 or not rows:
        return _FIRST_TWO
    columns = [
        _Column([row[index] for row in rows if index < len(row) and row[index]]) for index in range(width)
    ]
    usable = [
        index
        for index, column in enumerate(columns)
        if column.could_name and 2 * len(column.cells) > len(rows)
    ]
    if headed and (axes := coordinate_columns(first)) and min(axes) > 1:
        usable = [index for index in usable if index not in axes]
    if headed or not first[0]:
        twins = [pair for pair in twin_columns(first) if set(pair) <= set(usable)]
        if twins and (
            twins[0] == _FIRST_TWO
            or not _shared(columns, _FIRST_TWO)
            or is_row_id(first[0])
            or columns[0].counts_rows
        ):
            return max(twins, key=lambda pair: _shared(columns, pair))
        # An `id` is itself an end if the rows give each vertex its parent, as in id,parent,km.
        ends_at_id = (
            _shared(columns, _FIRST_TWO)
            and first[0]
            and (len(usable) < 3 or not _shared(columns, usable[1:3]))
        )
        if is_row_id(first[0]) and columns[0].distinct and len(set(usable) - {0}) > 1 and not ends_at_id:
            return _best_pair(columns, [index for index in usable if index])
    ends = _by_content(table, columns, usable)
    # Many rows between just 0 and 1 are some kind of matrix.
    if ends and width > 3 and len(rows) > 2 and all(columns[end].values <= {"0", "1"} for end in ends):
        ends = None
    if ends is None and table.source.format != "edgelist":
        raise table.source.error(
            "no two of its columns look like the ends of edges, so this is not a format that glpart reads. "
            f"If it is an edge list after all, name the columns with {_OPTIONS}; "
            "a table with a row for each vertex goes with --vertices, and one of points with --format points"
        )
    return ends or _FIRST_TWO


def _shared(columns: list[_Column], pair: list[int]) -> int:
    return len(columns[pair[0]].values & columns[pair[1]].values)


def _best_pair(columns: list[_Column], usable: list[int]) -> list[int]:
    """Ends are of one kind and share names. Text is a name more surely than a number is."""

    def merit(pair: list[int]) -> tuple[bool, bool, bool, int]:
        one, other = (columns[index] for index in pair)
        shared = _shared(columns, pair)
        return shared > 0 and not one.numeric, one.numeric == other.numeric, not one.numeric, shared

    return max(map(list, combinations(usable, 2)), key=merit)


def _by_content(table: Table, columns: list[_Column], usable: list[int]) -> list[int] | None:
    if len(usable) < 2:
        return None
    first, second = columns[:2]
    rivals = [index for index in usable if index]
    rival = _best_pair(columns, rivals) if len(rivals) > 1 else None
    if usable[:2] != _FIRST_TWO:
        best = _best_pair(columns, usable)
        return best if _shared(columns, best) else None
    if _shared(columns, _FIRST_TWO):
        if rival is not None and first.counts_rows and _rivals_first_two(columns, rival):
            raise table.source.error(
                f"the first column may number the rows or be an end of the edges; name the ends with "
                f"--source {rival[0] + 1} --target {rival[1] + 1}, or with --source 1 --target 2"
            )
        return _FIRST_TWO
    if rival is not None:
        names = not columns[rival[0]].numeric and not columns[rival[1]].numeric
        unlike = first.numeric != second.numeric or first.counts_rows
        if (names or unlike) if _shared(columns, rival) else (names and first.numeric and first.distinct):
            return rival
    if len(columns) > 2 and table.delimiter == " " and not all(column.numeric for column in columns[2:]):
        return (
            _FIRST_TWO
            if columns[2].cells[0].startswith("{")
            or not first.distinct
            or table.source.ending in (".edges", ".edgelist")
            else None
        )
    # Edges that never meet are a table of names and amounts.
    unmet = first.distinct and second.distinct and len(first.cells) > 2
    return None if unmet and first.numeric != second.numeric else _FIRST_TWO


def _rivals_first_two(columns: list[_Column], rival: list[int]) -> bool:
    """Whether two later columns make as good ends as a first one that counts the rows, and the second."""
    steps = sum(
        after is not None and after == before + 1
        for before, after in zip(columns[0].numbers, columns[1].numbers)
        if before is not None
    )
    is_path = steps >= len(columns[0].cells) - 1
    together = len(columns[rival[0]].values | columns[rival[1]].values)
    return not is_path and 5 * _shared(columns, rival) >= together
