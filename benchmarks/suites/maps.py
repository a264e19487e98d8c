"""Whole commands on large rasters, fields, streets and buildings, from the file read to the files written."""

import re
import resource
import subprocess
import sys
import tempfile
import time
from contextlib import chdir
from functools import partial

import geopandas
import networkx as nx
import numpy as np
import rasterio
import shapely
from scipy import ndimage, spatial
from tables import heading, row

import glpart

# The process tells its own peak, since the one that the system reports includes its parent's.
WITH_PEAK = """
import atexit, pathlib, sys
atexit.register(lambda: print(pathlib.Path("/proc/self/status").read_text(), file=sys.stderr))
from glpart._cli import main
main()
"""
PEOPLE = "-k 20 --weights value --tolerance 1%"
COMMANDS = {
    "Raster of 10,000,000 whole numbers, k = 20": f"int32.tif {PEOPLE} -o o.tif",
    "The same with 32-bit floats": f"float32.tif {PEOPLE} -o o.tif",
    "The same with 64-bit floats": f"float64.tif {PEOPLE} -o o.tif",
    "32-bit floats, to outlines and a report": f"float32.tif {PEOPLE} --dissolve -o o.gpkg --report o.csv",
    "That raster by area, with no tolerance": "float32.tif -k 20 --weights area -o o.tif",
    "A forest in 1,000,000 cells, to 12 outlines": (
        "forest.gpkg -k 12 --cell-size 2 --weights area --dissolve -o o.gpkg"
    ),
    "200,000 streets, k = 50": "streets.gpkg -k 50 --weights length --tolerance 1% -o o.gpkg",
    "100,000 buildings, k = 200": "buildings.gpkg -k 200 --contiguity nearest -o o.gpkg",
    "20,000 polygons, k = 100, to a page": "tracts.gpkg -k 100 --weights area --tolerance 2% --plot o.html",
}
CROWDS = {
    "1,000,000 plots side by side": "plots.gpkg",
    "1,000,000 detached houses": "houses.gpkg --contiguity nearest",
    "1,000,000 points": "doors.gpkg",
    "1,000,000 streets": "roads.gpkg",
    "4,900 boxes, 20 m apart, with a snap of 50 m": "boxes.gpkg --snap 50",
    "The same with 200 m": "boxes.gpkg --snap 200",
    "The same with 5,000 m": "boxes.gpkg --snap 5000",
    "7,000 discs that all overlap": "discs.gpkg",
    "The same as barriers": "boxes.gpkg --barriers discs.gpkg",
    "The plots, with a lake of 500,000 corners": "plots.gpkg --barriers lake.gpkg --skip-islands",
}


def _blob(corners, area):
    angle = np.linspace(0, 2 * np.pi, corners, endpoint=False)
    reach = 1 + 0.15 * np.sin(3 * angle + 1) + 0.06 * np.sin(11 * angle)
    shape = shapely.Polygon(np.c_[reach * np.cos(angle), reach * np.sin(angle)])
    return shapely.transform(shape, lambda points: points * (area / shape.area) ** 0.5)


def write_rasters(rng):
    """A country in degrees, with towns, and with nobody in a third of its cells."""
    side, country = 4400, _blob(500, 1e7)
    inside = shapely.contains_xy(country, *(np.mgrid[:side, :side] - side / 2))
    people = np.exp(1.5 * ndimage.zoom(rng.standard_normal((88, 88)), 50, order=1)) * rng.random((side, side))
    people *= 5 * (rng.random((side, side)) > 1 / 3)
    place = {"crs": "EPSG:4326", "transform": rasterio.Affine(1 / 1200, 0, 30, 0, -1 / 1200, 8), "nodata": -1}
    for kind in "int32", "float32", "float64":
        with rasterio.open(f"{kind}.tif", "w", "GTiff", side, side, 1, dtype=kind, **place) as file:
            file.write(np.where(inside, people, -1).astype(kind), 1)


