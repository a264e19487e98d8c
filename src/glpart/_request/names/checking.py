"""Checking a plan under the readings of a request: it is valid if one of them makes it so."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import replace
from functools import cache, partial
from itertools import chain, islice
from typing import Any, NamedTuple

import numpy as np

from glpart._core.errors import InputError, brief
from glpart._core.graphs.network import Network
from glpart._core.partition import Partition, Plan
from glpart._core.problems.request import Request, fresh_names
from glpart._native.arrays import Array, sums_by
from glpart._native.clock import Clock
from glpart._request.names.fitting import Sketch
from glpart._request.names.readings import Readings, places_for, ranked, read_names, with_names
from glpart._request.names.rule import Frame, Matching, Reading
from glpart._request.names.sites import request_of_sites
from glpart._request.options import Options
from glpart._request.plans import Named, is_place, places_in
from glpart._request.reading import make_request
from glpart._request.rule_faults import rule_faults
from glpart._request.rules import with_places
from glpart._request.verification import Verification, verify_labels

# Bare labels do not say which parts were dropped, so this many readings are tried on them.
_READINGS_TRIED = 64


class Checked(NamedTuple):
    """With the request and the labels that were checked against it."""

    outcome: Verification
    request: Request
    labels: Array


def check_plan(graph: Network, labels: Any, options: Options) -> Checked:
    if options.sites is None:
        return _Check(graph, labels, options).verdict()
    request, (places, *_) = request_of_sites(graph, options, Clock(), () if labels is None else labels)
    assert places is not None
    return Checked(verify_labels(request, places), request, places)


class _Check:
    """Parts go by their names. But bare labels may be places, as in a `Partition` of the same request."""

    def __init__(self, graph: Network, labels: Any, options: Options) -> None:
        self._options, self._naming, plan = read_names(graph, options, () if labels is None else labels)
        assert plan is not None
        self._plan, naming = plan, self._naming
        self._knows_order = isinstance(labels, Partition) or bool(isinstance(labels, Named) and labels.order)
        self._frames, own = [Frame({}, [], {})], set(plan.names)
        if (naming.start or naming.fixed) and not options.count:
            self._frames = naming.frames([name for name in naming.old if name in own][: naming.k])
        self._is_named, self._is_bare = self._senses(labels)
        self._places = self._natural_places()
        reading = self._reading(self._places, self._frames[0]) if self._is_named else self._first()
        self._labels = places_in(plan, self._places)
        self._request = make_request(graph, self._options, Clock(), places_for(naming, reading, self._labels))

    def verdict(self) -> Checked:
        verdicts = [self._by_names()] if self._is_named else []
        verdicts += [self._by_places(self._labels)] if self._is_bare else []
        best = min(verdicts, key=lambda own: (len(own.outcome.faults), own.outcome.moved or 0))
        stayed = [name for name in self._naming.gone if name in self._plan.names and not self._is_bare]
        faults = tuple(f"part {brief(name)} is to be dropped, but the plan has it" for name in stayed)
        return best._replace(outcome=replace(best.outcome, faults=faults + best.outcome.faults))

    def _senses(self, labels: Any) -> tuple[bool, bool]:
        """Whether the plan's parts may be names, and whether they may be places."""
        naming, own = self._naming, set(self._plan.names)
        known = naming.old or naming.values
        if (
            not (naming.start or naming.fixed)
            or not all(is_place(name, naming.k) for name in own)
            or own <= set(known)
        ):
            return True, False
        if naming.gone and self._knows_order:
            return True, False
        if not own >= {*naming.old, *naming.values} - self._frames[0].pointers.keys():
            return False, True
        # Numbers from 0 that include all the names may be either. A `Partition`'s `labels` are read-only.
        if naming.start is None:
            return True, isinstance(labels, np.ndarray) and not labels.flags.writeable
        return True, not self._knows_order

    def _by_names(self) -> Checked:
        verdicts = []
        for places, frame in self._placings():
            verdicts.append(self._checked(self._reading(places, frame), places_in(self._plan, places)))
            if verdicts[-1].outcome.ok:
                return self._with_roots_kept(verdicts[-1])
        return min(verdicts, key=lambda own: len(own.outcome.faults))

    def _by_places(self, labels: Array) -> Checked:
        naming, request = self._naming, self._request
        if self._options.count:
            return self._checked(self._first(), labels)
        readings = Readings(request, naming, Clock(), of_start=self._options.measures_start)
        inner, tried = request.without_islands(labels), []
        for reading in self._likely(readings, labels):
            problem = (own := readings.as_request(reading)).problem
            tried.append((len(rule_faults(own, inner)), problem.rules.moved(inner) or 0, reading))
            if not tried[-1][0] and not problem.objective.measures_start:
                break
        return self._checked(min(tried, key=lambda own: own[: 1 + self._options.measures_start])[2], labels)

    def _likely(self, readings: Readings, labels: Array) -> Iterator[Reading]:
        yield self._naming.first
        every = readings.every(cache(partial(Sketch, self._request, labels)))
        yield from filter(None, islice(every, 1, _READINGS_TRIED))

    def _first(self) -> Reading:
        if not self._options.count:
            return self._naming.first
        names = ranked(self._naming, self._options).names
        return Reading((*names, *fresh_names(names, max(0, self._naming.k - len(names)))), {})

    def _checked(self, reading: Reading, labels: Array) -> Checked:
        naming = self._naming
        request = with_names(with_places(self._request, places_for(naming, reading)), naming, reading)
        return Checked(verify_labels(request, labels), request, labels)

    def _with_roots_kept(self, checked: Checked) -> Checked:
        """A rule about a part of the start is about the part of its root, whatever the plan calls that."""
        naming, names = self._naming, checked.request.part_names or range(self._naming.k)
        if naming.fixed is None and self._options.max_change is None:
            return checked
        for name, place in naming.at_roots(naming.old).items():
            if names[place] != name and naming.roots is not None:
                try:
                    if self._by_places(checked.labels).outcome.ok:
                        break
                except InputError:
                    # The request has no reading at all, so there is none for the plan to contradict.
                    break
                root = brief(checked.request.graph.names(naming.roots)[place])
                now = checked.request.part(place)
                fault = f"root {root} belongs to part {brief(name)} of the start, but is in {now}"
                return checked._replace(outcome=replace(checked.outcome, faults=(fault,)))
        return checked

    def _placings(self) -> Iterator[tuple[Matching, Frame]]:
        """The plan's own order, and the others that `partition` may have given to parts of these names."""
        naming, seen = self._naming, []
        for frame in self._frames:
            others: Iterator[Matching] = iter(())
            if (naming.start or naming.fixed) and not (self._knows_order or self._options.count):
                others = self._placed_as_in(frame)
            for places in chain([self._places], others):
                if (places, frame.pointers) not in seen:
                    seen.append((places, frame.pointers))
                    yield places, frame

    def _placed_as_in(self, frame: Frame) -> Iterator[Matching]:
        naming, names = self._naming, self._plan.names
        if len(names) != naming.k:
            return
        if naming.roots is not None:
            if frame.settled != {place: place for place in range(naming.k)}:
                yield self._in_places({})
            return
        settled = dict(frame.settled)
        if naming.fixed is not None:
            # A number in `fixed` says where the part of its vertices stands, whatever that is called.
            pointed = places_in(naming.fixed, frame.pointers)
            held = np.flatnonzero((pointed >= 0) & (self._plan.labels >= 0))
            at_place = dict(zip(pointed[held].tolist(), self._plan.labels[held].tolist()))
            free = at_place.keys() - frame.settled.values()
            settled = {names[at_place[place]]: place for place in free} | settled
        yield (places := self._in_places({name: settled[name] for name in names if name in settled}))
        if frame.open:
            yield places | _by_loads(
                self._request, self._plan, {name: places[name] for name in names if name not in settled}
            )

    def _natural_places(self) -> Matching:
        """Numbers from 0 are places. Other names take the place of a root in them, or else the next."""
        names, k = self._plan.names, self._naming.k
        plain = [name for name in names if type(name) is int and name < 2**31 - 1]
        if self._options.count:
            return {name: place for place, name in enumerate(names)}
        if plain == sorted(plain) == names and (
            max(plain, default=0) < k or (len(plain) > k and plain[0] == 0)
        ):
            return {name: name for name in plain}
        return self._in_places({})

    def _in_places(self, taken: Matching) -> Matching:
        plan, roots, places = self._plan, self._naming.roots, dict(taken)
        for place, label in enumerate([] if roots is None else plan.labels[roots].tolist()):
            if label >= 0:
                places.setdefault(plan.names[label], place)
        free = iter(sorted(set(range(max(self._naming.k, len(plan.names)))) - set(places.values())))
        return {name: places[name] if name in places else next(free) for name in plan.names}

    def _reading(self, places: Matching, frame: Frame) -> Reading:
        """A number in `fixed` is a name if the plan is numbered and has it, and else a place."""
        naming, k = self._naming, self._naming.k
        by_place, fresh = {place: name for name, place in places.items()}, iter(fresh_names(list(places), k))
        names = tuple(by_place[place] if place in by_place else next(fresh) for place in range(k))
        if all(name == place for name, place in places.items()):
            names = tuple(range(k))
        is_numbered = all(isinstance(name, int) for name in names)
        pointers: Matching = {
            value: value for value in naming.values if is_place(value, k) and value not in names
        }
        for value, place in frame.pointers.items():
            if naming.of_roots.get(value) == place or not (is_numbered and value in names):
                pointers[value] = place
        return Reading(names, pointers)


def _by_loads(request: Request, plan: Plan, places: Mapping[Hashable, int]) -> Matching:
    """The same places, dealt out so that as many of these parts as can be have a load that is allowed."""
    from scipy.optimize import linear_sum_assignment

    labels = places_in(plan, {name: row for row, name in enumerate(places)})
    labels, free = request.without_islands(labels), list(places.values())
    misses = (1 - np.eye(len(free))) / (len(free) + 1)
    for measure in request.problem.measures:
        loads, (lower, upper) = (
            sums_by(labels, measure.weights, len(free) + 1)[:-1, None],
            measure.bounds[:2, free],
        )
        misses += (loads < lower) | (loads > upper)
    return {name: free[column] for name, column in zip(places, linear_sum_assignment(misses)[1])}
