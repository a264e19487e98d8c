"""Loads as near their targets as they can get: a series of plain requests with ever narrower ranges."""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial

import numpy as np

from glpart._core.errors import InfeasibleError
from glpart._core.problem import Answer, Problem, for_each, within
from glpart._native.arrays import Array
from glpart._native.clock import Clock
from glpart._solvers import exact, proofs, trees
from glpart._solvers.allotment import Allotments
from glpart._solvers.auto import Finder
from glpart._solvers.search.schedule import Search, give_up_work
from glpart._solvers.search.strategies import even
from glpart._solvers.search.workspace import Workspace

# Shares of the search's budget: for meeting the targets outright, for all narrowing, and for one step of it.
_OUTRIGHT_SHARE, _TOTAL_SHARE, _STEP_SHARE = 0.05, 0.1, 0.003
# Each step asks for this share of the worst deviation. After a failure it asks for less of a gain.
_SHRINKAGE = Fraction(1, 4), Fraction(3, 4), Fraction(1)
# `auto` proves the largest deviation the least up to this many vertices times parts, with this effort a step.
_EXACT_SIZE, _EXACT_EFFORT = 150, 0.2
# What a step costs in Python, as work.
_STEP_WORK, _STEP_WORK_PER_PART = 200_000, 5000
# Halvings of the tolerance at which the parts can be shared among the components.
_HALVINGS = 24


def first_finder(finder: Finder) -> Finder:
    """With several components, the search must aim at loads that can add up in each."""
    problem = finder.request.problem
    if problem.roots is not None or not 1 < len(problem.components[1]) <= problem.k:
        return finder

    def aiming(slack: Fraction) -> Problem:
        pairs = zip(problem.goals, _ranges(problem, [slack] * problem.k))
        return problem.with_goals(
            [replace(goal, near_lower=low, near_upper=high) for goal, (low, high) in pairs]
        )

    low, high = Fraction(0), problem.total / max(min(goal.ideal for goal in problem.goals), Fraction(1))
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        fits = next(iter(Allotments(aiming(middle), finder.clock, near=True, effort=1000)), None) is not None
        low, high = (low, middle) if fits else (middle, high)
    return replace(finder, request=replace(finder.request, problem=aiming(high)))


def even_out(finder: Finder) -> None:
    """Leave the solved finder with the most even answer, and with ranges that allow none less even."""
    evener = _Evener(finder)
    problem, clock = evener.problem, finder.clock
    evener.offer(evener.best)
    if finder.method == "exact":
        evener.bisect(partial(exact.solve, seed=finder.seed, clock=clock))
    elif not evener.is_perfect:
        if finder.method == "auto" and trees.applies(problem):
            evener.bisect(partial(trees.solve, clock=clock, budget=give_up_work(problem)))
        elif problem.unit_weights:
            evener.try_outright()
        evener.narrow()
        if finder.method == "auto" and problem.n * problem.k <= _EXACT_SIZE and exact.available():
            evener.bisect(partial(exact.solve, seed=finder.seed, clock=clock, effort=_EXACT_EFFORT))
    # Parts may trade the roundings of their targets, as long as the worst gets no worse.
    deviations = evener.deviations
    slacks = [min(max(deviations), max(own, rounding)) for own, rounding in zip(deviations, evener.roundings)]
    finder.adopt(evener.best, problem.narrowed(_ranges(problem, slacks)))


def levelled(problem: Problem, answer: Answer, clock: Clock) -> Answer:
    """The answer after every move between two parts that makes them more even."""
    space = Workspace(problem, np.random.default_rng(0), clock)
    labels = even.level_out(space, answer.labels, answer.roots, give_up_work(problem))
    roots = None if problem.symmetric and problem.roots is None else answer.roots
    return answer if problem.miss(labels).invalid else Answer(labels, roots, answer.method)


def _ranges(problem: Problem, slacks: Sequence[Fraction]) -> list[tuple[int, int]]:
    return [within(goal.ideal, slack) for goal, slack in zip(problem.goals, slacks)]


def _roundings(problem: Problem) -> list[Fraction]:
    """Each part's deviation if the total could be dealt out freely. Equal targets may trade theirs."""
    ideals = [goal.ideal for goal in problem.goals]
    loads = for_each(lambda ideal: max(round(ideal), int(problem.unit_weights)), ideals)

    def deviation(ideal: Fraction, load: int) -> Fraction:
        return abs(load - ideal) / (ideal or 1)

    # Each unit that is over or short goes to the part that is then the least off.
    step = 1 if sum(loads) < problem.total else -1
    heap = list(
        zip(for_each(lambda ideal, load: deviation(ideal, load + step), ideals, loads), range(problem.k))
    )
    heapq.heapify(heap)
    left = abs(problem.total - sum(loads))
    while left:
        part = heapq.heappop(heap)[1]
        if loads[part] + step >= int(problem.unit_weights):
            loads[part], left = loads[part] + step, left - 1
            heapq.heappush(heap, (deviation(ideals[part], loads[part] + step), part))
    worst: dict[Fraction, Fraction] = {}
    for ideal, load in set(zip(ideals, loads)):
        worst[ideal] = max(worst.get(ideal, Fraction(0)), deviation(ideal, load))
    return for_each(worst.__getitem__, ideals)


