"""One plan or several on one graph, as every output takes them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from glpart._core.errors import counted
from glpart._core.graphs.network import Network
from glpart._core.partition import Partition, Score
from glpart._core.problems.matching import Overlaps, difference, small_weights
from glpart._native.arrays import Array
from glpart._words.colours import Colour, palette, part_colours
from glpart._words.exhibit import Exhibit, Table
from glpart._words.figures import SHARE, TEXT, Column, on_one_scale

# What the parts' column is called in a file of one plan, and what those of several plans begin with.
PART, PLAN = "part", "plan"
# Two plans are numbered alike if more than this share of the matching parts have the same name.
_MOSTLY = 0.8


@dataclass(eq=False, repr=False)
class Portfolio:
    """Alternatives `are_numbered_alike`. The parts of other plans are matched to the first plan's."""

    exhibits: Sequence[Exhibit]
    are_numbered_alike: bool = True

    @classmethod
    def of_one(cls, graph: Network, result: Partition) -> Portfolio:
        return cls([Exhibit(graph, result)])

    @classmethod
    def of_alternatives(cls, graph: Network, plans: Sequence[Partition]) -> Portfolio:
        return cls([Exhibit(graph, own, f"{PLAN}{number}") for number, own in enumerate(plans, 1)])

    @property
    def first(self) -> Exhibit:
        return self.exhibits[0]

    @property
    def graph(self) -> Network:
        return self.first.graph

    @property
    def is_named(self) -> bool:
        """Whether it is a choice of plans, though there may be only one."""
        return bool(self.first.name)

    @property
    def results(self) -> Mapping[str, Partition]:
        """By the names of their columns in a file."""
        return {own.name or PART: own.result for own in self.exhibits}

    @property
    def title(self) -> str:
        if len(self.exhibits) == 1:
            return self.first.headline
        counts = sorted(len(own.result.loads) for own in self.exhibits)
        parts = (
            counted(counts[-1], "part")
            if counts[0] == counts[-1]
            else f"{counts[0]:,} to {counts[-1]:,} parts"
        )
        return f"{counted(len(self.exhibits), 'plan')} of {parts}"

    def tables(self, *, whole: bool = True) -> list[list[Column]]:
        """Each plan's parts."""
        return on_one_scale(
            [own.columns(whole=whole) + self._likeness(at) for at, own in enumerate(self.exhibits)]
        )

    def stacked(self, tables: Sequence[Table]) -> Table:
        """Each plan's table of parts below the last one's, after a column with the plans' names if any."""
        columns = {key: [value for own in tables for value in own[key]] for key in tables[0]}
        names = [own.name for own in self.exhibits for _ in own.result.loads]
        return {PLAN: names} | columns if self.is_named else columns

    def _likeness(self, at: int) -> list[Column]:
        if self.are_numbered_alike or not at:
            return []
        names = [*self.first.result.part_names, None]
        return [
            Column("match", f"match in {self.first.name}", [names[own] for own in self.partners(at, 0)], TEXT)
        ]

    def scores(self, *, whole: bool = True) -> list[Column]:
        """A value for each plan."""
        rows = [{own.key: own for own in exhibit.scores(whole=whole)} for exhibit in self.exhibits]
        known: dict[str, Score] = {}
        for row in sorted(rows, key=len, reverse=True):
            known |= row
        columns = [Column(PLAN, PLAN, [own.name for own in self.exhibits], TEXT)]
        if any(own.outline.faults is not None for own in self.exhibits):
            faults = [len(own.outline.faults or ()) for own in self.exhibits]
            columns.append(Column("valid", "valid", ["no" if own else "yes" for own in faults], TEXT))
            columns.append(Column("faults", "faults", faults))
        for key, (_, title, unit, _, digits, family) in known.items():
            values = [row[key].value if key in row else None for row in rows]
            columns.append(Column(key, title, values, unit, digits, family))
        return on_one_scale([columns])[0]

    @cached_property
    def _weights(self) -> Array:
        """Where nothing has weight, the vertices are counted."""
        weights = self.first.weights()
        return small_weights(weights)[0] if weights.any() else np.ones(len(weights))

    def partners(self, one: int, other: int) -> Array:
        """For each part of one plan, its part in a best matching with the other, or -1."""
        own, theirs = (self.exhibits[at].result for at in (one, other))
        found = Overlaps.of(own.labels, theirs.labels, self._weights).matching()
        return np.pad(found, (0, len(own.loads) - len(found)), constant_values=-1)

    @cached_property
    def differences(self) -> Array:
        """For any two plans, the share of the weight that changes its part."""
        labels = [own.result.labels for own in self.exhibits]
        shares = np.zeros((len(labels), len(labels)))
        for one, other in zip(*np.triu_indices(len(labels), 1)):
            shares[one, other] = shares[other, one] = difference(labels[one], labels[other], self._weights)
        return shares

    def difference_table(self) -> list[Column]:
        names = [own.name for own in self.exhibits]
        shares = zip(names, self.differences.tolist())
        columns = [Column(f"{PLAN} {name}", name, own, SHARE, 3, "difference") for name, own in shares]
        return on_one_scale([[Column(PLAN, PLAN, names, TEXT), *columns]])[0]

    def colours(self, *, thin: bool) -> list[list[Colour]]:
        """For each plan, those of its parts. A part has that of its match, and else one that is left."""
        first, most = self.first.result, max(len(own.result.loads) for own in self.exhibits)
        found = [part_colours(first, first.part_names, thin=thin)]
        spare = palette(2 * most, thin=thin) if self.exhibits[1:] else []
        for at in range(1, len(self.exhibits)):
            model, partners = self._model_for(at)
            taken = {found[model][part] for part in partners if part >= 0}
            left = (colour for colour in spare if colour not in taken)
            found.append([found[model][part] if part >= 0 else next(left) for part in partners])
        return found

    def _model_for(self, at: int) -> tuple[int, list[int]]:
        """The earlier plan to take the colours from, with each part's match there.

        That is one whose parts have the names of nearly all their matches, as among alternatives, or else the
        first plan.
        """
        for model in range(at):
            place = {name: part for part, name in enumerate(self.exhibits[model].result.part_names)}
            namesakes = [place.get(name, -1) for name in self.exhibits[at].result.part_names]
            if self.are_numbered_alike or np.mean(self.partners(at, model) == namesakes) > _MOSTLY:
                return model, namesakes
        return 0, self.partners(at, 0).tolist()
