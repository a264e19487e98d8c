"""The series of tasks that finds several plans.

Each task must differ from the plans that were kept when it was made. Several are made before the result of
the first is looked at, so they can run side by side. Their number follows from the results alone, and those
are looked at in order, so the plans are the same on any executor or none.
"""

from __future__ import annotations

import math
from collections import deque
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from glpart._core.errors import GlpartError, Interrupted, NotFoundError, counted, warn
from glpart._core.partition import Partition
from glpart._core.problems.request import Request
from glpart._core.problems.rivals import Rivals
from glpart._native.arrays import int32
from glpart._native.clock import Clock, OutOfTimeError
from glpart._solvers import advice
from glpart._solvers.alternatives.executors import Pending, runner_for
from glpart._solvers.alternatives.task import Failure, Found, Job, Task
from glpart._solvers.call import Call
from glpart._solvers.numbering import numbers_like

# After so many tasks in a row that could not get away from their rivals, no more are made.
_FAILURES = 3
# Tasks that are hemmed in by the same rivals often find the same plan. So with each new plan, one more task
# may wait at once only if it differs so many times as much as it must, and otherwise this share of one.
_ROOMY, _CAUTIOUS_WIDENING = 1.15, 0.25
# If the worst plan costs so many times as much as the best, it gets one more task.
_LAGGING = Fraction(107, 100)
# The share of a time limit that is dealt out, since a task takes a moment to end and to report.
_TIME_DEALT = 0.95


