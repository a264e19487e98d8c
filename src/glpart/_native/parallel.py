"""Running independent tasks on several cores, with the same results as on one."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING, TypeVar

from glpart._native.clock import Clock

if TYPE_CHECKING:
    from concurrent.futures import Future

Result = TypeVar("Result")
# How long the calling thread waits before it looks at its clock again.
_LOOK_SECONDS = 0.05
# Whether the work on this thread is to start no others, since it is one task of many.
STAYS_ALONE = ContextVar("stays_alone", default=False)


@contextmanager
def on_one_thread(wanted: bool) -> Iterator[None]:
    token = STAYS_ALONE.set(wanted)
    try:
        yield
    finally:
        STAYS_ALONE.reset(token)


def awaited(future: Future[Result], clock: Clock) -> Result:
    """Only the calling thread hears Ctrl-C and talks to the user, so it must not just wait."""
    from concurrent.futures import wait

    while not wait([future], _LOOK_SECONDS).done:
        clock.check()
    return future.result()


def side_by_side(tasks: Sequence[Callable[[Clock], Result]], clock: Clock, threads: int) -> list[Result]:
    """Each task counts on a clock of its own, and `clock` is charged for the longest."""
    clocks = [clock.fork() for _ in tasks]
    if (helpers := min(threads, len(tasks)) - 1) == 0:
        results = [task(own) for task, own in zip(tasks, clocks)]
    else:
        from concurrent.futures import ThreadPoolExecutor

        with ThreadPoolExecutor(helpers) as pool:
            try:
                futures = [pool.submit(task, own) for task, own in zip(tasks[1:], clocks[1:])]
                results = [tasks[0](clocks[0]), *(awaited(future, clock) for future in futures)]
            finally:
                for own in clocks:
                    own.expire()
    clock.check(max(own.work for own in clocks) - clock.work)
    return results


def pipeline(
    next_task: Callable[[], tuple[Callable[[], Result], Clock] | None],
    ahead: Callable[[], int],
    clock: Clock,
    threads: int,
) -> Generator[Result, None, None]:
    """The results of tasks, which come with their clocks, in the order in which they were made.

    Up to `ahead()` tasks are made before a result is handed out, however many threads there are.
    So a task may depend on the results so far, and the sequence is still always the same.
    """
    waiting: deque[tuple[Callable[[], Result], Clock, Future[Result] | None]] = deque()
    pool = None
    if threads > 1:
        from concurrent.futures import ThreadPoolExecutor

        pool = ThreadPoolExecutor(threads)
    try:
        while True:
            while len(waiting) < ahead() and (task := next_task()):
                waiting.append((*task, pool.submit(task[0]) if pool else None))
            if not waiting:
                return
            run, _, future = waiting[0]
            result = run() if future is None else awaited(future, clock)
            waiting.popleft()
            yield result
    finally:
        if pool:
            for _, own, _ in waiting:
                own.expire()
            pool.shutdown(cancel_futures=True)
