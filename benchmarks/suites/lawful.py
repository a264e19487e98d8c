"""Compact plans with enough majorities and few splits: on US states beside GerryChain, and at scale."""

import math

import geopandas
import networkx as nx
import numpy as np
import peers
import shapely
from measure import measure
from scipy import spatial
from tables import heading, row

import glpart

# The state, its districts, their tolerance, the majorities, and the most splits.
PLANS = [
    ("AL", 7, 0.005, 2, 8),
    ("AL", 35, 0.05, 9, 28),
    ("AL", 105, 0.05, 27, 90),
    ("AZ", 30, 0.05, 6, 28),
    ("SC", 46, 0.05, 10, 40),
    ("TN", 33, 0.05, 4, 20),
    ("TN", 99, 0.05, 15, 65),
]
SECONDS = 12


def _request(k, tolerance, majorities, splits):
    return {
        "k": k,
        "weights": "TOTPOP",
        "tolerance": tolerance,
        "objective": "polsby_popper",
        "ratios": [glpart.Ratio("GROUP", "VAP", above=0.5, parts=majorities)],
        "fewest_splits": "COUNTY",
        "max_splits": splits,
    }


def _column(graph, name):
    return np.array([value or 0 for _, value in graph.nodes(data=name)])


def _standing(graph, run):
    """Majorities, splits and the mean inverse of the Polsby–Popper score."""
    if run.failure:
        return run.failure
    labels, counties = run.value, _column(graph, "COUNTY").tolist()
    group, adults, area, rim = (
        np.bincount(labels, _column(graph, name)) for name in ("GROUP", "VAP", "area", "boundary_perim")
    )
    for u, v, length in graph.edges(data="shared_perim"):
        rim[labels[[u, v]]] += length * (labels[u] != labels[v])
    splits = len(set(zip(counties, labels.tolist()))) - len(set(counties))
    return f"{(2 * group > adults).sum()}, {splits}, {np.mean(rim**2 / (4 * math.pi * area)):.2f}"


def lawful(options, rng):
    if not options.shapes:
        print("This suite needs --shapes.")
        return
    heading("state", "k", "asked", "default effort", "its seconds", f"in {SECONDS} s", "Gingleator")
    for name, *plan in PLANS:
        graph = glpart.read_graph(options.shapes / f"{name}.json").to_networkx()
        graph, request = nx.convert_node_labels_to_integers(graph), _request(*plan)
        quick, long = (
            measure(peers.ours("auto", seed=options.seed, **more)(graph, request))
            for more in ({}, {"effort": math.inf, "time_limit": SECONDS})
        )
        theirs = measure(peers.gingleator(graph, request, SECONDS), 2 * SECONDS)
        asked = f"{plan[2]}, {plan[3]}"
        cells = _standing(graph, quick), quick.seconds, _standing(graph, long), _standing(graph, theirs)
        row(name, plan[0], asked, *cells)


def _state(n, rng):
    """The same towns, counties and group for every n, drawn with more or fewer blocks."""
    shape = np.random.default_rng(0)
    towns, seats = shape.random((8, 2)), shape.random((60, 2))
    in_towns = towns[rng.integers(8, size=n // 2)] + 0.04 * rng.standard_normal((n // 2, 2))
    points = np.abs(np.r_[in_towns, rng.random((n - n // 2, 2))]) % 1
    cells = shapely.voronoi_polygons(shapely.multipoints(points * 300_000), ordered=True)
    blocks = shapely.clip_by_rect(shapely.get_parts(cells), 0, 0, 300_000, 300_000)
    people = rng.lognormal(5, 0.6, n).astype(int)
    share = 0.08 + 0.75 * np.exp(-((spatial.distance.cdist(points, towns[:4]).min(axis=1) / 0.06) ** 2))
    columns = {"TOTPOP": people, "VAP": people, "GROUP": rng.binomial(people, share)}
    columns["COUNTY"] = spatial.KDTree(seats).query(points)[1]
    return glpart.read_graph(geopandas.GeoDataFrame(columns, geometry=blocks, crs=32632))


def lawful_at_scale(options, rng):
    request = _request(35, 0.05, 6, 26)
    heading("blocks", "seconds", "peak MB", "mean inverse score")
    for n in 2_500, 25_000, 250_000:
        state = _state(n, rng)
        run = measure(lambda state=state: glpart.partition(state, **request, seed=options.seed).cost)
        row(n, run.seconds, round(run.peak / 1e6), run.failure or run.value)