@dataclass(eq=False, repr=False)
class Series:
    call: Call
    clock: Clock
    count: int
    differ: Fraction
    executor: Any

    def __post_init__(self) -> None:
        self._request = self.call.read(self.call.options, self.clock)[0]
        self._job = Job(self.call, Rivals.of(self._request.problem.weights, self.differ))
        self._kept: list[Found] = []
        # Each task that has not been looked at, with the plans that it knew.
        self._waiting: deque[tuple[Pending, list[Found]]] = deque()
        # The tasks that may wait at once. Their number halves when two come out alike.
        self._width, self._made, self._failures = 1.0, 0, 0
        # The shares of the time that a task gets. They double whenever that was too little for a plan.
        self._time_shares = 1
        self._error: GlpartError | None = None

    def plans(self) -> tuple[Partition, ...]:
        obstacle = _obstacle(self._request, self.differ)
        wanted = 1 if obstacle else self.count
        try:
            with closing(runner_for(self.executor, self._job, self.clock)) as runner:
                self._runner = runner
                with suppress(OutOfTimeError):
                    self._run(wanted)
                    self._better_the_worst()
                self._take_what_is_done()
        except KeyboardInterrupt as stop:
            self._take_what_is_done()
            if not self._kept:
                raise stop from None
            raise Interrupted(*self._result()) from None
        if not self._kept:
            ending, step = advice.cut_short(self.clock)
            raise self._error or NotFoundError(advice.NOT_FOUND + ending + advice.to_try(step))
        plans = self._result()
        if len(plans) < self.count:
            warn(self._shortfall(obstacle))
        return plans

    def _run(self, wanted: int) -> None:
        while len(self._kept) < wanted and self._failures < _FAILURES:
            self.clock.check()
            while len(self._waiting) < (width := min(int(self._width), wanted - len(self._kept))):
                pending = self._runner.submit(
                    self._task(self._kept, wanted - len(self._kept)), is_alone=width == 1
                )
                self._waiting.append((pending, self._kept.copy()))
            self.clock.begin("plan", len(self._kept), wanted)
            outcome = self._waiting[0][0].result()
            self._look_at(outcome, self._waiting.popleft()[1])

    def _better_the_worst(self) -> None:
        ranked = sorted(self._kept, key=lambda own: own.rank)
        if len(ranked) < 2 or Fraction(ranked[-1].plan.cost) <= _LAGGING * Fraction(ranked[0].plan.cost):
            return
        self.clock.check()
        *others, worst = ranked
        task = self._task(others, 1)._replace(draft=worst.labels)
        new = self._runner.submit(task, is_alone=True).result()
        if (
            isinstance(new, Found)
            and new.rank < worst.rank
            and not self._rivals(others).near(int32(new.labels))
        ):
            self._kept = [*others, new]

    def _rivals(self, plans: list[Found]) -> Rivals:
        return replace(self._job.rivals, plans=tuple(int32(own.labels) for own in plans))

    def _task(self, rivals: list[Found], missing: int) -> Task:
        """The first is the plain call, so no plan of `partition` with this seed is better than the best."""
        seed, effort, seconds = self.call.seed, self.call.effort, self.clock.seconds_left
        if self._made:
            seed = int(np.random.default_rng([seed, self._made]).integers(2**31))
        if seconds is not None:
            if self._kept or not self._made:
                rounds = math.ceil(missing / min(int(self._width), self._runner.lanes))
                seconds *= _TIME_DEALT * min(1, self._time_shares / rounds)
            else:
                # One plan is worth all the time, but if it comes early, the others get the rest.
                effort = min(effort, 1)
        self._made += 1
        return Task(seed, effort, seconds, tuple(own.labels for own in rivals))

    def _look_at(self, outcome: Found | Failure, known: list[Found]) -> None:
        if isinstance(outcome, Failure):
            if not self._kept and not outcome.was_cut_short:
                raise outcome.error
            self._error = outcome.error
            self._count_failure(outcome)
            return
        rivals, labels = self._rivals(self._kept), int32(outcome.labels)
        alike = [self._kept[place] for place in rivals.near(labels)]
        if not alike:
            is_roomy = self._kept and not rivals.widened(_ROOMY).near(labels)
            self._width, self._failures = self._width + (1 if is_roomy else _CAUTIOUS_WIDENING), 0
            self._kept.append(outcome)
            return
        self._width = max(1, self._width / 2)
        if any(own is other for own in alike for other in known):
            self._count_failure(outcome)
        if len(alike) == 1 and outcome.rank < alike[0].rank:
            self._kept = [outcome if own is alike[0] else own for own in self._kept]

    def _count_failure(self, outcome: Found | Failure) -> None:
        if outcome.was_cut_short:
            self._time_shares = min(2 * self._time_shares, self.count)
        else:
            self._failures += 1

    def _take_what_is_done(self) -> None:
        """Once there is no time to wait, the order no longer matters."""
        for pending, known in self._waiting:
            if isinstance(outcome := pending.if_done(), Found) and len(self._kept) < self.count:
                self._look_at(outcome, known)
        self._waiting.clear()

    def _result(self) -> tuple[Partition, ...]:
        ranked, plans = sorted(self._kept, key=lambda own: own.rank), []
        best = int32(ranked[0].labels)
        for own in ranked:
            order = numbers_like(int32(own.labels), best, self._job.rivals.weights, own.kinds)
            plans.append(replace(own.plan._renumbered(order), _vertices=self.call.graph.vertices))
            for message, category in own.warnings.items():
                warn(message, category)
        return tuple(plans)

    def _shortfall(self, obstacle: str) -> str:
        found = f"only {len(self._kept):,} of the {counted(self.count, 'plan')} asked for"
        found += " was found" if len(self._kept) == 1 else " were found"
        if obstacle:
            return f"{found}, because {obstacle}"
        if self.clock.has_run_out:
            ending, step = advice.cut_short(self.clock)
            return f"{found}: {ending}{advice.to_try(step)}"
        steps = "ask for less with differ (--differ)" * bool(self.differ), "loosen the request"
        amount = f" by {float(self.differ * 100):g}%" * bool(self.differ)
        return (
            f"{found}: the search found no other that differs{amount}{advice.to_try(*steps, 'raise effort')}"
        )


def _obstacle(request: Request, differ: Fraction) -> str:
    """Why no two plans can differ so much, if that is plain to see. Some matching keeps one part in k."""
    problem, count = request.problem, request.count
    k = problem.k if count is None else max(count.candidates, default=1)
    if k == 1:
        return "there is only one plan with one part"
    if differ > 1 - Fraction(1, k):
        return f"plans of {k:,} parts cannot differ by more than {1 - 1 / k:.1%}"
    moved, origins = problem.rules.most_moved, problem.rules.origins
    if moved is not None and origins is not None:
        most = 2 * moved + problem.total - int(origins.amounts.sum())
        if differ * problem.total > most:
            return (
                f"plans within max_change of the start cannot differ by more than {most / problem.total:.1%}"
            )
    return ""
