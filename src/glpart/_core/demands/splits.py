"""A bound on the splits of one grouping."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from glpart._core.demands.demand import Demand, Model, Room, Words
from glpart._core.errors import brief, counted
from glpart._core.terms.aim import Aim
from glpart._core.terms.tallied import Splits
from glpart._core.terms.tally import Tally
from glpart._native.arrays import Array

# The groups that a proof names.
_NAMED = 8


@dataclass(eq=False, repr=False)
class MostSplits(Demand):
    """`names` has the value of each key of the `groups`. `title` is empty, or like " of 'COUNTY'"."""

    groups: Tally
    names: Sequence[Hashable]
    most: int
    title: str

    advice, bounds_splits = "raise max_splits (--max-splits)", True

    @property
    def most_parts(self) -> float:
        return self.most + len(np.unique(self.groups.keys)) + self.groups.n - len(self.groups.keys)

    def miss(self, labels: Array, k: int) -> float:
        return max(0, self.groups.splits(labels) - self.most)

    def aim(self, labels: Array, k: int) -> Aim:
        return Aim(Splits, self.groups, limit=self.most)

    def faults(self, labels: Array, k: int, words: Words) -> list[str]:
        if (splits := self.groups.splits(np.where(labels < k, labels, -1))) <= self.most:
            return []
        verb = "is" if splits == 1 else "are"
        return [f"there {verb} {counted(splits, 'split')}{self.title}, more than the {self.most:,} allowed"]

    def refutation(self, room: Room, words: Words) -> str | None:
        needed = self.groups.parts_needed([(load.weights, max(load.upper)) for load in room.loads])
        if (fewest := int((needed - 1).sum())) > self.most:
            large = sorted(np.flatnonzero(needed > 1).tolist(), key=lambda group: -needed[group])
            named = ", ".join(f"{brief(self.names[own])} needs {needed[own]} parts" for own in large[:_NAMED])
            return (
                f"the groups that are too large for one part make at least {counted(fewest, 'split')}"
                f"{self.title}, and max_splits allows {self.most:,}: {named}"
                + f", and so on for {len(large) - _NAMED:,} more"
                * (len(large) > _NAMED)
            )
        return None

    def constrain(self, model: Model) -> None:
        touches: dict[tuple[int, int], Any] = {}
        for v, group in zip(self.groups.vertices.tolist(), self.groups.keys.tolist()):
            model.clock.check()
            for part, is_member in enumerate(model.member[v]):
                if (group, part) not in touches:
                    touches[group, part] = model.model.new_bool_var("")
                model.model.add_implication(is_member, touches[group, part])
        if self.most < len(touches):
            model.model.add(sum(touches.values()) <= self.most + len(np.unique(self.groups.keys)))
