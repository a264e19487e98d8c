"""Running a method to its end, and the order in which `auto` tries them."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from glpart._core.errors import ConditionError, InfeasibleError, InputError, NotFoundError
from glpart._core.partition import Partition
from glpart._core.problem import Answer
from glpart._core.request import Request
from glpart._native.arrays import Array
from glpart._native.clock import Clock, OutOfTimeError
from glpart._request.verification import certify
from glpart._solvers import exact, proofs
from glpart._solvers.numbering import numbered_like
from glpart._solvers.search.schedule import Search
from glpart._solvers.theorem.methods import Theorems

if TYPE_CHECKING:
    from glpart.reference import Step

# `auto` tries the exact model up to this many vertices times parts, for this many deterministic seconds.
_EXACT_SIZE, _EXACT_EFFORT = 3000, 10.0
_FAULTS_SHOWN = 3


@dataclass
class Run:
    """One call of `partition`. A method returns valid labels if it can, else its best or None."""

    request: Request
    seed: int
    clock: Clock
    start: Array | None = None
    trace: Callable[[Step], object] | None = None
    _search: Search | None = None

    def solve(self, method: str) -> Partition:
        methods: dict[str, Callable[[], Answer | None]] = {
            "auto": self._auto,
            "search": self._search_alone,
            "exact": self._exact,
            "guaranteed": lambda: self._theorems.guaranteed(),
            "dag": lambda: self._theorems.dag(),
            "cascade": lambda: self._theorems.cascade(),
            "reference": lambda: self._theorems.reference(self.trace),
        }
        try:
            answer = methods[method]()
            ending = (
                "the search spent its effort" if self._search else f"{method!r} bounds loads from above only"
            )
        except OutOfTimeError:
            answer, ending = self._searched(), "the time limit passed"
        message = f"no partition was found, though one may exist: {ending}"
        if answer is None:
            raise NotFoundError(message)
        if self.start is not None and self.request.problem.roots is None:
            answer = numbered_like(self.request.problem, answer, self.start)
        result, faults = certify(self.request, *answer)
        if faults:
            miss = self.request.amount(self.request.problem.miss(answer.labels).invalid)
            worst = "; ".join(faults if len(faults) <= _FAULTS_SHOWN else [*faults[:_FAULTS_SHOWN], "..."])
            message += f". The best attempt is connected, but off by {miss} in all: {worst}"
            if self._suits_exact and not exact.available():
                message += (
                    ". The graph is small enough for OR-Tools to decide: install glpart's extra 'exact'"
                )
            raise NotFoundError(message, result)
        return result

    @property
    def _suits_exact(self) -> bool:
        return self.request.problem.n * self.request.problem.k <= _EXACT_SIZE

    @cached_property
    def _theorems(self) -> Theorems:
        return Theorems(self.request, self.seed, self.clock)

    def _auto(self) -> Answer | None:
        problem = self.request.problem
        if problem.roots is not None and self.start is None:
            with suppress(ConditionError):
                answer = self._theorems.dag()
                miss = problem.miss(answer.labels)
                if not miss.invalid:
                    return self._polished(answer) if miss.off_target else answer
        search = self._begin_search(hurried=True)
        # Where the theorem applies it is often quicker than a long search, so the search is split around it.
        if not search.solved:
            with suppress(ConditionError):
                answer = self._theorems.guaranteed()
                if not problem.miss(answer.labels).invalid:
                    return self._polished(answer)
            search.persist()
        if not search.solved and self._suits_exact and exact.available():
            with suppress(exact.UndecidedError):
                return self._polished(self._decide(_EXACT_EFFORT))
        return self._end_search(search)

    def _search_alone(self) -> Answer | None:
        search = self._begin_search(hurried=False)
        if not search.solved:
            search.persist()
        return self._end_search(search)

    def _exact(self) -> Answer:
        if not exact.available():
            advice = "run `pip install ortools`, or install glpart with its extra 'exact'"
            raise InputError(f"the method 'exact' needs OR-Tools: {advice}")
        proofs.check_totals(self.request)
        proofs.check_components(self.request, self.clock)
        proofs.check_bottlenecks(self.request)
        return self._decide(None)

    def _decide(self, effort: float | None) -> Answer:
        problem = self.request.problem
        if (size := problem.size * problem.k) > exact.MAX_SIZE:
            raise InputError(
                f"the method 'exact' takes (vertices + arcs) * k up to {exact.MAX_SIZE:,}, not {size:,}"
            )
        self.clock.report("exact", 0)
        if (labels := exact.solve(problem, self.seed, self.clock, effort)) is None:
            raise InfeasibleError("no partition exists: an exhaustive search with CP-SAT ruled out every one")
        return Answer(
            labels, problem.natural_roots(labels) if problem.roots is None else problem.roots, "exact"
        )

    def _begin_search(self, hurried: bool) -> Search:
        """The cheap proofs, and the quick attempts."""
        proofs.check_totals(self.request)
        proofs.check_components(self.request, self.clock)
        self.clock.report("search", 0)
        self._search = search = Search(
            self.request.problem, self.seed, self.clock, self.start, hurried=hurried
        )
        search.begin()
        if not search.solved:
            proofs.check_bottlenecks(self.request)
        return search

    def _end_search(self, search: Search) -> Answer | None:
        if not search.solved and self.clock.deadline is not None:
            search.persist(endless=True)
        if search.solved:
            search.polish()
        return self._searched()

    def _searched(self) -> Answer | None:
        best = self._search and self._search.best
        return Answer(best.labels, best.roots, "search") if best else None

    def _polished(self, answer: Answer) -> Answer:
        """Another method's valid answer, moved nearer the targets and to a lower cut."""
        search = self._search or Search(self.request.problem, self.seed, self.clock, None, hurried=True)
        with suppress(OutOfTimeError):
            search.adopt(answer.labels, answer.roots)
            search.polish()
        return (
            Answer(search.best.labels, search.best.roots, answer.method)
            if search.best and search.solved
            else answer
        )
