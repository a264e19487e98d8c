"""The paper's algorithm on graphs that meet its condition."""

from functools import partial
from itertools import product

import families
import numpy as np
import peers
import workloads
from measure import in_turns, measure
from tables import QUALITY, compare, heading, row

import glpart
import glpart._solvers.theorem.methods  # Or each timed process would load it anew.


def methods(options, rng):
    heading(*QUALITY)
    names = "guaranteed", "search", "cascade", "exact", "reference"
    for n in 36, 200:
        matrix, request = workloads.under_the_theorem("random regular", n, 6, rng)
        compare(
            f"random regular, n = {n}, k = 6",
            matrix,
            request,
            {name: peers.ours(name) for name in names},
            repeats=1,
        )


def theorem(options, rng):
    heading("family", "n", "k", "guaranteed, s", "auto, s", "cascade at n = 400, s")
    cases = [
        ("random regular", 100_000, 8),
        ("chorded ring", 100_000, 6),
        ("torus", 100_000, 8),
        ("torus", 20_000, 4),
    ]
    for family, n, k in [*cases, ("ring", 20_000, 6), ("Harary", 2000, 6), ("random regular", 2000, 100)]:
        large, small = (workloads.under_the_theorem(family, size, k, rng) for size in (n, 400))
        calls = peers.ours("guaranteed")(*large), peers.ours("auto")(*large), peers.ours("cascade")(*small)
        row(
            family,
            large[0].shape[0],
            k,
            *(run.failure or run.seconds for run in (measure(call, repeats=3) for call in calls)),
        )


def condition(options, rng):
    def decide(matrix, request):
        return glpart.analyze(matrix, **request).flow_essential

    heading("graph", "slowest flow_essential for k = 2, 4, 8, 16, 32, s")
    for name, matrix in workloads.maps_and_meshes(options.graph, rng, large=False).items():
        requests = [workloads.planted(matrix, 2**power, rng) for power in range(1, 6)]
        row(
            f"{name}, n = {matrix.shape[0]:,}",
            max(measure(partial(decide, matrix, request)).seconds for request in requests),
        )


def hunt(options, rng):
    """Every family at two sizes, with each way to place roots and draw sizes and weights in turn."""
    n = options.vertices
    heading("family", "k", "worst µs an arc", "with", f"worst growth from n = {n:,} to 10n", "with")
    for name, (build, k) in families.HUNTED.items():
        graphs, per_arc, growth = [build(size, k, rng) for size in (n, 10 * n)], {}, {}
        for turn, (roots, sizes) in enumerate(product(families.ROOTS, families.SIZES)):
            style = roots, sizes, families.WEIGHTS[(turn + options.seed) % len(families.WEIGHTS)]
            seed, calls = rng.integers(2**31), []
            for graph in graphs:
                request = families.request(graph, k, *style, np.random.default_rng(seed))
                calls.append(peers.ours("guaranteed")(graph.matrix, request))
            runs = in_turns(calls, patience=20, repeats=5)
            title = "{} roots, {} sizes, {} weights".format(*style) + "".join(
                f" ({run.failure})" for run in runs if run.failure
            )
            per_arc[title] = 1e6 * runs[1].seconds / graphs[1].matrix.nnz
            growth[title] = runs[1].seconds / runs[0].seconds
        slowest, steepest = max(per_arc, key=per_arc.get), max(growth, key=growth.get)
        row(name, k, per_arc[slowest], slowest, growth[steepest], steepest)
