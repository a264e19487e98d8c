"""Long annealing in which lumps move too, and the demands and the splits may be broken for a fine."""

import math
from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import replace
from functools import partial
from itertools import count
from typing import NamedTuple

import numpy as np

from glpart._native.clock import Clock
from glpart._native.parallel import side_by_side
from glpart._solvers.budgets import long_work, task_work
from glpart._solvers.search.local.anneal import Cooling
from glpart._solvers.search.moves.fresh import with_pins
from glpart._solvers.search.moves.variation import LEVEL_STEP, Variation
from glpart._solvers.search.multilevel import PRESS_ROUNDS
from glpart._solvers.search.workspace import Attempt, Workspace


class Recipe(NamedTuple):
    """A level with so many `clusters` in each part is poured, and the problem's own is left to set."""

    clusters: float
    pouring: Cooling
    setting: Cooling


# Loose loads and fines that follow fast find the best shapes.
SHAPING = Recipe(
    18,
    Cooling(3, 0.25, 0.5, 1.5, 0.05, lumps=0.1, fine=10, pace=30),
    Cooling(0.5, 0.1, 0.5, 20, 0.05, lumps=0.1, fine=10, pace=30),
)
# Where no rule hems the parts in, less heat and pressure find better ones still.
FREE_SHAPING = Recipe(
    40,
    Cooling(0.9, 0.075, 0.15, 0.45, 0.05, lumps=0.1, fine=10, pace=30),
    Cooling(0.15, 0.02, 0.15, 6, 0.05, lumps=0.1, fine=10, pace=30),
)
# Demands that can barely be met need heat until late. Fines that kept rising would be paid with the loads.
PRESSING = Recipe(
    80,
    Cooling(2, 0.9, 1, 4, 0.1, lumps=0.1, fine=12, pace=2, is_thrifty=True),
    Cooling(0.6, 0.1, 10, 100, 0.03, lumps=0.1, fine=20, pace=2),
)
# A run that keeps near its parent, and whose fines rise as far as they must.
FIRM = Cooling(0.6, 0.1, 2, 100, 0.1, lumps=0.1, fine=5, pace=10)
# What is still missed is sought in patches, of so many parts and sweeps.
PATCHING, PATCH_PARTS, PATCH_SWEEPS = Cooling(1, 0.3, 3, 50, 0.1, lumps=0.1, fine=40, pace=1), 6, 80
# The share of a run's work that each stage after the pouring takes.
LATER_SHARE = 0.25
# A run takes at least this share of all the work so far. For the demands, it is also so many times as long.
SHARE, MEETING_LENGTH = 0.3, 2
# Free shapes gain more from many runs than from long ones.
FREE_SHARE = 0.05
# The greatest share of the splits that are too many which a squeeze tries to be rid of, and its heat.
SQUEEZE, SQUEEZE_HEAT = 0.3, 0.8
# With each try at the demands, this share more of the splits is let pass, since walks can win them back.
LENIENCY = 0.02
# Every so many tries at the demands include a firm run.
FIRM_TURNS = 3
# The most tries at pins before a run.
PIN_TURNS = 6


def recast(variation: Variation) -> Attempt:
    """Other shapes with no more splits."""
    variation = _long(variation, variation.parent.splits)
    recipe = FREE_SHAPING if variation.space.has_free_shapes else SHAPING
    found = _cast(variation, recipe._replace(clusters=variation.space.drawn(recipe.clusters, 1 / 2)))
    if found.miss.invalid or found.splits > variation.parent.splits:
        return _later(variation, FIRM).at(found.labels, found.roots).anneal()
    return found


def squeeze(variation: Variation) -> Attempt | None:
    """Fewer splits of one wish, at any cost to the later ones."""
    splits, rng = variation.parent.splits, variation.space.rng
    if not any(splits):
        return None
    rank = int(rng.choice(np.flatnonzero(splits)))
    fewer = splits[rank] - math.ceil(SQUEEZE * rng.random() ** 2 * splits[rank])
    variation = _long(variation, [*splits[:rank], fewer, *[variation.space.problem.n] * len(splits)])
    cooler = PRESSING.pouring.times(heat=SQUEEZE_HEAT, pressure=1, rate=1)
    found = _cast(variation, PRESSING._replace(pouring=cooler))
    return _patched(variation, found) if found.miss.invalid or found.splits >= splits else found


