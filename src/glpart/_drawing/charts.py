"""Charts of each part's load and gauges. With the parts' colours and names, they are the legend too."""

from __future__ import annotations

import textwrap

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

from glpart._core.errors import printable
from glpart._core.partition import Gauge, Partition
from glpart._core.values.units import spelled
from glpart._drawing.colours import INK, Colour
from glpart._drawing.text import LARGEST, PLAIN, amount
from glpart._native.arrays import Array

# With more parts than this, the rows have no room for names.
MOST_NAMED = 48
# In inches: the chart of the loads, and that of a gauge.
WIDTH, GAUGE_WIDTH = 2.1, 1.4
# A bound is left out if it is so many times the greatest value.
_FAR_BOUND = 10


def draw_loads(ax: Axes, result: Partition, colours: list[Colour]) -> None:
    k, outline = len(result.loads), result._outline
    rows, loads = np.arange(k), np.array(result.loads, float)
    shown = [loads]
    if outline is None or outline.has_targets:
        shown.append(targets := np.array(result.targets, float))
        name = "capacity" if outline is not None and outline.capped else "target"
        ax.vlines(targets, rows - 0.5, rows + 0.5, color=INK, linewidth=1, label=name, zorder=2)
    if outline is not None and outline.ranges is not None and any(low < high for low, high in outline.ranges):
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
    _draw_rows(ax, loads, list(map(amount, result.loads)), colours, np.concatenate(shown), least_margin=1)
    if k <= MOST_NAMED:
        names = [printable(str(name))[:16] for name in result.part_names]
        ax.set_yticks(rows, names, fontsize=_font_size(k), **PLAIN)
    ax.xaxis.set_major_locator(MaxNLocator(3, integer=all(isinstance(load, int) for load in result.loads)))
    ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: amount(value)))
    ax.set_title("Load of each part", fontsize=10)
    ax.set_box_aspect(_aspect(k))


def draw_gauge(ax: Axes, gauge: Gauge, colours: list[Colour]) -> None:
    """Its rows are level with those of the loads. A bound far from every part would only squeeze them."""
    values = np.array(gauge.values, float).clip(max=LARGEST / 1e3)
    known = values[~np.isnan(values)]
    marks = [mark for mark in gauge.marks if mark <= _FAR_BOUND * known.max(initial=0)]
    for mark in marks:
        ax.axvline(mark, color=INK, linewidth=1, linestyle="--", label="bound", zorder=2)
    shown = np.r_[known, marks] if len(known) else np.zeros(1)
    _draw_rows(ax, values, [spelled(gauge, own) for own in gauge.values], colours, shown, least_margin=0.01)
    ax.xaxis.set_major_locator(MaxNLocator(2, min_n_ticks=2))
    ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: _tick(gauge, value)))
    title = gauge.title[:1].upper() + gauge.title[1:] if gauge.is_distance else gauge.title
    ax.set_title(textwrap.fill(printable(title)[:60], 20), fontsize=10, **PLAIN)
    ax.set_box_aspect(_aspect(len(values)) * WIDTH / GAUGE_WIDTH)


def _tick(gauge: Gauge, value: float) -> str:
    if gauge.is_distance:
        return spelled(gauge, value)
    return f"{100 * value:.6g}%" if gauge.unit == "%" else f"{value:.6g}"


def _draw_rows(
    ax: Axes, values: Array, texts: list[str], colours: list[Colour], shown: Array, *, least_margin: float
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
    for row, text in enumerate(texts if k <= MOST_NAMED else ()):
        ax.text(1.03, row, text, transform=ax.get_yaxis_transform(), va="center", fontsize=_font_size(k))
    ax.tick_params(axis="x", labelsize=8)
    ax.tick_params(axis="y", length=0)
    ax.spines[["top", "right", "left"]].set_visible(False)


def _font_size(k: int) -> int:
    return 9 if k <= 24 else 7


def _aspect(k: int) -> float:
    return float(np.clip(0.13 * k, 0.35, 3.4))
