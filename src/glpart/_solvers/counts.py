"""As many parts as can be found, or as few.

Carving gives parts at once, and gains more in linear time. It cannot meet narrow ranges, draws large parts
poorly and proves nothing. In those cases it takes turns with plain requests for some number of parts.
"""

import math
import time
from bisect import bisect_left
from collections.abc import Iterator
from itertools import count, cycle

import numpy as np

from glpart._core.errors import InfeasibleError
from glpart._core.problems.problem import Answer
from glpart._core.problems.request import Count
from glpart._native.arrays import Array, int32
from glpart._native.traversal import last_starts
from glpart._solvers import proofs
from glpart._solvers.auto import Finder, suits_exact
from glpart._solvers.budgets import Turns, effort_work, give_up_work, has_small_parts, pass_work, request_work
from glpart._solvers.search import Carving

# The share of the work before giving up that each way of gaining parts gets by default, and the share of that
# for one step of carving and for shortening the borders.
GAINING_SHARE, STEP_SHARE, TIDYING_SHARE = 0.2, 0.02, 0.2
# The share of the budgets for a plain request, which it gets again for each failure, and the most.
TRY_SHARE, MOST_TRY_SHARE = 0.02, 0.2
# The share of the parts that is given up at first where that many are not found.
BACKING_OFF = 0.02
# A demand's own sketch is first tried with this share of the parts that carving took beyond the bound.
ROOM_FOR_SKETCH = 0.3
# The demands may hold for only one number of parts, so at least this many are tried.
LEAST_TRIES = 8
# The share of a time limit that is for gaining parts, where the objective is the cut and where it is another.
GAINING_TIME, GAINING_TIME_BESIDE_OBJECTIVE = 0.8, 0.25
# The effort that smooths the ragged borders of tightly packed loads.
SMOOTHING_EFFORT = 0.2


