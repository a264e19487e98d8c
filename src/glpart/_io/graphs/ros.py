"""ROS maps: a YAML file that names an image, and says which shades are free and where the image lies."""

from __future__ import annotations

import math
from pathlib import Path
from typing import Any

import numpy as np

from glpart._core.errors import brief, printable, require
from glpart._core.graphs.kind import Frame
from glpart._core.graphs.limits import check_size
from glpart._core.graphs.network import Network, grid_graph
from glpart._io.graphs.image import open_image
from glpart._io.source import Source
from glpart._native.arrays import Array

# A cell's edge within this many pixels of a pixel's edge is on it.
_ROUNDING = 1e-6


def read(source: Source) -> Network:
    settings = _settings(source)
    resolution = _number(source, settings["resolution"], "resolution")
    side = resolution if source.cell_size is None else _number(source, source.cell_size, "--cell-size")
    if min(resolution, side) <= 0:
        raise source.error("the resolution and the cell size must be above 0")
    if not isinstance(origin := settings["origin"], list) or len(origin) not in (2, 3):
        raise source.error(f"the origin must be [x, y, yaw], not {brief(origin)}")
    x, y, yaw = (_number(source, value, "origin") for value in [*origin, 0][:3])
    picture = Source(Path(source.path).parent / str(settings["image"]))
    source.companions.append(Path(picture.path))
    free = _free_pixels(source, settings, open_image(picture))
    if source.cell_size is not None:
        free = _free_cells(free, side / resolution)
    if not free.any():
        raise source.error(f"there is no free cell of {side:g} m in the map")
    source.findings.append(f"free cells of {side:g} m in {picture.name}")
    steps = side * np.array([[math.cos(yaw), math.sin(yaw)], [math.sin(yaw), -math.cos(yaw)]])
    return grid_graph(free, source.neighbours, Frame((x, y) - len(free) * steps[1], steps))


def _settings(source: Source) -> dict[str, Any]:
    yaml = require("yaml", "reading a ROS map", "plot")
    try:
        settings = yaml.safe_load(source.text)
    except (yaml.YAMLError, RecursionError, ValueError) as error:
        raise source.error(f"the YAML is malformed: {printable(str(error)[:200])}") from None
    for key in "image", "resolution", "origin", "occupied_thresh", "free_thresh":
        if not isinstance(settings, dict) or key not in settings:
            raise source.error(f"this is no ROS map: it lacks `{key}`")
    if source.invert:
        raise source.error(
            "a ROS map says itself which shades are free; change its `negate` in place of --invert"
        )
    return dict(settings)


def _number(source: Source, value: Any, what: str) -> float:
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not math.isfinite(number):
        raise source.error(f"{what} must be a number, not {brief(value)}")
    return number


def _free_pixels(source: Source, settings: dict[str, Any], image: Any) -> Array:
    """The pixels to which Nav2's map server gives the value 0."""
    mode, negate = str(settings.get("mode", "trinary")).lower(), str(settings.get("negate", 0)).lower()
    if mode not in ("trinary", "scale", "raw") or negate not in ("0", "1", "true", "false"):
        raise source.error("`mode` must be trinary, scale or raw, and `negate` 0 or 1")
    if image.mode[0] == "I":
        shade, alpha = np.asarray(image) / 257, np.full(1, 255)
    else:
        channels = np.asarray(image.convert("RGBA"))
        shade, alpha = channels[..., :3].mean(axis=2), channels[..., 3]
    if mode == "raw":
        return np.asarray(shade.round() == 0)
    lowest, occupied = (_number(source, settings[key], key) for key in ("free_thresh", "occupied_thresh"))

    def is_free(shade: Array) -> Array:
        occupancy = shade / 255 if negate in ("1", "true") else (255 - shade) / 255
        return np.asarray((occupancy < lowest) & (occupancy <= occupied))

    free = is_free(shade) & (alpha == 255)
    if mode == "trinary" and image.has_transparency_data:
        formerly = is_free((3 * shade + alpha) / 4)
        if (free != formerly).any():
            source.warn(
                f"{free.sum():,} pixels are free, as in Nav2 since Jazzy. ROS 1 and earlier versions of Nav2 "
                f"average the image's alpha channel in, and find {formerly.sum():,}"
            )
    return np.asarray(free)


def _free_cells(free: Array, pixels: float) -> Array:
    """Cells so many pixels wide, from the lower left. One is free if every pixel that it touches is."""
    counts = [int(length / pixels + _ROUNDING) for length in free.shape]
    check_size(max(*counts, counts[0] * counts[1]), 0)
    blocked = ~free[::-1]
    for axis, count in enumerate(counts):
        edges = np.arange(count + 1) * pixels
        first, end = np.floor(edges[:-1] + _ROUNDING).astype(int), np.ceil(edges[1:] - _ROUNDING).astype(int)
        before = np.insert(np.cumsum(blocked, axis, np.int32), 0, 0, axis)
        blocked = before.take(end, axis, mode="clip") > before.take(first, axis)
    return np.asarray(~blocked[::-1])
