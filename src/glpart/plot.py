"""Pictures of partitions and of obstacles. This module needs the extra `plot`.

Grids are drawn as regions. Other graphs are drawn at `positions` (a pair for each vertex), else
at their coordinates (attributes such as x and y, lon and lat, or pos), else by a layout. Both
functions draw on `ax` or on a new figure, save it if given a `path`, and return the axes.
"""

from __future__ import annotations

import colorsys
import os
import textwrap
from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from glpart._api import as_graph
from glpart._core.errors import InputError, Obstacle, printable
from glpart._core.partition import Partition
from glpart._drawing.canvas import Canvas
from glpart._native import adjacency
from glpart._native.arrays import Arcs, Array

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = ["obstacle", "partition"]

_HUES = 12
_GREY, _RED = (0.85, 0.85, 0.85), (0.93, 0.55, 0.45)


def partition(
    graph: Any,
    result: Partition,
    path: str | os.PathLike[str] | None = None,
    *,
    positions: Any = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the parts, neighbours in different colours, with a star on each root."""
    graph = as_graph(graph)
    if len(graph) != len(result.labels):
        raise InputError(f"the partition has {len(result.labels)} vertices, but the graph has {len(graph)}")
    canvas, k = Canvas(graph, positions, ax), len(result.roots)
    canvas.paint(
        np.array([*_part_colours(canvas.arcs, result.labels, k), _GREY])[result.labels], result.labels
    )
    canvas.mark(result.roots, "*", "white")
    low, high = (
        f"{load:,.10g}" if load < 10**300 else "huge" for load in (min(result.loads), max(result.loads))
    )
    return canvas.finish(
        f"{k:,} connected part{'s' * (k > 1)} of {low if low == high else f'{low} to {high}'}", path
    )


def obstacle(
    graph: Any,
    obstacle: Obstacle,
    path: str | os.PathLike[str] | None = None,
    *,
    roots: Iterable[Hashable] = (),
    positions: Any = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw why a condition fails: the vertices concerned in red, with their separator or their roots."""
    graph = as_graph(graph)
    if not isinstance(obstacle, Obstacle):
        raise InputError("there is no obstacle to draw")
    canvas, concerned = Canvas(graph, positions, ax), np.zeros(len(graph), int)
    concerned[[graph._number(name) for name in obstacle.vertices]] = 1
    canvas.paint(np.array([_GREY, _RED])[concerned], concerned)
    canvas.mark([root for root in roots if root not in obstacle.roots], "*", "white", "root")
    canvas.mark(obstacle.roots, "*", "red", f"{obstacle.kind} root")
    canvas.mark(obstacle.separator, "X", "gold", "separator")
    canvas.mark([] if obstacle.vertex is None else [obstacle.vertex], "o", "red", "vertex cut off")
    if canvas.ax.get_legend_handles_labels()[0]:
        canvas.ax.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncols=4, frameon=False, fontsize=9)
    return canvas.finish(textwrap.fill(printable(obstacle.reason), 90), path)


def _part_colours(arcs: Arcs, labels: Array, k: int) -> list[tuple[float, float, float]]:
    """Each part takes the least used colour that no neighbour has, or else a new one."""
    tails, heads = labels[arcs.tails()], labels[arcs.heads]
    between = (tails != heads) & (tails >= 0) & (heads >= 0)
    neighbours = adjacency.from_pairs(k, tails[between], heads[between])
    colour, uses = np.full(k, -1), [0] * _HUES
    for part in np.argsort(-neighbours.degrees(), kind="stable"):
        taken = set(colour[neighbours.out(part)].tolist())
        free = [index for index in range(len(uses)) if index not in taken]
        if not free:
            free = [len(uses)]
            uses.append(0)
        colour[part] = min(free, key=uses.__getitem__)
        uses[colour[part]] += 1
    return [_colour(index) for index in colour.tolist()]


def _colour(index: int) -> tuple[float, float, float]:
    """Steps of the golden angle keep hues apart, and lightness parts those that come close."""
    return colorsys.hls_to_rgb((0.58 + 0.381966 * index) % 1, (0.58, 0.72, 0.42)[index // 4 % 3], 0.62)
