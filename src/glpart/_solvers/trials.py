"""Solving a request whose names can be matched to its roots and sizes in several ways.

The first reading is tried first. If it fails, the request is solved without its names. That either proves
every reading impossible, or gives a sketch by which the others are put in order.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from glpart._core.errors import (
    InfeasibleError,
    Interrupted,
    Note,
    NotFoundError,
    counted,
    listing,
    warn,
)
from glpart._core.partition import Partition, Plan
from glpart._core.problems.request import Request
from glpart._native.arrays import int32
from glpart._native.clock import Clock, OutOfTimeError
from glpart._request.names.doubts import doubt
from glpart._request.names.fitting import Sketch
from glpart._request.names.readings import Readings
from glpart._request.names.rule import Naming, Reading
from glpart._solvers import advice, rule_proofs
from glpart._solvers.budgets import fixed_work, give_up_work, request_work
from glpart._solvers.run import Run

# The share of the budgets for a reading that is one of several.
_TRIAL_SHARE = 0.2
_NO_OTHER = ". No other matching of the names to the parts has a partition"
_SAY_WHICH = "say in fixed which part is meant, by its root or by its place from 0"


@dataclass(eq=False, repr=False)
class Trials:
    """`run_of` takes a request, a clock and a trial's share."""

    request: Request
    naming: Naming
    clock: Clock
    run_of: Callable[[Request, Clock, float | None], Run]

    def __post_init__(self) -> None:
        is_limited = self.request.problem.rules.most_moved is not None
        self._readings = Readings(self.request, self.naming, self.clock, of_start=is_limited)
        self._first, self._work_before = self.naming.first, self.clock.work
        # For each reading that has failed, whether it is refuted; and the first failure of either kind.
        self._refuted: dict[Hashable, bool] = {}
        self._proof: str | None = None
        self._miss: tuple[Reading, NotFoundError] | None = None

    def solve(self, effort: float) -> Partition:
        try:
            if self.request.dropped:
                # This proof is about the lightest parts, so it holds whichever are dropped.
                rule_proofs.check_change(self.request)
            result = self._with_least_change(effort) or self._any(effort)
        except OutOfTimeError:
            raise self._not_found(*advice.cut_short(self.clock)) from None
        if note := doubt(self.request, self.naming, self.request.without_islands(result.labels)):
            warn(note, Note)
        return result

    def _any(self, effort: float) -> Partition:
        if not self._readings.is_open():
            try:
                return self.run_of(self.request, self.clock, None).solve(effort)
            except InfeasibleError as proof:
                raise InfeasibleError(f"{proof}{self._order(self._first)}") from None
        fixed, has_time = self.request.problem.rules.fixed, self.clock.deadline is not None
        is_doubtful = fixed is not None and doubt(self.request, self.naming, fixed) is not None
        if result := self._trial(self._first, effort, _TRIAL_SHARE if is_doubtful else 1):
            return result
        sketch, are_all_tried = self._sketch, True
        limit = self.clock.work + give_up_work(self.request.problem) + fixed_work(_TRIAL_SHARE)
        for reading in self._readings.every(lambda: sketch):
            # What is left of a time limit goes to a reading that is undecided, if there is one.
            if self.clock.work > limit and (self._miss is not None or not has_time):
                are_all_tried = False
                break
            if reading and (result := self._trial(reading, effort, _TRIAL_SHARE)):
                return result
        if (
            self._miss is not None
            and (is_doubtful or has_time)
            and (result := self._trial(self._miss[0], effort, None))
        ):
            return result
        if are_all_tried and all(self._refuted.values()):
            raise InfeasibleError(f"{self._proof}{_NO_OTHER}")
        raise self._not_found("the search spent its effort", advice.LONGER)

    def _with_least_change(self, effort: float) -> Partition | None:
        """Where change is the objective, the likeliest readings compete. Of equal ones the first wins."""
        readings = replace(self._readings, of_start=True)
        if not self.request.problem.objective.measures_start or not readings.is_open(redrops=False):
            return None
        found: list[tuple[Partition, Reading]] = []

        def best() -> tuple[Partition, Reading]:
            return min(found, key=lambda own: self._rank(own[0]))

        try:
            with suppress(OutOfTimeError):
                for reading in readings.leading(lambda: self._sketch):
                    if result := self._trial(reading, min(effort, 1), _TRIAL_SHARE if found else 1):
                        found.append((result, reading))
            with suppress(NotFoundError):
                if found and effort > 1:
                    reading = best()[1]
                    found.insert(0, (self._run(readings.as_request(reading), effort, None), reading))
        except KeyboardInterrupt as stop:
            found[:0] = [(stop.best, self._first)] if isinstance(stop, Interrupted) else []
            raise Interrupted(best()[0]) if found else stop from None
        return best()[0] if found else None

    def _rank(self, result: Partition) -> tuple[float, list[int], float]:
        levels = zip(result.level_splits, self.request.problem.rules.groupings)
        wished = [splits for splits, own in levels if own.is_wish]
        return result.deviation * self.request.least, wished, result.moved or 0

    def _trial(self, reading: Reading, effort: float, share: float | None) -> Partition | None:
        """A reading that has failed is tried again only without a share, which gives it all that is left."""
        if (key := (reading.names, *reading.pointers.items())) in self._refuted and share is not None:
            return None
        try:
            return self._run(self._readings.as_request(reading), effort, share)
        except InfeasibleError as proof:
            self._refuted[key], self._proof = True, self._proof or f"{proof}{self._order(reading)}"
        except NotFoundError as miss:
            self._refuted[key] = False
            if self._miss is None or (share is None and miss.best is not None):
                self._miss = reading, miss
        self.clock.check(request_work(self.request.problem, self.naming.k))
        return None

    def _run(self, request: Request, effort: float, share: float | None) -> Partition:
        """On a clock of its own, so that its budgets do not depend on the trials before it."""
        clock = self.clock.fork(self._work_before)
        try:
            return self.run_of(request, clock, share).solve(effort)
        finally:
            self.clock.add(clock.work - self._work_before)

    @cached_property
    def _sketch(self) -> Sketch | None:
        try:
            result: Partition | None = self._run(_nameless(self.request, self.naming.fixed), 0, _TRIAL_SHARE)
        except InfeasibleError as proof:
            raise InfeasibleError(f"{self._proof or proof}{_NO_OTHER}") from None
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

    def _not_found(self, ending: str, step: str) -> NotFoundError:
        tried = len(self._refuted)
        if self.request.dropped and not self.request.drops_are_stated:
            choices = f"glpart tried {counted(tried, 'choice')} of the parts to drop"
        else:
            choices = (
                f"The request leaves open which root or size a name goes with, and glpart tried "
                f"{counted(tried, 'matching')}{advice.to_try(_SAY_WHICH)}"
            )
        if self._miss is not None:
            return NotFoundError(f"{self._miss[1]}. {choices}", self._miss[1].best)
        return NotFoundError(
            f"{advice.NOT_FOUND}{ending}{advice.to_try(step)}" + f". {choices}" * bool(tried)
        )


def _nameless(request: Request, fixed: Plan | None) -> Request:
    """The easier request in which vertices with one fixed value only stay together, and any weight may move.

    It goes by the values and not by their places, since a reading may give two of them the same.
    """
    problem, rules, values = request.problem, request.problem.rules, dict(request.values)
    if fixed is not None:
        labels = request.without_islands(fixed.labels)
        bundle = replace(problem, roots=None, rules=replace(rules, fixed=labels)).bundles()
        names: dict[int, Hashable] = {}
        for keys, own in (labels, fixed.names), (rules.ties, values.get("together", ())):
            if keys is not None:
                names.update(zip(bundle[keys >= 0].tolist(), (own[key] for key in keys[keys >= 0].tolist())))
        values["together"] = [names.get(own) for own in range(int(bundle.max()) + 1)]
        rules = replace(rules, fixed=None, ties=int32(np.where(np.asarray(rules.pinned), bundle, -1)))
    problem = replace(problem, rules=replace(rules, most_moved=None))
    return replace(request, problem=problem, values=values, least=False)
