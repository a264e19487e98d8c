"""One try at a plan that differs from some others. It gives the same wherever it runs."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from glpart._core.errors import GlpartError, InputError, gathering
from glpart._core.partition import Partition
from glpart._core.problems.request import Request
from glpart._core.problems.rivals import Rivals
from glpart._native.arrays import Array, int32
from glpart._native.clock import Clock
from glpart._request.doubts import warn_of_doubts
from glpart._solvers.call import Call
from glpart._solvers.numbering import kinds_of_parts


class Job(NamedTuple):
    """What all tasks share. Its `rivals` have no plans."""

    call: Call
    rivals: Rivals


class Found(NamedTuple):
    """A plan with its labels of the request's own vertices, its place in the order, and its warnings.

    Parts of one of the `kinds` may trade numbers.
    """

    plan: Partition
    labels: Array
    rank: tuple[Any, ...]
    kinds: Array
    warnings: dict[str, type[Warning]]
    was_cut_short: bool


class Failure(NamedTuple):
    error: GlpartError
    was_cut_short: bool


class Task(NamedTuple):
    seed: int
    effort: float
    seconds: float | None
    rivals: tuple[Array, ...]
    draft: Array | None = None

    def run(self, job: Job, caller: Clock | None = None) -> Found | Failure:
        """On the caller's thread, it keeps to the listener and the deadline of the caller's clock."""
        clock = (caller or Clock()).within(self.seconds)
        rivals = replace(job.rivals, plans=tuple(map(int32, self.rivals))) if self.rivals else None
        draft = None if self.draft is None else int32(self.draft)
        call = replace(job.call, seed=self.seed, effort=self.effort, rivals=rivals, draft=draft)
        with gathering() as warnings:
            try:
                request, plan = call.solved(clock)
            except InputError:
                raise
            except GlpartError as error:
                return Failure(error, clock.has_run_out)
            warn_of_doubts(request, call.options, plan.labels, plan.loads)
        labels = request.without_islands(plan.labels)
        labels = labels.astype(np.min_scalar_type(len(plan.roots)))
        own = request if request.count is None else request.count.request_for(len(plan.roots))
        return Found(
            plan,
            labels,
            _rank(request, plan),
            kinds_of_parts(own.problem, labels),
            warnings,
            clock.has_run_out,
        )


def _rank(request: Request, plan: Partition) -> tuple[Any, ...]:
    """What one call of `partition` would make small, in the order in which it would."""
    k, groupings = len(plan.roots), request.problem.rules.groupings
    return (
        0 if request.count is None else -k if request.count.word == "most" else k,
        plan.deviation * request.least,
        [splits for splits, own in zip(plan.level_splits, groupings) if own.is_wish],
        plan.moved if request.keeps_start else 0,
        plan.cost,
        plan.cut,
    )