def write_layers(rng):
    crossings = np.mgrid[:317, :317].reshape(2, -1).T * 100 + rng.uniform(-8, 8, (317**2, 2))
    ends = spatial.KDTree(crossings).query_pairs(119, output_type="ndarray")
    homes = crossings[:100_000] + rng.uniform(0, 50, (100_000, 2))
    tracts = shapely.get_parts(shapely.voronoi_polygons(shapely.multipoints(rng.random((20_000, 2)) * 4e4)))
    layers = {
        "forest": [_blob(2000, 4e6)],
        "streets": shapely.linestrings(crossings[ends]),
        "buildings": shapely.box(*homes.T, *(homes + rng.uniform(8, 30, homes.shape)).T),
        "tracts": shapely.segmentize(shapely.clip_by_rect(tracts, 0, 0, 4e4, 4e4), 20),
    }
    for name, shapes in layers.items():
        save(name, shapes)


def save(name, shapes):
    placed = shapely.transform(np.array(shapes), lambda points: np.add(points, (5e5, 5e6)))
    geopandas.GeoDataFrame(geometry=placed, crs=32632).to_file(f"{name}.gpkg")


def write_crowds(rng):
    corners = 20.0 * np.indices((1000, 1000)).reshape(2, -1)
    homes, few = corners + rng.uniform(0, 5, corners.shape), corners[:, corners.max(axis=0) < 1400]
    crossings = np.mgrid[:708, :708].reshape(2, -1).T * 100 + rng.uniform(-8, 8, (708**2, 2))
    save("plots", shapely.box(*corners, *corners + 20))
    save("houses", shapely.box(*homes, *homes + 12))
    save("doors", shapely.points(homes.T))
    save(
        "roads",
        shapely.linestrings(crossings[spatial.KDTree(crossings).query_pairs(119, output_type="ndarray")]),
    )
    save("boxes", shapely.box(*few, *few + 15))
    save("discs", shapely.buffer(shapely.points(100 * rng.random((7000, 2))), 200))
    save("lake", [shapely.Point(1e4, 1e4).buffer(5000, quad_segs=125_000)])


def run(commands, **settings):
    """Each command's title, exit code, seconds and peak in MB."""
    for title, words in commands.items():
        command = [sys.executable, "-c", WITH_PEAK, "partition", "-q", *words.split()]
        began = time.perf_counter()
        done = subprocess.run(command, capture_output=True, text=True, **settings)
        peak = int(re.search(r"VmHWM:\s*(\d+)", done.stderr)[1])
        yield title, done.returncode, time.perf_counter() - began, peak * 1024 // 10**6


def maps(options, rng):
    heading("task", "seconds", "peak MB")
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        write_rasters(rng)
        write_layers(rng)
        for title, _, seconds, peak in run(COMMANDS, check=True):
            row(title, seconds, peak)


def crowds(options, rng):
    heading("layer", "outcome", "seconds", "peak MB")
    cap = partial(resource.setrlimit, resource.RLIMIT_AS, (2**32, 2**32))
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        write_crowds(rng)
        commands = {title: f"{words} -k 2 -o o.csv" for title, words in CROWDS.items()}
        for title, code, seconds, peak in run(commands, preexec_fn=cap):
            row(title, {0: "divided", 2: "refused"}.get(code, f"exit code {code}"), seconds, peak)


def terraced_town(rng):
    """Rows of single houses and of terraces of 3 to 10; and each house's terrace."""
    houses, terraces = [], []
    for street in range(30):
        x = 0
        while x < 1000:
            count, y = rng.integers(3, 11) if rng.random() < 0.5 else 1, 28 * street + rng.uniform(0, 3)
            houses += [shapely.box(x + 6 * at, y, x + 6 * (at + 1), y + 10) for at in range(count)]
            terraces += [len(houses)] * count
            x += 6 * count + rng.uniform(3, 14)
    return geopandas.GeoSeries(houses, crs=32632).translate(5e5, 5e6), np.array(terraces)


def terraces(options, rng):
    heading("objective", "terraces", "splits", "splits with all edges alike", "objective against that")
    houses, terrace = terraced_town(rng)
    graph = glpart.read_graph(houses, contiguity="nearest")
    plain = graph.to_networkx()
    nx.set_node_attributes(plain, dict(enumerate(shapely.get_coordinates(houses.centroid))), "pos")
    for objective, lengths in ("cut", None), ("travel", "distance"), ("inertia", None):
        results = [
            glpart.partition(own, 20, tolerance="5%", objective=objective, lengths=lengths)
            for own in (graph, plain)
        ]
        splits = [len(set(zip(terrace, own.labels))) - len(set(terrace)) for own in results]
        row(objective, int((np.bincount(terrace) > 1).sum()), *splits, results[0].cost / results[1].cost)
