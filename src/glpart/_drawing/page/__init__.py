"""A partition as one web page, which holds its own data, style and script, and may load nothing else."""

from __future__ import annotations

import base64
import hashlib
import json
import os
import zlib
from collections.abc import Hashable
from importlib.resources import files
from pathlib import Path
from string import Template
from typing import Any

import numpy as np

from glpart._core.errors import printable
from glpart._core.graphs.network import Network
from glpart._core.partition import Gauge, Outline, Partition
from glpart._core.values.units import spelled
from glpart._drawing.canvas import scene_of
from glpart._drawing.colours import GREY, WALL, part_colours
from glpart._drawing.scenes import Grid, Scene, Units
from glpart._drawing.text import LARGEST, headline
from glpart._io.atomic import write_atomically
from glpart._io.results import report
from glpart._native.arrays import Array, int32
from glpart._request.plans import places_in

# Places are whole numbers, up to this one along the map's longer side.
_EXTENT = 2**24
# Beyond these, the vertices' weights would make a file too large to send, and the edges would be a blur.
_MOST_WEIGHTS, _MOST_EDGES = 2_000_000, 200_000
_SCRIPTS = "layers.js", "map.js", "page.js"


def is_page(path: str | os.PathLike[str]) -> bool:
    return Path(path).suffix.lower() in (".html", ".htm")


def write(graph: Network, result: Partition, path: str | os.PathLike[str], *, positions: Any = None) -> None:
    own = files(__name__)
    script, style = (
        "".join(own.joinpath(name).read_text("utf-8") for name in _SCRIPTS),
        own.joinpath("page.css").read_text("utf-8"),
    )
    # With every < escaped, no text of the user's can end the element that holds it.
    data = json.dumps(_data(graph, result, scene_of(graph, positions)), allow_nan=False).replace(
        "<", "\\u003c"
    )
    page = Template(own.joinpath("page.html").read_text("utf-8")).substitute(
        title=headline(result),
        style=style,
        data=data,
        script=script,
        style_hash=_hash(style),
        script_hash=_hash(script),
    )
    write_atomically(path, page.encode())


def _hash(text: str) -> str:
    return base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()


def _packed(values: Any, kind: str = "Int32") -> dict[str, str]:
    """One of JavaScript's typed arrays."""
    data = np.ascontiguousarray(values, np.dtype(kind.lower()).newbyteorder("<")).tobytes()
    return {
        "packed": base64.b64encode(zlib.compress(data, 6 if len(data) < 2**25 else 1)).decode(),
        "kind": kind,
    }


def _text(name: Hashable) -> str:
    return printable(str(name))


class _Paper:
    """From a scene's coordinates to the page's, in which y runs downwards."""

    def __init__(self, points: Array, *, downwards: bool) -> None:
        self.scale = _EXTENT / (np.ptp(points, axis=0).max() or 1) * np.array([1, 1 if downwards else -1])
        self.corner = (np.array([points.min(axis=0), points.max(axis=0)]) * self.scale).min(axis=0)

    def placed(self, points: Array) -> Array:
        return np.asarray(points.reshape(-1, 2) * self.scale - self.corner)

    def packed(self, points: Array) -> dict[str, str]:
        """As steps from each point to the next, which compress well."""
        return _packed(np.diff(np.rint(self.placed(points)), axis=0, prepend=0))


