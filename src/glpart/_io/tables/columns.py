"""Columns of a text table, and numbers as different countries write them."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from glpart._core.errors import InputError, brief
from glpart._core.values.amounts import TextColumn, parse_number
from glpart._io.source import Source
from glpart._io.tables.scan import Fields, distinct_texts, plain_integers
from glpart._native.arrays import Array, Number

_CODE = re.compile(r"0\d.*|\d+E\d+|\+\d+[ \d]{6,}")
_SPACES = " '\u2019"
_STYLES = {
    point: re.compile(rf"[+-]?(\d*|[1-9]\d{{0,2}}([{group}{_SPACES}]\d{{3}})+)([{point}]\d*)?([eE][+-]?\d+)?")
    for point, group in (".,", ",.")
}


def _number(text: str, point: str) -> Number | None:
    if point == "." and (plain := parse_number(text)) is not None and text.isascii():
        return plain
    text = unicodedata.normalize("NFKC", text).strip().replace("\u2212", "-")
    if not _STYLES[point].fullmatch(text):
        return None
    return parse_number(re.sub(rf"[^\deE+{point}-]", "", text).replace(",", "."))


def parse_any_number(text: str, point: str | None) -> Number | None:
    """With the given decimal mark, or else with a point or, failing that, a comma."""
    readings = (_number(text, mark) for mark in point or _STYLES)
    return next((number for number in readings if number is not None), None)


def spells_number(text: str) -> bool:
    return parse_any_number(text, None) is not None


@dataclass
class TableColumn(TextColumn):
    """`cells` are fields, or -1 where there is none. `european` tables may group digits with points."""

    fields: Fields
    cells: Array
    lines: Array
    source: Source
    european: bool

    def __iter__(self) -> Iterator[Any]:
        """Numbers if the whole column is numbers, else text. Codes such as 007, 1E5 or +49 are text."""
        texts, _ = self._distinct
        if not any(map(_CODE.fullmatch, texts)):
            with suppress(InputError):
                return iter(self._spread(self._parsed))
        return iter(self._spread([text or None for text in texts]))

    def as_written(self) -> list[Any]:
        texts, _ = self._distinct
        numbers = [parse_number(text) for text in texts]
        is_exact = all(
            not text or (type(number) in (int, float) and repr(number) == text and abs(number or 0) < 2**63)
            for text, number in zip(texts, numbers)
        )
        return self._spread(numbers if is_exact else [text or None for text in texts])

    def numbers(self) -> Any:
        if len(self.cells) and self.cells.min() >= 0:
            integers = plain_integers(self.fields, self.cells)
            if len(integers) == len(self.cells):
                return integers
        return self._spread(self._parsed)

    def where(self, index: int) -> str:
        return self.source.where(int(self.lines[index]) or None)

    @cached_property
    def _distinct(self) -> tuple[list[str], Array]:
        texts, indices = distinct_texts(self.fields, self.cells[self.cells >= 0])
        every = np.full(len(self.cells), len(texts))
        every[self.cells >= 0] = indices
        return [text.strip() for text in texts], every

    def _spread(self, values: list[Any]) -> list[Any]:
        return list(np.array([*values, None], object)[self._distinct[1]])

    def _error(self, index: int, message: str) -> InputError:
        texts, indices = self._distinct
        return InputError(f"{self.where(int(np.argmax(indices == index)))}{brief(texts[index])} {message}")

    @cached_property
    def _parsed(self) -> list[Number | None]:
        """The distinct texts as numbers, in the one style that fits them all."""
        texts, _ = self._distinct
        points = self.source.decimal or (
            "." if not self.european and not any("," in text for text in texts) else ".,"
        )
        readings = [[_number(text, point) for text in texts] for point in points]
        faults = [
            next((i for i, text in enumerate(texts) if text and values[i] is None), None)
            for values in readings
        ]
        fitting = [values for values, fault in zip(readings, faults) if fault is None]
        if not fitting:
            index = max(fault or 0 for fault in faults)
            raise self._error(
                index,
                "has another decimal mark than expected"
                if spells_number(texts[index])
                else "is not a number",
            )
        if fitting[0] != fitting[-1]:
            index = next(index for index, pair in enumerate(zip(*fitting)) if pair[0] != pair[1])
            raise self._error(
                index,
                f"may be {fitting[0][index]} or {fitting[1][index]}; name the "
                "decimal mark (--decimal . or --decimal ,)",
            )
        return fitting[0]
