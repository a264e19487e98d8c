"""Charts of each part's load and gauges. With the parts' colours and names, they are the legend too."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

from glpart._core.errors import printable
from glpart._drawing.text import PLAIN
from glpart._native.arrays import Array
from glpart._words.colours import INK, Colour
from glpart._words.exhibit import Exhibit
from glpart._words.figures import LARGEST, Column

# With more parts than this, the rows have no room for names.
MOST_NAMED = 48
# In inches: the chart of the loads, and that of a gauge.
WIDTH, GAUGE_WIDTH = 2.1, 1.4
# A bound is left out if it is so many times the greatest value.
_FAR_BOUND = 10
# The size of an axis's labels in points, and the width of one of their digits in inches.
_TICK_SIZE = 8
_LETTER_WIDTH = 0.64 * _TICK_SIZE / 72


class _Ticks(MaxNLocator):
    """Round values, but only as many as have room for their labels on the axis as it is finally drawn."""

    def __init__(self, ax: Axes, column: Column) -> None:
        whole = column.scale.size == 1 and all(isinstance(own, int) for own in column.values)
        super().__init__(4, steps=[1, 2, 5, 10], integer=whole)
        self._ax, self._column = ax, column

    def __call__(self) -> Any:
        (low, high), inches = self._ax.get_xlim(), self._ax.bbox.width / self._ax.figure.dpi
        ticks = [own for own in super().__call__() if low <= own <= high]
        needed = (1.5 + max(map(len, self.labels(ticks)), default=0)) * _LETTER_WIDTH * (high - low) / inches
        return ticks[:: math.ceil(needed / (ticks[1] - ticks[0]))] if len(ticks) > 1 else ticks

    def labels(self, ticks: Sequence[float]) -> list[str]:
        """In the column's unit, with as many digits as tell them apart."""
        scale, suffix = self._column.scale, "%" * (self._column.scale.symbol == "%")
        numbers = [float(f"{own / scale.size:.15g}") for own in ticks]
        return [(f"{own:,.15g}" if abs(own) < 1e15 else f"{own:.12g}") + suffix for own in numbers]


def draw_loads(ax: Axes, exhibit: Exhibit, colours: list[Colour]) -> None:
    result, outline, k = exhibit.result, exhibit.outline, len(exhibit.result.loads)
    rows, loads = np.arange(k), np.array(result.loads, float)
    shown = [loads]
    if outline.has_targets:
        shown.append(targets := np.array(result.targets, float))
        name = "capacity" if outline.capped else "target"
        ax.vlines(targets, rows - 0.5, rows + 0.5, color=INK, linewidth=1, label=name, zorder=2)
    if outline.ranges is not None and any(low < high for low, high in outline.ranges):
        lower, upper = np.array(outline.ranges, float).T
        ax.barh(
            rows,
            upper - lower,
            0.8 if k <= MOST_NAMED else 1,
            lower,
            color="0.87",
            label="allowed range",
            zorder=1,
        )
        # A bound that says nothing, such as 0 or the whole total, would only squeeze the rest.
        shown += [lower[lower > 1], upper[upper < loads.sum()]]
    least_margin = 1 if all(isinstance(own, int) for own in result.loads) else loads.max() / 100 or 1
    _draw_rows(ax, exhibit.load, loads, colours, np.concatenate(shown), least_margin=least_margin)
    if k <= MOST_NAMED:
        names = [printable(str(name))[:16] for name in result.part_names]
        ax.set_yticks(rows, names, fontsize=_font_size(k), **PLAIN)
    ax.set_box_aspect(_aspect(k))


def draw_gauge(ax: Axes, gauge: Column, colours: list[Colour]) -> None:
    """Its rows are level with those of the loads. A bound far from every part would only squeeze them."""
    values = np.array(gauge.values, float).clip(max=LARGEST / 1e3)
    known = values[~np.isnan(values)]
    marks = [mark for mark in gauge.marks if mark <= _FAR_BOUND * known.max(initial=0)]
    for mark in marks:
        ax.axvline(mark, color=INK, linewidth=1, linestyle="--", label="bound", zorder=2)
    shown = np.r_[known, marks] if len(known) else np.zeros(1)
    _draw_rows(ax, gauge, values, colours, shown, least_margin=0.01)
    ax.set_box_aspect(_aspect(len(values)) * WIDTH / GAUGE_WIDTH)


def _draw_rows(
    ax: Axes, column: Column, values: Array, colours: list[Colour], shown: Array, *, least_margin: float
) -> None:
    """A dot and a figure for each part, on an axis that holds all that is `shown`."""
    k, low, high = len(values), shown.min(), shown.max()
    size = float(np.clip(2400 / k, 6, 80))
    ax.scatter(
        values,
        np.arange(k),
        size,
        np.array(colours),
        edgecolors=[INK],
        linewidths=0.5,
        zorder=3,
        clip_on=False,
    )
    margin = (high - low) / 8 or max(least_margin, high / 100)
    ax.set(xlim=(max(0, low - margin), high + margin), ylim=(k - 0.5, -0.5), yticks=[])
    for row, text in enumerate(column.texts if k <= MOST_NAMED else ()):
        ax.text(1.03, row, text, transform=ax.get_yaxis_transform(), va="center", fontsize=_font_size(k))
    ax.xaxis.set_major_locator(ticks := _Ticks(ax, column))
    ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: ticks.labels([value])[0]))
    title = printable(column.heading)[:60]
    ax.set_title(textwrap.fill(title, 20), fontsize=10, **PLAIN)
    ax.tick_params(axis="x", labelsize=_TICK_SIZE)
    ax.tick_params(axis="y", length=0)
    ax.spines[["top", "right", "left"]].set_visible(False)


def _font_size(k: int) -> int:
    return 9 if k <= 24 else 7


def _aspect(k: int) -> float:
    return float(np.clip(0.13 * k, 0.35, 3.4))
