"""What the page shows: the map, each plan with its tables, and how the plans differ."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np

from glpart._core.errors import plural, printable
from glpart._drawing.canvas import scene_of
from glpart._drawing.page.packing import Paper, of_grid, of_shapes, packed
from glpart._drawing.scenes import Grid
from glpart._native.arrays import Array, int32
from glpart._request.units import metric_unit
from glpart._words import summary
from glpart._words.colours import Colour, no_part, part_colours
from glpart._words.exhibit import Exhibit
from glpart._words.figures import LARGEST, TEXT, Column
from glpart._words.portfolio import Portfolio

# Beyond these, the vertices' weights or the plans would make a file too large to send, and the faults a list
# too long to read.
_MOST_WEIGHTS, _MOST_PLANS, _MOST_FAULTS = 2_000_000, 20, 50
# The scale of a map of the globe is measured at so many places.
_SCALE_PLACES = 200


class Content:
    """`stated` are the user's own positions."""

    def __init__(self, portfolio: Portfolio, stated: Any) -> None:
        self._all, self._graph, self._stated = portfolio, portfolio.graph, stated
        self._shown = Portfolio(portfolio.exhibits[:_MOST_PLANS], portfolio.are_numbered_alike)
        self._scene = scene = scene_of(self._graph, stated)
        labels = int32(portfolio.first.result.labels)
        self._thin, self._has_borders = scene.is_thin(labels), False
        if isinstance(scene, Grid):
            self._paper, self._units = of_grid(scene)
            return
        # The parts of a solid are drawn apart, which suits one plan only.
        shapes = scene.units(labels if scene.is_flat or len(portfolio.exhibits) == 1 else 0 * labels)
        self._paper = Paper(shapes.corners, downwards=False)
        self._has_borders = shapes.form == "areas" and shapes.light is None
        self._units = of_shapes(shapes, scene, self._paper)

    def data(self) -> dict[str, Any]:
        graph, scene, paper, shown = self._graph, self._scene, self._paper, self._shown
        outline, edits = shown.first.outline, graph.details.edits
        plans = list(
            map(self._plan, range(len(shown.exhibits)), shown.tables(), shown.colours(thin=self._thin))
        )
        fixed = next(
            (own.outline.fixed for own in shown.exhibits if own.outline.fixed is not None), int32([])
        )
        return {
            "units": self._units,
            "plans": plans + self._start(plans),
            "scores": list(map(_column, shown.scores())) if shown.is_named else [],
            "differences": list(map(_column, shown.difference_table())) if shown.exhibits[1:] else [],
            "differenceTitle": summary.difference_title(shown),
            "notes": _texts([*self._notices(), *outline.basis]),
            "noun": graph.kind.noun,
            "nouns": plural(graph.kind.noun),
            "names": None if isinstance(scene, Grid) else _texts(graph.vertices),
            "label": graph.details.label and printable(graph.details.label),
            "captions": _texts(graph.captions),
            "weights": _weights(shown.first),
            "grey": _levels([no_part(thin=self._thin)])[0],
            "scales": self._scales(),
            "groups": self._borders(outline.splits[0].groups if outline.splits else None),
            "groupTitle": printable(outline.splits[0].attribute or "a group") if outline.splits else "",
            "fixed": packed(fixed),
            "fixedPlaces": paper.packed(scene.points[fixed]),
            "barriers": paper.packed(scene.barriers(edits.barriers)),
            "links": paper.packed(scene.points[edits.links]),
            "unlinks": paper.packed(scene.spans(edits.unlinks).mean(axis=1)),
        }

    def _notices(self) -> Iterable[str]:
        if len(self._shown.exhibits) < len(self._all.exhibits):
            yield f"this page shows the first {len(self._shown.exhibits)} of {self._all.title}"
        if len(self._graph) > _MOST_WEIGHTS and self._shown.first.outline.weights:
            yield "the map is too large for this page to hold each cell's weights"

    def _borders(self, groups: Array | None) -> dict[str, str]:
        is_drawn = groups is not None and self._has_borders
        return self._paper.packed(self._scene.borders(int32(groups)) if is_drawn else np.empty(0))

    def _drawing(self, labels: Array, names: Sequence[Hashable], colours: list[Colour]) -> dict[str, Any]:
        middles = self._scene.middles(int32(labels), np.full((len(names), 2), np.inf), 0)
        return {
            "labels": packed(labels),
            "partNames": _texts(names),
            "colours": _levels(colours),
            "middles": packed(self._paper.placed(middles), "Float64"),
            "borders": self._borders(labels),
        }

    def _marks(
        self, roots: Sequence[Hashable], bridges: Sequence[tuple[Hashable, Hashable]]
    ) -> dict[str, Any]:
        number, paper = self._graph.number, self._paper
        vertices, pairs = (
            int32(list(map(number, roots))),
            int32([list(map(number, pair)) for pair in bridges]),
        )
        return {
            "roots": packed(vertices),
            "rootPlaces": paper.packed(self._scene.points[vertices]),
            "bridges": paper.packed(self._scene.spans(pairs) if len(pairs) else np.empty(0)),
        }

    def _plan(self, at: int, columns: list[Column], colours: list[Colour]) -> dict[str, Any]:
        exhibit, shown = self._shown.exhibits[at], self._shown
        result, faults = exhibit.result, exhibit.faults
        more = [f"and {len(faults) - _MOST_FAULTS:,} more"] * (len(faults) > _MOST_FAULTS)
        against = [
            {
                "plan": other,
                "partners": packed(shown.partners(at, other)),
                "share": shown.differences[at, other],
            }
            for other in range(len(shown.exhibits))
            if other != at
        ]
        return {
            **self._drawing(result.labels, result.part_names, colours),
            **self._marks(exhibit.roots, result.bridges),
            "name": printable(exhibit.name or "after"),
            "headline": printable(exhibit.headline),
            "columns": list(map(_column, columns)),
            "faults": _texts([*faults[:_MOST_FAULTS], *more]),
            "notes": _texts(summary.standing(exhibit)),
            "against": against,
        }

    def _start(self, plans: list[dict[str, Any]]) -> list[dict[str, Any]]:
        """As one more plan, if there is one. Its parts are matched with the others' by their names."""
        first = self._shown.first
        if (moves := first.outline.moves) is None:
            return []
        (labels, names), taken = moves.start, {own["name"] for own in plans}
        place = {name: part for part, name in enumerate(names)}
        for exhibit, plan in zip(self._shown.exhibits, plans):
            result, total = exhibit.result, sum(exhibit.result.loads)
            share = float((result.moved or 0) / total) if total else 0
            partners = [place.get(name, -1) for name in result.part_names]
            plan["against"].append({"plan": len(plans), "partners": packed(partners), "share": share})
        counts = np.bincount(labels + 1, minlength=len(names) + 1)[1:].tolist()
        columns = (
            Column("part", "part", names, TEXT),
            Column("vertices", plural(self._graph.kind.noun), counts),
        )
        start = {
            **self._drawing(labels, names, part_colours(first.result, names, thin=self._thin)),
            **self._marks((), ()),
            "name": next(
                own for times in range(len(plans) + 1) if (own := "before" + "'" * times) not in taken
            ),
            "headline": "the plan that change is measured from",
            "columns": list(map(_column, columns)),
        }
        return [start | {"faults": [], "notes": [], "against": []}]

    def _scales(self) -> dict[str, Any] | None:
        """At some places, the length of one of the page's steps from west to east. A layout has none."""
        scene, graph = self._scene, self._graph
        if not scene.is_flat or (self._stated is None and not scene.is_map):
            return None
        is_metric, is_pixels = bool(metric_unit(graph, "length", self._stated)), isinstance(scene, Grid)
        some = scene.positions.coordinates[:: 1 + len(graph) // _SCALE_PLACES, :2]
        squeeze = float(scene.positions.squeezed(np.ones((1, 2)))[0, 0])
        lengths = scene.positions.ground.scales(some)[:, 0] / squeeze / self._paper.scale[0]
        return {
            "unit": "m" if is_metric else "cells" if is_pixels else "units",
            "places": packed(self._paper.placed(scene.on_paper(some)), "Float64"),
            "lengths": packed(lengths, "Float64"),
        }


def _texts(values: Iterable[object]) -> list[str]:
    return [printable(str(own)) for own in values]


def _levels(colours: Sequence[Colour]) -> list[list[int]]:
    return [[round(255 * level) for level in colour] for colour in colours]


def _column(column: Column) -> dict[str, Any]:
    """The `values` are for sorting."""
    values = [
        -1e308 if own is None else min(own, LARGEST) for own in ([] if column.is_text else column.values)
    ]
    return {"heading": printable(column.heading), "texts": _texts(column.texts), "values": values}


def _weights(exhibit: Exhibit) -> list[dict[str, Any]]:
    """Each in the unit that suits a vertex. NaN stands for one on a skipped island."""
    outline, n, found = exhibit.outline, len(exhibit.graph), []
    named = [index for index, name in enumerate(outline.weight_names) if name]
    for index, (_, integers, unit) in zip(named, outline.weights if n <= _MOST_WEIGHTS else ()):
        values = np.full(n, math.nan)
        values[slice(None) if outline.kept is None else outline.kept] = (
            integers / unit
            if integers.dtype != object and unit < 2**63
            else [min(own, LARGEST * unit) / unit for own in integers.tolist()]
        )
        whole = exhibit.weight(index)
        column = Column("", whole.title, [float(np.nanmedian(values))], whole.unit)
        found.append(
            {"heading": printable(column.heading), "values": packed(values / column.scale.size, "Float64")}
        )
    return found
