"""Alternatives: how good they are and what they cost, here and on a Dask cluster."""

import itertools
import time

import numpy as np
import workloads
from measure import in_turns
from scipy import sparse, spatial
from scipy.optimize import linear_sum_assignment
from tables import heading, row

import glpart

TRACTS, DISTRICTS, DIFFER, MAPS = 1000, 12, 0.25, 10


def _state(rng):
    """Half of the tracts lie in five towns. The longest edges, which run along the rim, are left out."""
    towns = rng.random((5, 2))[rng.integers(5, size=TRACTS // 2)] + 0.05 * rng.standard_normal(
        (TRACTS // 2, 2)
    )
    points = np.r_[towns.clip(-0.05, 1.05), rng.random((TRACTS // 2, 2))] + 1e-4 * rng.random((TRACTS, 2))
    starts, heads = spatial.Delaunay(points).vertex_neighbor_vertices
    tails = np.repeat(np.arange(TRACTS), np.diff(starts))
    kept = np.hypot(*(points[tails] - points[heads]).T) < 0.2
    matrix = sparse.coo_array((np.ones(kept.sum()), (tails[kept], heads[kept])), shape=(TRACTS, TRACTS))
    return (
        matrix.tocsr(),
        points,
        {"k": DISTRICTS, "weights": workloads.people(TRACTS, rng), "tolerance": 0.01},
    )


def _least_difference(plans, weights):
    shares = []
    for one, other in itertools.combinations(plans, 2):
        np.add.at(table := np.zeros((DISTRICTS, DISTRICTS)), (one.labels, other.labels), weights)
        shares.append(1 - table[linear_sum_assignment(table, maximize=True)].sum() / table.sum())
    return min(shares)


def _five_plans(matrix, request):
    one, five, seeds = in_turns(
        [
            lambda: glpart.partition(matrix, **request),
            lambda: glpart.alternatives(matrix, **request, count=5, differ=DIFFER),
            lambda: [glpart.partition(matrix, **request, seed=seed) for seed in range(5)],
        ]
    )
    assert len(five.value) == 5
    least, by_luck = (_least_difference(own.value, request["weights"]) for own in (five, seeds))
    return (
        one.seconds,
        five.seconds / one.seconds,
        five.value[-1].cost / five.value[0].cost - 1,
        least,
        by_luck,
    )


def alternatives(options, rng):
    states = [_state(rng) for _ in range(MAPS)]
    # So that no call pays for an import.
    glpart.alternatives(states[0][0], **states[0][2], count=2)
    heading(
        "objective",
        "one plan, s",
        "five, in times that",
        "worst above best",
        "at most",
        "least difference",
        "by five seeds",
    )
    for objective in "cut", "inertia":
        seconds, times, above, least, by_luck = np.transpose(
            [
                _five_plans(
                    matrix,
                    request | ({} if objective == "cut" else {"objective": objective, "positions": points}),
                )
                for matrix, points, request in states
            ]
        )
        shares = (f"{own:.1%}" for own in (above.mean(), above.max(), least.min(), by_luck.mean()))
        row(objective, float(seconds.mean()), float(times.mean()), *shares)


def cluster(options, rng):
    from distributed import Client, LocalCluster

    matrix, _, request = _state(rng)
    request |= {"count": 100, "differ": 0.2, "seed": options.seed}

    def timed(title, executor):
        began = time.perf_counter()
        plans = glpart.alternatives(matrix, **request, executor=executor)
        row(title, time.perf_counter() - began, len(plans), f"{plans[0].cost} to {plans[-1].cost}")
        return plans

    heading("where", "seconds", "plans", "cut")
    here = timed("no executor", None)
    for workers in 1, 2:
        settings = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
        with LocalCluster(n_workers=workers, **settings) as own, Client(own) as client:
            assert timed(f"Dask, {workers} worker{'s' * (workers > 1)}", client) == here
