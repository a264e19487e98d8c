"""A graph on Matplotlib axes, with marks, names and a legend."""

from __future__ import annotations

import io
import os
import warnings
from collections.abc import Hashable, Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke

from glpart._core.errors import InputError, printable
from glpart._core.geometry.positions import Positions
from glpart._core.graphs.kind import Cells, Kind, Pixels
from glpart._core.graphs.network import Network
from glpart._drawing import layout
from glpart._drawing.charts import GAUGE_WIDTH, WIDTH
from glpart._drawing.mesh import Mesh
from glpart._drawing.scenes import Grid, Polygons, Scene, Streets, Units, draw_lines
from glpart._drawing.text import PLAIN
from glpart._io.atomic import write_atomically
from glpart._native import adjacency
from glpart._native.arrays import Arcs, Array, int32
from glpart._request.values import read_positions
from glpart._words.colours import INK, WATER

_BOX = {"boxstyle": "round,pad=0.18", "facecolor": "white", "alpha": 0.85, "linewidth": 0}


def picture_format(path: str | os.PathLike[str]) -> str:
    format = Path(path).suffix.lower()[1:]
    if format not in ("png", "svg", "pdf", "jpg", "jpeg"):
        raise InputError(
            f"{printable(os.fspath(path))}: a picture's ending must be .png, .svg, .pdf or .jpg, or for a "
            "partition .html"
        )
    return format


def scene_of(graph: Network, stated: Any) -> Scene:
    """`stated` are the user's own positions."""
    arcs = graph.arcs
    arcs = adjacency.from_pairs(arcs.n, arcs.tails(), arcs.heads, True) if graph.directed else arcs
    if (positions := read_positions(graph, stated)) is None:
        scene = Scene(arcs, Positions(layout.layout(arcs)))
    else:
        scene = graph.kind.at(stated).drawn(_Studio(arcs, positions))
    scene.is_map &= stated is None and positions is not None
    return scene


class _Studio(NamedTuple):
    arcs: Arcs
    positions: Positions

    def dots(self) -> Scene:
        return Scene(*self)

    def grid(self, pixels: Pixels) -> Scene:
        return Grid(*self, pixels)

    def polygons(self, kind: Kind) -> Scene:
        return Polygons(*self, kind)

    def lines(self, corners: Array, line: Array, owner: Array) -> Scene:
        return Streets(*self, Units("lines", self.positions.on_paper(corners), line, owner))

    def mesh(self, cells: Cells) -> Scene:
        return Mesh(*self, cells)


