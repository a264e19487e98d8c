"""Plans as pictures: one with its charts, or several side by side."""

from __future__ import annotations

import math
import os
import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from glpart._core.errors import printable
from glpart._drawing import page
from glpart._drawing.canvas import Canvas, save_figure, scene_of
from glpart._drawing.charts import draw_gauge, draw_loads
from glpart._drawing.text import PLAIN
from glpart._native.arrays import int32
from glpart._words.colours import Colour, no_part
from glpart._words.exhibit import Exhibit
from glpart._words.figures import LARGEST
from glpart._words.portfolio import Portfolio

Path = str | os.PathLike[str]

# With more parts than this, their names would hide the map.
_MOST_LABELS = 160
# With more charts than this beside the loads, the map would be lost among them.
_MOST_GAUGES = 6
# More plans than this would be too small to see, and each has a map about so many inches across.
_MOST_PLANS, _PANEL = 12, 5.5
# The scores that a map's title has already, or that tell a reader least.
_UNSAID = "plan", "valid", "faults", "parts", "least_", "most_", "splits", "moved", "polsby_popper", "mix"


def save(portfolio: Portfolio, path: Path, positions: Any) -> None:
    if page.is_page(path):
        page.write(portfolio, path, positions)
    elif portfolio.is_named:
        save_figure(side_by_side(portfolio, positions), path)
    else:
        with_charts(portfolio, positions, None, path)


def with_charts(portfolio: Portfolio, positions: Any, ax: Axes | None, path: Path | None) -> Axes:
    exhibit, scene = portfolio.first, scene_of(portfolio.graph, positions)
    keys = [own.column for own in exhibit.outline.gauges[:_MOST_GAUGES]]
    gauges = [own for own in portfolio.tables(whole=False)[0] if own.key in keys]
    has_charts = max(*exhibit.result.loads, *exhibit.result.targets) < LARGEST
    canvas = Canvas(exhibit.graph, scene, ax, charts=has_charts * (1 + len(gauges)))
    thin = scene.is_thin(int32(exhibit.result.labels))
    _draw(canvas, exhibit, colours := portfolio.colours(thin=thin)[0], no_part(thin=thin), 1)
    if canvas.charts:
        draw_loads(canvas.charts[0], exhibit, colours)
    for chart, gauge in zip(canvas.charts[1:], gauges):
        draw_gauge(chart, gauge, colours)
    return canvas.finish(textwrap.fill(printable(exhibit.headline), 75), path)


def side_by_side(portfolio: Portfolio, positions: Any) -> Figure:
    scene, shown = scene_of(portfolio.graph, positions), portfolio.exhibits[:_MOST_PLANS]
    width, height = np.ptp(scene.points, axis=0) + 1e-9
    aspect = float(np.clip(height / width, 0.35, 1.5))
    across = (
        len(shown)
        if len(shown) <= 3
        else min(range(2, 5), key=lambda own: (-len(shown) % own, abs(own * own - len(shown))))
    )
    across = max(across, math.ceil(len(shown) / 4))
    rows, thin = math.ceil(len(shown) / across), scene.is_thin(int32(portfolio.first.result.labels))
    figure = Figure(
        figsize=(across * _PANEL, rows * (aspect * _PANEL + 0.9) + 0.6), dpi=150, layout="constrained"
    )
    scores = [
        own for own in portfolio.scores() if not own.key.startswith(_UNSAID) or own.key.startswith("parts_")
    ]
    keys: dict[str, Any] = {}
    for at, (exhibit, colours) in enumerate(zip(shown, portfolio.colours(thin=thin))):
        canvas = Canvas(exhibit.graph, scene, figure.add_subplot(rows, across, at + 1))
        _draw(canvas, exhibit, colours, no_part(thin=thin), 0.75)
        canvas.ax.set(xticks=[], yticks=[], xlabel="", ylabel="")
        figures = [
            f"{own.title}: {own.amount(own.values[at])}" for own in scores if own.values[at] is not None
        ]
        figures += [f"differs from {portfolio.first.name}: {portfolio.differences[0, at]:.1%}"] * bool(at)
        title = textwrap.fill(printable(f"{exhibit.name}: {exhibit.headline}"), 66)
        canvas.ax.set_title(title, fontsize=10, fontweight="bold", **PLAIN)
        caption = textwrap.fill(printable("; ".join(figures)), 85)
        canvas.ax.text(
            0.5, -0.01, caption, transform=canvas.ax.transAxes, ha="center", va="top", fontsize=8, **PLAIN
        )
        keys |= {label: handle for handle, label in zip(*canvas.ax.get_legend_handles_labels())}
    if len(shown) < len(portfolio.exhibits):
        figure.suptitle(f"The first {len(shown)} of {portfolio.title}")
    if keys:
        figure.legend(keys.values(), keys, loc="outside lower center", ncols=5, frameon=False, fontsize=9)
    return figure


def _draw(canvas: Canvas, exhibit: Exhibit, colours: list[Colour], grey: Colour, scale: float) -> None:
    graph, result, outline = exhibit.graph, exhibit.result, exhibit.outline
    canvas.paint(np.array([*colours, grey]), result.labels)
    if outline.splits:
        attribute = printable(outline.splits[0].attribute)[:30].replace("$", r"\$")
        canvas.outline(outline.splits[0].groups, f"border of {attribute or 'a group'}")
    if outline.moves is not None:
        canvas.highlight(outline.moves.vertices, "moved")
    canvas.show_edits()
    if outline.fixed is not None:
        canvas.mark(graph.names(outline.fixed), "D", "white", "fixed", named=False, size=0.2)
    canvas.mark(roots := exhibit.roots, "*", "white", "root", named=False)
    canvas.link(result.bridges, "bridge to an island")
    if result.labels.min() < 0:
        canvas.ax.plot([], [], "s", color=grey, markeredgecolor="0.6", label="in no part")
    if len(result.loads) <= _MOST_LABELS:
        beside = int32([v for v in map(graph.number, roots) if result.labels[v] >= 0])
        canvas.name_groups(result.labels, result.part_names, beside=beside, scale=scale)
