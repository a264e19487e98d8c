"""Ways to make a new attempt from a valid one."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from glpart._core import settings
from glpart._core.problem import Problem
from glpart._native.arrays import Array, int32
from glpart._solvers.budgets import has_small_parts, pass_work
from glpart._solvers.search.first_parts.mend import mend
from glpart._solvers.search.moves.anneal import Annealer
from glpart._solvers.search.moves.resplit import Resplitter
from glpart._solvers.search.multilevel import coarsest
from glpart._solvers.search.parts import Parts
from glpart._solvers.search.regrouping import Regrouping
from glpart._solvers.search.workspace import Attempt, Workspace

# The strength of a typical edge beside prices, which are rounded to whole numbers.
_RESOLUTION = 64


def scored(space: Workspace, attempt: Attempt, near: Array | None) -> Attempt:
    """The attempt with its objective's value, at its best roots or the best `near` the given ones."""
    if attempt.miss.invalid:
        return attempt
    if space.problem.objective.needs_roots:
        attempt = attempt._replace(roots=space.problem.best_roots(attempt.labels, space.clock, near))
    return attempt._replace(cost=space.problem.cost(attempt.labels, attempt.roots, space.clock))


@dataclass(eq=False, repr=False)
class Variation:
    """`work` is about what the new attempt may cost."""

    space: Workspace
    parent: Attempt
    work: float

    def regions(self) -> Attempt:
        """Anneal a few parts at a time."""
        space, parts = self.space, self._parts(self.parent.labels, self.parent.roots)
        size = min(space.problem.k, int(space.rng.integers(2, settings.REGION_PARTS + 1)))
        affordable = self._sweeps(parts, self.work * space.problem.k / size)
        sweeps = min(int(space.drawn(settings.LONG_SWEEPS)), affordable)
        self._annealer(parts).run_regions(self.work, size=size, sweeps=sweeps)
        return self._attempt(parts.labels(), self.parent.roots)

    def resplits(self) -> Attempt:
        """Re-split pairs of parts."""
        space, parts = self.space, self._parts(self.parent.labels, self.parent.roots)
        may_wander = space.problem.k <= settings.MOST_PARTS_TO_WANDER
        temperature = space.drawn(2 * settings.RESPLIT_TEMPERATURE, 1 / 2) if may_wander else 0
        heat = space.drawn(self._stake)
        labels = Resplitter(parts, space.ranges, space.seed()).improve(
            self.work, heat=heat, temperature=temperature
        )
        return self.parent if labels is None else self._attempt(labels, self.parent.roots)

    def anneal(self) -> Attempt:
        """Anneal all parts at once. With an objective that picks the roots, they move between rounds."""
        space, labels, roots, rounds = self.space, self.parent.labels, self.parent.roots, 1
        if self._picks_roots:
            rounds = int(
                np.clip(settings.PATIENCE * self.work / pass_work(space.problem.size), 1, settings.PATIENCE)
            )
        found = []
        for turn in range(rounds):
            if turn:
                roots = space.problem.best_roots(labels, space.clock, roots)
            parts = self._parts(labels, roots)
            annealer = self._annealer(parts)
            annealer.run(self._sweeps(parts, self.work / rounds))
            labels = parts.labels()
            if (valid := annealer.best_valid()) is not None:
                found.append(self._refined(space.parts(parts.level, valid), roots))
        return min([*found, self._refined(parts, roots)], key=lambda attempt: attempt.rank)

    def move_root(self) -> Attempt:
        """Anneal after one or two parts have been given a random vertex of theirs as the root."""
        space, parent = self.space, self.parent
        assert parent.roots is not None
        roots = parent.roots.copy()
        for v in space.rng.integers(space.problem.n, size=space.rng.integers(1, 3)):
            roots[parent.labels[v]] = v
        if space.problem.symmetric:
            return self.of(parent.labels, roots).anneal()
        labels = mend(space.rooted_at(roots), parent.labels, space.ranges.target, space.rng, space.clock)
        return parent if labels is None else self.of(labels, roots).anneal()

    def shake(self) -> Attempt:
        """Anneal after a few re-splits that ignore the objective, and so lead to other roots."""
        space, problem = self.space, self.space.problem
        parts = space.parts(space.rooted_at(self.parent.roots), self.parent.labels)
        budget = space.drawn(settings.PASS_WORK_PER_SIZE * problem.size / problem.k)
        labels = Resplitter(parts, space.ranges, space.seed()).improve(budget, heat=np.inf, temperature=0)
        assert labels is not None
        return self.of(labels, None).anneal()

    def v_cycle(self) -> Attempt:
        """Anneal on coarse levels, whose clusters keep within the parts."""
        space, labels = self.space, self.parent.labels
        smallest = coarsest(space.problem.k, space.seed()) // settings.CLUSTER_SIZE
        multilevel = space.multilevel(space.rooted_at(self.parent.roots), press_rounds=0)
        levels, parts = multilevel.descend(labels, smallest)
        self.work /= 1 + levels.depth
        while not levels.at_finest:
            self._annealer(parts).run(self._sweeps(parts, self.work))
            # More heat would melt what the coarsest level found.
            self._heat = min(self._heat, settings.HEAT * settings.COOLING**0.5)
            parts = levels.project(parts)
        self.parent = self.parent._replace(labels=parts.labels())
        return self.anneal()

    def from_start(self) -> Attempt:
        """Anneal the start itself. With a few heavy vertices, the parent may lie too far off to get back."""
        assert self.space.problem.rules.origins is not None
        level, labels = self.space.mended(self.space.problem.rules.origins.main_keys())
        return self.parent if labels is None else self.of(labels, level.own_roots).anneal()

    def regroup(self) -> Attempt:
        """Draw a few neighbouring clusters of groups anew."""
        regrouping = Regrouping(self.space, self.parent)
        work = self.work * settings.SIDE_SHARE * self.space.rng.random()
        return self.settled(regrouping.divided(regrouping.walked(regrouping.clusters(), work, nearby=True)))

    def unsplit(self) -> Attempt:
        """Give one part's share of a split group to the part beside it, and let the others make up for it."""
        level, labels = self.space.level, self.parent.labels
        tails, heads = level.arcs.tails(), level.arcs.heads
        inner = (level.groups[tails] == level.groups[heads]) & (level.groups[tails] >= 0)
        if not len(seams := np.flatnonzero(inner & (labels[tails] != labels[heads]))):
            return self.anneal()
        v, u = tails[seam := self.space.rng.choice(seams)], heads[seam]
        return self.settled(
            np.where((level.groups == level.groups[v]) & (labels == labels[v]), labels[u], labels)
        )

    def settled(self, labels: Array) -> Attempt:
        """From any labels: connected parts with their loads, and then with better borders."""
        level, mended = self.space.mended(labels)
        if mended is None:
            return self.parent
        parts = self.space.parts(level, mended)
        # A narrow range is met by luck.
        for _ in range(settings.PATIENCE):
            if not (rough := self._refined(parts, level.own_roots)).miss.invalid:
                break
        if rough.miss.invalid or rough.splits > self.parent.splits:
            return rough
        return min(rough, replace(self, parent=rough).v_cycle(), key=lambda attempt: attempt.rank)

    def of(self, labels: Array, roots: Array | None) -> Variation:
        """The variation of other parts. Without roots, they get the best ones near the parent's."""
        if roots is None and self.space.problem.objective.needs_roots:
            roots = self.space.problem.best_roots(labels, self.space.clock, self.parent.roots)
        return replace(self, parent=self.parent._replace(labels=labels, roots=roots))

    @property
    def _picks_roots(self) -> bool:
        return self.space.problem.objective.needs_roots and self.space.problem.roots is None

    @property
    def _stake(self) -> float:
        return self.space.problem.objective.stake(self.space.problem.n / self.space.problem.k)

    @cached_property
    def _heat(self) -> float:
        return self.space.drawn(settings.HEAT, 1 / 2)

    @cached_property
    def _pressure_and_rate(self) -> tuple[float, float]:
        """Single vertices of a small part with uneven weights are large beside its range, and need more."""
        space = self.space
        lumpy = space.level.uneven and has_small_parts(space.problem)
        return space.drawn(settings.PRESSURE * settings.SPREAD**lumpy), space.drawn(settings.PRICE_RATE)

    def _annealer(self, parts: Parts) -> Annealer:
        return Annealer(
            parts, self.space.ranges, self.space.seed(), self._heat, *self._pressure_and_rate, pressing=False
        )

    def _sweeps(self, parts: Parts, work: float) -> int:
        """A try costs about two looks at a vertex's arcs."""
        sweep = 2 * parts.border_size() * self.space.problem.size / self.space.problem.n + 1
        return int(np.clip(work / sweep, settings.SHORT_SWEEPS, np.iinfo(np.int32).max))

    def _parts(self, labels: Array, roots: Array | None) -> Parts:
        """With the objective's prices, in units in which the strengths still fit."""
        space, problem, level = self.space, self.space.problem, self.space.rooted_at(roots)
        any_root = problem.roots is None and problem.symmetric
        cost, cut = self.parent.cost, max(1, self.parent.cut)
        if (
            pricing := problem.objective.pricing(labels, roots, cost, cut, space.clock, any_root=any_root)
        ) is not None:
            scale = min(_RESOLUTION, 2**29 / len(level.strength)) / float(level.strength.mean())
            pricing.prices.scale = scale / pricing.edge if pricing.edge else 0
            strength, step = int32(np.maximum(level.strength * scale, 1)), pricing.step * pricing.prices.scale
            level = replace(level, strength=strength, prices=pricing.prices, step=step)
        return space.parts(level, labels)

    def _refined(self, parts: Parts, roots: Array | None) -> Attempt:
        space = self.space
        parts = space.multilevel(parts.level, press_rounds=0).finish(parts)
        if has_small_parts(space.problem) and parts.total_miss():
            resplitter = Resplitter(parts, space.ranges, space.seed())
            resplitter.balance(self.work, settings.RESPLIT_TEMPERATURE, self._stake * settings.COOLING)
        return self._attempt(parts.labels(), roots)

    def _attempt(self, labels: Array, roots: Array | None) -> Attempt:
        """The cut is measured without the prices' units."""
        space = self.space
        return scored(space, space.attempt(space.parts(space.rooted_at(roots), labels)), roots)


VARIATIONS: dict[str, Callable[[Variation], Attempt]] = {
    "anneal": Variation.anneal,
    "regions": Variation.regions,
    "v_cycle": Variation.v_cycle,
    "move_root": Variation.move_root,
    "shake": Variation.shake,
    "resplits": Variation.resplits,
    "regroup": Variation.regroup,
    "from_start": Variation.from_start,
    "unsplit": Variation.unsplit,
}


def variations_for(problem: Problem) -> list[Callable[[Variation], Attempt]]:
    """Those of the objective's that suit the problem, each as often as it is to have a turn."""
    small, objective = has_small_parts(problem), problem.objective
    suits = {"move_root": problem.roots is None, "shake": small}
    names = [name for name in objective.variations if suits.get(name, True)]
    if problem.rules.groups is not None:
        names += ["regroup"] * len(names) + ["unsplit"]
    return [VARIATIONS[name] for name in (*names, *objective.for_small_parts * (small * len(names)))]
