"""Making the loads as even as moves between two parts can."""

import numpy as np

from glpart._core.problems.problem import Answer, Problem
from glpart._native.arrays import Array
from glpart._native.clock import Clock
from glpart._solvers.budgets import give_up_work
from glpart._solvers.search.balance.level_out import Leveller
from glpart._solvers.search.level import ranges_of, scaled_ideals
from glpart._solvers.search.workspace import Workspace


def level_out(problem: Problem, answer: Answer, clock: Clock) -> Array:
    space = Workspace(problem, np.random.default_rng(0), clock)
    parts = space.parts(space.rooted_at(answer.roots), answer.labels)
    target = np.maximum(scaled_ideals(problem), np.finfo(float).eps)
    Leveller(parts, ranges_of(problem, near=False), target, give_up_work(problem)).run()
    return parts.labels()
