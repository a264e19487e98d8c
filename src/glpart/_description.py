"""What `describe` returns: a plan as another program's window or map would show it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import count
from typing import TYPE_CHECKING, Any

from glpart._core.errors import InputError
from glpart._core.graphs.maps import Layer
from glpart._core.partition import FrozenDict, Partition
from glpart._native.arrays import Array
from glpart._words import summary
from glpart._words.colours import Colour
from glpart._words.figures import SHARES, Column
from glpart._words.portfolio import Portfolio

if TYPE_CHECKING:
    from glpart._core.graphs.features import Features

Row = Mapping[str, Any]


class _Together:
    """What is worked out for all of a portfolio's plans at once, and so is kept for their descriptions."""

    def __init__(self, portfolio: Portfolio) -> None:
        self.portfolio, self._colours = portfolio, dict[bool, list[list[Colour]]]()

    @cached_property
    def tables(self) -> list[list[Column]]:
        return self.portfolio.tables()

    def colours(self, thin: bool) -> list[list[Colour]]:
        if thin not in self._colours:
            self._colours[thin] = self.portfolio.colours(thin=thin)
        return self._colours[thin]


class Description:
    """A plan in words, figures, colours and shapes. The words are for people, and may get better."""

    def __init__(self, _all: _Together, _at: int) -> None:
        self._all, self._at, self._exhibit = _all, _at, _all.portfolio.exhibits[_at]

    @property
    def labels(self) -> Array:
        """Each vertex's part, as its place in `part_names`, or -1."""
        return self._result.labels

    @property
    def part_names(self) -> tuple[Any, ...]:
        return self._result.part_names

    @property
    def _result(self) -> Partition:
        return self._exhibit.result

    @cached_property
    def summary(self) -> tuple[str, ...]:
        """A headline, and then lines on what was measured, on bridges and on how the plan meets the rules."""
        own = self._exhibit
        return own.headline, *own.outline.basis, *summary.ground(own), *summary.standing(own)

    @property
    def faults(self) -> tuple[str, ...]:
        """Those that `compare` found, with their units."""
        return tuple(self._exhibit.faults)

    @cached_property
    def table(self) -> tuple[Row, ...]:
        """A row for each part. Lengths are in metres, and a heading that ends in (%) has per cent."""
        return headed_rows(self._all.tables[self._at])

    def colours(self, *, thin: bool = False) -> tuple[str, ...]:
        """Each part's, as in "#56b4e9". For `thin` lines and dots, they are dark enough to show on white."""
        colours = self._all.colours(bool(thin))[self._at]
        return tuple("#" + "".join(f"{round(255 * share):02x}" for share in own) for own in colours)

    def layer(self) -> Layer:
        """The vertices' shapes and columns. Cells of polygons get their shares of the weights."""
        features = self._exhibit.features()
        return Layer(features.shapes, features.columns, features.crs, names=self._exhibit.graph.vertices)

    def outlines(self, *, cover: bool = False) -> Layer:
        """A shape for each part. With `cover`, it is the ground that is nearer to it than to another."""
        from glpart._io.spatial.cover import Cover

        graph = self._exhibit.graph
        if not (cover or graph.kind.has_outlines):
            raise InputError(
                "outlines need polygons, lines or a grid; for an area around points, pass cover=True"
            )
        found: Features = (Cover(graph, None) if cover else graph.kind).outlines(
            self.labels, len(self.part_names)
        )
        return Layer(found.shapes, None, found.crs, names=self.part_names)

    def image(self) -> Array:
        """The `labels` of a grid or a raster in its rows and columns, with -1 where it has no vertex."""
        return self._exhibit.graph.kind.pixels("an image").image(self.labels)

    def __repr__(self) -> str:
        return f"<Description of {self._exhibit.headline}>"


def descriptions_of(portfolio: Portfolio) -> list[Description]:
    together = _Together(portfolio)
    return [Description(together, at) for at in range(len(portfolio.exhibits))]


def rows(table: Mapping[str, Sequence[Any]]) -> tuple[Row, ...]:
    return tuple(FrozenDict(zip(table, values)) for values in zip(*table.values()))


def headed_rows(columns: Sequence[Column]) -> tuple[Row, ...]:
    """Under headings that all differ, and in units that do not depend on the size of the figures."""
    table: dict[str, Sequence[Any]] = {}
    for own in columns:
        is_share = own.unit in SHARES
        unit = "%" if is_share else "" if own.is_text or own.unit == own.title.lower() else own.unit
        titles = (own.title + f" {number}" * (number > 1) + f" ({unit})" * bool(unit) for number in count(1))
        table[next(title for title in titles if title not in table)] = [
            float(f"{100 * value:.12g}") if is_share and value is not None else value for value in own.values
        ]
    return rows(table)
