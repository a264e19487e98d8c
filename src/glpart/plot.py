"""Pictures of partitions and of obstacles. This module needs the extra `plot`.

Grids, polygons and meshes are drawn as areas. Other graphs are drawn at `positions`, else
at their coordinates (attributes such as x and y, lon and lat, or pos), else by a layout. `partition` and
`obstacle` draw on `ax` or on a new figure, save it if given a `path`, and return the axes.
"""

from __future__ import annotations

import os
import textwrap
from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from glpart._api import PerVertex, as_graph
from glpart._comparison import Comparison
from glpart._core.errors import InputError, Obstacle, brief, printable
from glpart._core.partition import Partition
from glpart._drawing import page, pictures
from glpart._drawing.canvas import Canvas, save_figure, scene_of
from glpart._drawing.plans import drawable
from glpart._words.colours import GREY, ORANGE
from glpart._words.portfolio import Portfolio

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

__all__ = ["comparison", "obstacle", "partition"]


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
    Roots get a star if they were given, or chosen by an objective. Vertices that are fixed or left their part
    of the start are marked, and the groups of `fewest_splits` outlined. So are barriers, links and unlinked
    pairs. On given axes there is no chart. A `path` that ends in .html gets a page with zoom and the table of
    parts.
    """
    graph = as_graph(graph)
    portfolio = Portfolio.of_one(graph, drawable(graph, result))
    if path is not None and page.is_page(path):
        page.write(portfolio, path, positions)
        path = None
    return pictures.with_charts(portfolio, positions, ax, path)


def comparison(
    comparison: Comparison, path: str | os.PathLike[str] | None = None, *, positions: Any = None
) -> Figure:
    """Draw the plans of `glpart.compare` side by side, with matching parts in one colour.

    A `path` that ends in .html gets a page that switches between them, and shows what differs.
    """
    if not isinstance(comparison, Comparison):
        raise InputError(f"a comparison is what glpart.compare returns, not {brief(comparison)}")
    figure = pictures.side_by_side(comparison._portfolio, positions)
    if path is not None and page.is_page(path):
        page.write(comparison._portfolio, path, positions)
    elif path is not None:
        save_figure(figure, path)
    return figure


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
    canvas, concerned = Canvas(graph, scene_of(graph, positions), ax), np.zeros(len(graph), int)
    concerned[[graph.number(name) for name in obstacle.vertices]] = 1
    canvas.paint(np.array([GREY, ORANGE]), concerned)
    canvas.show_edits()
    canvas.mark([root for root in roots if root not in obstacle.roots], "*", "white", "root")
    canvas.mark(obstacle.roots, "*", "red", f"{obstacle.kind} root")
    # Neighbouring cells lie too close for their names.
    canvas.mark(obstacle.separator, "X", "gold", "separator", named=not graph.kind.is_fine)
    canvas.mark([] if obstacle.vertex is None else [obstacle.vertex], "o", "red", "vertex cut off")
    return canvas.finish(textwrap.fill(printable(obstacle.reason), 90), path)
