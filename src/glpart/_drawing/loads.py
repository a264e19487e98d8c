"""A chart of each part's load against its range. With the parts' colours and names, it is the legend too."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

from glpart._core.errors import printable
from glpart._core.partition import Partition
from glpart._drawing.colours import INK, Colour
from glpart._drawing.text import PLAIN, amount

# With more parts than this, the rows have no room for names.
MOST_NAMED = 48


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
    size = float(np.clip(2400 / k, 6, 80))
    ax.scatter(
        loads, rows, size, np.array(colours), edgecolors=[INK], linewidths=0.5, zorder=3, clip_on=False
    )
    low, high = np.concatenate(shown).min(), np.concatenate(shown).max()
    margin = (high - low) / 8 or max(1, high / 100)
    ax.set(xlim=(max(0, low - margin), high + margin), ylim=(k - 0.5, -0.5), yticks=[])
    if k <= MOST_NAMED:
        size = 9 if k <= 24 else 7
        ax.set_yticks(rows, [printable(str(name))[:16] for name in result.part_names], fontsize=size, **PLAIN)
        for row, load in enumerate(result.loads):
            ax.text(1.03, row, amount(load), transform=ax.get_yaxis_transform(), va="center", fontsize=size)
    ax.xaxis.set_major_locator(MaxNLocator(3, integer=all(isinstance(load, int) for load in result.loads)))
    ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: amount(value)))
    ax.tick_params(axis="x", labelsize=8)
    ax.tick_params(axis="y", length=0)
    ax.spines[["top", "right", "left"]].set_visible(False)
    ax.set_title("Load of each part", fontsize=10)
    ax.set_box_aspect(float(np.clip(0.13 * k, 0.35, 3.4)))
