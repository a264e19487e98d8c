"""Running independent tasks on several cores, with the same results as on one."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from glpart._native.clock import Clock

Result = TypeVar("Result")


def side_by_side(tasks: Sequence[Callable[[Clock], Result]], clock: Clock, threads: int) -> list[Result]:
    """Each task counts on a clock of its own, and `clock` is charged for the longest."""
    clocks = [clock.fork() for _ in tasks]
    if (helpers := min(threads, len(tasks)) - 1) == 0:
        results = [task(own) for task, own in zip(tasks, clocks)]
    else:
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
