"""A scene's shapes as the page's scripts take them."""

from __future__ import annotations

import base64
import zlib
from typing import Any

import numpy as np

from glpart._drawing.scenes import Grid, Scene, Units
from glpart._native.arrays import Array
from glpart._words.colours import WALL

# Places are whole numbers, up to this one along the map's longer side.
_EXTENT = 2**24
# Beyond this, the edges would be a blur.
_MOST_EDGES = 200_000


def packed(values: Any, kind: str = "Int32") -> dict[str, str]:
    """One of JavaScript's typed arrays."""
    data = np.ascontiguousarray(values, np.dtype(kind.lower()).newbyteorder("<")).tobytes()
    return {
        "packed": base64.b64encode(zlib.compress(data, 6 if len(data) < 2**25 else 1)).decode(),
        "kind": kind,
    }


class Paper:
    """From a scene's coordinates to the page's, in which y runs downwards."""

    def __init__(self, points: Array, *, downwards: bool) -> None:
        self.scale = _EXTENT / (np.ptp(points, axis=0).max() or 1) * np.array([1, 1 if downwards else -1])
        self.corner = (np.array([points.min(axis=0), points.max(axis=0)]) * self.scale).min(axis=0)

    def placed(self, points: Array) -> Array:
        return np.asarray(points.reshape(-1, 2) * self.scale - self.corner)

    def packed(self, points: Array) -> dict[str, str]:
        """As steps from each point to the next, which compress well."""
        return packed(np.diff(np.rint(self.placed(points)), axis=0, prepend=0))


def of_shapes(units: Units, scene: Scene, paper: Paper) -> dict[str, Any]:
    tails, heads = scene.arcs.tails(), scene.arcs.heads
    has_edges = units.form == "dots" and len(heads) <= 2 * _MOST_EDGES
    return {
        "form": units.form,
        "corners": paper.packed(units.corners),
        "sizes": packed(np.bincount(units.ring)),
        "owners": packed(units.owner),
        "light": None if units.light is None else packed(units.light * 255, "Uint8"),
        "edges": packed(np.c_[tails, heads][tails < heads] if has_edges else []),
    }


def of_grid(scene: Grid) -> tuple[Paper, dict[str, Any]]:
    (height, width), frame = scene.pixels.mask.shape, scene.pixels.frame
    corners = scene.to_paper().transform(np.array([(0, 0), (width, 0), (0, height), (width, height)]) - 0.5)
    paper = Paper(corners, downwards=frame is None)
    corner, right, down, _ = paper.placed(corners)
    return paper, {
        "form": "grid",
        "width": width,
        "mask": packed(scene.pixels.mask, "Uint8"),
        "transform": [*(right - corner) / width, *(down - corner) / height, *corner],
        "ground": None if frame and frame.is_raster else [round(255 * level) for level in WALL],
    }
