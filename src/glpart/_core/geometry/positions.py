"""Where a graph's vertices lie: on a plane, in space, or on the earth."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from glpart._core.errors import InputError, brief, warn
from glpart._core.geometry.metres import DEGREES, Globe, Plane, ground
from glpart._native.arrays import Array, in_batches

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

    def beside(self, places: Array) -> Array:
        """The same places, taken round the globe if that brings them nearer these positions."""
        if not (period := self.ground.period):
            return places
        middle = (self.coordinates[:, 0].min() + self.coordinates[:, 0].max()) / 2
        return np.asarray(places - np.round((places[:, :1] - middle) / period) * (period, 0))

    def spans(self, tails: Array, heads: Array) -> Array:
        """The lengths of the lines between these vertices."""
        points = self.coordinates
        return in_batches(lambda one, other: self.ground.distances(points[one], points[other]), tails, heads)

    def on_paper(self, points: Array | None = None) -> Array:
        """Two columns that look right when drawn, for the vertices or for other points among them."""
        flat = (self.coordinates if points is None else points)[:, :2]
        x = self.coordinates[:, 0]
        # A map across the date line is drawn in one piece.
        if (period := self.ground.period) and np.ptp(x % period) < np.ptp(x) - period / 360:
            seam = (x % period).max() / 2 + (x % period).min() / 2 - period / 2
            flat = np.stack([(flat[:, 0] - seam) % period + seam, flat[:, 1]], axis=1)
        return self.squeezed(flat)

    def squeezed(self, flat: Array) -> Array:
        """With degrees of longitude as narrow as they are in the middle of the map."""
        if not self.ground.in_degrees:
            return flat
        return np.asarray(flat * (math.cos(self.coordinates[:, 1].mean() * self.ground.unit), 1))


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


def from_columns(names: list[Any], columns: list[Any], crs: Any = None) -> Positions:
    """Longitude and latitude are known by their names, in either order. Others are in the `crs`."""
    if re.fullmatch(_LATITUDE, str(names[0]).lower()):
        names, columns = [*names[1::-1], *names[2:]], [*columns[1::-1], *columns[2:]]
    crs = DEGREES if is_longitude(names[0]) else crs
    return checked(rows := list(zip(*columns)), len(rows), crs)


def is_longitude(heading: Any) -> bool:
    return bool(re.fullmatch(_LONGITUDE, str(heading).lower()))


def from_attributes(
    attributes: Mapping[str, Any], vertices: Sequence[Hashable], crs: Any
) -> Positions | None:
    """The coordinates in the vertices' attributes or names, if every vertex has some."""
    for reading in _readings(attributes, vertices, crs):
        try:
            return reading()
        except OffTheGlobeError as error:
            warn(f"the coordinates are not used, because of vertex {brief(vertices[error.row])}: {error}")
        except InputError:
            continue
    return None


def _readings(
    attributes: Mapping[str, Any], vertices: Sequence[Hashable], crs: Any
) -> Iterator[Callable[[], Positions]]:
    columns = {str(name).lower(): values for name, values in attributes.items()}
    if "pos" in columns:
        yield partial(checked, list(columns["pos"]), len(vertices), crs)
    if (found := coordinate_columns(list(columns))) is not None:
        names = [list(columns)[at] for at in found]
        yield partial(from_columns, names, [columns[name] for name in names], crs)
    if all(isinstance(name, tuple) for name in vertices):
        yield partial(checked, vertices, len(vertices))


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
