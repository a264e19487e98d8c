"""A signal stops each kind of long solve. How soon is measured in benchmarks/."""

import _thread
import signal
import sys
import threading
import time

import networkx as nx
import pytest

import glpart
from glpart import generators
from glpart._io.objects import convert
from glpart._native.clock import Clock
from glpart._request.options import Options
from glpart._request.reading import make_request
from glpart._solvers.theorem.connectivity.essential import classify
from glpart._solvers.theorem.connectivity.instance import Instance


def endless_search():
    graph = nx.disjoint_union(nx.complete_graph(5), nx.grid_2d_graph(30, 30))
    graph.add_edges_from([(3, 5), (4, 6)])
    return graph, {"roots": [0, 1, 2], "time_limit": 600}


def test_other_threads_run_while_a_kernel_does():
    """With a switch interval of an hour, a thread only ever runs when the GIL is let go."""
    instance = Instance.of(
        make_request(convert(generators.ring(20_000, 8)), Options(roots=range(8)), Clock()).problem
    )
    clock, interval = Clock(), sys.getswitchinterval()
    worker = threading.Thread(target=classify, args=(instance.arcs, 8, clock))
    sys.setswitchinterval(3600)
    try:
        worker.start()
        seen = set()
        while worker.is_alive():
            seen.add(clock.work)
            time.sleep(0.001)
    finally:
        sys.setswitchinterval(interval)
    assert any(0 < work < clock.work for work in seen)


@pytest.mark.parametrize("method", ["search", "exact", "guaranteed", "reference"])
def test_ctrl_c(method):
    if method in ("search", "exact"):
        graph, request = endless_search()
    else:
        graph, request = generators.ring(200_000 if method == "guaranteed" else 300, 20), {"roots": range(20)}
    # As on Windows, it comes from another thread, and ends no wait.
    previous, timer = (
        signal.signal(signal.SIGINT, signal.default_int_handler),
        threading.Timer(0.7, _thread.interrupt_main),
    )
    try:
        with pytest.raises(KeyboardInterrupt):
            timer.start()
            glpart.partition(graph, method=method, **request)
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, previous)
