"""Finding places of another reference system on a map."""

from __future__ import annotations

from typing import Any

import numpy as np

from glpart._core.geometry.metres import DEGREES, Globe, conversion
from glpart._core.geometry.positions import Positions
from glpart._core.graphs.kind import Kind, Located
from glpart._native.arrays import Array

# A site that lies beside the map by more than this share of the map's diagonal is taken for a mistake.
_FAR = 0.25


class Finder:
    """Places in the reference system `crs`, or else in the map's own."""

    def __init__(self, kind: Kind, positions: Positions, crs: Any) -> None:
        self._kind, self._positions, self._crs = kind, positions, crs
        self.system, self.unit = kind.system(positions), "m" * kind.is_metric(positions)
        boxes = kind.boxes(positions)
        corners = np.array([boxes[:, :2].min(axis=0), boxes[:, 2:].max(axis=0)])
        space = positions.ground.in_space(
            np.r_[corners, positions.coordinates[:: 1 + len(boxes) // 1000, :2]]
        )
        self.far = _FAR * float(np.linalg.norm(np.ptp(space, axis=0)))

    def located(self, places: Array, crs: Any = None) -> Located:
        """The gap is infinite for what is no place at all."""
        change, ground = conversion(crs or self._crs, self.system), self._positions.ground
        places = places if change is None else change(places)
        is_real: Array = np.asarray(np.isfinite(places).all(axis=1))
        if isinstance(ground, Globe) and is_real.any():
            is_real[is_real] = ~ground.is_off(places[is_real])
        found = Located(np.zeros(len(places), int), np.full(len(places), np.inf), is_real.copy())
        if is_real.any():
            for column, own in zip(
                found, self._kind.locate(self._positions, self._positions.beside(places[is_real]))
            ):
                column[is_real] = own
        return found

    def advice(self, place: Array) -> str:
        """What would bring it onto the map."""
        if self.located(place[:, ::-1]).gaps[0] <= self.far:
            return "; its two coordinates seem to be swapped"
        if self.system is None:
            return "; the map has no CRS to turn the sites' into, so name that with --crs" * (
                self._crs is not None
            )
        if self._crs is None and self.located(place, DEGREES).gaps[0] <= self.far:
            return "; it seems to be in degrees, so add --sites-crs EPSG:4326"
        return "; if the sites are in another CRS, name it with --sites-crs"
