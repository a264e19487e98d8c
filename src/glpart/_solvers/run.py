"""One call of `partition`: find valid parts, make them as many or as even as asked, and improve them."""

from __future__ import annotations

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from glpart._core.errors import InfeasibleError, Interrupted, NotFoundError
from glpart._core.partition import Partition
from glpart._core.problems.problem import Answer
from glpart._core.problems.request import Request, fresh_names
from glpart._native.arrays import Array, int32
from glpart._native.clock import Clock, OutOfTimeError
from glpart._request.verification import certify
from glpart._solvers import advice, exact
from glpart._solvers.auto import Finder, suits_exact
from glpart._solvers.numbering import numbered_like_start
from glpart._solvers.reduction import Reduction

if TYPE_CHECKING:
    from glpart._core.problems.rivals import Rivals
    from glpart.reference import Step

_FAULTS_SHOWN = 3
# What the search for the parts' best roots gets when the time limit has passed.
_ROOT_SECONDS = 0.25
# The share of a time limit that the last levelling or straightening may take, even when the limit has passed.
_OVERTIME_SHARE = 0.05


@dataclass(eq=False, repr=False)
class Run:
    """A `trial` is one of several. It gets that share of the budgets, and half the time to find parts.

    It tries to differ from the `rivals`, but its result is valid whether or not it does. If the labels of a
    `draft` are valid, it goes on from those.
    """

    request: Request
    clock: Clock
    trial: float | None
    method: str
    seed: int
    trace: Callable[[Step], object] | None = None
    rivals: Rivals | None = None
    draft: Array | None = None

    def __post_init__(self) -> None:
        self._reduction = Reduction(self.request)
        reduced = self._reduction.request
        # Whatever stops the run, this has the best answer so far.
        self._finder = Finder(
            reduced, self.method, self.seed, self.clock, reduced.start, self.trace, self.trial or 1
        )
        self._began = time.monotonic()

    def solve(self, effort: float) -> Partition:
        timed_out = False
        try:
            effort = self._find(effort)
            if self._finder.solved:
                self._finder.improve(effort)
        except InfeasibleError as proof:
            raise InfeasibleError(f"{proof}{advice.on_contraction(self.request)}") from None
        except OutOfTimeError:
            timed_out = True
        except KeyboardInterrupt:
            raise self._interruption() from None
        if (answer := self._finder.best) is None:
            ending, step = self._ending(timed_out)
            raise NotFoundError(
                advice.NOT_FOUND + ending + advice.to_try(step, *advice.for_rules(self.request))
            )
        try:
            result, faults = self._certified(answer)
        except KeyboardInterrupt:
            raise self._interruption() from None
        if faults:
            raise NotFoundError(self._near_miss(answer, faults, timed_out), result)
        return result

    @property
    def _end(self) -> float | None:
        """When the time is or was up."""
        return time.monotonic() if self.clock.was_stopped else self.clock.deadline

    @property
    def _overtime(self) -> float | None:
        return None if (end := self._end) is None else _OVERTIME_SHARE * (end - self._began)

    def _interruption(self) -> KeyboardInterrupt:
        if (answer := self._finder.best) is None or not self._finder.solved:
            return KeyboardInterrupt()
        return Interrupted(self._certified(answer, in_time=False)[0])

    def _find(self, effort: float) -> float:
        """Returns the effort that is left for the objective."""
        if (count := self._finder.request.count) is not None:
            from glpart._solvers.counts import Counter

            counter = Counter(self._finder, count)
            try:
                effort = counter.run(effort)
            finally:
                self._finder = counter.finder()
        elif self.request.least:
            from glpart._solvers import least

            self._finder = least.first_finder(self._finder)
            self._find_valid()
        else:
            self._find_valid()
        if self.rivals is not None and self._finder.solved:
            self._finder.depart(self._reduction.reduced(self.rivals), effort)
        if self.request.least and self._finder.solved:
            from glpart._solvers import least

            least.even_out(self._finder)
        elif self.request.capped and self._finder.solved:
            self._finder.try_to_keep_capacities()
        return effort

    def _find_valid(self) -> None:
        if self.draft is not None and (answer := self._reduction.answer_for(self.draft)) is not None:
            self._finder.adopt(answer)
            return
        deadline = self.clock.deadline
        spared = 0 if deadline is None or self.trial is None else max(0, deadline - time.monotonic()) / 2
        self.clock.postpone(-spared)
        self._finder.find()
        self.clock.postpone(spared)
        if self.trial is None:
            self._finder.search_until_deadline()

    def _ending(self, timed_out: bool) -> tuple[str, str]:
        """Why there is no valid partition, and what would let the run go on."""
        if timed_out:
            return advice.cut_short(self.clock)
        if self.method in ("auto", "search", "exact"):
            return "the search spent its effort", advice.LONGER
        return f"{self.method!r} bounds loads from above only", "use the method 'auto', which searches too"

    def _near_miss(self, answer: Answer, faults: list[str], timed_out: bool) -> str:
        request, (ending, step) = self._finder.request, self._ending(timed_out)
        problem = request.problem
        miss = (
            ""
            if problem.balances or problem.rules.bind
            else f" by {request.amount(problem.miss(answer.labels).invalid)} in all"
        )
        worst = "; ".join(faults if len(faults) <= _FAULTS_SHOWN else [*faults[:_FAULTS_SHOWN], "..."])
        message = f"{advice.NOT_FOUND}{ending}. The best attempt is connected, but off{miss}: {worst}"
        if self.method == "auto" and suits_exact(problem) and not exact.available():
            message += ". The graph is small enough for OR-Tools to decide: install glpart's extra 'exact'"
        if self.method not in ("auto", "search", "exact"):
            return message + advice.to_try(step)
        return message + advice.to_try(
            step,
            *advice.for_rules(request, answer.labels),
            *advice.for_bridges(request),
            *advice.for_misses(request, answer.labels),
        )

    def _certified(self, answer: Answer, *, in_time: bool = True) -> tuple[Partition, list[str]]:
        self.clock.report("checking", 1)
        request, reduced, names = self.request, self._reduction.request, self.request.part_names
        if request.count is not None and reduced.count is not None:
            k = self._finder.request.problem.k
            names = (*names, *fresh_names(names, k))[:k] if names else ()
            own = request.count.request_for(k)
            kept = {name: getattr(request, name) for name in ("count", "keeps_start", "old_plan")}
            request = replace(own, part_names=names, **kept)
            reduced = reduced.count.request_for(k)
        if request.least and self._finder.solved:
            from glpart._solvers import least

            rivals = self._finder.request.problem.rules.rivals
            # Lowering the objective may have opened moves that the finder's narrowed ranges forbid.
            with suppress(OutOfTimeError):
                answer = least.levelled(
                    reduced.problem.with_rules(rivals=rivals), answer, Clock(self._overtime)
                )
        answer = self._reduction.expanded(numbered_like_start(reduced.problem, answer))
        deadline = self._end
        left = (
            None if deadline is None else max(deadline - time.monotonic(), self._overtime or 0, _ROOT_SECONDS)
        )
        return certify(request, self._straightened(request, answer) if in_time else answer, Clock(left))

    def _straightened(self, request: Request, answer: Answer) -> Answer:
        """Where short borders between cells are all that is asked for, they are made straight as well."""
        problem, squares = request.problem.with_rules(rivals=self.rivals), request.graph.kind.squares
        is_free = request.start is None and problem.objective.is_cut and self.method in ("auto", "search")
        if not len(squares) or not is_free or not self._finder.solved:
            return answer
        from glpart._solvers import straight

        squares = request.without_islands(squares)
        labels = straight.straightened(problem, int32(answer.labels), squares, Clock(self._overtime))
        return Answer(labels, problem.roots, answer.method)
