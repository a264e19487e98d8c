"""Grids: their cells' names, neighbours and places."""

import re
from collections.abc import Hashable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, overload

import numpy as np

from glpart._core.errors import InputError, brief
from glpart._core.geometry.borders import Sides
from glpart._core.geometry.holders import holders_of_cells
from glpart._core.geometry.metres import Plane, ground
from glpart._core.geometry.outlines import dissolved, runs_of_squares, tidied
from glpart._core.geometry.positions import Positions
from glpart._core.graphs.features import Features
from glpart._core.graphs.kind import ABOUT_EQUAL, Drawing, Frame, Kind, Located, Pixels, Placed, Studio
from glpart._native.arrays import Array, in_batches, int32

_NAME = re.compile(r"r(0|[1-9]\d{0,8})c(0|[1-9]\d{0,8})")


class Grid(Placed):
    """Without a frame, a cell lies at its column and row."""

    noun, extent, has_outlines, is_fine = "cell", "area", True, True

    def __init__(self, mask: Array, frame: Frame | None, crs: Any, bands: Mapping[str, Array]) -> None:
        self.crs, self.bands, self.is_in_metres = crs, bands, frame is not None
        self.version = 1 if frame is None else 3 if frame.is_raster else 2
        self._frame, self._ground = frame or Frame(np.full(2, -0.5), np.eye(2)), Plane()
        # A row's first and last cells reach as far as any of its others.
        rows = np.flatnonzero(mask.any(axis=1) & (crs is not None))
        if len(rows):
            columns = np.r_[mask.argmax(axis=1)[rows], mask.shape[1] - 1 - mask[:, ::-1].argmax(axis=1)[rows]]
            self._farthest = self._frame.placed(np.c_[columns, np.r_[rows, rows]] + 0.5)
            self._ground = ground(crs, self._farthest)
        (across, tilt), period = self._frame.steps[0], self._ground.period
        is_closed = bool(period and not tilt and abs(abs(across) * mask.shape[1] - period) < abs(across) / 10)
        self._pixels = Pixels(mask, frame, is_closed)

    # Some of the cells that lie farthest out, if it has a reference system.
    _farthest = np.zeros((1, 2))
    # The cells that lie in a barrier.
    _barred = int32([])

    def pixels(self, purpose: str) -> Pixels:
        return self._pixels

    def drawn(self, studio: Studio[Drawing]) -> Drawing:
        return studio.grid(self._pixels)

    @cached_property
    def positions(self) -> Positions:  # type: ignore[override]
        return Positions(in_batches(self._centres, np.flatnonzero(self._pixels.mask)), self._ground)

    def _places(self) -> Array:
        return np.argwhere(self._pixels.mask)[:, ::-1]

    def _centres(self, cells: Array) -> Array:
        rows, columns = np.divmod(cells, self._pixels.mask.shape[1])
        return self._frame.placed(np.c_[columns, rows] + 0.5)

    def rows_in(self, plan: Features) -> tuple[Array, bool]:
        return holders_of_cells(plan.in_system(self.crs), self.positions.coordinates)

    def has_unequal_cells(self) -> bool:
        areas = self._ground.cell_areas(self._farthest, self._frame.steps)
        return bool(areas.min() < ABOUT_EQUAL * areas.max())

    def without(self, covered: Array, names: Sequence[Hashable]) -> tuple[Kind, Sequence[Hashable]]:
        mask = self._pixels.mask.copy()
        mask[self._pixels.mask] = ~covered
        bands = {name: gaps[~covered] if len(gaps) else gaps for name, gaps in self.bands.items()}
        kind = Grid(mask, self._pixels.frame, self.crs, bands)
        kind.is_in_metres, kind._barred = self.is_in_metres, np.flatnonzero(self._pixels.mask & ~mask)
        return kind, CellNames(mask)

    def extents(self) -> Array:
        return in_batches(
            lambda cells: self._ground.cell_areas(self._centres(cells), self._frame.steps),
            np.flatnonzero(self._pixels.mask),
        )

    def outlines(self, labels: Array, k: int) -> Features:
        import pyproj
        import shapely

        rows, columns = np.divmod(np.flatnonzero(self._pixels.mask)[labels >= 0], self._pixels.mask.shape[1])
        shapes = tidied(dissolved(*runs_of_squares(columns, rows, labels[labels >= 0]), k))
        return Features(shapely.transform(shapes, self._frame.placed), {}, self.crs and pyproj.CRS(self.crs))

    def features(self) -> Features:
        raise InputError("a grid's parts are written as a map layer only as outlines, with --dissolve")

    def sides(self, labels: Array) -> Sides:
        ends, parts = sides_between(self._pixels.image(labels), is_closed=self._pixels.is_closed)
        lengths = self._ground.distances(self._frame.placed(ends[:, 0]), self._frame.placed(ends[:, 1]))
        return Sides(parts[:, 0], parts[:, 1], lengths)

    def locate(self, positions: Positions, places: Array) -> Located:
        mask = self._pixels.mask
        within = self._frame.in_cells(places - self._frame.corner)
        column, row = (
            np.ceil(own.clip(1, most)).astype(int) - 1 for own, most in zip(within, mask.shape[::-1])
        )
        is_on = mask[row, column] & (np.abs(within - (column, row) - 0.5) <= 0.501).all(axis=0)
        found = int32(np.flatnonzero(mask).searchsorted(row * mask.shape[1] + column))
        gaps = np.zeros(len(places))
        if not is_on.all():
            found[~is_on], gaps[~is_on], _ = super().locate(positions, places[~is_on])
            offsets = self._frame.in_cells(positions.coordinates[found] - places)
            is_on |= (offsets**2).sum(axis=0) <= 0.501
        return Located(found, np.where(is_on, 0, gaps), is_on)

    def why_unknown(self, name: Any, names: Sequence[Hashable], in_file: bool) -> str | None:
        if not (found := _NAME.fullmatch(str(name))):
            return None
        (row, column), (height, width) = map(int, found.groups()), self._pixels.mask.shape
        if row >= height or column >= width:
            reason = f"it lies outside the map, whose cells run from r0c0 to r{height - 1}c{width - 1}"
        else:
            near = names[int(((self._places() - (column, row)) ** 2).sum(axis=1).argmin())]
            reason = (
                f"that cell lies in a barrier; the nearest other is {near}"
                if row * width + column in self._barred
                else f"that cell has no data; the nearest that has is {near}"
                if self._frame.is_raster
                else f"that cell is a wall, not free floor; the nearest free cell is {near}"
            )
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

    def find(self, name: Any) -> int | None:
        if not isinstance(name, str) or not (found := _NAME.fullmatch(name)) or int(found[2]) >= self._width:
            return None
        place = int(found[1]) * self._width + int(found[2])
        v = int(np.searchsorted(self._places, place))
        return v if v < len(self) and self._places[v] == place else None

    def _name(self, place: int) -> str:
        return f"r{place // self._width}c{place % self._width}"


