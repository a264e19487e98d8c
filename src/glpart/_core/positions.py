"""Where a graph's vertices lie: on a plane, in space, or on the earth."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from glpart._core.errors import InputError
from glpart._core.graph import Graph
from glpart._native.arrays import Array

_LONGITUDE, _LATITUDE = r"(intpt)?(lon|lng|long|longitude)\d*", r"(intpt)?(lat|latitude)\d*"
_AXES = [("x", "y"), (_LONGITUDE, _LATITUDE), ("c_x", "c_y")]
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


def from_columns(graph: Graph, names: list[Any], columns: list[Any]) -> Positions:
    """Longitude and latitude are known by their names, in either order, or by the graph's CRS."""
    if re.fullmatch(_LATITUDE, str(names[0]).lower()):
        names, columns = names[::-1], columns[::-1]
    on_earth = bool(re.fullmatch(_LONGITUDE, str(names[0]).lower())) or graph._details.in_degrees
    return checked(list(zip(*columns)), len(graph), on_earth=on_earth)


def own_positions(graph: Graph) -> Positions | None:
    """The graph's own coordinates, if every vertex has some."""
    details = graph._details
    if details.points is not None:
        return Positions(details.points, details.in_degrees)
    if details.cells is not None:
        return Positions(np.argwhere(details.cells)[:, ::-1].astype(float))
    for reading in _readings(graph):
        try:
            return reading()
        except InputError:
            continue
    return None


def _readings(graph: Graph) -> Iterator[Callable[[], Positions]]:
    columns = {str(name).lower(): values for name, values in graph._details.vertex_data.items()}
    if "pos" in columns:
        yield partial(checked, list(columns["pos"]), len(graph), on_earth=graph._details.in_degrees)
    for axes in _AXES:
        names = [next((name for name in columns if re.fullmatch(axis, name)), "") for axis in axes]
        if all(names):
            yield partial(from_columns, graph, names, [columns[name] for name in names])
    if all(isinstance(name, tuple) for name in graph.vertices):
        yield partial(checked, graph.vertices, len(graph))


def is_in_degrees(crs: object) -> bool:
    """Whether a coordinate reference system, or its name, is of longitude and latitude."""
    geographic = r"(?i)epsg:+4[0-7]\d\d$|longlat|latlong|^geog(cs|crs)|crs:?84$|^wgs ?84$"
    return bool(getattr(crs, "is_geographic", None) or re.search(geographic, str(crs).strip()))
