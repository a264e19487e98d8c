"""Ways to make a new attempt from a valid one, by annealing and by re-splits."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from glpart._native.arrays import Array, filled, int32
from glpart._solvers.budgets import has_small_parts, pass_work
from glpart._solvers.search.coarsen.hierarchy import NO_LABELS, Hierarchy
from glpart._solvers.search.first_parts.mend import mend
from glpart._solvers.search.level import Level
from glpart._solvers.search.local import resplit
from glpart._solvers.search.local.anneal import Annealer, Cooling
from glpart._solvers.search.multilevel import coarsest
from glpart._solvers.search.parts import Parts
from glpart._solvers.search.workspace import FEW_PARTS, Attempt, Workspace

# The vertices of small, uneven parts are large beside their ranges, and need more pressure.
FOR_LUMPS = Cooling(stiff=1.5)
# Terms have finer steps than the cut, so a run ends colder. They also pull harder at the loads.
FOR_TERMS = Cooling(cold=0.09, stiff=1.5, rate=0.06)
# The share of the last pressure with which a run begins.
SOFT_START = 0.35
# How much more pressure a patch of tight parts ends with.
TIGHT_PRESSURE = 3
# A pressure that no gain overcomes.
FIRM = 1e6
# A melt, and its share of all the work so far.
MELTING, MELT_SHARE = Cooling(0.7, 0.2, 0.5, 100, 0.01, trades=True), 0.3
# The annealing of a patch around a part that is off, its sweeps, and the share of a task's work for all patches.
MENDING, MENDING_SWEEPS, MENDING_SHARE = Cooling(0.8, 0.3, 5, 30, trades=True), 100, 0.5
# A V-cycle anneals a level if it has this many times the last one's vertices. The finest gets this share of the work.
LEVEL_STEP, FINEST_SHARE = 3, 0.3
# A V-cycle's coarsest level has this many times fewer vertices than that of a first attempt.
DEEPER = 4
# The most parts in a patch, and the sweeps in which its borders are drawn well.
PATCH_PARTS, PATCH_SWEEPS = 6, 300
# The most rounds of a run, between which the objective picks better roots.
ROOT_ROUNDS = 4
# The heat of re-splits: for a better score, and where they are to meet the loads.
RESPLIT_HEAT, BALANCING_HEAT = 0.45, 0.1
# A narrow range is met by luck, so it is tried this often.
BALANCING_TRIES = 4


@dataclass(eq=False, repr=False)
class Variation:
    """`work` is about what the new attempt may cost."""

    space: Workspace
    parent: Attempt
    work: float
    cooling: Cooling

    @classmethod
    def of(cls, space: Workspace) -> Variation:
        """Its numbers are drawn by lot, since no one value suits all graphs."""
        assert space.parent is not None
        objective, is_lumpy = space.problem.objective, space.level.uneven and has_small_parts(space.problem)
        usual = FOR_TERMS if not objective.is_cut else FOR_LUMPS if is_lumpy else Cooling()
        heat, force = space.drawn(1, 1 / 2), space.drawn(1)
        cooling = Cooling(
            heat * usual.hot,
            heat * usual.cold,
            SOFT_START * force * usual.stiff,
            force * usual.stiff,
            space.drawn(usual.rate),
            objective.is_ragged,
        )
        return cls(space, space.parent, space.work, cooling)

    def at(self, labels: Array, roots: Array | None) -> Variation:
        """The variation of other parts. Without roots, they get the best ones near the parent's."""
        if roots is None and self.space.problem.objective.needs_roots:
            roots = self.space.problem.best_roots(labels, self.space.clock, self.parent.roots)
        return replace(self, parent=self.parent._replace(labels=labels, roots=roots))

    def anneal(self) -> Attempt:
        """Anneal all parts at once."""
        problem, variation, found = self.space.problem, self, []
        affordable = int(ROOT_ROUNDS * self.work / pass_work(problem.size))
        rounds = min(max(affordable, 1), ROOT_ROUNDS) if self.space.picks_roots else 1
        for turn in range(1, rounds + 1):
            annealer = self._annealer(parts := variation._parts())
            annealer.run(math.inf, self.work / rounds)
            found += variation._outcomes(parts, annealer.best_valid(), is_last=turn == rounds)
            if turn < rounds:
                variation = variation.at(
                    labels := parts.labels(),
                    problem.best_roots(labels, self.space.clock, variation.parent.roots),
                )
        return min(found, key=lambda attempt: attempt.rank)

    def trades(self) -> Attempt:
        """Anneal without letting a load leave its range."""
        return replace(
            self, cooling=self.cooling._replace(soft=FIRM, stiff=FIRM, rate=0, trades=True)
        ).anneal()

    def melt(self) -> Attempt:
        """Anneal ever more slowly, from loads that are nearly free to ones that are nearly firm."""
        work = max(self.work, MELT_SHARE * self.space.spent)
        return replace(self, work=work, cooling=MELTING._replace(ragged=self.cooling.ragged)).anneal()

    def patches(self) -> Attempt:
        """Anneal a few parts at a time."""
        space, parts = self.space, self._parts()
        size = min(space.problem.k, int(space.rng.integers(2, PATCH_PARTS + 1)))
        if space.is_tight:
            self.cooling = self.cooling._replace(stiff=self.cooling.stiff * TIGHT_PRESSURE, trades=True)
        self._annealer(parts).run_patches(self.work, size=size, sweeps=space.drawn(PATCH_SWEEPS))
        return self._attempt(parts)

    def v_cycle(self) -> Attempt:
        """Anneal on coarse levels, whose clusters keep within the parts."""
        levels = self._coarsened(
            coarsest(self.space.problem.k, self.space.seed()) // DEEPER, self.parent.labels
        )
        return self._ascend(levels, levels.labels)

    def combine(self) -> Attempt:
        """The same with clusters that also keep within the mate's parts, so that its borders are near at hand."""
        space, k = self.space, self.space.problem.k
        if space.mate is None:
            return self.v_cycle()
        pairs, overlay = np.unique(
            self.parent.labels.astype(np.int64) * k + space.mate.labels, return_inverse=True
        )
        levels = self._coarsened(len(pairs), int32(overlay))
        return self._ascend(levels, pairs[levels.labels] // k)

    @staticmethod
    def can_merge(space: Workspace) -> bool:
        problem = space.problem
        is_free = (
            problem.roots is None
            and problem.symmetric
            and problem.rules.groups is None
            and not problem.rules.bind
        )
        return is_free and problem.objective.is_ragged

    def merge(self) -> Attempt | None:
        """Parts from nothing: merge what costs least, keep the heaviest clusters, and anneal on the way back."""
        space, k = self.space, self.space.problem.k
        # Clusters below a floor are of no use, so then there are more to choose from.
        spare = int(2 * k * space.rng.random()) if space.ranges.lower.max() > space.level.typical[0] else 0
        levels = self._coarsened(k + spare, NO_LABELS)
        labels = filled(levels.level.n, -1)
        labels[np.argsort(levels.level.weight, kind="stable")[-k:]] = np.argsort(
            space.ranges.target, kind="stable"
        )
        whole = mend(levels.level, labels, space.ranges.target, space.rng, space.clock)
        return None if whole is None else self._ascend(levels, whole)

    def resplits(self) -> Attempt | None:
        """Re-split pairs of parts."""
        space, parts = self.space, self._parts()
        may_wander = space.problem.k <= FEW_PARTS
        temperature = space.drawn(2 * resplit.TEMPERATURE, 1 / 2) if may_wander else 0
        resplitter = resplit.Resplitter(parts, space.ranges, space.seed())
        labels = resplitter.improve(self.work, heat=space.drawn(RESPLIT_HEAT), temperature=temperature)
        return (
            None if labels is None else self._attempt(space.parts(space.rooted_at(self.parent.roots), labels))
        )

    def move_root(self) -> Attempt | None:
        """Anneal after one or two parts have been given a random vertex of theirs as the root."""
        space, parent = self.space, self.parent
        assert parent.roots is not None
        roots = parent.roots.copy()
        for v in space.rng.integers(space.problem.n, size=space.rng.integers(1, 3)):
            roots[parent.labels[v]] = v
        if space.problem.symmetric:
            return self.at(parent.labels, roots).anneal()
        labels = mend(space.rooted_at(roots), parent.labels, space.ranges.target, space.rng, space.clock)
        return None if labels is None else self.at(labels, roots).anneal()

    def settled(self, labels: Array) -> Attempt | None:
        """From any labels: connected parts with their loads, and then with better borders."""
        level, mended = self.space.mended(labels)
        if mended is None:
            return None
        parts, variation = self.space.parts(level, mended), self.at(mended, level.own_roots)
        for _ in range(BALANCING_TRIES):
            if not (rough := variation._refined(parts)).miss.invalid:
                break
        if rough.miss.invalid or rough.splits > self.parent.splits:
            return rough
        return min(rough, replace(self, parent=rough).v_cycle(), key=lambda attempt: attempt.rank)

    def _coarsened(self, smallest: int, labels: Array) -> Hierarchy:
        return self.space.multilevel(self._level(), press_rounds=0).coarsened(smallest, labels)

    def _ascend(self, levels: Hierarchy, labels: Array) -> Attempt:
        """The finer levels get the middle of the heat, since more would melt what the coarsest found."""
        parts, cooling, annealed = self.space.parts(levels.level, labels), self.cooling, 0
        work = (
            (1 - FINEST_SHARE)
            * self.work
            / max(1, math.log(self.space.problem.n / levels.level.n, LEVEL_STEP))
        )
        variation, middle = self, self.space.drawn(math.sqrt(cooling.hot * cooling.cold), 1 / 2)
        while not levels.at_finest:
            if levels.level.n >= LEVEL_STEP * annealed:
                variation._annealer(parts).run(math.inf, work)
                variation = replace(self, work=FINEST_SHARE * self.work, cooling=cooling._replace(hot=middle))
                annealed = levels.level.n
            parts = levels.project(parts)
        return variation.at(parts.labels(), self.parent.roots).anneal()

    def _level(self) -> Level:
        return self.space.priced(self.parent)

    def _parts(self) -> Parts:
        return self.space.parts(self._level(), self.parent.labels)

    def _annealer(self, parts: Parts) -> Annealer:
        return Annealer(parts, self.space.ranges, self.space.seed(), self.cooling, insists=False)

    def _outcomes(self, parts: Parts, valid: Array | None, *, is_last: bool) -> list[Attempt]:
        """Those of an annealer's best valid labels, and at the end of its last state."""
        states = [] if valid is None else [self.space.parts(parts.level, valid)]
        if is_last and (valid is None or not np.array_equal(valid, parts.labels())):
            states.append(parts)
        return list(map(self._refined, states))

    def _refined(self, parts: Parts) -> Attempt:
        space = self.space
        if space.is_packed:
            self._mend(parts)
        parts = space.multilevel(parts.level, press_rounds=0).finish(parts)
        if space.is_packed:
            self._mend(parts)
        elif has_small_parts(space.problem) and parts.total_miss():
            resplitter = resplit.Resplitter(parts, space.ranges, space.seed())
            resplitter.balance(self.work, resplit.TEMPERATURE, BALANCING_HEAT)
        return self._attempt(parts)

    def _mend(self, parts: Parts) -> None:
        cooling = MENDING._replace(ragged=self.cooling.ragged)
        annealer = Annealer(parts, self.space.ranges, self.space.seed(), cooling, insists=False)
        for size in range(PATCH_PARTS - 1, 2 * PATCH_PARTS - 1, 2):
            annealer.run_patches(MENDING_SHARE * self.work / 6, size=size, sweeps=MENDING_SWEEPS, mends=True)

    def _attempt(self, parts: Parts) -> Attempt:
        return self.space.scored(self.space.attempt(parts), self.parent.roots)
