"""Numbering parts after those of an earlier plan."""

from collections import defaultdict

import numpy as np

from glpart._core.problem import Answer, Goal, Problem
from glpart._native.arrays import Array, int32


def numbered_like(problem: Problem, answer: Answer, start: Array) -> Answer:
    """Among parts with equal goals, give each the number of the old part that it overlaps most."""
    k, goals = problem.k, list(zip(*(measure.goals for measure in problem.measures)))
    known = (start >= 0) & (start < k)
    pairs, overlaps = np.unique(answer.labels[known].astype(np.int64) * k + start[known], return_counts=True)
    number: dict[int, int] = {}
    taken = set()
    for new, old in (divmod(pair, k) for pair in pairs[np.argsort(-overlaps, kind="stable")].tolist()):
        if new not in number and old not in taken and goals[new] == goals[old]:
            number[new] = old
            taken.add(old)
    free: dict[tuple[Goal, ...], list[int]] = defaultdict(list)
    for part in sorted(set(range(k)) - taken, reverse=True):
        free[goals[part]].append(part)
    order = int32([number[part] if part in number else free[goals[part]].pop() for part in range(k)])
    roots = None if answer.roots is None else answer.roots[np.argsort(order)]
    return Answer(order[answer.labels], roots, answer.method)
