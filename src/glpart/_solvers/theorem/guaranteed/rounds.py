"""The paper's algorithm, with contractions in batches, in a race with a plan that is being mended.

The invariant is the paper's: the flow-essential condition holds. Greedy rules propose batches of
contractions, and a batch is kept only if the condition holds after it. When a round's few
proposals all fail, the paper's own step is taken, which cannot fail. Every round removes a
vertex or an arc and costs O(k) checks, so the rounds are polynomial.

The plan needs no check and nearly always wins, but it has no bound of its own. So it gets a fixed multiple
of the rounds' work, and goes on each time from where it stood.
"""

from collections.abc import Iterator

import numpy as np

from glpart._native.arrays import Array, filled
from glpart._native.clock import Clock
from glpart._solvers.theorem.connectivity.instance import Instance, Verdict, check
from glpart._solvers.theorem.guaranteed.batches import Batches
from glpart._solvers.theorem.guaranteed.steps import Step, paper_step
from glpart._solvers.theorem.plans import mendings

_PLAN_SHARE = 4
# The plan's work for each vertex and arc before the rounds begin. A round is dear beside new lanes.
_HEAD_START = 100


def solve(instance: Instance, verdict: Verdict, seed: int, clock: Clock) -> Array:
    """Labels for an instance on which the condition holds, as `verdict` shows."""
    n, rng = instance.n, np.random.default_rng(seed)
    labels = filled(n, -1)
    labels[instance.vertices[: instance.k]] = instance.parts
    batches = Batches(instance, rng, clock)
    tries = _tries(instance, verdict, batches, clock)
    planned, plan, credit = instance, mendings(instance, rng, clock), _HEAD_START * instance.size
    while instance.n > instance.k:
        clock.report("guaranteed", 1 - instance.n / n)
        before = clock.work
        if credit >= 0:
            if (owner := next(plan, None)) is not None:
                labels[planned.vertices] = planned.parts[owner]
                break
            credit -= planned.size + clock.work - before
            continue
        step = next(tries)
        credit += _PLAN_SHARE * (instance.size + clock.work - before)
        if step is not None:
            taken = step.owner >= 0
            labels[instance.vertices[taken]] = instance.parts[step.owner[taken]]
            instance = step.instance
            tries = _tries(instance, step.verdict, batches, clock)
            if 2 * instance.n <= planned.n:
                planned, plan, credit = instance, mendings(instance, rng, clock), 0
    return labels


def _tries(instance: Instance, verdict: Verdict, batches: Batches, clock: Clock) -> Iterator[Step | None]:
    """One round: None for each batch that is unsafe, until a step is safe."""
    for owner in batches.propose(instance, verdict):
        if (owner[instance.k :] >= 0).any():
            smaller = instance.contract(owner)
            yield Step(owner, smaller, after) if (after := check(smaller, clock)).holds else None
    yield paper_step(instance, clock)
