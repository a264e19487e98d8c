"""The cells of a grid: their names and their neighbours."""

import re
from collections.abc import Iterator, Sequence
from typing import Any, overload

import numpy as np

from glpart._core.errors import InputError, brief
from glpart._native.arrays import Array


class CellNames(Sequence[str]):
    """The names of a mask's cells, made when asked for."""

    def __init__(self, cells: Array) -> None:
        self._places = np.flatnonzero(cells)
        self._width = cells.shape[1]

    def __len__(self) -> int:
        return len(self._places)

    @overload
    def __getitem__(self, index: int) -> str: ...
    @overload
    def __getitem__(self, index: slice) -> list[str]: ...
    def __getitem__(self, index: int | slice) -> str | list[str]:
        if isinstance(index, slice):
            return [self._name(place) for place in self._places[index].tolist()]
        return self._name(int(self._places[index]))

    def __iter__(self) -> Iterator[str]:
        return map(self._name, self._places.tolist())

    def _name(self, place: int) -> str:
        return f"r{place // self._width}c{place % self._width}"


def free_cells(mask: Any) -> Array:
    try:
        values = np.asarray(mask)
    except ValueError:
        raise InputError("the rows of a mask must have equal lengths") from None
    if values.ndim != 2 or values.dtype.kind not in "biuf":
        raise InputError(f"a mask is a 2-D array of numbers, not {values.dtype} of shape {values.shape}")
    return np.asarray((values != 0) & (values == values) & ~np.ma.getmask(mask))


def why_no_cell(cells: Array, name: object) -> str | None:
    """Why a name of the form r3c14 is no vertex of this grid."""
    if not (found := re.fullmatch(r"r(\d{1,9})c(\d{1,9})", str(name))):
        return None
    (row, column), (height, width) = map(int, found.groups()), cells.shape
    if row >= height or column >= width:
        return f"it lies outside the map, whose cells run from r0c0 to r{height - 1}c{width - 1}"
    free = np.argwhere(cells)
    near_row, near_column = free[((free - (row, column)) ** 2).sum(axis=1).argmin()]
    return f"that cell is a wall, not free floor; the nearest free cell is r{near_row}c{near_column}"


def neighbouring_cells(cells: Array, neighbours: int) -> tuple[Array, Array]:
    """The two ends of each edge, with the free cells numbered row by row."""
    if neighbours not in (4, 8):
        raise InputError(f"neighbours must be 4 or 8, not {brief(neighbours)}")
    number = np.cumsum(cells, dtype=np.int32).reshape(cells.shape) - 1
    low, high, whole = slice(None, -1), slice(1, None), slice(None)
    steps = [((whole, low), (whole, high)), ((low, whole), (high, whole))]
    steps += [((low, low), (high, high)), ((low, high), (high, low))]
    tails, heads = [], []
    for here, there in steps[: neighbours // 2]:
        both = cells[here] & cells[there]
        tails.append(number[here][both])
        heads.append(number[there][both])
    return np.concatenate(tails), np.concatenate(heads)