class Canvas:
    """On a figure of its own, it leaves room beside the map for so many `charts`."""

    def __init__(self, graph: Network, scene: Scene, ax: Axes | None, *, charts: int = 0) -> None:
        self.graph, self.scene = graph, scene
        self.charts: list[Axes] = []
        if ax is None:
            width, height = np.ptp(self.scene.points, axis=0) + 1e-9
            size = float(np.clip(9 * width / height, 5, 8)), float(np.clip(8 * height / width, 3, 8.5)) + 0.9
            widths = [size[0], *[WIDTH] * bool(charts), *[GAUGE_WIDTH] * (charts - 1)]
            figure = Figure(figsize=(sum(widths) + 0.9 * charts, size[1]), dpi=150, layout="constrained")
            grid = figure.add_gridspec(1, len(widths), width_ratios=widths, wspace=0.04)
            ax, *self.charts = (figure.add_subplot(grid[place]) for place in range(len(widths)))
        self.ax = ax
        self.ax.set_aspect("equal")
        self.ax.set_axis_off()

    def paint(self, palette: Array, groups: Array) -> None:
        """Give each vertex its group's colour, and show where the groups meet."""
        self.scene.paint(self.ax, palette, int32(groups))
        self.ax.margins(0.02)
        self.ax.autoscale_view()

    def outline(self, groups: Array, label: str) -> None:
        """Draw the borders of other sets of vertices than the parts."""
        ends = self.scene.borders(int32(groups))
        halo = [withStroke(linewidth=1.6, foreground=(*INK, 0.6))]
        draw_lines(self.ax, ends, color="white", linewidth=0.7, path_effects=halo, zorder=2.5, label=label)

    def highlight(self, vertices: Array, label: str) -> None:
        if len(vertices):
            self.scene.highlight(self.ax, vertices, label)

    def name_groups(self, groups: Array, names: Sequence[Hashable], *, beside: Array, scale: float) -> None:
        """Each name lies on its own group, and if there is room, clear of its vertex among `beside`.

        The map is drawn at this `scale` of its usual size.
        """
        size = float(np.clip(30 * scale / len(names) ** 0.4, 5.5, 13))
        room = size / scale / 300 * np.ptp(self.scene.points, axis=0).max()
        marked = np.full((len(names), 2), np.inf)
        marked[groups[beside]] = self.scene.points[beside]
        for name, place in zip(names, self.scene.middles(int32(groups), marked, room)):
            if np.isnan(place).any():
                continue
            self.ax.annotate(
                printable(str(name))[:16],
                tuple(place),
                fontsize=size,
                fontweight="bold",
                ha="center",
                va="center",
                bbox=_BOX,
                zorder=5,
                **PLAIN,
            )

    def link(self, pairs: Sequence[tuple[Hashable, Hashable]], label: str) -> None:
        if pairs:
            ends = self.scene.spans(np.array([[self.graph.number(name) for name in pair] for pair in pairs]))
            draw_lines(
                self.ax,
                ends,
                color=INK,
                linestyle=(0, (2, 1.2)),
                linewidth=1.6,
                marker="o",
                markersize=3,
                zorder=3,
                label=label,
            )

    def show_edits(self) -> None:
        """The user's barriers, links and unlinked pairs."""
        edits, limits = self.graph.details.edits, (self.ax.get_xlim(), self.ax.get_ylim())
        if len(ends := self.scene.barriers(edits.barriers)):
            draw_lines(self.ax, ends, color="white", linewidth=3.8, solid_capstyle="round", zorder=2.8)
            draw_lines(
                self.ax, ends, color=WATER, linewidth=2, solid_capstyle="round", zorder=2.9, label="barrier"
            )
            self.ax.set(xlim=limits[0], ylim=limits[1])
        if len(edits.links):
            style: dict[str, Any] = {
                "color": INK,
                "linewidth": 1.6,
                "marker": "s",
                "markersize": 3.5,
                "zorder": 3,
            }
            draw_lines(
                self.ax, self.scene.points[edits.links], linestyle=(0, (5, 1.5)), label="link", **style
            )
        if len(edits.unlinks):
            x, y = self.scene.spans(edits.unlinks).mean(axis=1).T
            area = float(np.clip(600 / len(x), 12, 70))
            self.ax.scatter(
                x,
                y,
                area,
                "red",
                marker="X",
                edgecolors="white",
                linewidths=0.6,
                zorder=3.5,
                label="not neighbours",
            )

    def mark(
        self,
        names: Iterable[Hashable],
        marker: str,
        colour: str,
        label: str,
        *,
        named: bool = True,
        size: float = 1,
    ) -> None:
        """Mark some vertices, and if `named` give the names of a few."""
        vertices = sorted(map(self.graph.number, names))
        if not vertices:
            return
        area = max(6, size * min(2500 / len(vertices), 170))
        x, y = self.scene.points[vertices].T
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
        for v in vertices if named and len(vertices) <= 12 else ():
            text = printable(str(self.graph.vertices[v]))[:30]
            # Towards the middle of the picture, so that it covers neither the title nor the margin.
            right, up = self.ax.transLimits.transform(self.scene.points[v]) < (0.85, 0.93)
            place: dict[str, Any] = {"ha": "left" if right else "right", "va": "bottom" if up else "top"}
            offset = 7 if right else -7, 7 if up else -7
            self.ax.annotate(
                text,
                tuple(self.scene.points[v]),
                offset,
                textcoords="offset points",
                fontsize=8,
                bbox=_BOX,
                zorder=5,
                **place,
                **PLAIN,
            )

    def finish(self, title: str, path: str | os.PathLike[str] | None) -> Axes:
        self.ax.set_title(title, fontsize=11, **PLAIN)
        keys = {
            label: handle
            for ax in (self.ax, *self.charts)
            for handle, label in zip(*ax.get_legend_handles_labels())
        }
        style: dict[str, Any] = {"ncols": 5, "frameon": False, "fontsize": 9}
        if keys and self.charts:
            self.ax.figure.legend(keys.values(), keys, loc="outside lower center", **style)
        elif keys:
            self.ax.legend(
                keys.values(), keys, loc="upper center", bbox_to_anchor=(0.5, -0.1 * self.ax.axison), **style
            )
        if path is not None:
            save_figure(self.ax.figure.figure, path)
        return self.ax


def save_figure(figure: Figure, path: str | os.PathLike[str]) -> None:
    data = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(data, format=picture_format(path), bbox_inches="tight")
    write_atomically(path, data.getvalue())
