"""From a graph and the user's options to a result, by one run or by several."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import KW_ONLY, dataclass, replace

from glpart._core.errors import InfeasibleError, NotFoundError
from glpart._core.graphs.network import Network
from glpart._core.partition import Partition
from glpart._core.problems.request import Request
from glpart._native.clock import Clock, OutOfTimeError
from glpart._request.copies import with_copies_together
from glpart._request.names.readings import named_request
from glpart._request.options import Options
from glpart._solvers.advice import NOT_FOUND, cut_short, to_try
from glpart._solvers.run import Run


@contextmanager
def before_the_search(clock: Clock) -> Iterator[None]:
    try:
        yield
    except OutOfTimeError:
        ending, step = cut_short(clock)
        raise NotFoundError(f"{NOT_FOUND}{ending} before the search began{to_try(step)}") from None


@dataclass(eq=False, repr=False)
class Call:
    """`run_of` takes a request, a clock and a trial's share."""

    graph: Network
    effort: float
    clock: Clock
    run_of: Callable[[Request, Clock, float | None], Run]
    _: KW_ONLY
    names_objective: bool

    def solved(self, options: Options, *, keeps_rules: bool) -> tuple[Request, Partition]:
        """A method that `keeps_rules` first tries to keep the copies of each line together.

        The user did not ask for that, so its failure proves nothing, and the request is then solved as made.
        """
        if keeps_rules and len(self.graph.kind.copies):
            try:
                return self._solved(with_copies_together(self.graph, options), 1)
            except InfeasibleError:
                pass
            except NotFoundError:
                deadline = self.clock.deadline
                if self.clock.was_stopped or (deadline is not None and time.monotonic() >= deadline):
                    raise
        return self._solved(options, None)

    def _solved(self, options: Options, trial: float | None) -> tuple[Request, Partition]:
        with before_the_search(self.clock):
            request, naming = named_request(self.graph, options, self.clock)
        if options.start is not None:
            is_default = not self.names_objective and self.effort <= 1
            request = replace(request, keeps_start=request.problem.objective.measures_start or is_default)
        if naming is None:
            return request, self.run_of(request, self.clock, trial).solve(self.effort)
        from glpart._solvers.trials import Trials

        return request, Trials(request, naming, self.clock, self.run_of).solve(self.effort)
