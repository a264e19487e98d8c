"""From a graph and the user's options to a result, by one run or by several."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

from glpart._core.errors import InfeasibleError, NotFoundError
from glpart._core.graphs.network import Network
from glpart._core.partition import Partition
from glpart._core.problems.request import Request
from glpart._native.arrays import Array
from glpart._native.clock import Clock, OutOfTimeError
from glpart._request.copies import with_copies_together
from glpart._request.names.readings import named_request
from glpart._request.options import DECIDING, Options
from glpart._solvers.advice import NOT_FOUND, cut_short, to_try
from glpart._solvers.run import Run

if TYPE_CHECKING:
    from glpart._core.problems.rivals import Rivals
    from glpart._request.names.rule import Naming
    from glpart.reference import Step


@contextmanager
def before_the_search(clock: Clock) -> Iterator[None]:
    try:
        yield
    except OutOfTimeError:
        ending, step = cut_short(clock)
        raise NotFoundError(f"{NOT_FOUND}{ending} before the search began{to_try(step)}") from None


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Call:
    """All that a result depends on but the clock. It can be pickled, unless it has a `trace`."""

    graph: Network
    options: Options
    method: str
    effort: float
    seed: int
    number_from: int | None
    names_objective: bool
    trace: Callable[[Step], object] | None
    rivals: Rivals | None = None
    draft: Array | None = None

    def solved(self, clock: Clock) -> tuple[Request, Partition]:
        """A method that can keep to rules first tries to keep the copies of each line together.

        The user did not ask for that, so its failure proves nothing, and the request is then solved as made.
        """
        if self.method in DECIDING and len(self.graph.kind.copies):
            try:
                return self._solved(with_copies_together(self.graph, self.options), clock, 1)
            except InfeasibleError:
                pass
            except NotFoundError:
                if clock.has_run_out:
                    raise
        return self._solved(self.options, clock, None)

    def read(self, options: Options, clock: Clock) -> tuple[Request, Naming | None]:
        with before_the_search(clock):
            request, naming = named_request(self.graph, options, clock, self.number_from)
        if options.start is not None:
            is_default = not self.names_objective and self.effort <= 1
            request = replace(request, keeps_start=request.problem.objective.measures_start or is_default)
        return request, naming

    def _solved(self, options: Options, clock: Clock, trial: float | None) -> tuple[Request, Partition]:
        request, naming = self.read(options, clock)
        run_of = partial(
            Run, method=self.method, seed=self.seed, trace=self.trace, rivals=self.rivals, draft=self.draft
        )
        if naming is None:
            return request, run_of(request, clock, trial).solve(self.effort)
        from glpart._solvers.trials import Trials

        return request, Trials(request, naming, clock, run_of).solve(self.effort)
