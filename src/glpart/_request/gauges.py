"""The figures of each part that are shown beside its load: its ratios, its distances and its shape."""

import numpy as np

from glpart._core.partition import Gauge, Score
from glpart._core.problems.request import Request
from glpart._core.values.amounts import in_floats
from glpart._core.values.units import spelled_distance
from glpart._native.arrays import Array


def gauges_of(request: Request, labels: Array, roots: Array) -> tuple[Gauge, ...]:
    """A label of k is no part, and a part whose root is -1 has no distances."""
    problem = request.problem
    found = [gauge for own in problem.rules.demands for gauge in own.gauges(labels, problem.k)]
    return (*found, *_distances(request, labels, roots), *problem.objective.gauges(labels, problem.k))


def _distances(request: Request, labels: Array, roots: Array) -> list[Gauge]:
    """The mean is by the main weights, but in a part without any, by the vertices."""
    if (ruler := request.ruler) is None:
        return []
    k, (parts, numbers) = request.problem.k, np.unique(labels, return_inverse=True)
    distances = ruler.to_roots(numbers, np.append(roots, 0)[parts].clip(0))
    mass = in_floats(request.problem.weights)[0]
    mass = np.where(np.bincount(labels, mass)[labels] > 0, mass, 1)
    np.maximum.at(longest := np.zeros(k + 1), labels, distances)
    with np.errstate(invalid="ignore"):
        means = np.bincount(labels, mass * distances, k + 1) / np.bincount(labels, mass, k + 1)
    is_known = (np.isfinite(means[:k]) & (roots >= 0)).tolist()
    mean, most = (
        [float(f"{own:.9g}") if known else None for own, known in zip(values.tolist(), is_known)]
        for values in (means, longest)
    )
    unit, limits = (
        ruler.unit,
        tuple(own for demand in request.problem.rules.demands for own in demand.distances),
    )
    suffix, verdict, scores = unit and f"_{unit}", "", list[Score]()
    if all(is_known) and parts.max() < k:
        average, farthest = float(np.average(distances, weights=mass)), float(longest.max())
        scores.append(Score(f"mean_distance{suffix}", "mean distance", unit, average, 3, "distance"))
        scores.append(Score(f"longest_distance{suffix}", "longest distance", unit, farthest, 3, "distance"))
        verdict = (
            f"the distance to the root{' in a straight line' * ruler.is_straight} is "
            f"{spelled_distance(average, unit)} on average and "
            f"{spelled_distance(farthest, unit)} at most"
            + "".join(f"; {spelled_distance(own, unit, apart_from=own)} allowed" for own in limits)
        )
    return [
        Gauge(f"mean_distance{suffix}", "mean distance", unit, mean, is_distance=True, scores=tuple(scores)),
        Gauge(f"longest_distance{suffix}", "longest distance", unit, most, limits, verdict, is_distance=True),
    ]
