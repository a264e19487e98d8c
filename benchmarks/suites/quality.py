"""What more effort buys, beside other optimisers and published optima."""

import math
from functools import partial

import networkx as nx
import numpy as np
import peers
import workloads
from measure import measure
from scipy import spatial
from scipy.sparse import csgraph
from tables import connected, cut, heading, row, size_error

import glpart

# Districts within 0.5%: for each graph, their number and the published value. docs/benchmarks.md
# credits the authors.
RECORDS = {
    "cut": {
        "AL_county": (7, 55),
        "AR_county": (4, 33),
        "IA_county": (4, 33),
        "ID_county": (2, 10),
        "KS_county": (4, 32),
        "LA_county": (6, 49),
        "ME_county": (2, 16),
        "MS_county": (4, 34),
        "NE_county": (3, 19),
        "NM_county": (3, 17),
        "OK_county": (5, 40),
        "WV_county": (3, 23),
        "AR_tract": (4, 69),
        "NE_tract": (3, 44),
        "NH_tract": (2, 26),
        "UT_tract": (4, 79),
        "WV_tract": (3, 43),
    },
    "travel": {
        "AL_county_2020": (7, 4_844_289),
        "AR_county_2020": (4, 3_930_146),
        "IA_county_2020": (4, 5_286_772),
        "ME_county_2020": (2, 1_200_838),
        "MS_county_2020": (4, 4_721_804),
        "NM_county_2020": (3, 1_743_350),
        "WV_county_2020": (2, 3_900_450),
        "ID_county_2020": (2, 3_237_073),
    },
    "inertia": {
        "AL_county": (7, 16_680_862_690),
        "IA_county": (4, 17_755_584_299),
        "ID_county": (2, 60_446_232_769),
        "LA_county": (6, 17_380_961_932),
        "OK_county": (5, 21_819_511_466),
        "WV_county": (3, 12_053_998_267),
        "AR_tract": (4, 15_531_279_798),
        "NE_tract": (3, 22_050_918_840),
        "NH_tract": (2, 2_689_203_148),
        "OK_tract": (5, 19_109_914_674),
        "OR_tract": (5, 26_696_509_735),
        "WV_tract": (3, 11_883_067_392),
    },
}
RECORD_SECONDS = 3
KILOMETRES_A_DEGREE = 111.2


def _cuts(title, matrix, request, contenders):
    for name, contender in contenders.items():
        run = measure(contender(matrix, request))
        if run.failure:
            row(title, name, float(run.seconds), "", "", run.failure)
        else:
            labels = run.value
            row(
                title,
                name,
                run.seconds,
                cut(matrix, labels),
                size_error(labels, request),
                connected(matrix, labels),
            )


def effort(options, rng):
    heading("graph", "solver", "seconds", "cut", "size error", "connected")
    ours = {f"glpart, effort {amount}": peers.ours("auto", effort=amount) for amount in (1, 10, 100)}
    matrix = workloads.mesh(20_000, rng)
    theirs = {f"KaHIP {preset}": partial(peers.kaffpa, preset=preset) for preset in ("fast", "eco", "strong")}
    for k in 8, 64:
        request = {"k": k, "maximum": math.floor(1.03 * math.ceil(matrix.shape[0] / k))}
        least = math.ceil(0.97 * matrix.shape[0] / k)
        floored = {"glpart, effort 100, with a floor": peers.ours("auto", effort=100, minimum=least)}
        _cuts(f"mesh, n = 20,000, k = {k}", matrix, request, ours | floored | theirs)
    request = {"k": 8, "weights": workloads.people(1000, rng), "tolerance": 0.01}
    theirs = {
        f"GerryChain {name}": partial(peers.gerrychain_optimiser, name=name, seconds=10)
        for name in peers.GERRYCHAIN_RUNS
    }
    _cuts("districts, n = 1,000, k = 8", workloads.mesh(1000, rng), request, ours | theirs)


def _score(objective, matrix, people, places, labels):
    if objective == "cut":
        return cut(matrix, labels)
    if objective == "travel":
        distances = csgraph.shortest_path(matrix, unweighted=True)
    else:
        distances = spatial.distance.cdist(places, places, "sqeuclidean")
    parts = (np.flatnonzero(labels == part) for part in np.unique(labels))
    return sum((people[part] @ distances[np.ix_(part, part)]).min() for part in parts)


def records(options, rng):
    if not options.states:
        print("This suite needs --states.")
        return
    heading("objective", "graph", "k", "published", "default effort", "its seconds", f"in {RECORD_SECONDS} s")
    for objective, published in RECORDS.items():
        for name, (k, value) in published.items():
            graph = glpart.read_graph(options.states / f"{name}.json").to_networkx()
            matrix = nx.to_scipy_sparse_array(graph, weight=None)
            people, places = np.array([amount for _, amount in graph.nodes(data="TOTPOP")]), None
            request = {"k": k, "weights": people, "tolerance": 0.005, "objective": objective}
            if objective == "inertia":
                lon, lat = np.array([(data["lon"], data["lat"]) for data in graph.nodes.values()]).T
                places = KILOMETRES_A_DEGREE * np.c_[lon * math.cos(math.radians(lat.mean())), lat]
                request["positions"] = places
            runs = [
                measure(peers.ours("auto", seed=options.seed, **more)(matrix, request))
                for more in ({}, {"effort": math.inf, "time_limit": RECORD_SECONDS})
            ]
            scores = [
                run.failure or round(_score(objective, matrix, people, places, run.value)) for run in runs
            ]
            row(objective, name, k, value, scores[0], runs[0].seconds, scores[1])
