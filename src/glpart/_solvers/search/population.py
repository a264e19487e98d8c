"""The attempts that moves start from: the best, and once that has a cost, others that differ from it."""

import math
from typing import NamedTuple

import numpy as np

from glpart._native import traversal
from glpart._solvers.search.workspace import Attempt, Workspace

# Short runs need depth and long ones breadth, so it has this many members for the root of its parents so far.
GROWTH = 0.8
# Two attempts whose borders differ by less than this share compete for one place.
SAME_FAMILY = 0.1


class _Member(NamedTuple):
    attempt: Attempt
    # A bit for each arc that is cut.
    borders: int


class Population:
    def __init__(self, space: Workspace, best: Attempt | None) -> None:
        self.best, self.evolves = best, best is not None and best.cost < math.inf
        self._space, self._picked = space, 0
        self._members = [self._member(best)] if best is not None and self.evolves else []

    @property
    def size(self) -> int:
        return 1 + int(GROWTH * math.sqrt(self._picked))

    def tasks_ahead(self) -> int:
        """More tasks at once can use more threads, but learn later of each other's results."""
        return 2 + min(self._picked // 4, 2 * self.size) if self.evolves else 1

    def pick(self) -> tuple[Attempt | None, Attempt | None]:
        """A parent, which is the better of two random members, and any other member as its mate."""
        if not self.evolves:
            return self.best, None
        self._picked += 1
        members, rng = [member.attempt for member in self._members], self._space.rng
        place = min(rng.integers(len(members), size=2).tolist(), key=lambda own: members[own].rank)
        parent = members.pop(place)
        return parent, members[rng.integers(len(members))] if members else None

    def admit(self, child: Attempt) -> bool:
        """Returns whether it has lowered the miss or the splits. Then no older attempt is kept."""
        leaps = self.best is None or child.rank[:2] < self.best.rank[:2]
        if not self.evolves:
            self.best = child if child.beats(self.best) else self.best
            return leaps
        if child.miss.invalid or child.cut > self._space.most_cut:
            return False
        # A member's roots are only the best nearby, but the best one may be the result.
        if child.beats(self.best) and (final := self._space.scored(child, None)).beats(self.best):
            self.best = final
        if leaps:
            self._members, self._picked = [], 0
        self._place(self._member(child))
        return leaps

    def _place(self, new: _Member) -> None:
        """It takes the place of the most similar member that is no better, which keeps them diverse."""
        distances = [(new.borders ^ member.borders).bit_count() for member in self._members]
        rivals = list(range(len(self._members)))
        if min(distances, default=math.inf) <= SAME_FAMILY * new.borders.bit_count():
            rivals = [distances.index(min(distances))]
        elif len(self._members) < self.size:
            self._members.append(new)
            return
        if rivals := [place for place in rivals if not self._members[place].attempt.beats(new.attempt)]:
            self._members[min(rivals, key=distances.__getitem__)] = new

    def _member(self, attempt: Attempt) -> _Member:
        is_cut = traversal.crossing(self._space.level.arcs, attempt.labels)
        return _Member(attempt, int.from_bytes(np.packbits(is_cut).tobytes()))
