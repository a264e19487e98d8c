"""The search at its default effort: against the field's tools, and as the graph grows."""

import signal
import time
from functools import partial
from pathlib import Path

import numpy as np
import peers
import workloads
from matplotlib.figure import Figure
from measure import measure
from tables import QUALITY, compare, heading, row

import glpart
from glpart import generators

RESULTS = Path(__file__).parent.with_name("results")


def equal(options, rng):
    heading(*QUALITY)
    for name, matrix in workloads.maps_and_meshes(options.graph, rng, large=True).items():
        for k in 8, 64:
            contenders = {"glpart": peers.ours("auto"), "METIS": peers.metis}
            compare(f"{name}, n = {matrix.shape[0]:,}, k = {k}", matrix, {"k": k}, contenders)


def rooted(options, rng):
    heading(*QUALITY)
    for name, matrix in workloads.maps_and_meshes(options.graph, rng, large=False).items():
        for k in 4, 32:
            contenders = {"glpart": peers.ours("auto"), "Mt-KaHyPar": peers.kahypar}
            compare(
                f"{name}, n = {matrix.shape[0]:,}, k = {k}",
                matrix,
                workloads.planted(matrix, k, rng),
                contenders,
            )


def districts(options, rng):
    heading(*QUALITY)
    for n, k, tolerance in (100, 4, 0.0001), (2500, 8, 0.01), (2500, 100, 0.01):
        request = {"k": k, "weights": workloads.people(n, rng), "tolerance": tolerance}
        contenders = {"glpart": peers.ours("auto"), "GerryChain": peers.gerrychain_seed}
        compare(
            f"mesh, n = {n:,}, k = {k}, within {100 * tolerance:g}%",
            workloads.mesh(n, rng),
            request,
            contenders,
        )


def scaling(options, rng):
    heading("task, k = 8", "n", "seconds", "peak MB", "bytes an arc")
    curves = {}
    for side in 100, 316, 1000, 3162:
        n, grid, dag = side * side, workloads.grid(side), generators.dag(side * side, 8)
        for name, matrix, call in [
            ("search, grid", grid, peers.ours("search")(grid, {"k": 8})),
            ("dag", dag, peers.ours("dag")(dag, {"roots": range(8)})),
            ("verify, grid", grid, partial(glpart.verify, grid, np.arange(n) * 8 // n)),
        ]:
            run = measure(call, repeats=3)
            curves.setdefault(name, []).append((n, run.seconds))
            if side >= 1000:
                row(name, n, run.failure or run.seconds, round(run.peak / 1e6), round(run.peak / matrix.nnz))
        curves.setdefault("METIS, grid", []).append((n, measure(peers.metis(grid, {"k": 8})).seconds))
    ax = Figure(figsize=(6, 4), layout="constrained").add_subplot(xlabel="vertices", ylabel="seconds")
    for name, points in curves.items():
        ax.loglog(*zip(*points), "o--" if "METIS" in name else "o-", label=name)
    ax.legend()
    RESULTS.mkdir(exist_ok=True)
    ax.figure.savefig(RESULTS / "scaling.png", dpi=110)


def interrupts(options, rng):
    def delay(matrix, request, method, wait):
        signal.signal(signal.SIGALRM, signal.default_int_handler)
        signal.setitimer(signal.ITIMER_REAL, wait)
        start = time.perf_counter()
        try:
            glpart.partition(matrix, method=method, **request)
        except KeyboardInterrupt:
            return time.perf_counter() - start - wait
        return 0.0

    heading("method", "graph", "longest wait for Ctrl-C in 8 tries, s")
    for method, family, n in [
        ("guaranteed", "ring", 10**6),
        ("search", "torus", 10**6),
        ("auto", "chorded ring", 10**6),
        ("exact", "torus", 2500),
        ("cascade", "ring", 20_000),
        ("reference", "ring", 2000),
    ]:
        call = partial(delay, *workloads.under_the_theorem(family, n, 8, rng), method)
        row(
            method,
            f"{family}, n = {n:,}",
            max(measure(partial(call, wait)).value for wait in rng.uniform(0.05, 5, 8)),
        )
