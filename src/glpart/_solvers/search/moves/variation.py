"""What the optimiser's moves share: annealing a parent, on any level, and refining it."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from glpart._native.arrays import Array
from glpart._solvers.search.coarsen.hierarchy import Hierarchy
from glpart._solvers.search.local.anneal import Annealer, Cooling
from glpart._solvers.search.local.resplit import TEMPERATURE, Resplitter
from glpart._solvers.search.multilevel import coarsest
from glpart._solvers.search.parts import Parts
from glpart._solvers.search.workspace import Attempt, Workspace

# The vertices of small, uneven parts are large beside their ranges, and need more pressure. Terms pull harder
# at the loads too, and have finer steps than the cut, so a run ends colder.
FOR_CUT, FOR_LUMPS = Cooling(soft=0.18), Cooling(soft=0.5, stiff=1.5)
FOR_TERMS = Cooling(cold=0.09, soft=0.5, stiff=1.5, rate=0.06)
# Shapes have finer steps still, and their borders move only while the loads are loose.
FOR_FREE_SHAPES = Cooling(cold=0.027, soft=0.15, stiff=0.45, rate=0.06)
# A V-cycle's coarsest level has this many times fewer vertices than that of a first attempt.
DEEPER = 4
# It anneals a level of this many times the last one's vertices, and has this share of its work for the
# finest.
LEVEL_STEP, FINEST_SHARE = 3, 0.3
# Annealing around the parts that are off: the parts in a patch, its sweeps, and their share of a task's work.
MENDING = Cooling(1.5, 0.6, 10, 100, trades=True)
MENDING_PARTS, MENDING_SWEEPS, MENDING_SHARE = (5, 9, 14), 40, 0.08
# What is still off then is left to re-splits that ignore the score: their share, and their temperature.
LAST_SHARE, LAST_TEMPERATURE = 0.25, 0.03
# The heat of re-splits that are to meet the loads, and the tries for that, since a narrow range is met by
# luck.
BALANCING_HEAT, BALANCING_TRIES = 0.1, 4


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
        is_lumpy = space.level.uneven and space.has_small_parts
        if space.problem.objective.is_cut:
            usual = FOR_LUMPS if is_lumpy else FOR_CUT
        else:
            usual = FOR_FREE_SHAPES if space.has_free_shapes else FOR_TERMS
        cooling = usual.times(heat=space.drawn(1, 1 / 2), pressure=space.drawn(1), rate=space.drawn(1))
        return cls(space, space.parent, space.work, cooling)

    def at(self, labels: Array, roots: Array | None) -> Variation:
        """The variation of other parts. Without roots, they get the best ones near the parent's."""
        if roots is None and self.space.problem.objective.needs_roots:
            roots = self.space.problem.best_roots(labels, self.space.clock, self.parent.roots)
        return replace(self, parent=self.parent._replace(labels=labels, roots=roots))

    def parts(self) -> Parts:
        return self.space.parts(self.space.priced(self.parent), self.parent.labels)

    def annealer(self, parts: Parts, cooling: Cooling) -> Annealer:
        cooling = cooling._replace(ragged=self.space.problem.objective.is_ragged)
        return Annealer(parts, self.space.ranges, self.space.seed(), cooling)

    def anneal(self) -> Attempt:
        """Anneal all parts at once, and refine both the last state and the best valid one."""
        annealer = self.annealer(parts := self.parts(), self.cooling)
        annealer.run(math.inf, self.work)
        valid = annealer.best_valid()
        states = [] if valid is None else [self.space.parts(parts.level, valid)]
        if valid is None or (valid != parts.labels()).any():
            states.append(parts)
        return min(map(self._refined, states), key=lambda attempt: attempt.rank)

    def v_cycle(self) -> Attempt:
        """Anneal on coarse levels, whose clusters keep within the parts."""
        smallest = coarsest(self.space.problem.k, self.space.seed()) // DEEPER
        levels = self.coarsened(smallest, self.parent.labels)
        return self.ascend(levels, levels.labels)

    def coarsened(self, smallest: int, labels: Array) -> Hierarchy:
        return self.space.multilevel(self.space.priced(self.parent)).coarsened(smallest, labels)

    def ascend(self, levels: Hierarchy, labels: Array) -> Attempt:
        """The finer levels get the middle of the heat, since more would melt what the coarsest found."""
        parts, cooling, annealed = self.space.parts(levels.level, labels), self.cooling, 0
        depth = max(1, math.log(self.space.problem.n / levels.level.n, LEVEL_STEP))
        warm = cooling._replace(hot=self.space.drawn(math.sqrt(cooling.hot * cooling.cold), 1 / 2))
        while not levels.at_finest:
            if levels.level.n >= LEVEL_STEP * annealed:
                self.annealer(parts, cooling).run(math.inf, (1 - FINEST_SHARE) * self.work / depth)
                cooling, annealed = warm, levels.level.n
            parts = levels.project(parts)
        last = replace(self, work=FINEST_SHARE * self.work, cooling=warm) if annealed else self
        return last.at(parts.labels(), self.parent.roots).anneal()

    def settled(self, labels: Array) -> Attempt | None:
        """From any labels: connected parts with their loads, and then with better borders."""
        level, mended = self.space.mended(labels)
        if mended is None:
            return None
        parts = self.space.parts(self.space.ruled(level, mended), mended)
        variation = self.at(mended, level.own_roots)
        for _ in range(BALANCING_TRIES):
            if not (rough := variation._refined(parts)).miss.invalid:
                break
        if rough.miss.invalid or rough.splits > self.parent.splits:
            return rough
        return min(rough, replace(self, parent=rough).v_cycle(), key=lambda attempt: attempt.rank)

    def attempt(self, parts: Parts) -> Attempt:
        return self.space.scored(self.space.attempt(parts), self.parent.roots)

    def _refined(self, parts: Parts) -> Attempt:
        """Chains and re-splits meet the loads at any price, so among many tight parts, patches go first."""
        space = self.space
        self._mend(parts)
        self._mend(parts := space.multilevel(parts.level).finish(parts))
        if (space.is_packed or space.has_small_parts) and parts.total_miss():
            resplitter = Resplitter(parts, space.ranges, space.seed())
            if space.is_packed:
                resplitter.balance(LAST_SHARE * self.work, LAST_TEMPERATURE)
            else:
                resplitter.balance(self.work, TEMPERATURE, BALANCING_HEAT)
        return self.attempt(parts)

    def _mend(self, parts: Parts) -> None:
        for size in MENDING_PARTS if self.space.is_packed else ():
            self.annealer(parts, MENDING).run_patches(MENDING_SHARE * self.work, size, MENDING_SWEEPS, True)
