"""The rule that matches the names in `start` and `fixed` to places among the roots, sizes and bounds.

A *reading* gives each place its name. A *frame* is all the readings that take the numbers in one sense and
keep the same parts: it has names that are settled, and open ones that may take any place that is left.
`partition` and `verify` both get their readings here, so that a proof about all of them binds both.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

from glpart._core.errors import InputError, brief, listing
from glpart._core.partition import Plan
from glpart._core.problems.request import fresh_names
from glpart._native.arrays import Array, sums_by
from glpart._request.plans import in_order, is_place

Matching = dict[Hashable, int]


class Reading(NamedTuple):
    """Each place's name. `pointers` are the values of `fixed` that say a place, by its root or its number."""

    names: tuple[Hashable, ...]
    pointers: Matching


class Frame(NamedTuple):
    settled: Matching
    open: list[Hashable]
    pointers: Matching


@dataclass(eq=False, repr=False)
class Naming:
    """`of_roots` has the places of the names that are roots' own. `weights` are read only to drop parts.

    The parts of the start that the user drops are `gone`, and are not among its `old` names. With
    `number_from`, the places have the numbers from that one up.
    """

    k: int
    roots: Array | None
    start: Plan | None
    fixed: Plan | None
    of_roots: Mapping[Hashable, int]
    weights: Callable[[], Array]
    gone: Sequence[Hashable] = ()
    number_from: int | None = None

    def __post_init__(self) -> None:
        self.old = [] if self.start is None else [own for own in self.start.names if own not in self.gone]
        self.values = [] if self.fixed is None else self.fixed.names
        old = set(self.old)
        self.new = [value for value in self.values if value not in old]

    @cached_property
    def first(self) -> Reading:
        """The most natural reading."""
        return self.natural(self.first_frames[0])

    @cached_property
    def first_frames(self) -> list[Frame]:
        """Those in which the lightest parts are dropped, if any are."""
        self._check_room()
        frames = self.frames(next(self.kept_sets()))
        return [frame for at, frame in enumerate(frames) if frame not in frames[:at]]

    def kept_sets(self) -> Iterator[list[Hashable]]:
        """The parts of the start that may stay. At first the lightest are dropped."""
        surplus = max(0, len(self.old) - self.k)
        for dropped in map(set, combinations(self.droppable[::-1], surplus)):
            yield [name for name in self.old if name not in dropped]

    @cached_property
    def droppable(self) -> list[Hashable]:
        """The parts that neither `fixed` nor a root of their own keeps, the most dispensable last."""
        if len(self.old) <= self.k:
            return []
        needed = {*self.values, *self.at_roots(self.old)}
        return [name for name in self.by_rank() if name not in needed]

    def by_rank(self) -> list[Hashable]:
        """The parts with a root or a fixed vertex, and then the others from the heaviest down."""
        assert self.start is not None
        names = self.start.names
        loads = dict(zip(names, sums_by(self.start.labels, self.weights(), len(names) + 1).tolist()))
        rooted, fixed = self._roots_in(self.start), set(self.values)
        return sorted(
            [*self.new, *self.old],
            key=lambda name: (name not in rooted, name not in fixed, -loads.get(name, 0)),
        )

    def frames(self, kept: Sequence[Hashable]) -> list[Frame]:
        """The most natural first. Numbers that fit from 0 or from 1 may be places as well as names."""
        named, k = {*kept, *self.new}, self.k
        if self.number_from is not None:
            return [Frame({self.number_from + place: place for place in range(k)}, [], {})]
        firsts = [first for first in (0, 1) if named <= set(range(first, first + k))]
        by_name = [own for pointers in self._senses(bool(firsts)) for own in self._by_name(kept, pointers)]
        if not firsts or list(kept) != in_order(kept):
            return by_name
        numbered = [Frame({first + place: place for place in range(k)}, [], {}) for first in firsts]
        if self.start is None:
            # The numbers are places, and can be anything else only if they all name other roots.
            if not named <= self.of_roots.keys() or all(
                self.of_roots[own] == numbered[0].settled[own] for own in named
            ):
                return numbered[:1]
            return [numbered[0], *by_name] if firsts[0] == 0 or len(named) == k else [*by_name, numbered[0]]
        if self.roots is not None:
            # Numbers from 1 follow their roots, and k from 0 are sure if each part holds its own.
            numbered, held = numbered[: firsts[0] == 0], self._roots_in(self.start)
            if numbered and all(name in held.get(name, ()) for name in kept):
                return numbered + by_name * (len(kept) < k or len(self.old) > k)
        counts_from_1 = firsts[0] == 1 or named == set(range(1, len(named) + 1))
        return by_name + numbered if counts_from_1 else numbered + by_name

    def natural(self, frame: Frame, chosen: Matching | None = None) -> Reading:
        """The open names that are not `chosen` take a root that they hold, or else the next free place."""
        by_place = {place: name for name, place in (frame.settled | (chosen or {})).items()}
        held, waiting = self._roots_in(self.start), []
        for name in (name for name in frame.open if name not in (chosen or ())):
            if own := [place for place in held.get(name, ()) if place not in by_place]:
                by_place[own[0]] = name
            else:
                waiting.append(name)
        # A place that `fixed` points at is called so, if it has no better name.
        lent = {
            place: value
            for value, place in frame.pointers.items()
            if self.start is None or not is_place(value, self.k)
        }
        free = sorted((place for place in range(self.k) if place not in by_place), key=lent.__contains__)
        by_place = lent | by_place | dict(zip(free, waiting))
        if any(isinstance(value, int) and self.of_roots.get(value) == place for place, value in lent.items()):
            # The next numbers after a root's would pass for other vertices.
            taken = {*by_place.values(), *frame.pointers}
            by_place = {place: name for name, place in self.of_roots.items() if name not in taken} | by_place
        fresh = (
            name
            for name in fresh_names(list(by_place.values()), self.k + len(frame.pointers))
            if name not in frame.pointers
        )
        names = tuple(by_place[place] if place in by_place else next(fresh) for place in range(self.k))
        return Reading(names, frame.pointers)

    def at_roots(self, kept: Sequence[Hashable], pointers: Matching | None = None) -> Matching:
        """The names that have their root: one fixed to them, the only one that they hold, or their own."""
        if self.roots is None:
            return {}
        pointers = self._senses(False)[0] if pointers is None else pointers
        settled = {name: own[0] for name, own in self._roots_in(self.fixed).items() if name not in pointers}
        namesakes: dict[Hashable, list[int]] = {
            name: [place] for name, place in self.of_roots.items() if isinstance(name, str)
        }
        for claims in self._roots_in(self.start), namesakes:
            taken = set(settled.values())
            for name in kept:
                if name not in settled and len(own := set(claims.get(name, ())) - taken) == 1:
                    taken.add(settled.setdefault(name, own.pop()))
        return settled

    def _senses(self, numbers_are_names: bool) -> list[Matching]:
        """The pointers. A number that is a place and a root is first a place, unless others are roots."""
        roots = {value: self.of_roots[value] for value in self.new if value in self.of_roots}
        places: Matching = {
            value: value for value in self.new if is_place(value, self.k) and not numbers_are_names
        }
        if roots.keys() - places.keys():
            return [places | roots]
        return [places, roots] if len(roots) == len(self.new) and roots != places else [places]

    def _by_name(self, kept: Sequence[Hashable], pointers: Matching) -> Iterator[Frame]:
        added = [value for value in self.new if value not in pointers]
        names = in_order([*kept, *added]) if kept and added else [*kept, *added]
        if self.roots is not None:
            settled = self.at_roots(kept, pointers)
        else:
            settled = {name: place for place, name in enumerate(kept)}
            if 0 < len(kept) < self.k:
                # A file of the result holds only the names, so it is best if they tell the order.
                whole = in_order([*names, *fresh_names(names, max(0, self.k - len(names)))])
                yield Frame({name: place for place, name in enumerate(whole)}, [], pointers)
        yield Frame(settled, [name for name in names if name not in settled], pointers)

    def _roots_in(self, plan: Plan | None) -> dict[Hashable, list[int]]:
        """The places of the roots that each of the plan's parts holds."""
        held = defaultdict(list)
        if plan is not None and self.roots is not None:
            for place, label in enumerate(plan.labels[self.roots].tolist()):
                if label >= 0:
                    held[plan.names[label]].append(place)
        return dict(held)

    def _check_room(self) -> None:
        k, pointers = self.k, self._senses(False)[0]
        added = [value for value in self.new if value not in pointers]
        if self.start is not None and added and len(self.old) + len(added) > k:
            raise InputError(
                f"fixed: start has no part {brief(added[0])}; its parts are {listing(self.old, 20)}"
            )
        aliases = pointers.keys() if self.start is not None else pointers.keys() & self.of_roots.keys()
        if len(named := [value for value in self.values if value not in aliases]) > k:
            raise InputError(f"fixed names the {len(named)} parts {listing(named)}, but k is {k}")
        if len(self.old) > k and len(self.old) - len(self.droppable) > k:
            rooted = [name for name in self.at_roots(self.old) if name not in named]
            raise InputError(
                f"k is {k}, but more parts of start must stay: fixed names {listing(named)}, and roots lie "
                f"in {listing(rooted)}. To give a root to another part, fix the root to that part"
            )
