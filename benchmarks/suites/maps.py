"""Whole commands on large rasters, fields, streets and buildings, from the file read to the files written."""

import re
import subprocess
import sys
import tempfile
import time
from contextlib import chdir

import geopandas
import numpy as np
import rasterio
import shapely
from scipy import ndimage, spatial
from tables import heading, row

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
        placed = shapely.transform(np.array(shapes), lambda points: np.add(points, (5e5, 5e6)))
        geopandas.GeoDataFrame(geometry=placed, crs=32632).to_file(f"{name}.gpkg")


def maps(options, rng):
    heading("task", "seconds", "peak MB")
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        write_rasters(rng)
        write_layers(rng)
        for title, words in COMMANDS.items():
            command = [sys.executable, "-c", WITH_PEAK, "partition", "-q", *words.split()]
            began = time.perf_counter()
            done = subprocess.run(command, capture_output=True, text=True, check=True)
            peak = int(re.search(r"VmHWM:\s*(\d+)", done.stderr)[1])
            row(title, time.perf_counter() - began, peak * 1024 // 10**6)
