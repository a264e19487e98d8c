"""Timing one call in a process of its own. Linux only."""

import ctypes
import multiprocessing
import re
import time
import timeit
from pathlib import Path
from typing import Any, NamedTuple

from scipy.sparse import csgraph
from workloads import grid


class Measured(NamedTuple):
    """`peak` is in bytes beyond what the process held before. `value` is None after a `failure`."""

    seconds: float
    peak: int
    value: Any
    failure: str = ""


def tick():
    """A unit of time that carries between machines: one SciPy search of a 1000 x 1000 grid."""
    graph = grid(1000).astype(float)
    return min(timeit.repeat(lambda: csgraph.breadth_first_order(graph, 0), number=1, repeat=7))


def _status(field):
    return 1024 * int(re.search(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[1])


def _child(call, pipe):
    # Memory that the parent freed but kept would hide part of the peak.
    ctypes.CDLL(None).malloc_trim(0)
    Path("/proc/self/clear_refs").write_text("5")
    before, start = _status("VmRSS"), time.perf_counter()
    try:
        value, failure = call(), ""
    except Exception as error:
        value, failure = None, type(error).__name__
    pipe.send(Measured(time.perf_counter() - start, _status("VmHWM") - before, value, failure))


def _once(call, patience):
    ours, theirs = multiprocessing.Pipe(duplex=False)
    worker = multiprocessing.get_context("fork").Process(target=_child, args=(call, theirs))
    worker.start()
    theirs.close()
    try:
        run = ours.recv() if ours.poll(patience) else Measured(patience, 0, None, "stopped")
    except EOFError:
        run = Measured(0, 0, None, "crashed")
    worker.kill()
    worker.join()
    return run


def in_turns(calls, patience=120, repeats=1):
    """Each call's run of median time. They take turns, so that a slow spell of the machine meets them all."""
    runs = [[] for _ in calls]
    for _ in range(repeats):
        for call, own in zip(calls, runs):
            if not (own and own[-1].failure):
                own.append(_once(call, patience))
    return [sorted(own, key=lambda run: run.seconds)[len(own) // 2] for own in runs]


def measure(call, patience=120, repeats=1):
    """The run of median time."""
    return in_turns([call], patience, repeats)[0]
