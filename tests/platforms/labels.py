"""Prints a digest of the labels for each of many requests. Every platform must print the same.

usage: labels.py [--short] [SEED]

The inputs are made from whole numbers, so that they are equal everywhere. The large ones have more than
46,341 vertices and totals above 2**32, where a 32-bit integer would overflow.
"""

import hashlib
import sys
from functools import cache

import numpy as np
import shapely
from scipy import sparse

import glpart
from glpart import generators

SEED = int(next((word for word in sys.argv[1:] if word.isdecimal()), 0))


@cache
def tracts(side, crs="EPSG:32633"):
    """Uneven quadrilaterals, of which the last few lie offshore."""
    rng = np.random.default_rng(SEED)
    corners = np.mgrid[: side + 1, : side + 1].reshape(2, -1).T * 100 + rng.integers(
        -30, 30, ((side + 1) ** 2, 2)
    )
    column, row = np.mgrid[:side, :side].reshape(2, -1)
    rings = corners[(column * (side + 1) + row)[:, None] + (0, side + 1, side + 2, 1)].astype(float)
    rings[-3:] += 250
    people = rng.integers(0, 200, side**2)
    columns = {
        "people": people,
        "money": people * 10**7 + rng.integers(0, 10**7, side**2),
        "share": people / 8,
        "group": people * (row < side // 3) * 3 // 4,
        "age": rng.integers(20, 60, side**2) + column,
        "county": column // 5 * side + row // 5,
        "old": column * 2 // side * 3 + row * 3 // side,
    }
    rings = rings / 2**16 + (10, 50) if crs == "EPSG:4326" else rings + np.array([500_000, 5_000_000])
    return glpart.Layer(shapely.polygons(rings), columns, crs)


@cache
def graph_of(side, crs="EPSG:32633"):
    return glpart.read_graph(tracts(side, crs))


def on_tracts(side, k=None, crs="EPSG:32633", **request):
    request = {"weights": "people", "attach_islands": True} | request
    return lambda: glpart.partition(graph_of(side, crs), k, seed=SEED, **request)


def on(make, k=None, **request):
    return lambda: glpart.partition(make(), k, seed=SEED, **request)


def grid(side):
    return glpart.Graph.from_mask(np.ones((side, side), bool))


def raster(side):
    values = np.random.default_rng(SEED).integers(0, 2**31 - 1, (side, side)).astype(np.int32)
    return glpart.Raster(values, (2**-9, 0, 10, 0, -(2**-9), 50), "EPSG:4326")


def streets(side):
    sides = shapely.get_coordinates(tracts(side).shapes[:-3]).reshape(-1, 5, 2)
    return glpart.Layer(shapely.linestrings(np.r_[sides[:, :2], sides[:, 3:]]), crs="EPSG:32633")


def points(side):
    layer = tracts(side)
    return glpart.Layer(shapely.points(shapely.get_coordinates(layer.shapes)[::5]), layer.columns, layer.crs)


def field(cell_size):
    corners = np.array([(0, 40), (310, 150), (265, 290), (150, 262), (130, 300), (-55, 200)])
    layer = glpart.Layer([shapely.Polygon(corners + (500_000, 5_000_000))], {"yield": [7.5]}, "EPSG:32633")  # noqa: RUF005
    return glpart.read_graph(layer, cell_size=cell_size)


def tree(n):
    parents = (np.random.default_rng(SEED).random(n - 1) ** 0.05 * np.arange(1, n)).astype(np.int64)
    arcs = sparse.coo_array((np.ones(n - 1), (np.arange(1, n), parents)), shape=(n, n))
    return arcs + arcs.T


def three_plans():
    plans = glpart.alternatives(
        graph_of(20), 5, weights="people", tolerance="3%", attach_islands=True, seed=SEED
    )
    return plans[-1]


MAJORITY = glpart.Ratio("group", "people", above=0.5, parts=2)
SHORT = {
    "equal cells": on(lambda: grid(40), 7),
    "symmetric inertia": on(lambda: grid(30), 6, objective="inertia"),
    "borders": on_tracts(20, 6, tolerance="1%", edge_weights="border"),
    "shapes on the globe": on_tracts(20, 6, "EPSG:4326", tolerance="2%", objective="polsby_popper"),
    "alike": on_tracts(20, 8, minimum=2000, objective={"alike": 5, "cut": 1}, features=["age", "share"]),
    "travel": on_tracts(20, roots=[0, 150, 390], tolerance="2%", objective="travel", lengths="distance"),
    "change": on_tracts(20, start="old", tolerance="0.5%", objective="change", weights="money"),
    "few splits": on_tracts(15, 4, tolerance="1%", fewest_splits="county", effort=0.1),
    "most regions": on_tracts(20, "most", minimum=1500),
    "theorem": on(lambda: generators.torus(20, 4), roots=range(4), method="guaranteed"),
    "field": on(lambda: field(6), shares=[1, 1, 2], weights="area", tolerance="1%"),
    "many cells": on(lambda: grid(250), 9),
}
LONG = {
    "inertia on the globe": on_tracts(
        25, 7, "EPSG:4326", tolerance="1%", objective="inertia", weights="share"
    ),
    "lawful": on_tracts(
        25,
        8,
        tolerance="5%",
        objective="polsby_popper",
        ratios=[MAJORITY],
        fewest_splits="county",
        max_splits=12,
    ),
    "splits": on_tracts(25, 7, tolerance="1%", fewest_splits="county"),
    "most": on_tracts(30, "most", minimum=1500, objective="alike", features=["age"]),
    "fewest": on_tracts(20, "fewest", max_distance=700),
    "least": on_tracts(20, 9, tolerance="least"),
    "balances": on_tracts(25, 5, tolerance="2%", balances=[glpart.Balance("age", tolerance="5%")]),
    "pins": on_tracts(20, 4, tolerance="5%", fixed={0: 1, 210: 1, 19: 2}, apart={40: "a", 42: "a"}),
    "limited change": on_tracts(25, start="old", tolerance="2%", objective="inertia", max_change="15%"),
    "alternatives": three_plans,
    "streets": on(lambda: streets(20), 5, weights="length", tolerance="2%"),
    "points": on(
        lambda: points(25), 5, weights="people", tolerance="2%", objective="travel", lengths="length"
    ),
    "dag": on(lambda: generators.dag(60_000, 5), roots=range(5), method="dag"),
    "ring": on(lambda: generators.ring(60_000, 6), roots=range(6), method="guaranteed"),
    "cascade": on(lambda: generators.harary(40, 4), roots=range(4), method="cascade"),
    "large tree": on(lambda: tree(60_000), "most", minimum=500),
    "large raster": on(lambda: raster(240), 12, weights="value", tolerance="1%", objective="inertia"),
    "large raster alike": on(lambda: raster(240), 12, minimum=0, objective="alike", features=["value"]),
    "large field": on(lambda: field(0.9), 5, weights="yield", tolerance="1%"),
    "large shapes": on_tracts(230, 20, weights="money", tolerance="1%", objective="polsby_popper"),
    "large splits": on_tracts(230, 20, weights="money", tolerance="1%", fewest_splits="county"),
    "large change": on_tracts(230, 7, start="old", weights="money", tolerance="1%", objective="change"),
    "large reach": on_tracts(
        230,
        roots=[0, 26_000, 52_000],
        weights="money",
        tolerance="9%",
        max_distance=30_000,
        objective="travel",
    ),
    "large most": on_tracts(230, "most", weights="money", minimum=10**10),
}

if __name__ == "__main__":
    sys.stdout.reconfigure(newline="\n")
    for name, solve in (SHORT if "--short" in sys.argv else SHORT | LONG).items():
        with glpart.notes(lambda *_: None):
            result = solve()
        digest = hashlib.sha256(result.labels.astype("<i4").tobytes()).hexdigest()[:16]
        print(
            f"{name}: {len(result.loads)} parts, the heaviest {max(result.loads):.9g}, labels {digest}",
            flush=True,
        )
