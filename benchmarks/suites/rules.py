"""County splits and least change: on US states beside published plans, and at scale."""

import math
from typing import NamedTuple

import networkx as nx
import numpy as np
import peers
import trials
import workloads
from measure import measure
from scipy import spatial
from tables import cut, heading, row

import glpart

# For each state and number of districts: the proved fewest splits, and those of the plan enacted in 2022.
# docs/benchmarks.md credits the authors.
CONGRESS = {
    ("AL", 7): (0, 6),
    ("FL", 28): (19, 31),
    ("GA", 14): (2, 21),
    ("IL", 17): (9, 53),
    ("MI", 13): (4, 21),
    ("NC", 14): (3, 13),
    ("NY", 26): (18, 26),
    ("OH", 15): (4, 14),
    ("PA", 17): (7, 17),
    ("TN", 9): (2, 11),
    ("TX", 38): (19, 59),
    ("WI", 8): (1, 13),
}
LEGISLATURES = {
    ("AL", 35): (16, 35),
    ("IA", 50): (21, 46),
    ("MI", 110): (78, 154),
    ("NC", 50): (22, 24),
    ("OH", 99): (64, 77),
    ("TX", 31): (12, 41),
}
REDRAWN = "AL", "AZ", "MN", "SC", "VA", "WA", "WI"
RECOM_SECONDS, CHANGE_SECONDS = 10, 3


class State(NamedTuple):
    matrix: object
    columns: dict

    @classmethod
    def read(cls, folder, name):
        graph = glpart.read_graph(folder / f"{name}.json").to_networkx()
        columns = {
            key: np.array([own for _, own in graph.nodes(data=key)]) for key in ("TOTPOP", "COUNTY", "OLD")
        }
        return cls(nx.to_scipy_sparse_array(graph, weight=None), columns)


def _splits(groups, run):
    return run.failure or len(set(zip(groups.tolist(), run.value.tolist()))) - len(np.unique(groups))


def splits(options, rng):
    if not options.precincts:
        print("This suite needs --precincts.")
        return
    heading("state", "k", "proved fewest", "glpart", "its seconds", "ReCom", "enacted")
    for plans, tolerance in (CONGRESS, 0.005), (LEGISLATURES, 0.05):
        for (name, k), (fewest, enacted) in plans.items():
            matrix, columns = State.read(options.precincts, name)
            request = {
                "k": k,
                "weights": columns["TOTPOP"],
                "tolerance": tolerance,
                "fewest_splits": columns["COUNTY"],
            }
            ours = measure(peers.ours("auto", seed=options.seed)(matrix, request))
            theirs = measure(peers.region_aware_recom(matrix, request, RECOM_SECONDS), 2 * RECOM_SECONDS)
            row(
                name,
                k,
                fewest,
                _splits(columns["COUNTY"], ours),
                ours.seconds,
                _splits(columns["COUNTY"], theirs),
                enacted,
            )


def change(options, rng):
    if not options.precincts:
        print("This suite needs --precincts.")
        return
    heading(
        "state",
        "k",
        "loads demand",
        "default effort",
        "its seconds",
        f"in {CHANGE_SECONDS} s",
        "its cut",
        "old cut",
    )
    for name in REDRAWN:
        matrix, columns = State.read(options.precincts, name)
        people, (names, old) = columns["TOTPOP"], np.unique(columns["OLD"], return_inverse=True)
        request = {"weights": people, "tolerance": 0.005, "start": old, "objective": "change"}
        quick, long = (
            measure(peers.ours("auto", seed=options.seed, **more)(matrix, request))
            for more in ({}, {"effort": math.inf, "time_limit": CHANGE_SECONDS})
        )
        off, slack = np.bincount(old, people) - people.sum() / len(names), 0.005 * people.sum() / len(names)
        least = int(max(np.maximum(sign * off - slack, 0).sum() for sign in (1, -1)))
        moved = [int(people[run.value != old].sum()) for run in (quick, long)]
        row(
            name,
            len(names),
            least,
            moved[0],
            quick.seconds,
            moved[1],
            cut(matrix, long.value),
            cut(matrix, old),
        )


def large(options, rng):
    side, k = 707, 38
    matrix, points = workloads.grid(side), np.c_[np.divmod(np.arange(side**2), side)] / side
    people, groups = (
        np.array(workloads.people(side**2, rng)),
        spatial.KDTree(rng.random((250, 2))).query(points)[1],
    )
    plain = {"k": k, "weights": people, "tolerance": 0.005}
    start, grown = glpart.partition(matrix, **plain).labels, trials.grown(people, points, rng)
    heading(f"grid of {side**2:,}, k = {k}", "seconds", "peak MB", "splits", "moved", "cut")
    for title, more in [
        ("no rule", {}),
        ("fewest splits of 250 groups", {"fewest_splits": groups}),
        ("least change", {"weights": grown, "start": start, "objective": "change"}),
    ]:
        run = measure(peers.ours("auto")(matrix, plain | more))
        moved = f"{grown[run.value != start].sum() / grown.sum():.2%}" if "start" in more else ""
        row(title, run.seconds, round(run.peak / 1e6), _splits(groups, run), moved, cut(matrix, run.value))
