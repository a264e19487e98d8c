"""Where a graph's vertices lie: on a plane, in space, or on the earth."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from glpart._core.details import Details, GridFrame
from glpart._core.errors import InputError, brief, warn
from glpart._core.metres import DEGREES, Globe, Plane, ground
from glpart._native.arrays import Array

_LONGITUDE, _LATITUDE = r"(intpt)?(lon|lng|long|longitude)\d*", r"(intpt)?(lat|latitude)\d*"
_AXES = [("x", "y"), (_LONGITUDE, _LATITUDE), ("c_x", "c_y"), ("east(ing)?", "north(ing)?")]


class OffTheGlobeError(InputError):
    """The coordinates in `row` are no longitude and latitude, though most others are."""

    row = 0


class Positions(NamedTuple):
    """Two or three coordinates for each vertex, and what they lie on."""

    coordinates: Array
    ground: Plane = Plane()

    def in_space(self) -> Array:
        return self.ground.in_space(self.coordinates)

    def on_paper(self, points: Array | None = None) -> Array:
        """Two columns that look right when drawn, for the vertices or for other points among them."""
        flat = (self.coordinates if points is None else points)[:, :2]
        x, y = self.coordinates.T[:2]
        # A map across the date line is drawn in one piece.
        if (period := self.ground.period) and np.ptp(x % period) < np.ptp(x) - period / 360:
            seam = (x % period).max() / 2 + (x % period).min() / 2 - period / 2
            flat = np.stack([(flat[:, 0] - seam) % period + seam, flat[:, 1]], axis=1)
        return flat * (math.cos(y.mean() * self.ground.unit), 1) if self.ground.in_degrees else flat


def checked(rows: Any, n: int, crs: Any = None) -> Positions:
    try:
        points = np.array(rows, float)
    except (TypeError, ValueError):
        points = np.empty(0)
    if points.shape not in ((n, 2), (n, 3)) or not np.isfinite(points).all():
        raise InputError(f"positions must be {n} pairs of finite numbers")
    if crs == DEGREES and (off := Globe().is_off(points)).any():
        swapped = not Globe().is_off(points[:, 1::-1]).any()
        if swapped or 2 * off.sum() <= n:
            x, y = points[off.argmax(), :2]
            hint = "; the two seem to be swapped" * swapped
            error = OffTheGlobeError(
                f"the longitude {x:g} and latitude {y:g} are no place on the earth{hint}"
            )
            error.row = int(off.argmax())
            raise error
    return Positions(points, ground(crs, points))


def from_columns(details: Details, names: list[Any], columns: list[Any]) -> Positions:
    """Longitude and latitude are known by their names, in either order. Others are in the graph's CRS."""
    if re.fullmatch(_LATITUDE, str(names[0]).lower()):
        names, columns = [*names[1::-1], *names[2:]], [*columns[1::-1], *columns[2:]]
    crs = DEGREES if re.fullmatch(_LONGITUDE, str(names[0]).lower()) else details.crs
    return checked(rows := list(zip(*columns)), len(rows), crs)


def own_positions(details: Details, vertices: Sequence[Hashable]) -> Positions | None:
    """The graph's own coordinates, if every vertex has some."""
    if details.points is not None:
        return Positions(details.points, details.ground)
    if details.cells is not None:
        return Positions(np.argwhere(details.cells)[:, ::-1].astype(float))
    for reading in _readings(details, vertices):
        try:
            return reading()
        except OffTheGlobeError as error:
            warn(f"the coordinates are not used, because of vertex {brief(vertices[error.row])}: {error}")
        except InputError:
            continue
    return None


def _readings(details: Details, vertices: Sequence[Hashable]) -> Iterator[Callable[[], Positions]]:
    columns = {str(name).lower(): values for name, values in details.vertex_data.items()}
    if "pos" in columns:
        yield partial(checked, list(columns["pos"]), len(vertices), details.crs)
    if (found := coordinate_columns(list(columns))) is not None:
        names = [list(columns)[at] for at in found]
        yield partial(from_columns, details, names, [columns[name] for name in names])
    if all(isinstance(name, tuple) for name in vertices):
        yield partial(checked, vertices, len(vertices))


def nearest_vertex(details: Details, vertices: Sequence[Hashable], x: float, y: float) -> int:
    place = checked([(x, y)], 1).coordinates
    if (positions := own_positions(details, vertices)) is None:
        raise InputError(
            "the graph has no coordinates, such as vertex attributes x and y, to find a place by"
        )
    if (layer := details.polygons) is not None:
        import shapely

        return int(np.argmin(shapely.distance(layer.shapes, shapely.Point(x, y))))
    return int(positions.ground.distances(positions.coordinates[:, :2], place).argmin())


def is_off_the_map(details: Details, vertices: Sequence[Hashable], v: int, x: float, y: float) -> bool:
    """Whether a place is outside its nearest polygon or cell, or else far outside all the vertices."""
    positions = own_positions(details, vertices)
    assert positions is not None
    points = positions.coordinates[:, :2]
    if (layer := details.polygons) is not None:
        import shapely

        return not shapely.intersects_xy(layer.shapes[v], x, y)
    if details.cells is not None:
        steps = details.origin.steps if isinstance(details.origin, GridFrame) else np.eye(2)
        return bool(np.hypot(*np.linalg.solve(steps.T, points[v] - (x, y))) > math.sqrt(0.501))
    return bool(np.hypot(*(points[v] - (x, y))) > np.ptp(points, axis=0).max() / 2)


def coordinate_columns(headings: Sequence[str]) -> list[int] | None:
    """The two columns whose headings are those of coordinates."""
    for axes in _AXES:
        found = [
            next((at for at, text in enumerate(headings) if re.fullmatch(axis, text.lower())), -1)
            for axis in axes
        ]
        if min(found) >= 0:
            return found
    return None