def meeting(space: Workspace) -> Iterator[Attempt | None]:
    """Two runs side by side from the best attempt, each after it has been given the demands' pins."""

    def one(rng: np.random.Generator, turn: int, is_firm: bool, clock: Clock) -> Attempt:
        own, parent, rules = space.for_task(rng, clock), space.parent, space.problem.rules
        assert parent is not None
        if not (parent := _pinned(own, parent, insists=not is_firm)).miss.invalid:
            return own.scored(parent, None)
        own.parent = own.valued(parent, parent.roots)
        excess = [round((turn + 1) * LENIENCY * wish.most) for wish in rules.wishes]
        variation = _long(Variation.of(own), excess, MEETING_LENGTH)
        found = replace(variation, cooling=FIRM).anneal() if is_firm else _cast(variation, PRESSING)
        return _patched(variation, found) if found.miss.invalid else found

    for turn in count():
        kinds = zip(space.rng.spawn(2), (False, turn % FIRM_TURNS == 0))
        tasks = [partial(one, rng, turn, is_firm) for rng, is_firm in kinds]
        found = min(side_by_side(tasks, space.clock, space.threads), key=lambda attempt: attempt.rank)
        yield found._replace(cost=math.inf)


def _pinned(space: Workspace, parent: Attempt, *, insists: bool) -> Attempt:
    """With the demands' pins for as long as they help. If it `insists`, it takes the first in any case."""
    rules, fixed = space.problem.rules, space.problem.rules.fixed
    for turn in range(PIN_TURNS):
        if (pins := rules.pins(parent.labels, space.problem.k, space.rng)) is None:
            break
        space.clock.check(rules.work)
        found = with_pins(
            space, parent, pins if fixed is None else np.where(fixed < 0, pins, fixed), PRESS_ROUNDS
        )
        if found is not None and (found.miss < parent.miss or (insists and not turn)):
            parent = found
    return parent


def _long(variation: Variation, excess: Sequence[int], length: float = 1) -> Variation:
    """With a long run's work, and in place of each wish a limit that binds, at this excess over it.

    A wish is worth more than any load, so lumps would spoil the loads for it.
    """
    space, excesses = copy(variation.space), iter(excess)
    aims = [
        aim._replace(weight=1, limit=aim.limit + next(excesses), is_wish=False) if aim.is_wish else aim
        for aim in space.level.aims
    ]
    space.level = replace(space.level, aims=tuple(aims))
    share = FREE_SHARE if space.has_free_shapes else SHARE
    return replace(variation, space=space, work=max(length * long_work(space.problem), share * space.spent))


def _later(variation: Variation, cooling: Cooling) -> Variation:
    work = max(LATER_SHARE * variation.work, task_work(variation.space.problem))
    return replace(variation, work=work, cooling=cooling)


def _cast(variation: Variation, recipe: Recipe) -> Attempt:
    space, setting = variation.space, _later(variation, recipe.setting)
    levels = variation.coarsened(int(recipe.clusters * space.problem.k), variation.parent.labels)
    # Only the heat at the start is drawn widely, since the stages after it count on where it ends.
    pouring = recipe.pouring.times(pressure=space.drawn(1, 1 / 2), rate=1)
    pouring = pouring._replace(hot=max(space.drawn(pouring.hot, 2 / 3), pouring.cold))
    annealer = variation.annealer(parts := space.parts(levels.level, levels.labels), pouring)
    annealer.run(math.inf, (1 - LATER_SHARE) * variation.work)
    annealed = levels.level.n
    while not levels.at_finest:
        if levels.level.n >= LEVEL_STEP * annealed:
            warm = pouring._replace(hot=max(pouring.cold, recipe.setting.hot))
            variation.annealer(parts, warm).run(math.inf, setting.work / 2)
            annealed = levels.level.n
        parts = levels.project(parts)
    return setting.at(parts.labels(), variation.parent.roots).anneal()


def _patched(variation: Variation, attempt: Attempt) -> Attempt:
    variation = _later(variation, PATCHING).at(attempt.labels, attempt.roots)
    annealer = variation.annealer(parts := variation.parts(), PATCHING)
    annealer.run_patches(variation.work, min(PATCH_PARTS, variation.space.problem.k), PATCH_SWEEPS, False)
    return variation.attempt(parts)
