"""Metres from coordinates in any reference system. Every length in glpart comes from here."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from glpart._core.errors import InputError, brief, optional, require, warn
from glpart._native.arrays import Array

DEGREES = "EPSG:4326"
# A projection that is true to within this share all over a map keeps its own metres, as in a GIS.
_TRUE_ENOUGH = 0.003
_SAMPLE = 200
_NAMES_OF_DEGREES = r"(?i)epsg:+4[0-7]\d\d$|longlat|latlong|^geog(cs|crs)|crs:?84$|^wgs ?84$"


@dataclass(frozen=True)
class Plane:
    """Coordinates that are true to scale. `unit` is the metres in one of theirs."""

    unit: float = 1.0

    @property
    def in_degrees(self) -> bool:
        return False

    @property
    def period(self) -> float | None:
        """How far x runs before it comes round to the same place."""
        return None

    def in_space(self, points: Array) -> Array:
        """Three columns of metres, between which straight distances are true."""
        return np.asarray(np.pad(points, ((0, 0), (0, 3 - points.shape[1]))) * self.unit)

    def along_ground(self, chords: Array) -> Array:
        """The lengths of the ways whose ends are this far apart in space."""
        return chords

    def distances(self, one: Array, other: Array) -> Array:
        return self.along_ground(np.linalg.norm(self.in_space(one) - self.in_space(other), axis=1))

    def scales(self, points: Array) -> Array:
        """At each point, the metres in one unit of x and in one of y."""
        return np.full((len(points), 2), self.unit)

    def axes(self, points: Array) -> tuple[Array, Array]:
        """At each point, the step in space that one unit of x makes, and that of y."""
        return self.unit * np.eye(3)[:1], self.unit * np.eye(3)[1:2]

    def cell_areas(self, centres: Array, steps: Array) -> Array:
        """Of small parallelograms with these two sides."""
        scale = np.linalg.norm(np.cross(*self.axes(centres)), axis=1)
        return np.broadcast_to(
            abs(steps[0, 0] * steps[1, 1] - steps[0, 1] * steps[1, 0]) * scale, len(centres)
        )

    def side_lengths(self, corners: Array, first: Array) -> Array:
        """Of the sides from these corners to the next."""
        space = self.in_space(corners)
        lengths = self.along_ground(np.linalg.norm(space[first + 1] - space[first], axis=1))
        if period := self.period:
            # The ends of a side that runs halfway round the globe are nearer the other way.
            wide = np.flatnonzero(np.abs(corners[first + 1, 0] - corners[first, 0]) > period / 2)
            start, end = corners[first[wide]], corners[first[wide] + 1]
            lengths[wide] = np.linalg.norm((end - start) * self.scales((start + end) / 2), axis=1)
        return lengths

    def ring_areas(self, corners: Array, ring: Array) -> Array:
        """Each ring's corners are consecutive, and end with the first again."""
        x, y = corners.T * self.unit
        return np.abs(_under_sides(np.diff(x), y, ring))


@dataclass(frozen=True)
class Globe(Plane):
    """Longitude and latitude, with `unit` in radians; or coordinates that `unproject` turns into those."""

    unit: float = math.pi / 180
    # The defaults are those of WGS 84.
    radius: float = 6_378_137.0
    squared_eccentricity: float = 0.00669437999014
    unproject: Any = None

    @property
    def in_degrees(self) -> bool:
        return self.unproject is None

    @property
    def period(self) -> float | None:
        half = math.pi / self.unit
        if self.unproject is None:
            return round(2 * half, 6)
        x, _ = self.unproject.transform([-half, half] * 2, [0, 0, half / 4, half / 4], direction="INVERSE")
        widths = x[1] - x[0], x[3] - x[2]
        return widths[0] if 0 < widths[0] < math.inf and math.isclose(*widths) else None

    def _radians(self, points: Array) -> Array:
        """A row of longitudes and one of latitudes."""
        angles = points.T[:2]
        if self.unproject is not None:
            # pyproj takes an array of one for a number.
            angles = self.unproject.transform(*(angles if len(points) > 1 else angles.tolist()))
        return np.asarray(np.multiply(angles, self.unit))

    def in_space(self, points: Array) -> Array:
        with np.errstate(invalid="ignore"):
            longitude, latitude = self._radians(points)
            normal = self.radius / np.sqrt(1 - self.squared_eccentricity * np.sin(latitude) ** 2)
            ring, height = (
                normal * np.cos(latitude),
                normal * (1 - self.squared_eccentricity) * np.sin(latitude),
            )
            return np.stack([ring * np.cos(longitude), ring * np.sin(longitude), height], axis=1)

    def along_ground(self, chords: Array) -> Array:
        diameter = 2 * self.radius * (1 - self.squared_eccentricity / 6)
        return np.asarray(diameter * np.arcsin(np.minimum(chords / diameter, 1)))

    def scales(self, points: Array) -> Array:
        step = 1e-7 / self.unit if self.in_degrees else 1
        return np.stack([self.distances(points, points + own) / step for own in step * np.eye(2)], axis=1)

    def axes(self, points: Array) -> tuple[Array, Array]:
        step, here = 1e-7 / self.unit if self.in_degrees else 1, self.in_space(points)
        along_x, along_y = ((self.in_space(points + own) - here) / step for own in step * np.eye(2))
        return along_x, along_y

    def ring_areas(self, corners: Array, ring: Array) -> Array:
        """In the cylindrical projection of equal areas. A ring that runs round a pole encloses it."""
        longitude, latitude = self._radians(corners)
        turns, heights = np.diff(longitude), self._zone(np.sin(latitude))
        if not self.in_degrees:
            turns = turns - 2 * math.pi * np.round(turns / (2 * math.pi))
        whole_turns = np.bincount(ring[1:], turns * (np.diff(ring) == 0)).round(3)
        first = heights[np.searchsorted(ring, np.arange(len(whole_turns)))]
        to_pole = first - np.copysign(self._zone(np.ones(1)), first)
        return np.asarray(
            np.abs(_under_sides(turns, heights, ring) + 2 * math.pi * np.sign(whole_turns) * to_pole)
        )

    def _zone(self, sines: Array) -> Array:
        """The area between the equator and a latitude, for each radian of longitude."""
        e = math.sqrt(max(self.squared_eccentricity, 1e-20))
        return np.asarray(
            self.radius**2 * (1 - e**2) / 2 * (sines / (1 - (e * sines) ** 2) + np.arctanh(e * sines) / e)
        )

    def is_off(self, points: Array) -> Array:
        """Whether each point is no place on the globe."""
        if self.in_degrees:
            return np.asarray(
                (np.abs(points[:, :2]) * self.unit > (2.0001 * math.pi, 0.50001 * math.pi)).any(1)
            )
        return np.asarray(~np.isfinite(self.in_space(points)).all(axis=1))


