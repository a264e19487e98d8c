"""Solving a request whose names can be matched to its roots and sizes in several ways.

The first reading is tried first. If it fails, the request is solved without its names. That either proves
every reading impossible, or gives a sketch by which the others are put in order.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice

import numpy as np

from glpart._core import settings
from glpart._core.errors import (
    InfeasibleError,
    Interrupted,
    Note,
    NotFoundError,
    counted,
    listing,
    warn,
)
from glpart._core.partition import Partition
from glpart._core.request import Request
from glpart._native.arrays import int32
from glpart._native.clock import Clock, OutOfTimeError
from glpart._request.doubts import doubt
from glpart._request.fitting import Sketch
from glpart._request.named import Readings
from glpart._request.naming import Naming, Reading
from glpart._solvers import advice, rule_proofs
from glpart._solvers.budgets import give_up_work, request_work
from glpart._solvers.run import Run

_SAY_WHICH = "say in fixed which part is meant, by its root or by its place from 0"


@dataclass(eq=False, repr=False)
class Trials:
    """`run_of` takes a request, a clock and a trial's share. An exhaustive method tries every reading."""

    request: Request
    naming: Naming
    clock: Clock
    run_of: Callable[[Request, Clock, float | None], Run]
    is_exhaustive: bool

    def __post_init__(self) -> None:
        is_limited = self.request.problem.rules.most_moved is not None
        self._readings = Readings(self.request, self.naming, self.clock, of_start=is_limited)
        self._first, self._work_before = self.naming.first(), self.clock.work
        # The readings that have failed, in the order of their trials.
        self._proofs: list[tuple[Reading, InfeasibleError]] = []
        self._misses: list[tuple[Reading, NotFoundError]] = []

    def solve(self, effort: float) -> Partition:
        try:
            if self.request.dropped:
                # This proof is about the lightest parts, so it holds whichever are dropped.
                rule_proofs.check_change(self.request)
            result = self._with_least_change(effort) or self._any(effort)
        except OutOfTimeError:
            raise self._not_found("the time limit passed", advice.MORE_TIME) from None
        kept = self.request.kept
        if note := doubt(self.request, self.naming, result.labels if kept is None else result.labels[kept]):
            warn(note, Note)
        return result

    def _any(self, effort: float) -> Partition:
        if not _has_two(self._readings.every(lambda: None)):
            try:
                return self.run_of(self.request, self.clock, None).solve(effort)
            except InfeasibleError as proof:
                raise InfeasibleError(f"{proof}{self._order(self._first)}") from None
        fixed = self.request.problem.rules.fixed
        share = settings.SIDE_SHARE if fixed is not None and doubt(self.request, self.naming, fixed) else 1
        if result := self._trial(self._first, effort, share):
            return result
        sketch, problem = self._sketch, self.request.problem
        limit = self.clock.work + give_up_work(problem) + settings.SIDE_SHARE * settings.GIVE_UP_WORK
        for reading in islice(self._readings.every(lambda: sketch), 1, None):
            goes_on = self.is_exhaustive or (self.clock.deadline is not None and not self._misses)
            if self.clock.work > limit and not goes_on:
                break
            if result := self._trial(reading, effort, settings.SIDE_SHARE):
                return result
        else:
            if not self._misses:
                raise self._impossible(self._proofs[0][1], self._proofs[0][0])
        if self._misses and (share < 1 or self.clock.deadline is not None):
            reading = self._misses[0][0]
            try:
                return self._run(self._readings.as_request(reading), effort, None)
            except NotFoundError as miss:
                self._misses[0] = reading, miss
            except InfeasibleError as proof:
                self._proofs.append((self._misses.pop(0)[0], proof))
        raise self._not_found("the search spent its effort", advice.LONGER)

    def _with_least_change(self, effort: float) -> Partition | None:
        """Where change is the objective, the likeliest readings compete. Of equal ones the first wins."""
        readings = replace(self._readings, of_start=True)
        if not self.request.problem.objective.measures_start or not _has_two(
            readings.every(lambda: None, redrops=False)
        ):
            return None
        found: list[tuple[Partition, Reading]] = []

        def best() -> tuple[Partition, Reading]:
            return min(
                found, key=lambda own: (own[0].deviation * self.request.least, own[0].splits, own[0].moved)
            )

        try:
            with suppress(OutOfTimeError):
                for reading in readings.leading(lambda: self._sketch):
                    if result := self._trial(reading, min(effort, 1), settings.SIDE_SHARE if found else 1):
                        found.append((result, reading))
            with suppress(NotFoundError):
                if found and effort > 1:
                    reading = best()[1]
                    found.insert(0, (self._run(readings.as_request(reading), effort, None), reading))
        except KeyboardInterrupt as stop:
            found[:0] = [(stop.best, self._first)] if isinstance(stop, Interrupted) else []
            raise Interrupted(best()[0]) if found else stop from None
        return best()[0] if found else None

    def _trial(self, reading: Reading, effort: float, share: float) -> Partition | None:
        if any(reading == own for own, _ in (*self._proofs, *self._misses)):
            return None
        self.clock.check(request_work(self.request.problem, self.naming.k))
        try:
            return self._run(self._readings.as_request(reading), effort, share)
        except InfeasibleError as proof:
            self._proofs.append((reading, proof))
        except NotFoundError as miss:
            self._misses.append((reading, miss))
        return None

    def _run(self, request: Request, effort: float, share: float | None) -> Partition:
        """On a clock of its own, so that its budgets do not depend on the trials before it."""
        clock = self.clock.turned_back(self._work_before)
        try:
            return self.run_of(request, clock, share).solve(effort)
        finally:
            self.clock.add(clock.work - self._work_before)

    @cached_property
    def _sketch(self) -> Sketch | None:
        try:
            result: Partition | None = self._run(_nameless(self.request), 0, settings.SIDE_SHARE)
        except InfeasibleError as proof:
            first, own = self._proofs[0] if self._proofs else (None, proof)
            raise self._impossible(own, first) from None
        except NotFoundError as miss:
            result = miss.best
        except Interrupted:
            raise KeyboardInterrupt from None
        return None if result is None else Sketch(self.request, result.labels)

    def _order(self, reading: Reading) -> str:
        """A sentence on which part has which root or size, if a proof may rest on that."""
        rules = self.request.problem.rules
        if (rules.fixed is None and rules.most_moved is None) or len(set(self._readings.kinds)) == 1:
            return ""
        places = "loads" if self.naming.roots is None else "roots"
        return f". In the order of their {places}, the parts here are {listing(reading.names, 20)}"

    def _impossible(self, proof: InfeasibleError, reading: Reading | None) -> InfeasibleError:
        order = "" if reading is None else self._order(reading)
        return InfeasibleError(f"{proof}{order}. No other matching of the names to the parts has a partition")

    def _not_found(self, ending: str, step: str) -> NotFoundError:
        tried = len(self._proofs) + len(self._misses)
        if self.request.dropped:
            choices = f"glpart tried {counted(tried, 'choice')} of the parts to drop"
        else:
            choices = (
                f"The request leaves open which root or size a name goes with, and glpart tried "
                f"{counted(tried, 'matching')}{advice.to_try(_SAY_WHICH)}"
            )
        for _, miss in self._misses[:1]:
            return NotFoundError(f"{miss}. {choices}", miss.best)
        return NotFoundError(
            f"{advice.NOT_FOUND}{ending}{advice.to_try(step)}" + f". {choices}" * bool(tried)
        )


def _has_two(readings: Iterator[Reading]) -> bool:
    return len(list(islice(readings, 2))) == 2


def _nameless(request: Request) -> Request:
    """The easier request in which fixed vertices only stay together, and any weight may move."""
    problem, rules, values = request.problem, request.problem.rules, dict(request.values)
    if rules.fixed is not None:
        bundle = replace(problem, roots=None).bundles()
        names: dict[int, Hashable] = {}
        for keys, own in (
            (rules.fixed, request.part_names or range(problem.k)),
            (rules.ties, values.get("together", ())),
        ):
            if keys is not None:
                names.update(zip(bundle[keys >= 0].tolist(), (own[key] for key in keys[keys >= 0].tolist())))
        values["together"] = [names.get(own) for own in range(int(bundle.max()) + 1)]
        rules = replace(rules, fixed=None, ties=int32(np.where(np.asarray(rules.pinned), bundle, -1)))
    problem = replace(problem, rules=replace(rules, most_moved=None))
    return replace(request, problem=problem, values=values, least=False)
