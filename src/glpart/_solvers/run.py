"""One call of `partition`: find valid parts, make them as many or as even as asked, and improve them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from glpart._core.errors import Interrupted, NotFoundError
from glpart._core.partition import Partition
from glpart._core.problem import Answer
from glpart._core.request import Request, fresh_names
from glpart._native.arrays import Array
from glpart._native.clock import Clock, OutOfTimeError
from glpart._request.verification import certify
from glpart._solvers import counts, exact, least
from glpart._solvers.auto import Finder, suits_exact
from glpart._solvers.numbering import numbered_like
from glpart._solvers.proofs import LEAST_ADVICE

if TYPE_CHECKING:
    from glpart.reference import Step

_FAULTS_SHOWN = 3


@dataclass
class Run:
    request: Request
    method: str
    seed: int
    clock: Clock
    start: Array | None = None
    trace: Callable[[Step], object] | None = None

    def __post_init__(self) -> None:
        # Whatever stops the run, this has the best answer so far.
        self._finder = Finder(self.request, self.method, self.seed, self.clock, self.start, self.trace)

    def solve(self, effort: float) -> Partition:
        try:
            self._find()
            ending = self._finder.ending
            if self._finder.solved:
                self._finder.improve(effort)
        except OutOfTimeError:
            ending = "the time limit passed"
        except KeyboardInterrupt:
            if (answer := self._finder.best) is None or not self._finder.solved:
                raise
            raise Interrupted(self._certified(answer)[0]) from None
        message = f"no partition was found, though one may exist: {ending}"
        advice = "" if self.request.least else f". {LEAST_ADVICE}"
        if (answer := self._finder.best) is None:
            raise NotFoundError(message + advice)
        result, faults = self._certified(answer)
        if not faults:
            return result
        problem = self._finder.request.problem
        miss = (
            ""
            if problem.balances
            else f" by {self.request.amount(problem.miss(answer.labels).invalid)} in all"
        )
        worst = "; ".join(faults if len(faults) <= _FAULTS_SHOWN else [*faults[:_FAULTS_SHOWN], "..."])
        message += f". The best attempt is connected, but off{miss}: {worst}"
        if suits_exact(problem) and not exact.available():
            message += ". The graph is small enough for OR-Tools to decide: install glpart's extra 'exact'"
        raise NotFoundError(message + advice, result)

    def _find(self) -> None:
        if self.request.count is not None:
            for finder in counts.better_and_better(self._finder, self.request.count):
                self._finder = finder
        elif self.request.least:
            self._finder = least.first_finder(self._finder)
            self._finder.find()
        else:
            self._finder.find()
        if self.request.least and self._finder.solved:
            least.even_out(self._finder)
        elif self.request.capped and self._finder.solved:
            self._finder.try_to_keep_capacities()

    def _certified(self, answer: Answer) -> tuple[Partition, list[str]]:
        request, names = self.request, self.request.part_names
        if request.count is not None:
            k = self._finder.request.problem.k
            names = (*names, *fresh_names(names, k))[:k] if names else ()
            request = replace(request.count.request_for(k), count=request.count, part_names=names)
        if self.request.least and self._finder.solved:
            # Lowering the objective may have opened moves that the finder's narrowed ranges forbid.
            answer = least.levelled(request.problem, answer)
        if self.start is not None and request.problem.roots is None:
            answer = numbered_like(request.problem, answer, self.start)
        return certify(request, *answer)
