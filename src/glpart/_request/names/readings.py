"""A request whose parts have names, in each of its readings."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, islice, zip_longest
from typing import Any

from glpart._core.errors import InputError, brief, listing
from glpart._core.graphs.network import Network
from glpart._core.partition import Plan
from glpart._core.problems.request import Request
from glpart._native.arrays import Array
from glpart._native.clock import Clock
from glpart._request.names.dropping import read_drop
from glpart._request.names.fitting import Sketcher, fitted
from glpart._request.names.rule import Frame, Naming, Reading
from glpart._request.names.sites import request_of_sites
from glpart._request.options import Options
from glpart._request.plans import in_order, places_in, places_of_roots, read_plans
from glpart._request.reading import make_request, stated_parts
from glpart._request.rules import Places, with_places
from glpart._request.values import read_weights

# The clock's work for each place of a reading, and the readings after which a request counts as open.
_READING_WORK, _LOOKED_AT = 500, 10


class NoSuchPartError(InputError):
    """A vertex is fixed to a part that the request or the plan lacks."""


def read_names(graph: Network, options: Options, checked: Any = None) -> tuple[Options, Naming, Plan | None]:
    """The options with k if a plan tells it, their names, and the plan that is to be `checked`.

    Where the number of parts is to be found, the naming's k is that of the plan, or else 0.
    """
    k, roots = stated_parts(graph, options)
    plan, start, fixed = read_plans(graph, roots, labels=checked, start=options.start, fixed=options.fixed)
    if gone := read_drop(options, start, fixed):
        left = len(start.names if start else ()) - len(gone)
        if k not in (None, left):
            raise InputError(
                f"the number of parts is unclear: drop leaves {left} of start, but {k} are asked for"
            )
        k, options = left, replace(options, k=left)
    if k is None and (counted := plan if options.count else plan or start):
        k = max(1, len(counted.names))
        options = options if options.count else replace(options, k=k)
    names = [name for named in (start, fixed) if named is not None for name in named.names]
    of_roots = {} if roots is None else places_of_roots(graph, roots, names)
    naming = Naming(
        k or 0, roots, start, fixed, of_roots, lambda: read_weights(graph, options.weights)[0], gone
    )
    return options, naming, plan


def ranked(naming: Naming, options: Options) -> Reading:
    """The one reading for any number of parts. Those that come last are the first to be dropped."""
    is_ranked = naming.start is not None and (naming.fixed is not None or options.measures_start)
    return Reading(tuple(naming.by_rank() if is_ranked else naming.old or naming.values), {})


def places_for(naming: Naming, reading: Reading, checked: Array | None = None) -> Places:
    """A part of the start that has no place gets the one after the last."""
    place = {name: place for place, name in enumerate(reading.names)}
    start = None if naming.start is None else places_in(naming.start, place, len(place))
    place |= reading.pointers
    for name in naming.values:
        if name not in place:
            raise NoSuchPartError(
                f"fixed: there is no part {brief(name)}; the parts are {listing(reading.names, 20)}"
            )
    return Places(checked, start, None if naming.fixed is None else places_in(naming.fixed, place))


def with_names(request: Request, naming: Naming, reading: Reading) -> Request:
    is_numbered = reading.names == tuple(range(len(reading.names)))
    return replace(request, part_names=() if is_numbered else reading.names, old_plan=naming.start)


def named_request(
    graph: Network, options: Options, clock: Clock, number_from: int | None = None
) -> tuple[Request, Naming | None]:
    """The request in its first reading, and its names if it may have other readings."""
    if options.sites is not None:
        if number_from is not None:
            raise InputError("number_from (--number-from) does not go with sites, which name the parts")
        return request_of_sites(graph, options, clock)[0], None
    if options.start is None and options.fixed is None and options.drop is None:
        request = make_request(graph, options, clock)
        names = tuple(range(number_from, number_from + request.problem.k)) if number_from else ()
        return replace(request, part_names=names), None
    options, naming, _ = read_names(graph, options)
    naming = naming if number_from is None else _numbered(naming, number_from)
    reading = naming.first if naming.k else ranked(naming, options)
    request = with_names(make_request(graph, options, clock, places_for(naming, reading)), naming, reading)
    return (_with_dropped(request, naming, reading), naming) if naming.k else (request, None)


def _numbered(naming: Naming, first: int) -> Naming:
    """The parts keep their names, so those must be such numbers already."""
    names = {*naming.old, *naming.values}
    is_free = naming.start is None and naming.k
    if not names <= set(
        range(first, first + (naming.k if is_free else min(len(names), naming.k or len(names))))
    ):
        source = "start" if naming.start is not None else "fixed"
        raise InputError(
            f"number_from (--number-from) is {first}, but {source} names the parts "
            f"{listing(in_order(names))}, and they keep their names"
        )
    return replace(naming, number_from=first) if is_free else naming


def _with_dropped(request: Request, naming: Naming, reading: Reading) -> Request:
    dropped = tuple(in_order({*naming.old, *naming.gone} - set(reading.names)))
    return replace(request, dropped=dropped, droppable=tuple(naming.droppable))


@dataclass(eq=False, repr=False)
class Readings:
    """The readings that differ for the fixed vertices, and with `of_start` for what moves."""

    request: Request
    naming: Naming
    clock: Clock
    of_start: bool

    def __post_init__(self) -> None:
        self._names = {*self.naming.values, *self.naming.old * self.of_start}

    def as_request(self, reading: Reading) -> Request:
        request = with_places(self.request, places_for(self.naming, reading))
        return _with_dropped(with_names(request, self.naming, reading), self.naming, reading)

    def leading(self, sketch: Sketcher) -> Iterator[Reading]:
        """The first reading, and the likeliest others that drop the same parts."""
        frames = self.naming.first_frames
        best = (next(self._fitted(frame, sketch)) for frame in frames)
        return filter(None, self._distinct(chain(map(self.naming.natural, frames), best)))

    def every(self, sketch: Sketcher, *, redrops: bool = True) -> Iterator[Reading | None]:
        """None stands for one that is like an earlier one. There may be too many of those to pass over."""

        def of_kept(kept: Sequence[Hashable]) -> Iterator[Reading]:
            each = (self._fitted(frame, sketch) for frame in self.naming.frames(kept))
            return filter(None, chain.from_iterable(zip_longest(*each)))

        # Which parts are dropped is nothing to the fixed vertices, unless it changes their parts' sizes.
        matters = self.of_start or (self._names and self.naming.roots is None and len(set(self.kinds)) > 1)
        sets = islice(self.naming.kept_sets(), None if redrops and matters else 1)
        return self._distinct(chain([self.naming.first], chain.from_iterable(map(of_kept, sets))))

    def is_open(self, *, redrops: bool = True) -> bool:
        """Whether there may be more than one."""
        frame, *more = self.naming.first_frames
        if not self._names or not (more or frame.open or self.request.dropped):
            return False
        others = islice(self.every(lambda: None, redrops=redrops), 1, None)
        return any(reading or turn == _LOOKED_AT for turn, reading in enumerate(others))

    @cached_property
    def kinds(self) -> Sequence[int]:
        """A number for each place, which is the same for those that nothing but a name tells apart."""
        problem = self.request.problem
        if problem.roots is not None:
            return range(problem.k)
        rows = zip(*(((own.lower, own.upper) for own in measure.goals) for measure in problem.measures))
        numbers: dict[Hashable, int] = {}
        return [numbers.setdefault(row, len(numbers)) for row in rows]

    def _fitted(self, frame: Frame, sketch: Sketcher) -> Iterator[Reading]:
        pointed, k = set(frame.pointers.values()), self.naming.k
        kinds = [k + place if place in pointed else kind for place, kind in enumerate(self.kinds)]
        names = [name for name in frame.open if name in self._names]
        return fitted(self.naming, frame, names, kinds, sketch, self.clock)

    def _distinct(self, readings: Iterable[Reading]) -> Iterator[Reading | None]:
        seen = set()
        for reading in readings:
            self.clock.check(_READING_WORK * (self.naming.k + 10))
            held: list[set[Hashable]] = [{name} & self._names for name in reading.names]
            for value, place in reading.pointers.items():
                held[place].add(value)
            key = frozenset(Counter(zip(self.kinds, map(frozenset, held))).items())
            yield None if key in seen else reading
            seen.add(key)
