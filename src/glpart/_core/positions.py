"""Where a graph's vertices lie: on a plane, in space, or on the earth."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from glpart._core.details import Details, MapFrame
from glpart._core.errors import InputError
from glpart._native.arrays import Array

_LONGITUDE, _LATITUDE = r"(intpt)?(lon|lng|long|longitude)\d*", r"(intpt)?(lat|latitude)\d*"
_AXES = [("x", "y"), (_LONGITUDE, _LATITUDE), ("c_x", "c_y"), ("east(ing)?", "north(ing)?")]
# WGS 84: metres from the centre to the equator, and the square of the eccentricity.
_RADIUS, _ECCENTRICITY = 6_378_137.0, 0.00669437999014


class Positions(NamedTuple):
    """Two or three coordinates for each vertex. `on_earth` means degrees of longitude and latitude."""

    coordinates: Array
    on_earth: bool = False

    def in_space(self) -> Array:
        """Three columns, between which distances are true. On the earth they are metres."""
        if not self.on_earth:
            return np.pad(self.coordinates, ((0, 0), (0, 3 - self.coordinates.shape[1])))
        longitude, latitude = np.radians(self.coordinates.T[:2])
        normal = _RADIUS / np.sqrt(1 - _ECCENTRICITY * np.sin(latitude) ** 2)
        ring = normal * np.cos(latitude)
        height = normal * (1 - _ECCENTRICITY) * np.sin(latitude)
        return np.stack([ring * np.cos(longitude), ring * np.sin(longitude), height], axis=1)

    def on_paper(self, points: Array | None = None) -> Array:
        """Two columns that look right when drawn, for the vertices or for other points among them."""
        flat = (self.coordinates if points is None else points)[:, :2]
        if not self.on_earth:
            return flat
        longitude, latitude = self.coordinates.T[:2]
        # A map across the date line is drawn in one piece.
        wraps = np.ptp(longitude % 360) < np.ptp(longitude) - 1
        east = flat[:, 0] % 360 if wraps else flat[:, 0]
        return np.stack([east * math.cos(math.radians(latitude.mean())), flat[:, 1]], axis=1)


def checked(rows: Any, n: int, *, on_earth: bool = False) -> Positions:
    try:
        points = np.array(rows, float)
    except (TypeError, ValueError):
        points = np.empty(0)
    if points.shape not in ((n, 2), (n, 3)) or not np.isfinite(points).all():
        raise InputError(f"positions must be {n} pairs of finite numbers")
    return Positions(points, on_earth and bool((np.abs(points[:, :2]) <= (360, 90)).all()))


def from_columns(details: Details, names: list[Any], columns: list[Any]) -> Positions:
    """Longitude and latitude are known by their names, in either order, or by the graph's CRS."""
    if re.fullmatch(_LATITUDE, str(names[0]).lower()):
        names, columns = names[::-1], columns[::-1]
    on_earth = bool(re.fullmatch(_LONGITUDE, str(names[0]).lower())) or details.in_degrees
    return checked(rows := list(zip(*columns)), len(rows), on_earth=on_earth)


def own_positions(details: Details, vertices: Sequence[Hashable]) -> Positions | None:
    """The graph's own coordinates, if every vertex has some."""
    if details.points is not None:
        return Positions(details.points, details.in_degrees)
    if details.cells is not None:
        return Positions(np.argwhere(details.cells)[:, ::-1].astype(float))
    for reading in _readings(details, vertices):
        try:
            return reading()
        except InputError:
            continue
    return None


def _readings(details: Details, vertices: Sequence[Hashable]) -> Iterator[Callable[[], Positions]]:
    columns = {str(name).lower(): values for name, values in details.vertex_data.items()}
    if "pos" in columns:
        yield partial(checked, list(columns["pos"]), len(vertices), on_earth=details.in_degrees)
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
    own = Positions(positions.coordinates[:, :2], positions.on_earth).in_space()
    return int(((own - Positions(place, positions.on_earth).in_space()) ** 2).sum(axis=1).argmin())


def is_off_the_map(details: Details, vertices: Sequence[Hashable], v: int, x: float, y: float) -> bool:
    """Whether a place is outside its nearest polygon or cell, or else far outside all the vertices."""
    positions = own_positions(details, vertices)
    assert positions is not None
    points = positions.coordinates[:, :2]
    if (layer := details.polygons) is not None:
        import shapely

        return not shapely.intersects_xy(layer.shapes[v], x, y)
    if details.cells is not None:
        side = details.origin.side if isinstance(details.origin, MapFrame) else 1
        return bool(np.hypot(*(points[v] - (x, y))) > side * math.sqrt(0.501))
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


def is_in_degrees(crs: object) -> bool:
    """Whether a coordinate reference system, or its name, is of longitude and latitude."""
    geographic = r"(?i)epsg:+4[0-7]\d\d$|longlat|latlong|^geog(cs|crs)|crs:?84$|^wgs ?84$"
    return bool(getattr(crs, "is_geographic", None) or re.search(geographic, str(crs).strip()))
