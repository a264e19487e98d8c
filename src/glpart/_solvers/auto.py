"""Running a method on one request, and the order in which `auto` tries them."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING

from glpart._core.errors import ConditionError, InfeasibleError, InputError
from glpart._core.problems.problem import Answer, Problem
from glpart._core.problems.request import Request
from glpart._native.arrays import Array
from glpart._native.clock import Clock
from glpart._solvers import advice, exact, proofs
from glpart._solvers.budgets import fixed_work, give_up_work
from glpart._solvers.search import Search

if TYPE_CHECKING:
    from glpart._core.problems.rivals import Rivals
    from glpart._solvers.theorem.methods import Theorems
    from glpart.reference import Step

# Vertices times parts up to which `auto` lets the exact model decide, and the least share of a budget for
# that.
EXACT_SIZE, LEAST_EXACT_SHARE = 3000, 0.02
# Shares of the work before giving up: for a search that keeps within the capacities, and for a tree's
# programme.
CAPACITIES_SHARE, TREE_SHARE = 0.2, 0.2
# And for the exact model to find parts that differ from their rivals.
DEPARTING_EXACT_SHARE = 0.1


def suits_exact(problem: Problem) -> bool:
    return problem.n * problem.k <= EXACT_SIZE


def _may_drop_others(request: Request) -> bool:
    """Whether the limit on change proves nothing, since glpart chose the parts to drop."""
    rules = request.problem.rules
    return (
        rules.most_moved is not None
        and rules.origins is not None
        and rules.origins.keys.max(initial=0) >= request.problem.k
    )


@dataclass(eq=False, repr=False)
class Finder:
    """`best` is valid if `solved`. A finder for a side question gets only a `share` of the budgets."""

    request: Request
    method: str
    seed: int
    clock: Clock
    start: Array | None = None
    trace: Callable[[Step], object] | None = None
    share: float = 1

    def __post_init__(self) -> None:
        self._search: Search | None = None
        # What a method other than the search found. The search may go on from it.
        self._answer: Answer | None = None

    def for_another(self, request: Request, start: Array | None, share: float, seed: int) -> Finder:
        return Finder(
            request, self.method, seed, self.clock, None if self.method == "exact" else start, share=share
        )

    @property
    def best(self) -> Answer | None:
        best = self._search and self._search.best
        if not best or (self._answer is not None and best.miss.invalid):
            return self._answer
        return Answer(best.labels, best.roots, "search" if self._answer is None else self._answer.method)

    @property
    def solved(self) -> bool:
        if self._search is not None and self._search.solved:
            return True
        return self._answer is not None and not self.request.problem.miss(self._answer.labels).invalid

    def find(self) -> None:
        if self.method in ("auto", "search"):
            self._auto() if self.method == "auto" else self._begin_search().persist()
        elif self.method == "exact":
            self._exact()
        else:
            theorems = self._theorems
            methods: dict[str, Callable[[], Answer]] = {
                "guaranteed": theorems.guaranteed,
                "dag": theorems.dag,
                "cascade": theorems.cascade,
                "reference": partial(theorems.reference, self.trace),
            }
            self._answer = methods[self.method]()

    def search_until_deadline(self) -> None:
        if not self.solved and self._search and self.clock.deadline is not None:
            self._search.persist(endless=True)

    def adopt(self, answer: Answer, problem: Problem | None = None) -> None:
        """Go on from these valid labels, and if given with these narrower ranges."""
        self.request = self.request if problem is None else replace(self.request, problem=problem)
        self._search, self._answer = None, answer

    def depart(self, rivals: Rivals, effort: float) -> None:
        """From now on the parts must differ from these plans. Whether they do, `solved` says."""
        answer, problem = self.best, self.request.problem.with_rules(rivals=rivals)
        assert answer is not None
        self.adopt(answer, problem)
        if not self.solved and self.method != "exact":
            self._search = Search(problem, self.seed, self.clock, self.start, hurried=False)
            self._search.adopt(answer.labels, answer.roots)
            self._search.depart(effort)
        may_decide = self.method == "auto" and suits_exact(problem) and exact.available()
        if not self.solved and (may_decide or self.method == "exact"):
            with suppress(exact.UndecidedError, InfeasibleError):
                self._decide(fixed_work(DEPARTING_EXACT_SHARE) if may_decide else None)

    def try_to_keep_capacities(self) -> None:
        """Weights may exceed a capacity by a little, but only if a proper search finds nothing better."""
        problem, best = self.request.problem, self.best
        if self.method not in ("auto", "search") or best is None or not problem.miss(best.labels).off_target:
            return
        firm = problem.narrowed((goal.near_lower, goal.near_upper) for goal in problem.goals)
        finder = self.for_another(
            replace(self.request, problem=firm), best.labels, CAPACITIES_SHARE, self.seed
        )
        with suppress(InfeasibleError):
            finder.find()
        if finder.solved and finder.best is not None:
            self.adopt(finder.best)

    def improve(self, effort: float) -> None:
        """Move a valid partition nearer its targets, and lower its objective."""
        problem, answer = self.request.problem, self._answer
        if self.method not in ("auto", "search"):
            return
        if answer is not None:
            # The algorithm for DAGs is for sizes at which even a look at the cut would take longer.
            if (
                answer.method == "dag"
                and effort <= 1
                and problem.objective.is_cut
                and not problem.rules.groupings
                and not problem.miss(answer.labels).off_target
            ):
                return
            self._search = self._search or Search(problem, self.seed, self.clock, self.start, hurried=True)
            self._search.adopt(answer.labels, answer.roots)
        assert self._search is not None
        self._search.improve(effort)

    @cached_property
    def _theorems(self) -> Theorems:
        from glpart._solvers.theorem.methods import Theorems

        return Theorems(self.request, self.seed, self.clock)

    def _auto(self) -> None:
        problem = self.request.problem
        if problem.roots is not None and self.start is None and self._by_theorem(self._theorems.dag):
            return
        search = self._begin_search()
        # Where the theorem applies it is often quicker than a long search, so the search is split around it.
        if search.solved or self._by_theorem(self._theorems.guaranteed):
            return
        from glpart._solvers import trees

        with suppress(exact.UndecidedError):
            # No attempt yet means that the parts are hard to share out, which the programme does far worse.
            if trees.applies(problem) and (search.best is not None or self.start is not None):
                self._decided(
                    trees.solve(problem, self.clock, TREE_SHARE * self.share * give_up_work(problem)),
                    "of the tree",
                )
                return
        search.persist()
        if not search.solved and suits_exact(problem) and exact.available():
            with suppress(exact.UndecidedError):
                self._decide(fixed_work(max(self.share, LEAST_EXACT_SHARE)))

    def _by_theorem(self, method: Callable[[], Answer]) -> bool:
        if self.request.problem.rules.bind:
            return False
        with suppress(ConditionError):
            if not self.request.problem.miss((answer := method()).labels).invalid:
                self._answer = answer
        return self._answer is not None

    def _exact(self) -> None:
        if not exact.available():
            remedy = "run `pip install ortools`, or install glpart with its extra 'exact'"
            raise InputError(f"the method 'exact' needs OR-Tools: {remedy}")
        exact.library()
        proofs.check_totals(self.request)
        proofs.check_components(self.request, self.clock, self.share)
        proofs.check_bottlenecks(self.request)
        with suppress(exact.UndecidedError):
            self._decide(None)

    def _decide(self, budget: float | None) -> None:
        problem = self.request.problem
        if (size := problem.size * problem.k) > exact.MAX_SIZE:
            raise InputError(
                f"the method 'exact' takes (vertices + arcs) * k up to {exact.MAX_SIZE:,}, not {size:,}"
            )
        self.clock.report("exact", 0)
        self._decided(exact.solve(problem, self.seed, self.clock, budget), "with CP-SAT")

    def _decided(self, labels: Array | None, how: str) -> None:
        problem = self.request.problem
        if labels is None and _may_drop_others(self.request):
            raise exact.UndecidedError
        if labels is None:
            reason = f"an exhaustive search {how} ruled out every one"
            raise proofs.infeasible_shape(
                self.request, reason, *advice.for_rules(self.request), *advice.for_any_load(self.request)
            )
        self._answer = Answer(
            labels, problem.natural_roots(labels) if problem.roots is None else problem.roots, "exact"
        )

    def _begin_search(self) -> Search:
        """The cheap proofs, and the quick attempts."""
        proofs.check_totals(self.request)
        proofs.check_components(self.request, self.clock, self.share)
        self.clock.report("search", 0)
        hurried = self.method == "auto"
        self._search = search = Search(
            self.request.problem, self.seed, self.clock, self.start, hurried=hurried, share=self.share
        )
        search.begin()
        if not search.solved:
            proofs.check_bottlenecks(self.request)
        return search
