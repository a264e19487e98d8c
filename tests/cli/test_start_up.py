"""A small request loads only what it uses."""

import subprocess
import sys

import numpy as np

SCRIPT = """
import sys
from glpart._cli import main
try:
    main()
except SystemExit as stop:
    print(stop.code, *sys.modules)
"""
UNUSED = "scipy networkx rich matplotlib pandas shapely meshio ortools sqlite3 xml concurrent numpy.ma"
UNUSED += " zipfile tempfile gzip"


def test_a_small_edge_list_needs_no_heavy_library(tmp_path):
    (tmp_path / "path.edges").write_text("0 1\n1 2\n2 3\n")
    command = [sys.executable, "-c", SCRIPT, "partition", "path.edges", "-k", "2", "-o", "parts.csv"]
    code, *loaded = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout.split()
    assert code == "0"
    assert set(loaded) & set(UNUSED.split()) <= ({"numpy.ma"} if np.__version__ < "2" else set())
