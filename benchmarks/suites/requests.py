"""Requests beyond one weight and a small cut."""

import numpy as np
import peers
import workloads
from measure import measure
from scipy import sparse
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


def _zones(zones, each, most, rng):
    """A path in zones that each hold some of the sizes exactly."""
    sizes = rng.integers(10, most + 1, zones * each)
    zone = np.repeat(np.arange(zones * each) // each, sizes)
    path = sparse.diags_array([1, 1], offsets=[-1, 1], shape=(len(zone),) * 2, dtype=np.int8)
    return workloads.compact(path), {"sizes": rng.permutation(sizes).tolist(), "within": zone}


def packing(options, rng):
    heading("sizes", "zones", "solved of 10", "slowest, s")
    for zones, each, most in (8, 5, 99), (8, 5, 9999), (13, 3, 999), (80, 5, 99):
        runs = [measure(peers.ours("auto")(*_zones(zones, each, most, rng))) for _ in range(10)]
        solved, slowest = sum(not run.failure for run in runs), max(run.seconds for run in runs)
        row(f"{zones * each} from 10 to {most:,}", zones, solved, slowest)


def time_limits(options, rng):
    grid, n = workloads.grid(200), 40_000
    roots, strips = rng.choice(n, 100, replace=False).tolist(), np.arange(n) // 400
    reps = {int(v): f"rep {part}" for part, v in enumerate(rng.choice(n, 100, replace=False))}
    requests = {
        "the least travel": (grid, {"k": 12, "objective": "travel", "effort": np.inf}),
        "the most even loads": (grid, {"shares": rng.integers(1, 99, 1500), "tolerance": "least"}),
        "names that may have any root": (grid, {"roots": roots, "fixed": reps}),
        "parts to drop": (grid, {"k": 90, "start": strips, "max_change": "10%"}),
        "2,000 sizes in 1,000 zones": _zones(1000, 2, 99, rng),
    }
    heading("request", "longest overrun of 5 limits, s")
    for name, (matrix, request) in requests.items():
        limits = rng.uniform(0.2, 2, 5)
        runs = (measure(peers.ours("auto", time_limit=limit)(matrix, request)) for limit in limits)
        row(name, max(0.0, *(run.seconds - limit for run, limit in zip(runs, limits))))