def _strictly_within(ideal: Fraction, slack: Fraction) -> tuple[int, int]:
    return max(0, math.floor(ideal * (1 - slack)) + 1), math.ceil(ideal * (1 + slack)) - 1


class _Evener:
    def __init__(self, finder: Finder) -> None:
        assert finder.best is not None
        self.finder, self.problem, self.best = finder, finder.request.problem, finder.best
        self.deviations = self.problem.deviations(self.best.labels)
        # The deviation that a whole load may need to have, and whether the worst is known to be the least.
        self.roundings = _roundings(self.problem)
        self.proved = False

    @property
    def is_perfect(self) -> bool:
        return all(own <= rounding for own, rounding in zip(self.deviations, self.roundings))

    def offer(self, answer: Answer) -> bool:
        if self.problem.miss(answer.labels).invalid:
            return False
        answer = levelled(self.problem, answer, self.finder.clock)
        deviations = self.problem.deviations(answer.labels)
        if sorted(deviations, reverse=True) >= sorted(self.deviations, reverse=True):
            return False
        self.best, self.deviations = answer, deviations
        self.finder.adopt(answer)
        return True

    def try_outright(self) -> None:
        """The plain request has the theorem on its side."""
        narrow = self.problem.narrowed(_ranges(self.problem, self.roundings))
        request = replace(self.finder.request, problem=narrow)
        finder = self.finder.for_another(request, self.finder.start, _OUTRIGHT_SHARE, self.finder.seed)
        with suppress(InfeasibleError):
            finder.find()
        if finder.best is not None:
            self.offer(finder.best)

    def narrow(self) -> None:
        """Narrow the ranges of the worst parts. Those that will not move are left, and the next are tried."""
        problem, clock = self.problem, self.finder.clock
        began, budget = clock.work, _TOTAL_SHARE * give_up_work(problem)
        rng, failures = np.random.default_rng(self.finder.seed), 0
        # If the largest deviation is proved the least, only the others are worth a try.
        stuck = {
            part for part, own in enumerate(self.deviations) if self.proved and own == max(self.deviations)
        }
        at_last_pass = None
        while clock.work < began + budget and not self.is_perfect:
            clock.report(f"deviation {float(max(self.deviations)):.3%}", (clock.work - began) / budget)
            free = [
                part
                for part, own in enumerate(self.deviations)
                if part not in stuck and own > self.roundings[part]
            ]
            if not free and at_last_pass == self.deviations:
                break
            if not free:
                stuck, at_last_pass = set(), self.deviations
                continue
            worst = max(self.deviations[part] for part in free)
            ranges = [
                within(goal.ideal, max(own, rounding))
                if part in stuck or worst <= rounding
                else _strictly_within(
                    goal.ideal,
                    max(worst * _SHRINKAGE[failures], min(worst, rounding + 1 / (goal.ideal or Fraction(1)))),
                )
                for part, (goal, own, rounding) in enumerate(
                    zip(problem.goals, self.deviations, self.roundings)
                )
            ]
            if (
                self._search(problem.narrowed(ranges), int(rng.integers(2**31)))
                and max(self.deviations[part] for part in free) < worst
            ):
                continue
            if (failures := (failures + 1) % len(_SHRINKAGE)) == 0:
                stuck |= {part for part in free if self.deviations[part] >= worst}

    def _search(self, narrow: Problem, seed: int) -> bool:
        request, clock = replace(self.finder.request, problem=narrow), self.finder.clock
        clock.check(_STEP_WORK + _STEP_WORK_PER_PART * narrow.k + 5 * narrow.size)
        try:
            proofs.check_totals(request)
            proofs.check_components(request, clock)
            proofs.check_bottlenecks(request)
        except InfeasibleError:
            return False
        search = Search(narrow, seed, clock, self.best.labels, hurried=False, share=_STEP_SHARE)
        search.begin()
        search.persist()
        return search.best is not None and self.offer(Answer(search.best.labels, search.best.roots, "search"))

    def bisect(self, decide: Callable[[Problem], Array | None]) -> None:
        """Find the least largest deviation, by a method that finds labels or proves that there are none."""
        problem, impossible, halve = self.problem, Fraction(0), False
        with suppress(exact.UndecidedError):
            while not self.proved and (worst := max(self.deviations)):
                slack = (impossible + worst) / 2
                better = [_strictly_within(goal.ideal, worst) for goal in problem.goals]
                ranges = _ranges(problem, [slack] * problem.k) if halve else better
                narrow = problem.narrowed(ranges)
                empty = any(goal.lower > goal.upper for goal in narrow.goals)
                if empty or (labels := decide(narrow)) is None:
                    self.proved, impossible = ranges == better, slack
                else:
                    roots = problem.natural_roots(labels) if problem.roots is None else problem.roots
                    self.offer(Answer(labels, roots, "exact"))
                halve = not halve
