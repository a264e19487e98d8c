"""One pass through a hierarchy of graphs: coarsen, make parts, and settle them on the way back."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from glpart._core import settings
from glpart._native.arrays import Array, filled
from glpart._native.clock import Clock
from glpart._native.parallel import side_by_side
from glpart._solvers.budgets import pass_work
from glpart._solvers.search.balance.chains import Chains
from glpart._solvers.search.coarsen.hierarchy import NO_LABELS, Hierarchy
from glpart._solvers.search.first_parts.halving import halve
from glpart._solvers.search.first_parts.mend import fill_empty_parts
from glpart._solvers.search.first_parts.spread import spread
from glpart._solvers.search.level import Level, Ranges
from glpart._solvers.search.moves.anneal import Annealer
from glpart._solvers.search.moves.refine import Refiner
from glpart._solvers.search.parts import Parts


def coarsest(k: int, turn: int) -> int:
    """Vertices on the coarsest level. Attempts take turns among three, since bottlenecks need finer ones."""
    return int(k * settings.SMALL_PART * settings.CLUSTER_SIZE ** (turn % 3))


def _pass_work(level: Level) -> float:
    return pass_work(level.n + len(level.strength))


class _Outcome(NamedTuple):
    miss: float
    cut: int
    labels: Array


@dataclass(frozen=True, eq=False, repr=False)
class Multilevel:
    """`press_rounds` of annealing may be spent where chains fail, until the clock reaches `limit`.

    With `may_fail` there is a valid partition already, so balancing too stops near the limit.
    `top` is the problem's own level, on which the ranges must be met exactly.
    """

    top: Level
    ranges: Ranges
    rng: np.random.Generator
    clock: Clock
    threads: int
    limit: float
    press_rounds: int
    may_fail: bool = False

    @property
    def k(self) -> int:
        return len(self.ranges.target)

    def from_roots(self, smallest: int) -> Parts:
        """Grow parts from the roots on a level of about `smallest` vertices."""
        return self._best_pass(lambda own, level, _: own._grow(level, smallest), NO_LABELS, smallest)

    def by_halving(self, labels: Array) -> Parts:
        """Without roots: halve parts whenever they have enough vertices.

        Of several components, each comes labelled with the first of the consecutive parts that it holds.
        """
        return self._best_pass(Multilevel._halve, labels, self.k * settings.SMALL_PART)

    def v_cycle(self, labels: Array, smallest: int, *, sweeps: int) -> Parts:
        """Coarsen within the given parts and anneal there, so that whole stretches of border can move."""
        levels, parts = self.descend(labels, smallest)
        return self._uncoarsen(levels, self._settle(self._smoothed(parts, sweeps), self.ranges))

    def descend(self, labels: Array, smallest: int) -> tuple[Hierarchy, Parts]:
        """The parts on a coarse level, where no cluster spans two of them."""
        levels = self._coarsen(self.top, smallest, labels)
        return levels, self._parts(levels.level, levels.labels)

    def finish(self, parts: Parts) -> Parts:
        """On the problem's own level: meet the ranges exactly, and refine within them."""
        return self._refine(parts, self.ranges, sweeps=1, patience=settings.PATIENCE)

    def rebalance(self, labels: Array, budget: float = math.inf) -> Parts:
        """Fix the loads with few moves, leaving the cut as it is elsewhere."""
        return self._balance(self._parts(self.top, labels), self.ranges, budget, patience=0)

    def _seed(self) -> int:
        return int(self.rng.integers(2**31))

    def _parts(self, level: Level, labels: Array) -> Parts:
        return Parts(level, labels, self.k, self.clock)

    def _coarsen(self, level: Level, smallest: int, labels: Array) -> Hierarchy:
        return Hierarchy(
            level, smallest, labels, int(self.ranges.target.sum()), self.rng, self.clock, self.threads
        )

    def _uncoarsen(self, levels: Hierarchy, parts: Parts) -> Parts:
        while not levels.at_finest:
            parts = self._settle(levels.project(parts), self.ranges)
        return parts

    def _best_pass(
        self, begin: Callable[[Multilevel, Level, Array], Parts], labels: Array, smallest: int
    ) -> Parts:
        """The number of passes depends on the input alone, never on the number of threads."""
        levels = self._coarsen(self.top, max(settings.TWO_PASSES_FROM, smallest), labels)
        level = levels.level
        # On a small graph that is simply cut into parts, a second thread costs half as much again for 2%.
        is_plain = level is self.top and not level.uneven and not len(level.roots)
        if not self.press_rounds and (is_plain or self.k >= settings.ONE_PASS_FROM_PARTS):
            return self._uncoarsen(levels, begin(self, level, levels.labels))

        def one_pass(rng: np.random.Generator, clock: Clock) -> _Outcome:
            parts = begin(replace(self, rng=rng, clock=clock, threads=1), level, levels.labels)
            parts.aim(self.ranges if level is self.top else self._loose(level, self.ranges))
            return _Outcome(parts.total_miss(), parts.cut(), parts.labels())

        outcomes = side_by_side(
            [partial(one_pass, rng) for rng in self.rng.spawn(2)], self.clock, self.threads
        )
        best = min(outcomes, key=lambda outcome: (outcome.miss, outcome.cut))
        return self._uncoarsen(levels, self._parts(level, best.labels))

    def _grow(self, level: Level, smallest: int) -> Parts:
        levels = self._coarsen(level, smallest, NO_LABELS)
        level, labels = levels.level, filled(levels.level.n, -1)
        labels[level.roots] = np.arange(self.k)
        pace = np.maximum(self.ranges.target, 1) ** self.rng.random()
        parts = self._parts(level, spread(level, labels, self.ranges.target, pace, self.clock))
        return self._uncoarsen(
            levels, self._settle(self._smoothed(parts, self._spare_sweeps(parts)), self.ranges)
        )

    def _halve(self, level: Level, labels: Array) -> Parts:
        levels = self._coarsen(level, settings.SMALL_PART, labels)
        parts = self._parts(levels.level, levels.labels if len(labels) else filled(levels.level.n, 0))
        firsts = np.flatnonzero(np.bincount(parts.labels()))
        while True:
            # The coarser the level, the cheaper is a try, and the more hangs on it.
            tries = (self.top.n // levels.level.n).bit_length()
            enough = 2 if levels.at_finest else settings.SMALL_PART
            firsts = halve(parts, firsts, self.ranges.target, self._seed(), enough=enough, tries=tries)
            if len(firsts) == self.k or levels.at_finest:
                break
            ranges = self.ranges.merged(firsts)
            parts = self._settle(levels.project(self._settle(parts, ranges)), ranges)
        if len(firsts) < self.k:
            parts = self._parts(levels.level, fill_empty_parts(levels.level, parts.labels(), self.k))
        return self._uncoarsen(
            levels, self._settle(self._smoothed(parts, self._spare_sweeps(parts)), self.ranges)
        )

    def _spare_sweeps(self, parts: Parts) -> int:
        """On a level far smaller than the problem, annealing is cheap beside all the rest."""
        sweeps = len(self.top.strength) // (len(parts.level.strength) + 1)
        return sweeps if sweeps >= settings.SHORT_SWEEPS else 0

    def _smoothed(self, parts: Parts, sweeps: int) -> Parts:
        """Towards a small cut, with the loads held loosely."""
        if sweeps:
            self._annealer(parts, self.ranges, settings.COOLING).run(sweeps)
        return parts

    def _annealer(self, parts: Parts, ranges: Ranges, force: float) -> Annealer:
        numbers = settings.HEAT, force * settings.PRESSURE, force * settings.PRICE_RATE
        return Annealer(parts, ranges, self._seed(), *numbers, pressing=True)

    def _is_final(self, level: Level, ranges: Ranges) -> bool:
        return level is self.top and ranges is self.ranges

    def _loose(self, level: Level, ranges: Ranges) -> Ranges:
        """Larger parts have longer borders, which can take up more slack later."""
        k = max(1, int(np.count_nonzero(ranges.target)))
        slack = settings.COARSE_SLACK * (level.n / k) ** (1 / 3) * level.typical
        return ranges.widened(np.minimum(slack, settings.MOST_SLACK_SHARE * ranges.ideal.sum(axis=1) / k))

    def _settle(self, parts: Parts, ranges: Ranges) -> Parts:
        """Balance and refine with some slack, and on the problem's own level once more without."""
        level, sweeps, patience = parts.level, 2 if ranges is self.ranges else 1, settings.PATIENCE
        # Where the border is a tiny share of the graph, long refinement costs little.
        if len(self.top.strength) > settings.PATIENCE * settings.PASS_WORK_PER_SIZE * parts.border_size():
            sweeps, patience = settings.PATIENCE, settings.LONG_PATIENCE
        parts = self._refine(parts, self._loose(level, ranges), sweeps=sweeps, patience=patience)
        return self.finish(parts) if self._is_final(level, ranges) else parts

    def _refine(self, parts: Parts, ranges: Ranges, *, sweeps: int, patience: int) -> Parts:
        # Chains through small parts are long and mostly fail. Re-splitting does better there.
        budget, passes = _pass_work(parts.level), min(self.top.n // self.k, settings.SMALL_PART)
        parts = self._balance(parts, ranges, passes * budget, patience=1)
        Refiner(parts, ranges, budget).refine(sweeps=sweeps, patience=patience)
        return parts

    def _balance(self, parts: Parts, ranges: Ranges, budget: float, *, patience: int) -> Parts:
        final = self._is_final(parts.level, ranges)
        if self.may_fail:
            budget = min(budget, max(self.limit - self.clock.work, _pass_work(parts.level)))
        if parts.level is self.top:
            rounds = self.press_rounds if final else 0
        else:
            rounds = self.press_rounds // settings.CLUSTER_SIZE

        # Chains pass on the main weight only, so the others are left to the annealer from the start.
        if len(ranges.lower) > 1:
            rounds = max(rounds, settings.PRESS_ROUNDS if final else 1)

        def pass_along_chains() -> float:
            Chains(parts, ranges, self._seed(), budget).balance(patience=patience, insist=final)
            return parts.total_miss()

        if not (miss := pass_along_chains()) or not rounds:
            return parts
        best, annealer = parts.labels(), self._annealer(parts, ranges, 1)
        for done in range(rounds):
            if self.clock.work >= self.limit and (done or len(ranges.lower) == 1):
                break
            annealer.run(settings.SHORT_SWEEPS)
            if (valid := annealer.best_valid()) is not None:
                return self._parts(parts.level, valid)
            if not (now := pass_along_chains()):
                return parts
            if now < miss:
                miss, best = now, parts.labels()
        return self._parts(parts.level, best)