class Counter:
    """A *place* is an index among the candidates, so a lower one is a better number of parts."""

    def __init__(self, first: Finder, wanted: Count) -> None:
        self._first, self._wanted, self._candidates = first, wanted, wanted.candidates
        self._problem, self._clock, self._seeds = first.request.problem, first.clock, count(first.seed)
        # The best valid parts with their place, or else the last attempt; and whether carving drew them.
        self._best: Answer | None = None
        self._reached, self._is_carved = len(self._candidates), False
        # The default work for each way of gaining parts.
        self._work = give_up_work(self._problem, GAINING_SHARE)
        self._failures: dict[int, int] = {}
        # The places that no further try can reach. The proof is None if it rests on which parts are dropped.
        self._proofs: dict[int, InfeasibleError | None] = {}

    def finder(self) -> Finder:
        """One that goes on from the best parts so far."""
        if self._best is None:
            return self._first
        request = self._wanted.request_for(int(self._best.labels.max()) + 1)
        start = self._first.start
        is_repair = start is not None and start.max() == self._best.labels.max()
        finder = self._first.for_another(request, start if is_repair else None, 1, self._first.seed)
        finder.adopt(self._best)
        return finder

    def run(self, effort: float) -> float:
        """Returns the effort left for the objective. More effort takes the same steps, and then more."""
        proofs.check_count(self._first.request, self._wanted)
        self._carving = Carving(self._problem, self._wanted.limits, floors=self._wanted.word == "most")
        self._find_any()
        if not self._is_solved:
            return effort
        if self._is_carved and self._carving.is_exact and self._can_carve and self._first.start is None:
            return effort
        spent = self._gain(effort)
        if not self._problem.objective.is_ragged:
            self._tidy()
        if not self._problem.objective.is_cut:
            return effort
        left = max(effort / max(spent, 1), min(effort, 1)) if math.isfinite(effort) else effort
        if self._first.start is None and pass_work(self._problem.size) <= effort_work(0):
            left += min(effort, 1) * SMOOTHING_EFFORT
        return left

    def _gain(self, effort: float) -> float:
        """Returns the effort spent. With time to use up, it goes on as long again as its last gain took."""
        began, work, deadline = time.monotonic(), self._clock.work, self._clock.deadline
        share = GAINING_TIME if self._problem.objective.is_cut else GAINING_TIME_BESIDE_OBJECTIVE
        seconds = math.inf if deadline is None else max(share * (deadline - began), 1e-9)
        budgets, spent = self._strategies(), 0.0
        default = sum(budgets.values()) if self._first.method != "exact" else math.inf
        turns, goes_on = Turns(budgets), effort == math.inf or (deadline is not None and effort >= 1)
        effort = 1 if effort == math.inf and deadline is None else effort
        while self._open_places() and spent < effort and (late := (time.monotonic() - began) / seconds) < 1:
            self._clock.report(f"{self._candidates[self._reached]:,} parts", late or spent / effort)
            turn, before, reached = turns.waiting()[0], self._clock.work, self._reached
            next(turn)
            turns.charge(turn, self._clock.work - before)
            spent = (self._clock.work - work) / default
            if goes_on and self._reached < reached:
                effort = max(effort, 2 * spent)
        return spent

    @property
    def _is_solved(self) -> bool:
        return self._reached < len(self._candidates)

    @property
    def _can_carve(self) -> bool:
        """A tolerance moves the ranges with the number of parts, and carving knows no rules."""
        has_tolerance = any(rule.has_tolerance for rule in self._first.request.rules)
        return not has_tolerance and not self._problem.rules.bind

    @property
    def _goes_on(self) -> bool:
        """Whether mended parts are better than fresh ones. Large ones are rounder if drawn afresh."""
        return has_small_parts(self._problem) or bool(self._problem.rules.demands)

    def _open_places(self) -> bool:
        return sum(place < self._reached for place in self._proofs) < self._reached

    def _place(self, labels: Array) -> int:
        """That of the best candidate that is no better than these parts' number."""
        sign = -1 if self._wanted.word == "most" else 1
        return bisect_left(self._candidates, sign * (int(labels.max()) + 1), key=lambda k: sign * k)

    def _find_any(self) -> None:
        start, clock = self._first.start, self._clock
        if start is not None and int(start.max()) + 1 in self._candidates:
            self._try(self._place(start), start)
        if self._is_solved:
            return
        clock.report("first parts", 0)
        if self._carving.has_other_limits:
            proofs.check_count_bottlenecks(self._first.request, self._wanted)
        carver = self._carving.first_regions(start, next(self._seeds), clock)
        if self._first.method != "exact":
            try:
                carver.mend(STEP_SHARE * self._work)
            finally:
                self._best = self._answer(carver.labels())
            k, labels = carver.count(), self._best.labels
            if k in self._candidates and not self._wanted.request_for(k).problem.miss(labels).invalid:
                self._reached, self._is_carved = self._place(labels), True
                return
        limit = clock.work + max(give_up_work(self._problem), effort_work(0))
        first, rules = self._place(carver.labels()), self._problem.rules
        least_tries = min(LEAST_TRIES, len(self._candidates)) * bool(rules.demands)
        if self._wanted.word == "fewest" and (sketch := rules.sketch(self._problem.n, clock)) is not None:
            first = min(max(self._place(sketch), int(first * ROOM_FOR_SKETCH)), len(self._candidates) - 1)
            self._try(first, sketch)
            first += 1
        for place in self._backing_off(min(first, len(self._candidates) - 1)):
            if place not in self._proofs and not self._is_solved:
                self._try(place, self._best.labels if self._best is not None and self._goes_on else None)
            if len(self._proofs) == len(self._candidates):
                self._prove_impossible()
                return
            is_spent = clock.work > limit and len(self._failures) >= least_tries
            if self._is_solved or (is_spent and clock.deadline is None and self._first.method != "exact"):
                return

    def _backing_off(self, place: int) -> Iterator[int]:
        """From this place to the middle one, whose loads have most room; then that and another in turn."""
        middle, step = len(self._candidates) // 2, 1 + int(BACKING_OFF * self._candidates[place])
        while place < middle:
            yield place
            place, step = place + step, 2 * step
        for other in cycle(sorted(range(len(self._candidates)), key=lambda other: abs(other - middle))):
            yield from (middle, other)

    def _strategies(self) -> dict[Iterator[None], float]:
        """Those that suit the request, each with its default work."""
        carves = self._can_carve and self._first.method != "exact"
        strategies: dict[Iterator[None], float] = {self._carve(): self._work} if carves else {}
        if (
            not carves
            # Carving empties a region by degrees, which a minimum forbids.
            or (self._carving.has_other_limits and not (self._is_carved and self._wanted.word == "most"))
            or not has_small_parts(self._problem)
            or suits_exact(self._problem)
        ):
            strategies[self._climb()] = effort_work(self._work)
        return strategies

    def _carve(self) -> Iterator[None]:
        while self._best is not None:
            carver, reached = (
                self._carving.carver(self._best.labels, next(self._seeds), self._clock),
                self._reached,
            )
            while reached == self._reached:
                try:
                    carver.improve(STEP_SHARE * self._work, self._candidates[0], True)
                finally:
                    if carver.count() != self._candidates[reached]:
                        self._best, self._is_carved = self._answer(carver.labels()), True
                        self._reached = reached = self._place(self._best.labels)
                yield

    def _climb(self) -> Iterator[None]:
        """Halfway to the nearest k that has failed, or else one part further."""
        while self._best is not None:
            failed = max((place for place in self._failures if place < self._reached), default=-1)
            place = (failed + self._reached) // 2
            while place in self._proofs:
                place -= 1
            is_near = self._goes_on or self._failures.get(place, 0) % 2
            self._try(place, self._best.labels if is_near else None)
            yield

    def _try(self, place: int, start: Array | None) -> None:
        """Ask for this number of parts, from parts of about that number if there are any."""
        k, failures = self._candidates[place], self._failures.get(place, 0)
        self._clock.check(request_work(self._problem, k))
        share = min(TRY_SHARE * (1 + failures), MOST_TRY_SHARE)
        near = None if start is None else _with_parts(start, k)
        if self._problem.rules.most_moved is not None:
            near = self._first.start
        finder = self._first.for_another(self._wanted.request_for(k), near, share, next(self._seeds))
        try:
            finder.find()
        except InfeasibleError as proof:
            self._proofs[place] = proof
        if not finder.solved and finder.method == "exact":
            self._proofs.setdefault(place, None)
        self._failures[place] = failures + 1
        if finder.solved:
            self._best, self._reached, self._is_carved = finder.best, place, False
        elif not self._is_solved:
            self._best = finder.best or self._best

    def _tidy(self) -> None:
        """Shorten the borders of carved parts. Large ones are better drawn afresh, if that succeeds."""
        self._clock.report("borders", 0)
        if self._is_carved and not has_small_parts(self._problem) and self._first.start is None:
            self._try(self._reached, None)
        if self._is_carved and self._best is not None and self._can_carve:
            carver = self._carving.carver(self._best.labels, next(self._seeds), self._clock)
            try:
                carver.improve(TIDYING_SHARE * self._work, 0, False)
            finally:
                self._best = self._answer(carver.labels())

    def _answer(self, labels: Array) -> Answer:
        problem = self._problem
        roots = None if problem.symmetric else last_starts(problem.incoming, labels, int(labels.max()) + 1)
        return Answer(labels, roots, "search")

    def _prove_impossible(self) -> None:
        if None in self._proofs.values():
            return
        place, request = max(self._proofs), self._first.request
        reason = str(self._proofs[place]).partition(": ")[2]
        raise proofs.infeasible_shape(
            request, f"no number of parts meets the bounds. For k = {self._candidates[place]}: {reason}"
        )


def _with_parts(labels: Array, k: int) -> Array:
    """The labels without their smallest parts, if there are more than k."""
    sizes = np.bincount(labels + 1)[1:]
    kept = np.sort(np.argsort(-sizes, kind="stable")[:k])
    number = np.full(len(sizes) + 1, -1)
    number[kept] = np.arange(len(kept))
    return int32(number[labels])
