"""Where tasks run: on the caller's thread, on any executor, or on a Dask cluster.

The job, with the graph, is pickled once, and each process that works on it unpickles it once. A task that an
executor loses runs on the caller's thread, with the same result.
"""

from __future__ import annotations

import hashlib
import os
import pickle
import tempfile
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, Protocol

from glpart._core.errors import InputError, brief, printable, warn
from glpart._native.clock import Clock
from glpart._native.parallel import on_one_thread
from glpart._solvers.alternatives.task import Failure, Found, Job, Task

# How long the caller waits before it looks at its clock again.
_LOOK_SECONDS = 0.05
# The jobs that this process has unpickled, by their digests. It keeps so many, for callers that share it.
_JOBS: dict[str, Job] = {}
_JOBS_KEPT, _JOBS_LOCK = 2, threading.Lock()


class Pending(NamedTuple):
    """`result` waits for as long as the clock allows. `if_done` gives None in place of waiting."""

    result: Callable[[], Found | Failure]
    if_done: Callable[[], Found | Failure | None] = lambda: None


class Runner(Protocol):
    # How many tasks run at once, as far as is known.
    lanes: int

    def submit(self, task: Task, *, is_alone: bool) -> Pending: ...

    def close(self) -> None: ...


def check_executor(executor: Any) -> None:
    if executor is not None and not callable(getattr(executor, "submit", None)):
        raise InputError(
            f"executor must be a concurrent.futures.Executor or a Dask client, not {brief(executor)}"
        )


def runner_for(executor: Any, job: Job, clock: Clock) -> Runner:
    if executor is None:
        return _Here(job, clock)
    return (_OnDask if hasattr(executor, "scheduler_info") else _OnExecutor)(executor, job, clock)


class _Here:
    lanes = 1

    def __init__(self, job: Job, clock: Clock) -> None:
        self._job, self._clock = job, clock

    def submit(self, task: Task, *, is_alone: bool) -> Pending:
        return Pending(partial(self._run, task))

    def close(self) -> None:
        pass

    def _run(self, task: Task) -> Found | Failure:
        return task.run(self._job, self._clock)


class _OnExecutor(_Here):
    """The job lies in a temporary file. Only workers that cannot read that get it with their tasks."""

    def __init__(self, executor: Any, job: Job, clock: Clock) -> None:
        super().__init__(job, clock)
        self._executor, self._futures, self._has_warned = executor, list[Any](), False
        self.lanes = getattr(executor, "_max_workers", 1)
        try:
            self._data = pickle.dumps(job, pickle.HIGHEST_PROTOCOL)
        except (pickle.PicklingError, AttributeError, TypeError) as error:
            raise InputError(
                f"an executor needs a graph and arguments that can be pickled: {error}"
            ) from None
        self._digest, self._path = hashlib.sha256(self._data).hexdigest(), ""
        self._source: Any = self._shared()

    def _shared(self) -> Any:
        """What a task takes along to get the job by."""
        try:
            handle, self._path = tempfile.mkstemp(prefix="glpart-")
            with open(handle, "wb") as file:
                file.write(self._data)
        except OSError:
            return self._data
        return self._path

    def submit(self, task: Task, *, is_alone: bool) -> Pending:
        try:
            self._futures.append(future := self._submit(self._digest, self._source, task, is_alone))
        except Exception as error:  # A broken pool or a closed client raises many kinds.
            self._lost(error)
            return super().submit(task, is_alone=is_alone)
        return Pending(partial(self._result, future, task, is_alone), partial(self._if_done, future))

    def _submit(self, *arguments: Any) -> Any:
        return self._executor.submit(_work, *arguments)

    def _result(self, future: Any, task: Task, is_alone: bool) -> Found | Failure:
        while not future.done():
            self._clock.check()
            with suppress(Exception):
                future.exception(_LOOK_SECONDS)
        try:
            outcome: Found | Failure | None = future.result()
        except InputError:
            raise
        except Exception as error:
            self._lost(error)
            return self._run(task)
        if outcome is None:
            self._source = self._data
            return self.submit(task, is_alone=is_alone).result()
        return outcome

    def _if_done(self, future: Any) -> Found | Failure | None:
        """Ctrl-C may have reached the workers too."""
        with suppress(Exception):
            return future.result() if future.done() and future.exception() is None else None
        return None

    def _lost(self, error: Exception) -> None:
        if not self._has_warned:
            reason = printable(f"{type(error).__name__}: {error}"[:300])
            warn(f"the executor failed ({reason}); the plans that it lost are made in this process")
        self._has_warned = True

    def close(self) -> None:
        for future in self._futures:
            with suppress(Exception):
                future.done() or future.cancel()
        with _JOBS_LOCK:
            _JOBS.pop(self._digest, None)
        if self._path:
            with suppress(OSError):
                os.unlink(self._path)


class _OnDask(_OnExecutor):
    """The scheduler holds the job as a task of its own, so it outlives any worker."""

    def _shared(self) -> Any:
        import dask

        try:
            self.lanes = max(1, sum(self._executor.nthreads().values()))
            with dask.config.set({"distributed.admin.large-graph-warning-threshold": 2**62}):
                return self._executor.submit(bytes, self._data, key=f"glpart-graph-{self._digest}")
        except Exception as error:
            self._lost(error)
            return self._data

    def _submit(self, *arguments: Any) -> Any:
        digest, source, task, is_alone = arguments
        # Dask would search a tuple for tasks, and take equal calls for one.
        work = partial(_work, digest, task=task, is_alone=is_alone)
        return self._executor.submit(work, source, key=f"glpart-plan-{os.urandom(16).hex()}")


def _work(digest: str, source: str | bytes, task: Task, is_alone: bool) -> Found | Failure | None:
    """On a worker, which gives None if it cannot get the job. Beside other tasks, it takes one core."""
    with _JOBS_LOCK:
        if digest not in _JOBS:
            try:
                data = Path(source).read_bytes() if isinstance(source, str) else source
            except OSError:
                return None
            if hashlib.sha256(data).hexdigest() != digest:
                return None
            _JOBS[digest] = pickle.loads(data)
            for old in list(_JOBS)[:-_JOBS_KEPT]:
                del _JOBS[old]
        job = _JOBS[digest]
    with on_one_thread(not is_alone):
        return task.run(job)
