"""Budgets of work, which follow from a graph's size."""

from glpart._core import settings
from glpart._core.problem import Problem


def for_size(work: float, size: int) -> float:
    """The work, or less on a tiny graph."""
    return min(work, settings.TINY_WORK_PER_SIZE_SQUARED * size**2)


def give_up_work(problem: Problem, fixed_share: float = 1) -> float:
    fixed = for_size(fixed_share * settings.GIVE_UP_WORK, problem.size)
    return fixed + settings.GIVE_UP_WORK_PER_SIZE * problem.size


def pass_work(size: int, length: float = 1) -> float:
    """A longer pass does more on a large graph, where the least work is not ample already."""
    return max(for_size(settings.PASS_WORK, size), length * settings.PASS_WORK_PER_SIZE * size)


def task_work(problem: Problem, length: float = 1) -> float:
    """On a huge graph a variation takes a few seconds, so that even the default effort sees one end."""
    return min(pass_work(problem.size, length), length * settings.SIDE_SHARE * settings.GIVE_UP_WORK)


def effort_work(spent: float) -> float:
    """What a unit of `effort` buys after a default run of this work."""
    return max(spent, settings.STEP_SHARE * settings.GIVE_UP_WORK)


def request_work(problem: Problem, k: int) -> int:
    """What it costs to make and check a new request."""
    return settings.ATTEMPT_WORK + settings.PART_WORK * k + problem.size


def has_small_parts(problem: Problem) -> bool:
    return problem.n <= settings.SMALL_PART * problem.k
