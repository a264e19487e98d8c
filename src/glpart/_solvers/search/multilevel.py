"""One pass through a hierarchy of graphs: coarsen, make parts, and settle them on the way back."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from glpart._native.arrays import Array, filled
from glpart._native.clock import Clock
from glpart._native.parallel import side_by_side
from glpart._solvers.budgets import SMALL_PART, pass_work
from glpart._solvers.search.balance.chains import Chains
from glpart._solvers.search.coarsen.clusters import CLUSTER_SIZE
from glpart._solvers.search.coarsen.hierarchy import NO_LABELS, Hierarchy
from glpart._solvers.search.first_parts.halving import halve
from glpart._solvers.search.first_parts.mend import fill_empty_parts
from glpart._solvers.search.first_parts.spread import spread
from glpart._solvers.search.level import Level, Ranges
from glpart._solvers.search.local.anneal import SETTLING_SWEEPS, Annealer, Cooling
from glpart._solvers.search.local.exchange import PATIENCE
from glpart._solvers.search.local.refine import Refiner
from glpart._solvers.search.parts import Parts

# Vertices of the level from which two passes run side by side, and parts from which luck averages out.
TWO_PASSES_FROM, ONE_PASS_FROM_PARTS = 50_000, 32
# How far a level's loads may miss their ranges, in typical weights for the cube root of its vertices a part,
# and the most that is as a share of the mean load.
COARSE_SLACK, MOST_SLACK = 0.4, 0.2
# Rounds of annealing where chains fail, as the unit of ever longer attempts. Coarse levels get this share.
PRESS_ROUNDS, COARSE_PRESS_SHARE = 8, 0.25
# The annealing that is to meet the loads, and the share of its pressure under which borders are smoothed.
INSISTING, SMOOTHING_PRESSURE = Cooling(cold=0.23, insists=True), 0.35
# With this many arcs for each border vertex, long refinement costs little: so many sweeps, and such patience.
THIN_BORDER, LONG_SWEEPS, LONG_PATIENCE = 400, 4, 30
# The most passes' worth of work for chains. Through smaller parts they get less, since they mostly fail.
CHAIN_PASSES = 35


def coarsest(k: int, turn: int) -> int:
    """Vertices on the coarsest level. Attempts take turns among three, since bottlenecks need finer ones."""
    return int(k * SMALL_PART * CLUSTER_SIZE ** (turn % 3))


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
        return self._best_pass(Multilevel._halve, labels, self.k * SMALL_PART)

    def v_cycle(self, labels: Array, smallest: int, *, sweeps: int) -> Parts:
        """Coarsen within the given parts and anneal there, so that whole stretches of border can move."""
        levels = self.coarsened(smallest, labels)
        parts = self._parts(levels.level, levels.labels)
        return self._uncoarsen(levels, self._settle(self._smoothed(parts, sweeps), self.ranges))

    def coarsened(self, smallest: int, labels: Array) -> Hierarchy:
        return self._coarsen(self.top, smallest, labels)

    def finish(self, parts: Parts) -> Parts:
        """On the problem's own level: meet the ranges exactly, and refine within them."""
        return self._refine(parts, self.ranges, sweeps=1, patience=PATIENCE)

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
        levels = self._coarsen(self.top, max(TWO_PASSES_FROM, smallest), labels)
        level = levels.level
        # On a small graph that is simply cut into parts, a second thread costs half as much again for 2%.
        is_plain = level is self.top and not level.uneven and not len(level.roots)
        if not self.press_rounds and (is_plain or self.k >= ONE_PASS_FROM_PARTS):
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
        levels = self._coarsen(level, SMALL_PART, labels)
        parts = self._parts(levels.level, levels.labels if len(labels) else filled(levels.level.n, 0))
        firsts = np.flatnonzero(np.bincount(parts.labels()))
        while True:
            # The coarser the level, the cheaper is a try, and the more hangs on it.
            tries = (self.top.n // levels.level.n).bit_length()
            enough = 2 if levels.at_finest else SMALL_PART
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
        return sweeps if sweeps >= SETTLING_SWEEPS else 0

    def _smoothed(self, parts: Parts, sweeps: int) -> Parts:
        """Towards a small cut, with the loads held loosely."""
        if sweeps:
            self._annealer(parts, self.ranges, SMOOTHING_PRESSURE).run(sweeps)
        return parts

    def _annealer(self, parts: Parts, ranges: Ranges, force: float) -> Annealer:
        return Annealer(parts, ranges, self._seed(), INSISTING.times(pressure=force, rate=force))

    def _is_final(self, level: Level, ranges: Ranges) -> bool:
        return level is self.top and ranges is self.ranges

    def _loose(self, level: Level, ranges: Ranges) -> Ranges:
        """Larger parts have longer borders, which can take up more slack later."""
        k = max(1, int(np.count_nonzero(ranges.target)))
        slack = COARSE_SLACK * (level.n / k) ** (1 / 3) * level.typical
        return ranges.widened(np.minimum(slack, MOST_SLACK * ranges.ideal.sum(axis=1) / k))

    def _settle(self, parts: Parts, ranges: Ranges) -> Parts:
        """Balance and refine with some slack, and on the problem's own level once more without."""
        level, sweeps, patience = parts.level, 2 if ranges is self.ranges else 1, PATIENCE
        if len(self.top.strength) > THIN_BORDER * parts.border_size():
            sweeps, patience = LONG_SWEEPS, LONG_PATIENCE
        parts = self._refine(parts, self._loose(level, ranges), sweeps=sweeps, patience=patience)
        return self.finish(parts) if self._is_final(level, ranges) else parts

    def _refine(self, parts: Parts, ranges: Ranges, *, sweeps: int, patience: int) -> Parts:
        budget, passes = _pass_work(parts.level), min(self.top.n // self.k, CHAIN_PASSES)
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
            rounds = int(COARSE_PRESS_SHARE * self.press_rounds)

        # Chains pass on the main weight only, so the others are left to the annealer from the start.
        if len(ranges.lower) > 1:
            rounds = max(rounds, PRESS_ROUNDS if final else 1)

        def pass_along_chains() -> float:
            seed = self._seed()
            parts.aim(ranges)
            if not parts.total_miss():
                return 0
            Chains(parts, ranges, seed, budget).balance(patience=patience, insist=final)
            return parts.total_miss()

        if not (miss := pass_along_chains()) or not rounds:
            return parts
        best, annealer = parts.labels(), self._annealer(parts, ranges, 1)
        for done in range(rounds):
            if self.clock.work >= self.limit and (done or len(ranges.lower) == 1):
                break
            annealer.run(SETTLING_SWEEPS)
            if (valid := annealer.best_valid()) is not None:
                return self._parts(parts.level, valid)
            if not (now := pass_along_chains()):
                return parts
            if now < miss:
                miss, best = now, parts.labels()
        return self._parts(parts.level, best)
