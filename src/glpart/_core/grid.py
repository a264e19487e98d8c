"""Grids: their cells' names, neighbours and places."""

import re
from collections.abc import Hashable, Iterator, Sequence
from functools import cached_property
from typing import Any, overload

import numpy as np

from glpart._core.errors import InputError, brief
from glpart._core.kind import Frame, Kind, Pixels
from glpart._core.metres import ground
from glpart._core.positions import Positions
from glpart._native.arrays import Array


class Grid(Kind):
    """Without a frame, a cell lies at its column and row."""

    pixels: Pixels

    def __init__(self, mask: Array, frame: Frame | None, crs: Any) -> None:
        self.pixels, self.crs, self.version = Pixels(mask, frame), crs, 1 if frame is None else 2
        if frame is not None:
            points = frame.corner + (self._places() + 0.5) @ frame.steps
            self.positions = Positions(points, ground(crs, points))

    @cached_property
    def positions(self) -> Positions:  # type: ignore[override]
        return Positions(self._places().astype(float))

    def _places(self) -> Array:
        return np.argwhere(self.pixels.mask)[:, ::-1]

    def nearest(self, positions: Positions, place: Array) -> tuple[int, bool]:
        v, frame = super().nearest(positions, place)[0], self.pixels.frame
        steps = np.linalg.solve(
            np.eye(2) if frame is None else frame.steps.T, positions.coordinates[v] - place
        )
        return v, bool(steps @ steps <= 0.501)

    def why_unknown(self, name: Any, names: Sequence[Hashable], in_file: bool) -> str | None:
        if not (found := re.fullmatch(r"r(\d{1,9})c(\d{1,9})", str(name))):
            return None
        (row, column), (height, width) = map(int, found.groups()), self.pixels.mask.shape
        if row >= height or column >= width:
            reason = f"it lies outside the map, whose cells run from r0c0 to r{height - 1}c{width - 1}"
        else:
            near = names[int(((self._places() - (column, row)) ** 2).sum(axis=1).argmin())]
            reason = f"that cell is a wall, not free floor; the nearest free cell is {near}"
        return f"{brief(name)} is not in the graph: {reason}"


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
