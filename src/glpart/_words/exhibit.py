"""One plan on its graph: its table of parts, its scores and its headline."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from glpart._core.errors import brief, counted, plural
from glpart._core.geometry.borders import shape_columns
from glpart._core.graphs.features import Features
from glpart._core.graphs.network import MEASURED, Network
from glpart._core.partition import Outline, Partition, Score
from glpart._core.values.decimals import rounded
from glpart._native.arrays import Array
from glpart._request.units import metric_unit
from glpart._request.values import read_weights
from glpart._request.verification import LESS_THAN, MORE_THAN
from glpart._words.figures import DEVIATION, SHARE, SIGNED_SHARE, TEXT, Column, amount

Table = dict[str, list[Any]]

_COSTS = {"polsby_popper": "inverse Polsby-Popper", "alike": "unexplained variance", "mix": "mixed objective"}
_EXTENTS = {"length": "length", "perimeter": "length", "area": "area", "volume": "volume"}


@dataclass(eq=False, repr=False)
class Exhibit:
    """`added` are further columns for the table of parts."""

    graph: Network
    result: Partition
    name: str = ""
    added: list[Column] = field(default_factory=list)

    @property
    def outline(self) -> Outline:
        assert self.result._outline is not None
        return self.result._outline

    @property
    def roots(self) -> list[Hashable]:
        """Those that were given, or that an objective or a rule chose."""
        return [own for own in self.result.roots if own is not None and self.outline.roots_matter]

    @cached_property
    def table(self) -> Table:
        """Under the names that programs read, and in plain units: with the measures of the parts' shapes."""
        graph, labels, table = self.graph, self.result.labels, self.outline.table
        if not (extent := graph.kind.extent) or "polsby_popper" in table:
            return table
        k = len(table["part"])
        sums = np.bincount(labels + 1, graph.extents, k + 1)[1:]
        if extent != "area":
            return table | {extent: rounded(sums).tolist()}
        return table | shape_columns(sums, graph.kind.sides(labels).perimeters(k))

    def columns(self, *, whole: bool) -> list[Column]:
        """For people, without what would say nothing or say a thing twice. Unless `whole`, what was asked."""
        outline, table = self.outline, self.table if whole else self.outline.table
        columns = [Column("part", "part", table["part"], TEXT), *self._roots(), *self._loads()]
        if whole and all(outline.weight_names) and "vertices" in table:
            columns.append(Column("vertices", plural(self.graph.kind.noun), table["vertices"]))
        if whole and "gained" in table:
            columns += [
                replace(self.load, key=key, title=key, values=table[key]) for key in ("gained", "lost")
            ]
        for own in outline.gauges:
            columns.append(
                Column(
                    own.column, own.title, own.values, own.unit, 3, "distance" * own.is_distance, own.marks
                )
            )
        shown = {own.key for own in columns} | {"root", "vertices", "load", "target", "deviation"}
        shown |= {self.graph.kind.extent for name in outline.weight_names if self.graph.measures(name)}
        shown |= set() if self._has_shape else {"perimeter", "polsby_popper"}
        columns += [self._further(key, values) for key, values in table.items() if whole and key not in shown]
        return columns + self.added

    @property
    def _has_shape(self) -> bool:
        """A part of detached buildings has no outline to speak of."""
        return self.graph.kind.fewest_pieces() <= 2 * len(self.result.loads)

    @cached_property
    def load(self) -> Column:
        return replace(self.weight(0), family="load")

    def weight(self, index: int) -> Column:
        """The loads of the main weight, or of a further balance."""
        name = self.outline.weight_names[index]
        unit = self.outline.weight_units.get(name, "")
        title = name.lower().removeprefix(MEASURED) if self.graph.measures(name) else name
        title = f"weight {index + 1}" if index and name == f"balance{index}" else title
        loads = self.result.balance_loads[index - 1] if index else self.result.loads
        return Column(
            f"balance{index}" if index else "load", title or plural(self.graph.kind.noun), loads, unit
        )

    def _roots(self) -> Iterator[Column]:
        if self.outline.roots_matter:
            graph, roots = self.graph, self.result.roots
            titles = [None if own is None else graph.titles([graph.number(own)])[0] for own in roots]
            yield Column("root", "root", titles, TEXT)

    def _loads(self) -> Iterator[Column]:
        outline, load, k = self.outline, self.load, len(self.result.loads)
        yield load
        if outline.has_targets and "deviation" in outline.table:
            yield replace(
                load,
                key="target",
                title="capacity" if outline.capped else "target",
                values=self.result.targets,
            )
            yield Column("deviation", "deviation", outline.table["deviation"], SIGNED_SHARE, 3)
        for key, bounds in ("minimum", outline.rule.minima), ("maximum", outline.rule.maxima):
            if bounds:
                yield replace(
                    load, key=key, title=key, values=[bounds[part % len(bounds)] for part in range(k)]
                )
        yield from map(self.weight, range(1, len(outline.weight_names)))

    def _further(self, key: str, values: list[Any]) -> Column:
        if key in _EXTENTS:
            return Column(
                key, key, values, metric_unit(self.graph, _EXTENTS[key]) * bool(self.graph.kind.extent), 4
            )
        if key == "polsby_popper":
            return Column(key, "Polsby-Popper", values, "", 3)
        return Column(key, _COSTS.get(key) or key.replace("mean_", "mean ", 1), values, "", 4)

    def costs(self) -> list[Score]:
        """The objective, what it is mixed of, and the cut."""
        result, outline = self.result, self.outline
        values = {outline.objective: result.cost, **result.costs} if result.costs else {}
        values |= {"cut": result.cut} if outline.objective else {}
        return [
            Score(key, _COSTS.get(key, key), outline.cost_units.get(key, ""), own)
            for key, own in values.items()
        ]

    def scores(self, *, whole: bool) -> Iterator[Score]:
        """The figures of the plan. Unless `whole`, shapes are left out if no objective has measured them."""
        result, outline = self.result, self.outline
        yield Score("parts", "parts", "", len(result.loads))
        for own in map(self.weight, range(len(outline.weight_names))):
            for word, value in ("least", min(own.values)), ("most", max(own.values)):
                yield Score(f"{word}_{own.key}", f"{word} {own.title}", own.unit, value, family=own.key)
        if outline.has_targets:
            yield Score("deviation", "largest deviation", DEVIATION, result.deviation, 3)
        for level, (splits, count) in enumerate(zip(outline.splits, result.level_splits), 1):
            key, name = f"splits{level}" if level > 1 else "splits", splits.attribute or splits.title
            yield Score(key, f"splits of {name}" if name else "splits", "", count)
        if result.moved is not None:
            yield Score("moved", "moved", self.load.unit, result.moved)
        yield from (score for own in outline.gauges for score in own.scores)
        table = self.table if whole and self._has_shape else outline.table
        if shapes := list(filter(None, table.get("polsby_popper", ()))):
            yield Score("mean_polsby_popper", "mean Polsby-Popper", "", sum(shapes) / len(shapes), 3)
            yield Score("least_polsby_popper", "lowest Polsby-Popper", "", min(shapes), 3)
        if outline.explained is not None:
            yield Score("explained", "variance explained", SHARE, outline.explained, 3)
        yield from self.costs()

    @property
    def headline(self) -> str:
        result, outline, load = self.result, self.outline, self.load
        # Only what a method has found or a check has passed is known to be connected.
        parts = counted(
            len(result.loads), "connected part" if result.method or outline.faults == () else "part"
        )
        low, high = load.text(min(result.loads)), load.text(max(result.loads))
        word = load.scale.symbol or (
            self.graph.kind.noun if high == "1" and not outline.weight_names[0] else load.title
        )
        title = f"{parts} of {low} to {high} {word}" if low != high else f"{parts} of {low} {word}"
        title += " each" * (low == high and len(result.loads) > 1)
        title += "" if result.splits is None else f", {counted(result.splits, 'split')}"
        title += "" if result.moved is None else f", {amount(result.moved, load.unit)} moved"
        return title + (f", {counted(len(outline.faults), 'fault')}" if outline.faults else "")

    @property
    def faults(self) -> list[str]:
        return [self._worded(own) for own in self.outline.faults or ()]

    def _worded(self, fault: str) -> str:
        """A load gets its unit, unless it would then be rounded onto its bound."""
        if fault not in self.outline.misses:
            return fault
        measure, part, bound = self.outline.misses[fault]
        column = self.weight(measure)
        own, limit = column.text(load := column.values[part]), column.text(bound)
        words, name = MORE_THAN if load > bound else LESS_THAN, brief(self.result.part_names[part])
        return (
            fault
            if own == limit
            else f"part {name} has {own} {column.scale.symbol or column.title}, {words.format(limit)}"
        )

    def features(self) -> Features:
        """The vertices as a map layer, in which cells of polygons have their shares of the weights."""
        graph = self.graph

        def shares(name: str) -> list[float]:
            amounts, unit = read_weights(graph, name)
            return [own / unit for own in amounts.tolist()]

        named = [own.name for own in self.outline.weights if not graph.measures(own.name)]
        return graph.kind.layer(graph, {name: partial(shares, name) for name in named})

    def weights(self) -> Array:
        """The main ones, as exact integers for all the graph's vertices. One on a skipped island has none."""
        outline, n = self.outline, len(self.graph)
        kept = slice(None) if outline.kept is None else outline.kept
        own = (
            outline.weights[0].values if outline.weight_names[0] and outline.weights else np.ones(1, np.int64)
        )
        weights = np.zeros(n, own.dtype)
        weights[kept] = own
        return weights
