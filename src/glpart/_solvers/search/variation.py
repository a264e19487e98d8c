"""Ways to make a new attempt from a valid one. The polish and the optimiser both draw on them."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from glpart._native.arrays import Array, int32
from glpart._solvers.search import settings
from glpart._solvers.search.costs import Costs
from glpart._solvers.search.level import Level
from glpart._solvers.search.moves.anneal import Annealer
from glpart._solvers.search.moves.parts import Parts
from glpart._solvers.search.moves.resplit import Resplitter
from glpart._solvers.search.settings import Cooling
from glpart._solvers.search.workspace import Attempt, Workspace


def has_small_parts(space: Workspace) -> bool:
    return space.problem.n <= settings.SMALL_PART * space.problem.k


def scored(space: Workspace, attempt: Attempt, near: Array | None) -> Attempt:
    """The attempt with its objective's value, at its best roots or the best `near` the given ones."""
    problem = space.problem
    if attempt.miss.invalid:
        return attempt
    if problem.objective is None:
        return attempt._replace(cost=problem.cut(attempt.labels))
    roots = problem.best_roots(attempt.labels, space.clock, near)
    return attempt._replace(roots=roots, cost=problem.objective.cost(attempt.labels, roots, space.clock))


@dataclass
class Variation:
    """`work` is about what the new attempt may cost."""

    space: Workspace
    parent: Attempt
    work: float

    def regions(self) -> Attempt:
        """Anneal a few parts at a time."""
        space, rng = self.space, self.space.rng
        parts = self._parts(self.parent.labels, self.parent.roots)
        size = min(space.problem.k, int(rng.choice(settings.REGION_SIZES)))
        border = parts.border_size() * size / space.problem.k
        sweeps = min(int(rng.choice(settings.REGION_SWEEPS)), self._sweeps(border, self.work))
        Annealer(parts, space.ranges, self._cooling(), space.seed()).run_regions(
            self.work, size=size, sweeps=sweeps
        )
        return self._attempt(parts)

    def resplits(self) -> Attempt:
        """Re-split pairs of parts."""
        parts = self._parts(self.parent.labels, self.parent.roots)
        rng = self.space.rng
        # Many parts would hardly ever be in their ranges all at once.
        few = self.space.problem.k <= settings.MOST_PARTS_TO_WANDER
        temperature = rng.uniform(*settings.WANDER_TEMPERATURES) if few else 0
        resplitter = Resplitter(parts, self.space.ranges, self.space.seed())
        if self.space.problem.objective is None:
            heat = rng.uniform(*settings.RESPLIT_HEAT)
        else:
            heat = np.exp(rng.uniform(*np.log(settings.RESPLIT_HEAT_BY_DISTANCE)))
        labels = resplitter.improve(self.work, heat=heat, temperature=temperature)
        return self.parent if labels is None else self._attempt(self.space.parts(parts.level, labels))

    def anneal(
        self, labels: Array | None = None, roots: Array | None = None, cooling: Cooling | None = None
    ) -> Attempt:
        """Anneal all parts at once. With an objective that picks the roots, they move between rounds."""
        space, problem = self.space, self.space.problem
        labels, roots = (
            self.parent.labels if labels is None else labels,
            self.parent.roots if roots is None else roots,
        )
        rounds = 1
        if problem.objective is not None and problem.roots is None:
            affordable = int(self.work / (settings.ROOT_ROUND_WORK_PER_SIZE * problem.size))
            rounds = min(max(affordable, 1), settings.ROOT_ROUNDS)
        cooling, found = cooling or self._cooling(), []
        for turn in range(rounds):
            if turn:
                roots = problem.best_roots(labels, space.clock, roots)
            parts = self._parts(labels, roots)
            annealer = Annealer(parts, space.ranges, cooling, space.seed())
            annealer.run(self._sweeps(parts.border_size(), self.work / rounds))
            labels = parts.labels()
            if (valid := annealer.best_valid()) is not None:
                found.append(self._attempt(self._refined(space.parts(parts.level, valid))))
        found.append(self._attempt(self._refined(parts)))
        return min(found, key=lambda attempt: attempt.rank)

    def move_root(self) -> Attempt:
        """Anneal after one or two parts have been given a random vertex of theirs as the root."""
        space, labels = self.space, self.parent.labels
        assert self.parent.roots is not None
        roots = self.parent.roots.copy()
        if space.problem.symmetric:
            for v in space.rng.integers(space.problem.n, size=space.rng.integers(1, 3)):
                roots[labels[v]] = v
        return self.anneal(roots=roots)

    def shake(self) -> Attempt:
        """Anneal after a few re-splits that ignore the objective, and so lead to other roots."""
        space = self.space
        parts = space.parts(space.rooted_at(self.parent.roots), self.parent.labels)
        budget = settings.SHAKE_WORK_PER_SIZE * space.problem.size * space.rng.random() / space.problem.k
        labels = Resplitter(parts, space.ranges, space.seed()).improve(budget, heat=np.inf, temperature=0)
        assert labels is not None
        return self.anneal(labels, space.problem.best_roots(labels, space.clock, self.parent.roots))

    def v_cycle(self, mate: Attempt | None = None) -> Attempt:
        """Anneal on coarse levels. With a `mate` they keep both borders, so the best of each can be had."""
        space, labels, k = self.space, self.parent.labels, self.space.problem.k
        guide = (
            labels
            if mate is None
            else int32(np.unique(labels.astype(np.int64) * k + mate.labels, return_inverse=True)[1])
        )
        smallest = k * int(space.rng.choice(settings.COARSEST_TO_EVOLVE))
        multilevel = space.multilevel(space.rooted_at(self.parent.roots), press_rounds=0)
        cooling = self._cooling()
        levels, parts = multilevel.descend(labels, guide, smallest)
        share = self.work / (1 + levels.depth)
        while not levels.at_finest:
            Annealer(parts, space.ranges, cooling, space.seed()).run(self._sweeps(parts.border_size(), share))
            cooling = cooling._replace(hot=min(cooling.hot, settings.FINER_LEVEL_HEAT))
            labels = levels.project(parts.labels())
            parts = space.parts(levels.level, labels)
        return replace(self, work=share).anneal(parts.labels(), None, cooling)

    def _cooling(self) -> Cooling:
        """Each number is drawn between its two settings, evenly on a log scale."""
        lumpy = self.space.level.uneven and has_small_parts(self.space)
        bounds = settings.LUMPY_COOLINGS if lumpy else settings.EVEN_COOLINGS
        share = self.space.rng.random(len(Cooling._fields))
        values: list[Any] = [
            low * (high / low) ** at if low else low for low, high, at in zip(*bounds, share)
        ]
        drawn = Cooling(*values)
        return drawn._replace(stiff=max(drawn.soft, drawn.stiff), group_odds=bounds[0].group_odds)

    def _sweeps(self, border: float, work: float) -> int:
        return int(
            min(max(work / (settings.WORK_PER_BORDER_VERTEX * border + 1), settings.FEWEST_SWEEPS), 10**8)
        )

    def _parts(self, labels: Array, roots: Array | None) -> Parts:
        space = self.space
        level: Level = space.rooted_at(roots)
        if space.problem.objective is not None and roots is not None:
            scale = settings.EDGE_STRENGTH / float(level.strength.mean())
            strength = int32(np.clip(level.strength * min(scale, 2**29 / level.strength.sum()), 1, None))
            costs = Costs(
                space.problem.objective,
                cost=self.parent.cost,
                cut=max(1, self.parent.cut * scale),
                k=space.problem.k,
                any_root=space.problem.roots is None and space.problem.symmetric,
            )
            costs.aim(labels, roots, space.clock)
            level = replace(level, strength=strength, costs=costs)
        return space.parts(level, labels)

    def _refined(self, parts: Parts) -> Parts:
        space = self.space
        parts = space.multilevel(parts.level, press_rounds=0).finish(parts)
        if has_small_parts(space) and parts.total_miss():
            resplitter = Resplitter(parts, space.ranges, space.seed())
            resplitter.balance(self.work, settings.RESPLIT_TEMPERATURES[0], settings.REPAIR_HEAT)
        return parts

    def _attempt(self, parts: Parts) -> Attempt:
        space, costs = self.space, parts.level.costs
        if costs is None:
            return scored(space, space.attempt(parts), None)
        plain = space.attempt(space.parts(space.rooted_at(costs.roots), parts.labels()))
        return scored(space, plain, costs.roots)
