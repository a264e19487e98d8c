"""Loads as near their targets as they can get: a series of plain requests with ever narrower ranges."""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial

import numpy as np

from glpart._core.errors import InfeasibleError
from glpart._core.problems.problem import Answer, Problem, for_each, within
from glpart._native.arrays import Array
from glpart._native.clock import Clock
from glpart._solvers import exact, proofs, trees
from glpart._solvers.allotment import Allotments
from glpart._solvers.auto import Finder
from glpart._solvers.budgets import fixed_work, give_up_work, request_work
from glpart._solvers.search import Search, level_out

# How closely the least slack is sought with which the loads add up in each component, and the work of a try.
SLACK_PRECISION, PACKING_WORK = Fraction(3, 50), 500_000
# Vertices times parts up to which `auto` lets the exact model prove the loads the most even.
EXACT_SIZE = 150
# Shares of the work before giving up: for each of its answers, for the plain request, for all narrowing, and
# for the proofs and the search of each narrower request.
EXACT_SHARE, OUTRIGHT_SHARE, NARROWING_SHARE, PROOF_SHARE, NARROWER_SHARE = 0.08, 0.02, 0.1, 0.02, 0.004
# What those proofs cost: once, and for each unit of the graph's size.
PROOF_WORK, PROOF_WORK_PER_SIZE = 100_000, 4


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
    # Down to a sliver of the slack, or to less than one unit of weight.
    while high - low > max(SLACK_PRECISION * low, Fraction(1, problem.total + 1)):
        middle = (low + high) / 2
        found = Allotments(aiming(middle), finder.clock, near=True).first(PACKING_WORK)
        low, high = (middle, high) if found is None else (low, middle)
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
        if finder.method == "auto" and problem.n * problem.k <= EXACT_SIZE and exact.available():
            evener.bisect(partial(exact.solve, seed=finder.seed, clock=clock, budget=fixed_work(EXACT_SHARE)))
    # Parts may trade the roundings of their targets, as long as the worst gets no worse.
    worst = max(evener.deviations)
    slacks = [min(worst, max(own, rounding)) for own, rounding in zip(evener.deviations, evener.roundings)]
    finder.adopt(evener.best, problem.narrowed(_ranges(problem, slacks)))


def levelled(problem: Problem, answer: Answer, clock: Clock) -> Answer:
    """The answer after every move between two parts that makes them more even."""
    labels = level_out(problem, answer, clock)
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
        self._rng = np.random.default_rng(finder.seed)

    @property
    def is_perfect(self) -> bool:
        return all(own <= rounding for own, rounding in zip(self.deviations, self.roundings))

    def offer(self, answer: Answer) -> None:
        if self.problem.miss(answer.labels).invalid:
            return
        answer = levelled(self.problem, answer, self.finder.clock)
        deviations = self.problem.deviations(answer.labels)
        if sorted(deviations, reverse=True) < sorted(self.deviations, reverse=True):
            self.best, self.deviations = answer, deviations
            self.finder.adopt(answer)

    def try_outright(self) -> None:
        """The plain request has the theorem on its side."""
        narrow = self.problem.narrowed(_ranges(self.problem, self.roundings))
        request = replace(self.finder.request, problem=narrow)
        finder = self.finder.for_another(request, self.finder.start, OUTRIGHT_SHARE, self.finder.seed)
        with suppress(InfeasibleError):
            finder.find()
        if finder.best is not None:
            self.offer(finder.best)

    def narrow(self) -> None:
        """Narrow the ranges of the worst parts. Those that will not move are left, and the next are tried."""
        clock, budget = self.finder.clock, NARROWING_SHARE * give_up_work(self.problem)
        began = clock.work
        for ranges in self._narrower_ranges():
            if clock.work >= began + budget:
                break
            clock.report(f"deviation {float(max(self.deviations)):.3%}", (clock.work - began) / budget)
            self._search(self.problem.narrowed(ranges))

    def _narrower_ranges(self) -> Iterator[list[tuple[int, int]]]:
        """Ask to halve the worst deviation for as long as that works, and then for any gain."""
        # Under a limit on what moves, the least deviation may lie anywhere, and single gains are too slow.
        steps = (2,) if self.problem.rules.most_moved is None else (2, 4, 8, 16, 32)
        before, shares = None, [*(1 - Fraction(1, step) for step in steps), Fraction(1)]
        while before != self.deviations:
            # If the largest deviation is proved the least, only the others are worth a try.
            before, stuck = self.deviations, self._worst_parts(set()) if self.proved else set()
            while worst := self._worst(stuck):
                for share in shares:
                    while worst:
                        yield self._ranges_below(worst, share, stuck)
                        if worst == (worst := self._worst(stuck)):
                            break
                stuck |= self._worst_parts(stuck)

    def _worst(self, stuck: set[int]) -> Fraction:
        """The largest deviation that could still fall, or 0."""
        pairs = enumerate(zip(self.deviations, self.roundings))
        return max(
            (own for part, (own, least) in pairs if own > least and part not in stuck), default=Fraction(0)
        )

    def _worst_parts(self, stuck: set[int]) -> set[int]:
        worst = self._worst(stuck)
        return {part for part, own in enumerate(self.deviations) if own >= worst}

    def _ranges_below(self, worst: Fraction, share: Fraction, stuck: set[int]) -> list[tuple[int, int]]:
        ranges = []
        for part, (goal, own, rounding) in enumerate(
            zip(self.problem.goals, self.deviations, self.roundings)
        ):
            if part in stuck or worst <= rounding:
                ranges.append(within(goal.ideal, max(own, rounding)))
            else:
                least = min(worst, rounding + 1 / (goal.ideal or Fraction(1)))
                ranges.append(_strictly_within(goal.ideal, max(worst * share, least)))
        return ranges

    def _search(self, narrow: Problem) -> None:
        request, clock = replace(self.finder.request, problem=narrow), self.finder.clock
        clock.check(request_work(narrow, narrow.k) + PROOF_WORK + PROOF_WORK_PER_SIZE * narrow.size)
        try:
            proofs.check_totals(request)
            proofs.check_components(request, clock, PROOF_SHARE)
            proofs.check_bottlenecks(request)
        except InfeasibleError:
            return
        search = Search(
            narrow,
            int(self._rng.integers(2**31)),
            clock,
            self.best.labels,
            hurried=False,
            share=NARROWER_SHARE,
        )
        search.begin()
        search.persist()
        if search.best is not None:
            self.offer(Answer(search.best.labels, search.best.roots, "search"))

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
