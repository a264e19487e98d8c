"""The paper's algorithm, with contractions in batches.

The invariant is the paper's: the flow-essential condition holds. Greedy rules propose batches of
contractions, and a batch is kept only if the condition holds after it. When a round's few
proposals all fail, the paper's own step is taken, which cannot fail. Every round removes a
vertex or an arc and costs O(k) checks, so the whole is polynomial.
"""

import numpy as np

from glpart._native.arrays import Array, filled
from glpart._native.clock import Clock
from glpart._solvers.theorem.connectivity.instance import Instance, Verdict, check
from glpart._solvers.theorem.guaranteed.batches import Batches
from glpart._solvers.theorem.guaranteed.steps import Step, paper_step


def solve(instance: Instance, verdict: Verdict, seed: int, clock: Clock) -> Array:
    """Labels for an instance on which the condition holds, as `verdict` shows."""
    n = instance.n
    labels = filled(n, -1)
    labels[instance.vertices[: instance.k]] = instance.parts
    batches = Batches(instance, np.random.default_rng(seed), clock)
    while instance.n > instance.k:
        clock.report("guaranteed", 1 - instance.n / n)
        step = _first_safe_batch(instance, verdict, batches, clock) or paper_step(instance, clock)
        taken = step.owner >= 0
        labels[instance.vertices[taken]] = instance.parts[step.owner[taken]]
        instance, verdict = step.instance, step.verdict
    return labels


def _first_safe_batch(instance: Instance, verdict: Verdict, batches: Batches, clock: Clock) -> Step | None:
    for owner in batches.propose(instance, verdict):
        if (owner[instance.k :] >= 0).any():
            smaller = instance.contract(owner)
            if (after := check(smaller, clock)).holds:
                return Step(owner, smaller, after)
    return None
