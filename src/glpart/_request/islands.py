"""The vertices that no part gets: those without data, and the components that `skip_islands` leaves out."""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from glpart._core.errors import InputError, brief
from glpart._core.graphs.network import Network
from glpart._core.problems.problem import Measure, Problem
from glpart._native.arrays import Array, sums_by
from glpart._request.bounds import read_bounds, read_limits
from glpart._request.options import Balance, Options


def with_data(graph: Network, options: Options, roots: Array | None) -> tuple[Array | None, str]:
    """The vertices that are left after those without data or in a barrier, or None for all; and why."""
    if not (graph.kind.bands or len(graph.kind.absent)) or not (gaps := graph.gaps(options.attributes)).any():
        return None, ""
    bands = [name for name in dict.fromkeys(options.attributes) if graph.gaps([name]).any()]
    reason = "in a barrier" if len(graph.kind.absent) else f"without data in {' or '.join(map(brief, bands))}"
    if gaps.all():
        raise InputError(f"every cell is {reason}")
    for root in () if roots is None else roots[gaps[roots]][:1]:
        raise InputError(f"root {brief(graph.vertices[root])} is {reason}, and so is left out")
    return np.flatnonzero(~gaps), reason


def mainland(
    problem: Problem,
    options: Options,
    balances: Sequence[tuple[Balance, Measure]],
    k: int | None,
    amounts: Sequence[Fraction],
    *,
    some_skipped: bool,
) -> Array | None:
    """The vertices that are not on islands, or None if that is all of them.

    With roots, an island is whatever reaches no root. Without, it is a component that is too light for a
    part, unless it is the heaviest. `some_skipped` says that a plan to be verified leaves vertices out.
    """
    if problem.roots is not None:
        stays = problem.reaches_root()
    else:
        masses = problem.component_weights
        if k is None:
            enough = _meets_minima(problem, options, balances)
        else:
            enough = masses >= min(
                _smallest_part(problem, options, k, amounts, some_skipped), problem.total + 1
            )
        stays = (enough if enough.any() else masses == masses.max())[problem.components[0]]
    return None if stays.all() else np.flatnonzero(stays)


def _meets_minima(problem: Problem, options: Options, balances: Sequence[tuple[Balance, Measure]]) -> Array:
    component, starts = problem.components
    requirements: list[tuple[Balance | Options, Measure]] = [(options, problem.measures[0]), *balances]
    enough = np.ones(len(starts), bool)
    for (_, own), (lower, _) in zip(requirements, read_limits(str(options.count), requirements)):
        enough &= sums_by(component, own.weights, len(starts)) >= min(lower, own.total + 1)
    return enough


def _smallest_part(
    problem: Problem, options: Options, k: int, amounts: Sequence[Fraction], some_skipped: bool
) -> int:
    """About what the smallest part will weigh."""
    if amounts:
        scale = problem.unit if options.sizes is not None else problem.total / (sum(amounts) or Fraction(1))
        return math.floor(min(amounts) * scale)
    if options.bounded and options.tolerance is None:
        lower, upper = read_bounds(options.minimum, options.maximum, k, problem.measures[0])
        needed = sum(max(1, -(-mass // max(1, min(upper)))) for mass in problem.component_weights.tolist())
        # A maximum makes nothing an island, unless the parts are too few to go round.
        if min(lower) or (needed <= k and not some_skipped):
            return min(lower)
    return problem.total // k
