"""What `compare` returns."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

from glpart._core.errors import counted
from glpart._core.partition import FrozenDict
from glpart._description import Description, Row, descriptions_of, headed_rows, rows
from glpart._words import summary
from glpart._words.portfolio import Portfolio


class Comparison:
    """Plans side by side. Printing it shows their scores, their differences and their faults.

    A table is a tuple of rows, each a dict, so `pandas.DataFrame` takes it. Lengths are in metres, and shares
    are fractions.
    """

    def __init__(self, _portfolio: Portfolio) -> None:
        self._portfolio = _portfolio

    @cached_property
    def scores(self) -> tuple[Row, ...]:
        """A row for each plan."""
        table = {own.key: own.values for own in self._portfolio.scores()}
        return rows(table | {"valid": [not own for own in table["faults"]]})

    @cached_property
    def parts(self) -> Mapping[str, tuple[Row, ...]]:
        """For each plan, a row for each part, with the columns of the report and the sums."""
        pairs = zip(self._portfolio.exhibits, self._portfolio.tables())
        added = ((own, {one.key: one.values for one in table if one.key == "match"}) for own, table in pairs)
        return FrozenDict(
            (own.name, rows(own.table | match | {one.key: one.values for one in own.added}))
            for own, match in added
        )

    @cached_property
    def differences(self) -> Mapping[str, Mapping[str, float]]:
        """For any two plans, the share of the weight that changes part under the best matching."""
        names, shares = list(self.faults), self._portfolio.differences.tolist()
        return FrozenDict((name, FrozenDict(zip(names, row))) for name, row in zip(names, shares))

    @cached_property
    def faults(self) -> Mapping[str, tuple[str, ...]]:
        """Those of each plan, as `verify` words them."""
        return FrozenDict((own.name, own.outline.faults or ()) for own in self._portfolio.exhibits)

    @cached_property
    def descriptions(self) -> Mapping[str, Description]:
        """For each plan, in which a part has the colour of its match in the first."""
        return FrozenDict(zip(self.faults, descriptions_of(self._portfolio)))

    @cached_property
    def table(self) -> tuple[Row, ...]:
        """The scores and the differences for people, under headings like those of a `Description`."""
        shares = self._portfolio.difference_table()[1:] if len(self.faults) > 1 else []
        return headed_rows(
            [*self._portfolio.scores(), *(replace(own, title=f"differs from {own.title}") for own in shares)]
        )

    def __str__(self) -> str:
        return "\n".join(summary.comparison(self._portfolio))

    def __repr__(self) -> str:
        return f"<Comparison of {counted(len(self.faults), 'plan')}>"
