"""`stop` and `progress`. Time is simulated: it passes whenever the clock is read on the caller's thread."""

import itertools
import math
import threading
import time

import networkx as nx
import numpy as np
import pytest
import truth

import glpart

GRID = nx.convert_node_labels_to_integers(nx.grid_2d_graph(30, 30))
PEOPLE = np.random.default_rng(0).integers(1, 99, 900)
REQUESTS = {
    "cut": {"k": 6},
    "alike": {"k": 6, "minimum": 0, "objective": "alike", "features": PEOPLE},
    "most": {"k": "most", "weights": PEOPLE, "minimum": 160},
    "splits": {"k": 7, "tolerance": 0.01, "fewest_splits": np.arange(900) // 45},
    "names": {"roots": [0, 899], "fixed": {1: "x"}, "objective": "travel"},
}


@pytest.fixture
def now(monkeypatch):
    ticks, state = itertools.count(), {"now": 0}

    def monotonic():
        if threading.current_thread() is threading.main_thread():
            state["now"] = next(ticks) / 50
        return state["now"]

    monkeypatch.setattr(time, "monotonic", monotonic)
    return lambda: state["now"]


@pytest.mark.parametrize("name", REQUESTS)
def test_stop_ends_an_endless_effort_with_the_best_so_far(name, now):
    asked, told, threads = [], [], set()

    def stop():
        threads.add(threading.current_thread())
        asked.append(now())
        return now() > 12

    def progress(stage, fraction):
        threads.add(threading.current_thread())
        told.append(now())
        assert stage and 0 <= fraction <= 1

    result = glpart.partition(GRID, **REQUESTS[name], effort=math.inf, stop=stop, progress=progress)
    truth.assert_connected_parts(GRID, result)
    assert threads == {threading.current_thread()}
    assert asked[-2] <= 12 < asked[-1]
    assert np.diff(asked).max() < 0.34 and np.diff(told).max() < 1


def test_progress_goes_on_while_a_search_finds_nothing(now):
    told = []
    with pytest.raises(glpart.NotFoundError, match="it was asked to stop") as error:
        request = {"sizes": [601, 599, 600], "weights": [2] * 900, "tolerance": 0}
        glpart.partition(GRID, **request, progress=lambda *_: told.append(now()), stop=lambda: now() > 8)
    assert "time_limit" not in str(error.value)
    truth.assert_connected_parts(GRID, error.value.best)
    assert np.diff(told).max() < 1 < 7 < told[-1]


def test_listening_changes_no_result_and_may_itself_use_glpart():
    def stop():
        return not glpart.partition(nx.path_graph(4), 2)

    request = REQUESTS["alike"] | {"effort": 0.2}
    assert glpart.partition(GRID, **request, stop=stop, progress=lambda *_: stop()) == glpart.partition(
        GRID, **request
    )


def test_a_stop_at_once_or_one_that_fails():
    with pytest.raises(glpart.NotFoundError, match="asked to stop"):
        glpart.partition(GRID, 4, stop=lambda: True)
    with pytest.raises(ZeroDivisionError):
        glpart.partition(GRID, 4, stop=lambda: 1 / 0)
    with pytest.raises(glpart.InputError, match="stop must be a function"):
        glpart.partition(GRID, 4, stop=True)
