"""A graph on Matplotlib axes: a grid as an image, anything else as points and lines."""

from __future__ import annotations

import io
import os
import warnings
from collections.abc import Hashable, Iterable
from pathlib import Path
from typing import Any

import numpy as np

from glpart._core.errors import InputError, printable
from glpart._core.graph import Graph
from glpart._drawing import layout
from glpart._io.atomic import write_atomically
from glpart._native import adjacency
from glpart._native.arrays import Array
from glpart._request.values import read_positions

try:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
except ImportError:
    raise InputError(
        "pictures need Matplotlib: run `pip install matplotlib`, or install glpart with its extra 'plot'"
    ) from None

_WALL = (0.17, 0.18, 0.2)
# Users' text is drawn as it is, never as TeX.
PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False}


def picture_format(path: str | os.PathLike[str]) -> str:
    format = Path(path).suffix.lower()[1:]
    if format not in ("png", "svg", "pdf", "jpg", "jpeg"):
        raise InputError(f"{printable(os.fspath(path))}: a picture's ending must be .png, .svg, .pdf or .jpg")
    return format


class Canvas:
    def __init__(self, graph: Graph, positions: Any, ax: Axes | None) -> None:
        self.graph = graph
        self.cells = graph._details.cells if positions is None else None
        arcs = graph._arcs
        self.arcs = adjacency.from_pairs(arcs.n, arcs.tails(), arcs.heads, True) if graph.directed else arcs
        if self.cells is not None:
            self.points = np.argwhere(self.cells)[:, ::-1]
        else:
            own = read_positions(graph, positions)
            self.points = layout.layout(self.arcs) if own is None else own.on_paper()
        width, height = np.ptp(self.points, axis=0) + 1e-9
        size = 8, float(np.clip(8 * height / width, 2.5, 9)) + 0.6
        self.ax = ax or Figure(figsize=size, dpi=150, layout="constrained").add_subplot()
        self.ax.set_aspect("equal")
        self.ax.set_axis_off()

    def paint(self, colours: Array, groups: Array) -> None:
        """Colour each vertex, and each edge within a group."""
        if self.cells is not None:
            image = np.full((*self.cells.shape, 3), _WALL)
            image[self.cells] = colours
            self.ax.imshow(image, interpolation="nearest")
            return
        n, tails, heads = len(self.graph), self.arcs.tails(), self.arcs.heads
        tails, heads = tails[tails < heads], heads[tails < heads]
        style: dict[str, Any] = {"linewidth": float(np.clip(30 / n**0.5, 0.15, 1.6)), "rasterized": n > 5000}
        palette, shade = np.unique(colours, axis=0, return_inverse=True)
        kind = np.where(groups[tails] == groups[heads], shade.ravel()[tails], -1)
        for index in np.unique(kind):
            # Many edges as one broken line draw far faster than a collection of lines.
            ends = np.stack([tails[kind == index], heads[kind == index]], axis=1)
            for chunk in np.array_split(ends, len(ends) // 5000 + 1):
                line = np.concatenate(
                    [self.points[chunk], np.full((len(chunk), 1, 2), np.nan)], axis=1
                ).reshape(-1, 2)
                self.ax.plot(
                    line[:, 0], line[:, 1], color="0.8" if index < 0 else palette[index], zorder=1, **style
                )
        area = float(np.clip(20_000 / n**0.8, 0.4, 140))
        self.ax.scatter(
            self.points[:, 0], self.points[:, 1], area, colours, linewidths=0, zorder=2, rasterized=n > 5000
        )

    def mark(self, names: Iterable[Hashable], marker: str, colour: str, label: str | None = None) -> None:
        """Mark some vertices, and name them if they are few."""
        vertices = sorted(map(self.graph._number, names))
        if not vertices:
            return
        area = float(np.clip(2500 / len(vertices), 6, 170))
        x, y = self.points[vertices].T
        self.ax.autoscale_view()
        self.ax.scatter(
            x,
            y,
            area,
            colour,
            marker=marker,
            edgecolors="black",
            linewidths=0.7,
            zorder=4,
            label=label,
            clip_on=False,
        )
        for v in vertices if len(vertices) <= 12 else ():
            box = {"boxstyle": "round,pad=0.15", "facecolor": "white", "alpha": 0.85, "linewidth": 0}
            text = printable(str(self.graph.vertices[v]))[:30]
            # Towards the middle of the picture, so that it covers neither the title nor the margin.
            right, up = self.ax.transLimits.transform(self.points[v]) < (0.85, 0.93)
            place: dict[str, Any] = {"ha": "left" if right else "right", "va": "bottom" if up else "top"}
            offset = 7 if right else -7, 7 if up else -7
            self.ax.annotate(
                text,
                tuple(self.points[v]),
                offset,
                textcoords="offset points",
                fontsize=8,
                bbox=box,
                zorder=5,
                **place,
                **PLAIN,
            )

    def finish(self, title: str, path: str | os.PathLike[str] | None) -> Axes:
        self.ax.set_title(title, fontsize=10, **PLAIN)
        figure = self.ax.figure.figure
        if path is not None:
            data = io.BytesIO()
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Glyph .* missing")
                figure.savefig(data, format=picture_format(path), bbox_inches="tight")
            write_atomically(path, data.getvalue())
        return self.ax