def _data(graph: Network, result: Partition, scene: Scene) -> dict[str, Any]:
    outline, labels = result._outline, int32(result.labels)
    if isinstance(scene, Grid):
        paper, units = _grid(scene)
        has_borders = False
    else:
        shapes = scene.units(labels)
        paper, has_borders = (
            _Paper(shapes.corners, downwards=False),
            shapes.form == "areas" and shapes.light is None,
        )
        units = _shapes(shapes, scene, paper)

    def borders(groups: Array) -> dict[str, str]:
        return paper.packed(scene.borders(groups) if has_borders else np.empty(0))

    def plan(labels: Array, names: list[Hashable]) -> dict[str, Any]:
        middles = paper.placed(scene.middles(labels, np.full((len(names), 2), np.inf), 0))
        return {"labels": _packed(labels), "middles": _packed(middles, "Float64"), "borders": borders(labels)}

    names = list(result.part_names)
    data: dict[str, Any] = {"units": units, "after": plan(labels, names)}
    if outline is not None and outline.moves is not None:
        start = outline.moves.start
        place = {name: part for part, name in enumerate(dict.fromkeys([*names, *start.names]))}
        names = list(place)
        data["before"] = plan(places_in(start, place), names)
    if outline is not None and outline.splits and has_borders:
        data["groups"] = borders(int32(outline.splits[0].groups))
    colours = [*part_colours(result, names), GREY]
    roots = result.roots if outline is None or outline.roots_matter else ()
    gauges = () if outline is None else outline.gauges
    edits = graph.details.edits
    bridges = int32([[graph.number(name) for name in pair] for pair in result.bridges])
    return data | {
        "partNames": list(map(_text, names)),
        "colours": np.rint(np.multiply(colours, 255)).astype(int).tolist(),
        "names": None if isinstance(scene, Grid) else list(map(_text, graph.vertices)),
        "weights": _weights(outline, labels),
        "roots": paper.packed(scene.points[int32([graph.number(root) for root in roots])]),
        "bridges": paper.packed(scene.spans(bridges) if len(bridges) else np.empty(0)),
        "barriers": paper.packed(scene.barriers(edits.barriers)),
        "links": paper.packed(scene.points[edits.links]),
        "unlinks": paper.packed(scene.spans(edits.unlinks).mean(axis=1)),
        "gauges": {own.column: _gauge(own) for own in gauges},
        "verdicts": [_text(own.verdict) for own in gauges if own.verdict],
        "table": {key: own for key, own in _table(graph, result).items() if roots or key != "root"},
    }


def _gauge(gauge: Gauge) -> dict[str, Any]:
    return {"title": _text(gauge.title), "texts": [spelled(gauge, own) for own in gauge.values]}


def _shapes(units: Units, scene: Scene, paper: _Paper) -> dict[str, Any]:
    tails, heads = scene.arcs.tails(), scene.arcs.heads
    has_edges = units.form == "dots" and len(heads) <= 2 * _MOST_EDGES
    return {
        "form": units.form,
        "corners": paper.packed(units.corners),
        "sizes": _packed(np.bincount(units.ring)),
        "owners": _packed(units.owner),
        "light": None if units.light is None else _packed(units.light * 255, "Uint8"),
        "edges": _packed(np.c_[tails, heads][tails < heads] if has_edges else []),
    }


def _grid(scene: Grid) -> tuple[_Paper, dict[str, Any]]:
    (height, width), frame = scene.pixels.mask.shape, scene.pixels.frame
    corners = scene.to_paper().transform(np.array([(0, 0), (width, 0), (0, height), (width, height)]) - 0.5)
    paper = _Paper(corners, downwards=frame is None)
    corner, right, down, _ = paper.placed(corners)
    return paper, {
        "form": "grid",
        "width": width,
        "mask": _packed(scene.pixels.mask, "Uint8"),
        "transform": [*(right - corner) / width, *(down - corner) / height, *corner],
        "ground": None if frame and frame.is_raster else [round(255 * level) for level in WALL],
    }


def _weights(outline: Outline | None, labels: Array) -> list[dict[str, Any]]:
    """NaN stands for a vertex on a skipped island, and None for all of too many."""
    weights = []
    for name, integers, unit in outline.weights if outline else ():
        values = None
        if len(labels) <= _MOST_WEIGHTS:
            values = np.full(len(labels), np.nan)
            values[labels >= 0] = (
                integers / unit
                if integers.dtype != object and unit < 2**63
                else [min(own, LARGEST * unit) / unit for own in integers.tolist()]
            )
        weights.append(
            {"name": _text(name), "values": None if values is None else _packed(values, "Float64")}
        )
    return weights


def _table(graph: Network, result: Partition) -> dict[str, list[Any]]:
    """A `Partition` that was made by hand knows only its loads."""
    table: report.Table = {"part": list(result.part_names), "load": list(result.loads)}
    table = table if result._outline is None else report.of_result(result, graph)
    return {
        heading: [
            own if own is None else _text(own) if heading in ("part", "root") else min(own, LARGEST)
            for own in values
        ]
        for heading, values in table.items()
    }
