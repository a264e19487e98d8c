"""Requests beyond one weight and a small cut."""

import numpy as np
import peers
import workloads
from measure import measure
from tables import QUALITY, compare, connected, heading, row

import glpart


def most(options, rng):
    heading("graph", "solver", "seconds", "regions", "upper bound", "connected")
    for n, units_a_region in (500, 10), (1500, 6), (10_000, 6), (100_000, 6), (1_000_000, 6):
        matrix, people = workloads.mesh(n, rng), workloads.people(n, rng)
        request = {"k": "most", "weights": people, "minimum": units_a_region * sum(people) // n}
        bound = int(np.minimum(people, request["minimum"]).sum()) // request["minimum"]
        contenders = {"glpart": peers.ours("auto")} | ({"spopt max-p": peers.max_p} if n <= 10_000 else {})
        for name, contender in contenders.items():
            run = measure(contender(matrix, request), patience=60 if n <= 10_000 else 300)
            found = (
                ("", bound, run.failure)
                if run.failure
                else (len(set(run.value)), bound, connected(matrix, run.value))
            )
            row(f"mesh, n = {n:,}", name, float(run.seconds), *found)


def balances(options, rng):
    heading(*QUALITY)
    for n, k in (2500, 8), (2500, 50), (100_000, 32):
        main, *others = (workloads.people(n, rng) for _ in range(3))
        further = [glpart.Balance(weights, tolerance=0.03) for weights in others]
        request = {"k": k, "weights": main, "tolerance": 0.03, "balances": further}
        contenders = {"glpart": peers.ours("auto"), "METIS": peers.metis}
        compare(f"mesh, n = {n:,}, k = {k}", workloads.mesh(n, rng), request, contenders, repeats=1)


def distances(options, rng):
    heading("objective, grid of 1,000,000, k = 1,000", "seconds", "peak MB")
    matrix, places = workloads.grid(1000), np.transpose(np.divmod(np.arange(10**6), 1000))
    for objective, more in ("cut", {}), ("travel", {}), ("inertia", {"positions": places}):
        run = measure(peers.ours("auto")(matrix, {"k": 1000, "objective": objective, **more}))
        row(objective, run.failure or run.seconds, round(run.peak / 1e6))


def giving_up(options, rng):
    """Odd targets with even weights have no partition, and no cheap proof says so."""
    heading("graph", "seconds", "outcome")
    for side, k in (8, 4), (200, 8), (200, 10_000):
        weights = 2 * rng.integers(2, 4, side * side)
        sizes = np.full(k, 2 * (weights.sum() // (2 * k)))
        sizes[: (weights.sum() - sizes.sum()) // 2] += 2
        sizes[:2] += 1, -1
        request = {"weights": weights, "sizes": sizes, "tolerance": 0}
        run = measure(peers.ours("auto")(workloads.grid(side), request))
        row(f"grid, n = {side * side:,}, k = {k:,}", float(run.seconds), run.failure or "solved")
