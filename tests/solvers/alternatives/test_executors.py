"""Alternatives on other threads, processes and a Dask cluster, which all stay on this machine."""

import multiprocessing
import os
import pickle
import signal
import tempfile
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor

import geopandas
import meshio
import networkx as nx
import numpy as np
import pytest
from maps import squares

import glpart
from glpart._solvers.alternatives import executors

GRAPH = nx.grid_2d_graph(20, 20)
PEOPLE = np.random.default_rng(0).integers(9, size=400)
REQUEST = {"k": 6, "weights": PEOPLE, "tolerance": 0.05, "count": 12, "differ": 0.1, "effort": 0.1}
SPAWN = multiprocessing.get_context("spawn")
# Dask leaves sockets and pipes for the collector.
pytestmark = pytest.mark.filterwarnings(
    "ignore::ResourceWarning", "ignore::pytest.PytestUnraisableExceptionWarning"
)


@pytest.fixture(scope="module")
def expected():
    return glpart.alternatives(GRAPH, **REQUEST)


@pytest.fixture
def cluster():
    distributed = pytest.importorskip("distributed")
    settings = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with (
        distributed.LocalCluster(
            **settings, silence_logs=50, scheduler_kwargs={"dashboard_address": "127.0.0.1:0"}
        ) as own,
        distributed.Client(own) as client,
    ):
        yield client


class Wire:
    """An executor that runs each task as a new process far away would, from its pickle."""

    def __init__(self, has_files):
        self.sizes, self.has_files = [], has_files

    def submit(self, function, digest, source, *more):
        source = source if self.has_files or not isinstance(source, str) else source + ".elsewhere"
        self.sizes.append(len(data := pickle.dumps((function, digest, source, *more))))
        function, *arguments = pickle.loads(data)
        executors._JOBS.clear()
        (future := Future()).set_result(pickle.loads(pickle.dumps(function(*arguments))))
        return future


@pytest.mark.parametrize("pool", [lambda: ThreadPoolExecutor(3), lambda: ProcessPoolExecutor(2, SPAWN)])
def test_a_pool_changes_nothing_and_stays_open(expected, pool, monkeypatch, tmp_path):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    with pool() as executor:
        assert glpart.alternatives(GRAPH, **REQUEST, executor=executor) == expected
        assert executor.submit(abs, -1).result() == 1
    assert not list(tmp_path.glob("glpart*"))


def test_no_task_carries_the_graph_unless_its_worker_has_no_other_way(expected):
    graph, near, far = nx.Graph(GRAPH), Wire(has_files=True), Wire(has_files=False)
    nx.set_node_attributes(graph, {v: os.urandom(500).hex() for v in graph}, "ballast")
    for wire in near, far:
        assert glpart.alternatives(graph, **REQUEST, executor=wire) == expected
    assert max(near.sizes) < 20_000 and max(far.sizes) > 400_000


def killing(pids, killed):
    def progress(stage, done):
        if stage.startswith("plan 5 ") and not killed:
            killed.append(pid := next(iter(pids())))
            os.kill(pid, getattr(signal, "SIGKILL", signal.SIGTERM))

    return progress


def test_a_broken_pool_loses_no_plan(expected):
    with ProcessPoolExecutor(2, SPAWN) as pool, pytest.warns(UserWarning, match="BrokenProcessPool") as said:
        progress = killing(lambda: pool._processes, [])
        assert glpart.alternatives(GRAPH, **REQUEST, executor=pool, progress=progress) == expected
    assert len(said) == 1


def test_a_dask_cluster_gets_the_graph_once_and_outlives_a_worker(expected, cluster):
    def keys(dask_scheduler):
        return [str(key) for key, before, after, *_ in dask_scheduler.transition_log if after == "waiting"]

    assert glpart.alternatives(GRAPH, **REQUEST, executor=cluster) == expected
    started = cluster.run_on_scheduler(keys)
    assert sum(key.startswith("glpart-graph") for key in started) == 1
    assert sum(key.startswith("glpart-plan") for key in started) >= 12
    assert min(cluster.run(lambda dask_worker: dask_worker.state.executed_count).values()) > 1
    progress = killing(lambda: cluster.run(os.getpid).values(), killed := [])
    assert glpart.alternatives(GRAPH, **REQUEST, executor=cluster, progress=progress) == expected
    assert killed
    with pytest.raises(glpart.InfeasibleError, match="no partition exists"):
        glpart.alternatives(nx.star_graph(5), 2, executor=cluster)


def test_the_command_line_uses_a_running_cluster(cli, cluster):
    squares(6, 6).to_file("a.gpkg")
    request = "partition", "a.gpkg", "-k", 3, "--alternatives", 4
    code, out, err = cli(*request, "--scheduler", cluster.scheduler.address)
    assert (code, out, "has 2 workers" in err) == (0, cli(*request)[1], True)


def test_a_scheduler_that_is_not_there_is_bad_input(cli, write, monkeypatch):
    import socket

    from glpart._cli import choices

    pytest.importorskip("distributed")
    monkeypatch.setattr(choices, "_SECONDS_TO_CONNECT", 0.3)
    write("a.edges", "0 1\n1 2\n2 0\n")
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        for address in f"tcp://127.0.0.1:{unheard.getsockname()[1]}", "tcp://127.0.0.1:port":
            code, _, err = cli("partition", "a.edges", "-k", 2, "--alternatives", 2, "--scheduler", address)
            assert (code, "no Dask scheduler answers" in err) == (2, True), err


@pytest.mark.parametrize("kind", ["polygons", "cells", "raster", "mesh", "points", "streets"])
def test_every_kind_of_graph_can_be_sent(kind, write, tmp_path):
    corners = np.mgrid[:5, :5].reshape(2, -1).T
    if kind == "mesh":
        quads = (np.arange(20)[np.arange(20) % 5 < 4])[:, None] + (0, 5, 6, 1)
        meshio.Mesh(np.c_[corners, np.zeros(25)], [("quad", quads)]).write(tmp_path / "a.vtu")
    graph = {
        "polygons": lambda: glpart.read_graph(squares(4, 4).to_crs(3857), unlink=[(0, 1)]),
        "cells": lambda: glpart.read_graph(geopandas.GeoSeries(squares(1, 1).geometry), cell_size=25),
        "raster": lambda: np.arange(1, 21).reshape(4, 5),
        "mesh": lambda: glpart.read_graph(tmp_path / "a.vtu"),
        "points": lambda: glpart.read_graph(
            write("a.csv", "x,y\n" + "".join(f"{x},{y}.5\n" for x, y in corners)), format="points"
        ),
        "streets": lambda: glpart.Graph.from_edges(nx.grid_2d_graph(4, 4).edges).line_graph(),
    }[kind]()
    assert glpart.alternatives(graph, 2, executor=Wire(has_files=True)) == glpart.alternatives(graph, 2)
