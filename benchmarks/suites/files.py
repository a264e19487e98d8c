"""Reading files and building graphs from them."""

import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import workloads
from measure import measure
from scipy import sparse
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
        command = [sys.executable, "-m", "glpart", "partition", small, "-k", "4"]
        whole = measure(
            lambda: subprocess.run(command, check=True, capture_output=True).returncode, repeats=9
        )
        row("`glpart partition` on 100 vertices, whole process", whole.failure or whole.seconds)
