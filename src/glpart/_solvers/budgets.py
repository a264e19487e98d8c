"""Budgets of work, which follow from a graph's size. Work is counted in arcs scanned.

A graph's size is its vertices and arcs.
"""

import math
from typing import Generic, TypeVar

from glpart._core.problems.problem import Problem

# Work before giving up: about ten seconds' worth, and more in proportion to a huge graph's size.
GIVE_UP_WORK, GIVE_UP_WORK_PER_SIZE = 5 * 10**8, 400
# A tiny graph has few partitions, so no budget exceeds this times its size squared.
TINY_WORK_PER_SIZE_SQUARED = 1000
# One pass over a graph, such as a refinement, takes the larger of these.
PASS_WORK, PASS_WORK_PER_SIZE = 500_000, 100
# So does a task of the optimiser. Many short ones find more than a few long ones.
TASK_WORK, TASK_WORK_PER_SIZE = 150_000, 100
# A long run takes so many tasks, where parts have up to so many vertices.
LONG_TASKS, LONG_RUN_PART = 10, 100
# What Python costs, as work: for an attempt, and for each part of a new request.
ATTEMPT_WORK, PART_WORK = 100_000, 4000
# Shares of `GIVE_UP_WORK`: the most that a task of the optimiser takes, and the least that a unit of effort
# buys.
LONGEST_TASK, LEAST_EFFORT = 0.2, 0.02
# A part of so few vertices is small: it is not coarsened or halved, and needs re-splits.
SMALL_PART = 35

Taker = TypeVar("Taker")


def fixed_work(share: float) -> float:
    return share * GIVE_UP_WORK


def for_size(work: float, size: int) -> float:
    """The work, or less on a tiny graph."""
    return min(work, TINY_WORK_PER_SIZE_SQUARED * size**2)


def give_up_work(problem: Problem, fixed_share: float = 1) -> float:
    return for_size(fixed_work(fixed_share), problem.size) + GIVE_UP_WORK_PER_SIZE * problem.size


def pass_work(size: int) -> float:
    return max(for_size(PASS_WORK, size), PASS_WORK_PER_SIZE * size)


def task_work(problem: Problem, length: float = 1) -> float:
    """On a huge graph a task takes a few seconds, so that even the default effort sees one end."""
    work = length * min(TASK_WORK_PER_SIZE * problem.size, fixed_work(LONGEST_TASK))
    return max(work, for_size(TASK_WORK, problem.size))


def long_work(problem: Problem) -> float:
    """For a run that draws the parts anew. Large parts spend most of it on a coarse level."""
    return task_work(problem) * max(1, LONG_TASKS * min(1, LONG_RUN_PART * problem.k / problem.n))


def effort_work(spent: float) -> float:
    """What a unit of `effort` buys after a default run of this work."""
    return max(spent, fixed_work(LEAST_EFFORT))


def request_work(problem: Problem, k: int) -> int:
    """What it costs to make and check a new request."""
    return ATTEMPT_WORK + PART_WORK * k + problem.size


def has_small_parts(problem: Problem) -> bool:
    return problem.n <= SMALL_PART * problem.k


class Turns(Generic[Taker]):
    """Whoever has had the least work for its share goes next. All but the first begin with `lag`."""

    def __init__(self, shares: dict[Taker, float], lag: float = 0) -> None:
        self._shares = shares
        self._served = {
            taker: lag / share * (place > 0) for place, (taker, share) in enumerate(shares.items())
        }

    def waiting(self) -> list[Taker]:
        """Those that have not retired, in the order of their turns."""
        return sorted(
            (own for own, served in self._served.items() if served < math.inf), key=self._served.__getitem__
        )

    def charge(self, taker: Taker, work: float) -> None:
        """Infinite work retires it."""
        self._served[taker] += work / self._shares[taker]
