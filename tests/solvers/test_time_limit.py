"""Any request ends soon after its time limit, in one of the five outcomes.

Time is simulated, so that the test does not depend on the machine: it passes with each call of a function.
How soon a request ends in seconds is measured in benchmarks/.
"""

import faulthandler
import sys
import threading
import time
import warnings
from collections import Counter

import networkx as nx
import numpy as np
import pytest
import truth

import glpart

# In calls of functions: a second, the work of a kernel between two looks at the clock, and what may follow
# the limit for each vertex and in all.
SECOND, LOOK, AFTER_A_VERTEX, AFTER = 10**6, 100, 60, 20_000
ERRORS = glpart.InfeasibleError, glpart.InputError, glpart.ConditionError, glpart.NotFoundError


class OverrunError(BaseException):
    pass


class SimulatedTime:
    def __init__(self, end):
        self.calls, self.end = 0, end

    def now(self):
        self.calls += LOOK
        return self.calls / SECOND

    def count(self, frame, event, _):
        self.calls += event in ("call", "c_call")
        if self.calls > self.end:
            self.end = np.inf
            raise OverrunError


def zoned(rng):
    """Dozens of unequal sizes for a path in zones or in pieces. They may be a little off."""
    zones, each = int(rng.integers(2, 12)), int(rng.integers(2, 5))
    sizes = rng.integers(3, 40, zones * each)
    zone = np.repeat(np.arange(zones * each) // each, sizes)
    sizes[:2] += rng.integers(2) * np.array([1, -1])
    graph, request = nx.path_graph(len(zone)), {"sizes": rng.permutation(sizes).tolist()}
    if rng.random() < 0.5:
        return graph, len(sizes), request | {"within": zone}
    graph.remove_edges_from((v, v + 1) for v in np.flatnonzero(np.diff(zone)).tolist())
    return graph, len(sizes), request


def shaped(rng):
    n, seed = int(rng.choice([8, 40, 300])), int(rng.integers(10**6))
    graph = [
        lambda: nx.convert_node_labels_to_integers(nx.grid_2d_graph(4, n // 4)),
        lambda: nx.random_labeled_tree(n, seed=seed),
        lambda: nx.gnm_random_graph(n, 4 * n, seed, directed=True),
        lambda: nx.gnm_random_graph(n, 2 * n, seed),
    ][rng.integers(4)]()
    k = int(min(n // 2, rng.choice([2, 3, 7, 30])))
    loads = [
        {"sizes": (np.diff(np.sort([0, n, *rng.choice(np.arange(1, n), k - 1, replace=False)]))).tolist()},
        {"tolerance": [0.001, 0.2, "least"][rng.integers(3)], "weights": rng.integers(0, 99, n) / 10},
        {"weights": [int(own) << 70 for own in rng.integers(1, 9, n)]},
        {"k": ["most", "fewest"][rng.integers(2)], "minimum": n // k - 1, "maximum": n // k + 1},
    ]
    return graph, k, loads[rng.integers(4)]


def any_request(rng):
    graph, k, request = (zoned if rng.random() < 0.25 else shaped)(rng)
    n = len(graph)

    def some(values, count):
        return {int(v): values[rng.integers(len(values))] for v in rng.choice(n, count)}

    names = [range(k), range(1, k + 1), [f"rep {part}" for part in range(k)]][rng.integers(3)]
    old = int(np.clip(k + rng.integers(-1, 2), 1, n))
    choices = {
        "roots": rng.choice(n, k, replace=False).tolist(),
        "fixed": some(names[:old], 3),
        "together": some("xy", 3),
        "fewest_splits": np.arange(n) // 5,
        "start": [[*names, "extra"][v * old // n] for v in range(n)],
        "balances": [glpart.Balance(rng.integers(1, 4, n), tolerance=0.3)],
        "objective": "travel",
        "effort": np.inf,
        "method": ["search", "exact", "guaranteed", "cascade", "dag"][rng.integers(5)],
    }
    request |= {name: value for name, value in choices.items() if rng.random() < 0.25}
    if rng.random() < 0.25:
        request |= {
            "objective": ["alike", {"alike": 2, "travel": 1}][rng.integers(2)],
            "features": rng.random(n),
        }
    elif "start" in request:
        request |= [{"max_change": f"{rng.integers(40)}%"}, {"objective": "change"}][rng.integers(2)]
    if "k" in request:
        request.pop("roots", None)
    return graph, {"k": k} | request


def with_demands(rng):
    graph, request = any_request(rng)
    n = len(graph)
    choices = {
        "ratios": [glpart.Ratio(rng.integers(0, 9, n), rng.integers(1, 9, n), above=0.9, parts=1)],
        "apart": {int(v): "x" for v in rng.choice(n, 2)},
        "max_distance": int(rng.integers(2, 30)),
    } | ({"max_splits": int(rng.integers(n // 4))} if "fewest_splits" in request else {})
    return graph, request | {name: value for name, value in choices.items() if rng.random() < 0.5}


def outcome(graph, request):
    try:
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            return glpart.partition(graph, **request)
    except ERRORS as error:
        return error


@pytest.fixture
def watchdog():
    """A loop that calls no function would stop the simulated time, so it ends the whole run."""
    faulthandler.dump_traceback_later(600, exit=True, file=sys.__stderr__)
    yield
    faulthandler.cancel_dump_traceback_later()


@pytest.mark.usefixtures("watchdog")
@pytest.mark.parametrize(("seed", "draw"), [(0, any_request), (1, any_request), (2, with_demands)])
def test_any_request_ends_soon_after_its_time_limit(seed, draw, monkeypatch, count=100):
    rng, found = np.random.default_rng(seed), Counter()
    for _ in range(count):
        graph, request = draw(rng)
        limit = float(rng.choice([0.002, 0.02, 0.1]))
        # Loading a library is not cut short, so a run in real time loads what this request needs.
        outcome(graph, request | {"time_limit": 0.02})
        clock = SimulatedTime(1.1 * limit * SECOND + AFTER + AFTER_A_VERTEX * len(graph))
        with monkeypatch.context() as patch:
            patch.setattr(time, "monotonic", clock.now)
            threading.setprofile(clock.count)
            sys.setprofile(clock.count)
            try:
                result = outcome(graph, request | {"time_limit": limit})
            finally:
                sys.setprofile(None)
                threading.setprofile(None)
        if isinstance(result, glpart.Partition):
            truth.assert_connected_parts(graph, result, request.get("roots"))
        found[type(result)] += 1
    assert found.keys() >= {glpart.Partition, glpart.InfeasibleError, glpart.NotFoundError}
    assert found[glpart.InputError] < count / 4
