"""Reading files and building graphs from them."""

import re
import shutil
import subprocess
import sys
import tempfile
import timeit
from pathlib import Path

import geopandas
import libpysal
import numpy as np
import shapely
import workloads
from measure import measure
from scipy import sparse, spatial
from tables import heading, row

import glpart


def files(options, rng):
    heading("task", "seconds")
    with tempfile.TemporaryDirectory() as folder:
        graph, edges, small = (Path(folder, name) for name in ("grid.graph", "grid.edges", "small.edges"))
        matrix = workloads.grid(1000)
        lines = (" ".join(map(str, heads)) for heads in np.split(matrix.indices + 1, matrix.indptr[1:-1]))
        graph.write_text(f"{matrix.shape[0]} {matrix.nnz // 2}\n" + "\n".join(lines) + "\n")
        for path, source in (edges, matrix), (small, workloads.grid(10)):
            np.savetxt(path, np.transpose(sparse.triu(source).nonzero()), "%d")
        for title, path in ("a METIS file", graph), ("an edge list", edges):
            row(
                f"read the 1000 x 1000 grid as {title}",
                measure(lambda path=path: len(glpart.read_graph(path)), repeats=5).seconds,
            )
        if shutil.which("gpmetis"):
            reports = (subprocess.check_output(["gpmetis", graph, "2"], text=True) for _ in range(5))
            row(
                "the I/O time that gpmetis reports for it",
                float(np.median([float(re.search(r"I/O:\s*([\d.]+)", text)[1]) for text in reports])),
            )
        commands = {
            "`glpart partition` on 100 vertices, whole process": ["-m", "glpart", "partition", small, "-k4"],
            "`import numpy`, whole process": ["-c", "import numpy"],
        }
        # In turns, so that both meet the same moods of the machine.
        turns = [[_seconds_of([sys.executable, *words]) for words in commands.values()] for _ in range(41)]
        for title, seconds in zip(commands, np.median(turns, axis=0)):
            row(title, float(seconds))


def _seconds_of(command):
    return timeit.timeit(lambda: subprocess.run(command, check=True, capture_output=True), number=1)


def polygons(options, rng):
    heading("100,000 Voronoi polygons", "seconds", "pairs of neighbours")
    sites = shapely.multipoints(1e5 * rng.random((100_000, 2)))
    frame = geopandas.GeoDataFrame(geometry=shapely.get_parts(shapely.voronoi_polygons(sites)), crs=3857)
    with tempfile.TemporaryDirectory() as folder:
        frame.to_file(path := Path(folder, "cells.gpkg"))
        for title, call in {
            "glpart": lambda: glpart.read_graph(path).edge_count,
            "libpysal `Graph.build_contiguity`": lambda: (
                libpysal.graph.Graph.build_contiguity(geopandas.read_file(path)).nonzero // 2
            ),
            "libpysal `weights.Rook`": lambda: (
                libpysal.weights.Rook.from_dataframe(geopandas.read_file(path), use_index=False).nonzero // 2
            ),
        }.items():
            run = measure(call)
            row(title, run.seconds, run.failure or int(run.value))


def tetrahedra(options, rng):
    cells = spatial.Delaunay(rng.random((150_000, 3))).simplices
    heading(f"{len(cells):,} tetrahedra in a METIS mesh file", "seconds", "pairs of neighbours")
    with tempfile.TemporaryDirectory() as folder:
        path, dual = Path(folder, "cells.mesh"), Path(folder, "dual.graph")
        np.savetxt(path, cells + 1, "%d", header=str(len(cells)), comments="")

        def by_metis():
            subprocess.run(["m2gmetis", "-ncommon=3", path, dual], check=True, capture_output=True)
            with dual.open() as file:
                return int(file.readline().split()[1])

        for title, call in ("glpart", lambda: glpart.read_graph(path).edge_count), ("`m2gmetis`", by_metis):
            run = measure(call)
            row(title, run.seconds, run.failure or run.value)
