"""Pictures of partitions and of obstacles. This module needs the extra `plot`.

Grids, polygons and meshes are drawn as areas. Other graphs are drawn at `positions`, else
at their coordinates (attributes such as x and y, lon and lat, or pos), else by a layout. Both
functions draw on `ax` or on a new figure, save it if given a `path`, and return the axes.
"""

from __future__ import annotations

import os
import textwrap
from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from glpart._api import PerVertex, as_graph
from glpart._core.errors import InputError, Obstacle, printable
from glpart._core.partition import Partition
from glpart._drawing import page
from glpart._drawing.canvas import Canvas
from glpart._drawing.charts import draw_gauge, draw_loads
from glpart._drawing.colours import GREY, ORANGE, part_colours
from glpart._drawing.plans import drawable
from glpart._drawing.text import LARGEST, headline
from glpart._native.arrays import int32

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = ["obstacle", "partition"]

# With more parts than this, their names would hide the map.
_MOST_LABELS = 160
# With more charts than this beside the loads, the map would be lost among them.
_MOST_GAUGES = 6


def partition(
    graph: Any,
    result: Partition | PerVertex | str,
    path: str | os.PathLike[str] | None = None,
    *,
    positions: Any = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the parts with their names, each in its own colour, and a chart of their loads.

    Further charts show the ratios, the distances and the Polsby–Popper scores, if the request had them.

    `result` is a `Partition`, or any plan that `verify` takes, whose loads then count its vertices.
    Roots get a star if they were given, or chosen by an objective. Vertices that left their part of the
    start are marked, and the groups of `fewest_splits` outlined. So are barriers, links and unlinked pairs.
    On given axes there is no chart.
    A `path` that ends in .html gets a page with zoom and the table of parts.
    """
    graph = as_graph(graph)
    result = drawable(graph, result)
    k, outline = len(result.roots), result._outline
    gauges = [] if outline is None else outline.gauges[:_MOST_GAUGES]
    has_charts = max(*result.loads, *result.targets) < LARGEST
    canvas = Canvas(graph, positions, ax, charts=has_charts * (1 + len(gauges)))
    colours = part_colours(result, result.part_names)
    canvas.paint(np.array([*colours, GREY]), result.labels)
    if outline is not None and outline.splits:
        canvas.outline(outline.splits[0].groups, "border of a group")
    if outline is not None and outline.moves is not None:
        canvas.highlight(outline.moves.vertices, "moved")
    canvas.show_edits()
    roots = result.roots if outline is None or outline.roots_matter else ()
    canvas.mark(roots, "*", "white", "root", named=False)
    canvas.link(result.bridges, "bridge to an island")
    if result.unassigned:
        canvas.ax.plot([], [], "s", color=GREY, markeredgecolor="0.6", label="in no part")
    if k <= _MOST_LABELS:
        canvas.name_groups(
            result.labels, result.part_names, beside=int32([graph.number(root) for root in roots])
        )
    if canvas.charts:
        draw_loads(canvas.charts[0], result, colours)
    for chart, gauge in zip(canvas.charts[1:], gauges):
        draw_gauge(chart, gauge, colours)
    if path is not None and page.is_page(path):
        page.write(graph, result, path, positions=positions)
        path = None
    return canvas.finish(headline(result), path)


def obstacle(
    graph: Any,
    obstacle: Obstacle,
    path: str | os.PathLike[str] | None = None,
    *,
    roots: Iterable[Hashable] = (),
    positions: Any = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw why a condition fails: the vertices concerned in orange, with their separator or their roots."""
    graph = as_graph(graph)
    if not isinstance(obstacle, Obstacle):
        raise InputError("there is no obstacle to draw")
    canvas, concerned = Canvas(graph, positions, ax), np.zeros(len(graph), int)
    concerned[[graph.number(name) for name in obstacle.vertices]] = 1
    canvas.paint(np.array([GREY, ORANGE]), concerned)
    canvas.show_edits()
    canvas.mark([root for root in roots if root not in obstacle.roots], "*", "white", "root")
    canvas.mark(obstacle.roots, "*", "red", f"{obstacle.kind} root")
    # Neighbouring cells lie too close for their names.
    canvas.mark(obstacle.separator, "X", "gold", "separator", named=not graph.kind.is_fine)
    canvas.mark([] if obstacle.vertex is None else [obstacle.vertex], "o", "red", "vertex cut off")
    return canvas.finish(textwrap.fill(printable(obstacle.reason), 90), path)