def _under_sides(widths: Array, heights: Array, ring: Array) -> Array:
    """For each ring, the signed area between its sides and the height of its first corner."""
    heights = heights - heights[np.searchsorted(ring, ring)]
    return np.bincount(ring[1:], widths * (heights[1:] + heights[:-1]) / 2 * (np.diff(ring) == 0))


def ground(crs: Any, points: Array) -> Plane:
    """What these points lie on. `crs` is anything that pyproj takes, or None for plain metres."""
    if crs is None:
        return Plane()
    if crs == DEGREES or (system := _parsed(crs)) is None:
        return _checked(Globe(), points, 1) if re.search(_NAMES_OF_DEGREES, str(crs).strip()) else Plane()
    unit = system.axis_info[0].unit_conversion_factor if system.axis_info else 0
    if not 0 < unit < math.inf:
        return Plane()
    if not (system.is_geographic or system.is_projected):
        return Plane(unit)
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    base, shape = system.geodetic_crs, system.ellipsoid
    flatness = 1 - (shape.semi_minor_metre / shape.semi_major_metre) ** 2
    globe = Globe(base.axis_info[0].unit_conversion_factor, shape.semi_major_metre, flatness)
    if system.is_geographic:
        return _checked(globe, points, 1)
    try:
        globe = replace(globe, unproject=Transformer.from_crs(system, base, always_xy=True))
    except ProjError:
        return Plane(unit)
    sample = points[
        np.r_[points.argmin(axis=0), points.argmax(axis=0), : len(points) : 1 + len(points) // _SAMPLE]
    ]
    slanted = globe.distances(sample[:, :2], sample[:, :2] + math.sqrt(0.5))
    is_true = np.abs(np.c_[globe.scales(sample[:, :2]), slanted] / unit - 1).max() <= _TRUE_ENOUGH
    return Plane(unit) if is_true else _checked(globe, points, unit)


def conversion(source: Any, target: Any) -> Callable[[Array], Array] | None:
    """From x and y in one reference system to those in another; None if they are the same, or unrelated."""
    systems: list[Any] = [None if own is None else _parsed(own) for own in (source, target)]
    if not all(own is not None and own.geodetic_crs is not None for own in systems):
        return None
    if systems[0].equals(systems[1], ignore_axis_order=True):
        return None
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    try:
        change = Transformer.from_crs(systems[0], systems[1], always_xy=True)
    except ProjError as error:
        raise InputError(f"{brief(systems[0].name)} cannot be turned into the map's CRS") from error
    # pyproj takes an array of one for a number.
    return lambda points: np.array(change.transform(*(points.T if len(points) > 1 else points.T.tolist()))).T


def read_crs(crs: Any, what: str) -> Any:
    """A reference system that the user names."""
    require("pyproj", "a CRS", "geo")
    if (system := _parsed(int(crs) if isinstance(crs, str) and crs.isdecimal() else crs)) is None:
        raise InputError(f"{what} is {brief(crs)}, which is no known CRS; name one as in EPSG:32633")
    return system


def _checked(globe: Globe, points: Array, unit: float) -> Plane:
    if not globe.is_off(points).any():
        return globe
    system = "longitude and latitude" if globe.in_degrees else "a map projection"
    warn(f"the CRS is {system}, but some coordinates cannot be; all are taken as lying on a plane")
    return Plane(unit)


def _parsed(crs: Any) -> Any:
    """pyproj's system, unless that library or this name is unknown."""
    pyproj = optional("pyproj", "a CRS")
    try:
        return pyproj and pyproj.CRS.from_user_input(crs)
    except RuntimeError:
        return None