def sides_between(image: Array, *, is_closed: bool = False) -> tuple[Array, Array]:
    """The sides between unequal pixels: their two ends as column and row, and the two values.

    All around the image lies -1, but beside the first column of a closed one lies its last.
    """
    image, ends, values = np.pad(image, 1, constant_values=-1), [], []
    if is_closed:
        image[:, 0] = image[:, -1] = image[:, -2]
    for step, before, after in (
        ((0, 1), image[1:-1, :-1], image[1:-1, 1:]),
        ((1, 0), image[:-1, 1:-1], image[1:, 1:-1]),
    ):
        rows, columns = np.nonzero(before != after)
        ends.append(np.c_[columns, rows][:, None] + [(0, 0), step])
        values.append(np.c_[before[rows, columns], after[rows, columns]])
    return np.concatenate(ends), np.concatenate(values)


def free_cells(mask: Any) -> Array:
    try:
        values = np.asarray(mask)
    except ValueError:
        raise InputError("the rows of a mask must have equal lengths") from None
    if values.ndim != 2 or values.dtype.kind not in "biuf":
        raise InputError(f"a mask is a 2-D array of numbers, not {values.dtype} of shape {values.shape}")
    return np.asarray((values != 0) & (values == values) & ~np.ma.getmask(mask))


def neighbouring_cells(pixels: Pixels, neighbours: int) -> tuple[Array, Array]:
    """The two ends of each edge, with the free cells numbered row by row."""
    cells = pixels.mask
    if neighbours not in (4, 8):
        raise InputError(f"neighbours must be 4 or 8, not {brief(neighbours)}")
    number = np.cumsum(cells, dtype=np.int32).reshape(cells.shape) - 1
    if pixels.is_closed:
        cells, number = (np.c_[own, own[:, :1]] for own in (cells, number))
    low, high, whole = slice(None, -1), slice(1, None), slice(None)
    steps = [((whole, low), (whole, high)), ((low, whole), (high, whole))]
    steps += [((low, low), (high, high)), ((low, high), (high, low))]
    tails, heads = [], []
    for here, there in steps[: neighbours // 2]:
        both = cells[here] & cells[there]
        tails.append(number[here][both])
        heads.append(number[there][both])
    return np.concatenate(tails), np.concatenate(heads)
