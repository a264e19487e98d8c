"""The optimiser's moves that need no rule. Each makes a new attempt from a parent."""

from dataclasses import replace

import numpy as np

from glpart._native.arrays import filled, int32
from glpart._solvers.search.coarsen.hierarchy import NO_LABELS
from glpart._solvers.search.first_parts.mend import mend
from glpart._solvers.search.local.anneal import Cooling
from glpart._solvers.search.local.resplit import TEMPERATURE, Resplitter
from glpart._solvers.search.moves.variation import Variation
from glpart._solvers.search.workspace import FEW_PARTS, Attempt

# A pressure that no gain overcomes, and the share of all the work so far that a slow run under it takes.
FIRM, SLOW_SHARE = 1e6, 0.1
# A melt, and its share of all the work so far.
MELTING, MELT_SHARE = Cooling(0.7, 0.2, 0.5, 100, 0.01, trades=True), 0.3
# The most parts in a patch, its sweeps, and how much more pressure it ends with if they are tight.
PATCH_PARTS, PATCH_SWEEPS, TIGHT_PRESSURE = 6, 300, 3
# The heat of re-splits.
RESPLIT_HEAT = 0.45
# Under a floor, some clusters are too light, so up to this many more for each part are merged to choose from.
SPARE_CLUSTERS = 2


def _annealed(variation: Variation, cooling: Cooling, share: float) -> Attempt:
    """The run takes at least this share of all the work so far."""
    work = max(variation.work, share * variation.space.spent)
    return replace(variation, work=work, cooling=cooling).anneal()


def trades(variation: Variation, share: float = 0) -> Attempt:
    """Anneal without letting a load leave its range."""
    return _annealed(variation, variation.cooling._replace(soft=FIRM, stiff=FIRM, rate=0, trades=True), share)


def slow_trades(variation: Variation) -> Attempt:
    return trades(variation, SLOW_SHARE)


def melt(variation: Variation) -> Attempt:
    """Anneal ever more slowly, from loads that are nearly free to ones that are nearly firm."""
    return _annealed(variation, MELTING, MELT_SHARE)


def patches(variation: Variation) -> Attempt:
    """Anneal a few parts at a time."""
    space, parts, cooling = variation.space, variation.parts(), variation.cooling
    size = min(space.problem.k, int(space.rng.integers(2, PATCH_PARTS + 1)))
    if space.is_tight:
        cooling = cooling._replace(stiff=cooling.stiff * TIGHT_PRESSURE, trades=True)
    variation.annealer(parts, cooling).run_patches(variation.work, size, space.drawn(PATCH_SWEEPS), False)
    return variation.attempt(parts)


def combine(variation: Variation) -> Attempt:
    """A V-cycle whose clusters also keep within the mate's parts, so that its borders are near at hand."""
    mate, k = variation.space.mate, variation.space.problem.k
    if mate is None:
        return variation.v_cycle()
    pairs, overlay = np.unique(
        variation.parent.labels.astype(np.int64) * k + mate.labels, return_inverse=True
    )
    levels = variation.coarsened(len(pairs), int32(overlay))
    return variation.ascend(levels, pairs[levels.labels] // k)


def merge(variation: Variation) -> Attempt | None:
    """Parts from nothing: merge what costs least, keep the heaviest clusters, and anneal on the way back.

    Prices that hold only near the parent would keep its short borders. So the clusters are then merged as if
    every edge were cut, which makes one more cheap, and their parts are priced anew.
    """
    space, k, target = variation.space, variation.space.problem.k, variation.space.ranges.target
    if space.problem.objective.has_local_prices:
        variation.parent = variation.parent._replace(cut=space.level.strength.sum() / 2)
    has_floor = space.ranges.lower[0].max() > space.level.typical[0]
    levels = variation.coarsened(k + int(has_floor * SPARE_CLUSTERS * k * space.rng.random()), NO_LABELS)
    labels = filled(levels.level.n, -1)
    labels[np.argsort(levels.level.weight, kind="stable")[-k:]] = np.argsort(target, kind="stable")
    if (whole := mend(levels.level, labels, target, space.rng, space.clock)) is None:
        return None
    if not space.problem.objective.has_local_prices:
        return variation.ascend(levels, whole)
    parts = space.parts(levels.level, whole)
    while not levels.at_finest:
        parts = levels.project(parts)
    variation.parent = variation.parent._replace(cut=parts.cut())
    return variation.at(parts.labels(), None).v_cycle()


def resplits(variation: Variation) -> Attempt | None:
    space, parts = variation.space, variation.parts()
    temperature = space.drawn(2 * TEMPERATURE, 1 / 2) if space.problem.k <= FEW_PARTS else 0
    resplitter = Resplitter(parts, space.ranges, space.seed())
    labels = resplitter.improve(variation.work, heat=space.drawn(RESPLIT_HEAT), temperature=temperature)
    return None if labels is None else variation.attempt(space.parts(parts.level, labels))


def move_root(variation: Variation) -> Attempt | None:
    """Anneal after one or two parts have been given a random vertex of theirs as the root."""
    space, labels, roots = variation.space, variation.parent.labels, np.array(variation.parent.roots)
    for v in space.rng.integers(space.problem.n, size=space.rng.integers(1, 3)):
        roots[labels[v]] = v
    mended = mend(space.rooted_at(roots), labels, space.ranges.target, space.rng, space.clock)
    return None if mended is None else variation.at(mended, roots).anneal()
