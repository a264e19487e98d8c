"""Long and hot annealing, in which lumps move too, and the demands and the splits may be broken for a fine."""

import math
import os
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from glpart._native.clock import Clock
from glpart._native.parallel import side_by_side
from glpart._solvers.budgets import task_work
from glpart._solvers.search.local.anneal import Cooling
from glpart._solvers.search.moves.fresh import with_pins
from glpart._solvers.search.moves.variation import Variation
from glpart._solvers.search.multilevel import PRESS_ROUNDS
from glpart._solvers.search.workspace import Attempt, Workspace

K = dict(
    hot=3,
    cold=0.1,
    soft=0.5,
    stiff=10,
    rate=0.02,
    lumps=0.1,
    fine=10,
    pace=100,
    trades=0,
    part=40,
    share=0.3,
    least=10,
    warm=0.5,
    fin=0.3,
)
K.update(eval("dict(" + os.environ.get("K", "") + ")"))


def cooling() -> Cooling:
    return Cooling(
        K["hot"],
        K["cold"],
        K["soft"],
        K["stiff"],
        K["rate"],
        trades=K["trades"],
        lumps=K["lumps"],
        fine=K["fine"],
        pace=K["pace"],
    )


def cast(variation: Variation) -> Attempt:
    space = variation.space
    levels = variation.coarsened(int(K["part"] * space.problem.k), variation.parent.labels)
    if levels.at_finest:
        return variation.anneal()
    parts = space.parts(levels.level, levels.labels)
    variation.annealer(parts, variation.cooling._replace(cold=K["warm"] / 2, stiff=1.5)).run(
        math.inf, (1 - K["fin"]) * variation.work
    )
    while not levels.at_finest:
        parts = levels.project(parts)
    last = replace(
        variation, work=K["fin"] * variation.work, cooling=variation.cooling._replace(hot=K["warm"])
    )
    return last.at(parts.labels(), variation.parent.roots).anneal()


def recast(variation: Variation) -> Attempt:
    space = variation.space
    work = max(K["least"] * task_work(space.problem), K["share"] * space.spent)
    return cast(replace(variation, work=work, cooling=cooling()))


def meeting(space: Workspace) -> Iterator[Attempt | None]:
    """Two runs side by side from the best attempt, each after it has been given the demands' pins."""

    def one(rng: np.random.Generator, clock: Clock) -> Attempt:
        own = space.for_task(rng, clock)
        parent = own.parent
        if (pins := own.problem.rules.pins(parent.labels, own.problem.k, rng)) is not None:
            fixed = own.level.rules.fixed
            parent = (
                with_pins(
                    own, parent, pins if fixed is None else np.where(fixed < 0, pins, fixed), PRESS_ROUNDS
                )
                or parent
            )
        own.parent = own.valued(parent, parent.roots)
        return recast(Variation.of(own))._replace(cost=math.inf)

    while True:
        found = side_by_side([partial(one, rng) for rng in space.rng.spawn(2)], space.clock, space.threads)
        yield min(found, key=lambda attempt: attempt.rank)
