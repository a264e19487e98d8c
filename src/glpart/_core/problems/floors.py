"""Simple lower bounds on the splits and on the weight that must move."""

import numpy as np

from glpart._core.problems.problem import Problem
from glpart._core.problems.request import Request
from glpart._core.terms.tally import Tally
from glpart._native.arrays import sums_by


def fewest_splits(problem: Problem, groups: Tally) -> int:
    """A group needs as many parts as the largest load takes to hold it."""
    loads = [(own.weights, max(goal.upper for goal in own.goals)) for own in problem.measures]
    return int((groups.parts_needed(loads) - 1).sum())


def least_moved(request: Request) -> int:
    """What the heavy parts must give up, or what the light ones must gain, whichever is more."""
    problem, origins = request.problem, request.problem.rules.origins
    assert origins is not None
    plan = None if request.drops_are_stated else request.old_plan
    if plan is not None and (dropped := len(plan.names) - problem.k) > 0:
        # Other parts could have been dropped, so this is the weight of the lightest.
        labels = request.without_islands(plan.labels)
        by_name = dict(zip(plan.names, sums_by(labels, problem.weights, len(plan.names) + 1).tolist()))
        return int(sum(sorted(by_name[name] for name in request.droppable or plan.names)[:dropped]))
    loads = sums_by(np.minimum(origins.keys, problem.k), origins.amounts, problem.k + 1).tolist()
    surplus = sum(max(0, load - goal.upper) for load, goal in zip(loads, problem.goals)) + loads[-1]
    need = sum(max(0, goal.lower - load) for load, goal in zip(loads, problem.goals))
    return int(max(surplus, need - (problem.total - sum(loads))))
