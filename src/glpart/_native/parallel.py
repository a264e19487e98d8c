"""Running independent tasks on several cores, with the same results as on one."""

from collections import deque
from collections.abc import Callable, Generator, Sequence
from typing import TypeVar

from glpart._native.clock import Clock

Result = TypeVar("Result")
# How long the main thread waits before it looks for Ctrl-C and the time limit.
_LOOK_SECONDS = 0.05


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
                results = [tasks[0](clocks[0]), *(future.result() for future in futures)]
            finally:
                # Only this thread hears Ctrl-C.
                for own in clocks:
                    own.expire()
    clock.check(max(own.work for own in clocks) - clock.work)
    return results


def pipeline(
    next_task: Callable[[], Callable[[Clock], Result]], ahead: Callable[[], int], clock: Clock, threads: int
) -> Generator[Result, None, None]:
    """Endless results, in the order in which their tasks were made. `clock` is charged for each.

    Exactly `ahead()` tasks are made before a result is handed out, however many threads there are.
    So a task may depend on the results so far, and the sequence is still always the same.
    """
    from concurrent.futures import Future, ThreadPoolExecutor, wait

    waiting: deque[tuple[Future[Result], Clock, int]] = deque()
    with ThreadPoolExecutor(threads) as pool:
        try:
            while True:
                while len(waiting) < ahead():
                    own = clock.fork()
                    waiting.append((pool.submit(next_task(), own), own, clock.work))
                future, own, began = waiting[0]
                while not wait([future], _LOOK_SECONDS).done:
                    clock.check()
                waiting.popleft()
                clock.add(own.work - began)
                yield future.result()
        finally:
            for future, own, _ in waiting:
                future.cancel()
                own.expire()
