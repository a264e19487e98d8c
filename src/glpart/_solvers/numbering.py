"""Numbering parts after those of an earlier plan."""

from collections import defaultdict
from collections.abc import Hashable

import numpy as np

from glpart._core.problems.problem import Answer, Problem
from glpart._core.terms.tally import Tally
from glpart._native.arrays import Array, int32


def numbered_like_start(problem: Problem, answer: Answer) -> Answer:
    """Among parts with equal goals, give each the number of the old part that it overlaps most.

    Parts with a root or a fixed vertex keep their numbers, and so do all if more would move.
    """
    origins = problem.rules.origins
    if origins is None or problem.roots is not None:
        return answer
    order = _numbers(problem, answer.labels, origins)
    if origins.strayed(order[answer.labels]) >= origins.strayed(answer.labels):
        return answer
    roots = None if answer.roots is None else answer.roots[np.argsort(order)]
    return Answer(order[answer.labels], roots, answer.method)


def _goals(problem: Problem) -> list[Hashable]:
    """What is asked of each part, but for its capacity: those of equal parts may be rounded apart."""
    rows = (
        [(*own.ideal.as_integer_ratio(), own.lower, own.upper) for own in row.goals]
        for row in problem.measures
    )
    return list(zip(*rows))


def _numbers(problem: Problem, labels: Array, origins: Tally) -> Array:
    k, goals, fixed = problem.k, _goals(problem), problem.rules.fixed
    number = {} if fixed is None else {part: part for part in fixed[fixed >= 0].tolist()}
    taken, overlaps = set(number), origins.contracted(labels, k)
    largest_first = np.argsort(-overlaps.amounts, kind="stable")
    for new, old in zip(overlaps.vertices[largest_first].tolist(), overlaps.keys[largest_first].tolist()):
        if old < k and new not in number and old not in taken and goals[new] == goals[old]:
            number[new] = old
            taken.add(old)
    free: dict[Hashable, list[int]] = defaultdict(list)
    for part in sorted(set(range(k)) - taken, reverse=True):
        free[goals[part]].append(part)
    return int32([number[part] if part in number else free[goals[part]].pop() for part in range(k)])


def kinds_of_parts(problem: Problem, labels: Array) -> Array:
    """A number for each part. Those with the same one may trade places, since nothing tells them apart."""
    if problem.roots is not None or problem.rules.origins is not None:
        return int32(range(problem.k))
    held = set() if problem.rules.fixed is None else set(labels[problem.rules.fixed >= 0].tolist())
    numbers: dict[object, int] = {}
    goals = enumerate(_goals(problem))
    return int32([numbers.setdefault(part if part in held else own, len(numbers)) for part, own in goals])


def numbers_like(labels: Array, model: Array, weights: Array, kinds: Array) -> Array:
    """For each part, a number of its kind, so that the most weight has the model's numbers."""
    from glpart._core.problems.matching import Overlaps

    overlaps = Overlaps.of(labels, np.where(model < len(kinds), model, -1), weights)
    numbers = overlaps.only(kinds[overlaps.rows] == kinds[overlaps.columns]).matching()
    waiting, free = np.flatnonzero(numbers < 0), np.setdiff1d(np.arange(len(kinds)), numbers)
    numbers[waiting[np.argsort(kinds[waiting], kind="stable")]] = free[np.argsort(kinds[free], kind="stable")]
    return numbers
