"""As many parts as can be found, or as few: a search over k, in which each step is a plain request."""

from collections.abc import Iterator
from itertools import chain, count

import numpy as np

from glpart._core.errors import InfeasibleError
from glpart._core.request import Count
from glpart._native.arrays import Array, int32
from glpart._solvers import proofs
from glpart._solvers.auto import Finder
from glpart._solvers.search.schedule import give_up_work

# Shares of the search's budget: for all steps, and for a first try at some k. Each further try gets more.
_TOTAL_SHARE, _FIRST_SHARE, _GROWTH = 0.5, 0.01, 2
# Even a tiny graph gets this much work, so that each k can be decided.
_LEAST_WORK = 3 * 10**7
# The first step back from the bound, as a share of it.
_FIRST_STEP = 0.02


def better_and_better(first: Finder, wanted: Count) -> Iterator[Finder]:
    """Finders that have a valid partition, each with a better k; or else one with the best attempt."""
    candidates, clock = wanted.candidates, first.clock
    limit = clock.work + max(_TOTAL_SHARE * give_up_work(first.request.problem), _LEAST_WORK)
    # Places among the candidates: how often each has failed, and the reasons of those proved impossible.
    failures: dict[int, int] = {}
    proved: dict[int, InfeasibleError] = {}
    seeds, start, reached = count(first.seed), first.start, len(candidates)

    def attempt(place: int) -> Finder:
        share = min(_FIRST_SHARE * _GROWTH ** failures.get(place, 0), _TOTAL_SHARE / 4)
        k = candidates[place]
        finder = first.for_another(
            wanted.request_for(k), None if start is None else _with_parts(start, k), share, next(seeds)
        )
        try:
            finder.find()
        except InfeasibleError as proof:
            proved[place] = proof
        failures[place] = failures.get(place, 0) + 1
        return finder

    opening = [] if start is None else [int(start.max()) + 1]
    places = chain((candidates.index(k) for k in opening if k in candidates), _backing_off(candidates))
    for place in places:
        if len(proved) == len(candidates):
            break
        if place not in proved:
            finder = attempt(place)
            if finder.best is not None:
                yield finder
            if finder.solved and finder.best is not None:
                reached, start = place, finder.best.labels
                break
            if clock.work > 2 * limit and clock.deadline is None and len(candidates) - 1 in failures:
                return
    if len(proved) == len(candidates):
        raise _impossible(first, wanted, proved)
    while clock.work < limit and (open_ := [place for place in range(reached) if place not in proved]):
        # Halfway to the nearest k that has failed, or else one part further.
        failed = max((place for place in failures if place < reached), default=-1)
        place = (failed + reached) // 2 if reached - failed > 1 else open_[-1]
        clock.report(f"{candidates[reached]:,} parts", clock.work / limit)
        if (finder := attempt(place)).solved and finder.best is not None:
            reached, start = place, finder.best.labels
            yield finder


def _backing_off(candidates: range) -> Iterator[int]:
    """Places from the best k on in ever longer steps, and then all of them, again and again."""
    place, step = 0, max(1, int(_FIRST_STEP * candidates[0])) if candidates else 1
    while place < len(candidates) - 1:
        yield place
        place, step = place + step, 2 * step
    while candidates:
        yield from reversed(range(len(candidates)))


def _with_parts(labels: Array, k: int) -> Array:
    """The labels without their smallest parts, if there are more than k."""
    sizes = np.bincount(labels + 1)[1:]
    kept = np.sort(np.argsort(-sizes, kind="stable")[:k])
    number = np.full(len(sizes) + 1, -1)
    number[kept] = np.arange(len(kept))
    return int32(number[labels])


def _impossible(first: Finder, wanted: Count, proved: dict[int, InfeasibleError]) -> InfeasibleError:
    if proved:
        place = max(proved)
        reason = str(proved[place]).removeprefix(proofs.OPENING)
        return InfeasibleError(
            f"{proofs.OPENING}no number of parts meets the bounds. For k = "
            f"{wanted.candidates[place]}: {reason}"
        )
    return proofs.infeasible_loads(
        first.request,
        "no number of parts between the bounds adds up to the total of "
        f"{first.request.amount(first.request.problem.total)}{proofs.components_clause(first.request)}",
    )
