"""A progress bar on standard error, shown only on a terminal and only once a run proves long."""

import math
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from threading import Lock, Timer
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rich.progress import Progress

_DELAY = 0.7


class _Bar:
    """Rich takes longer to load than a small request takes to solve, so only `show` loads it."""

    def __init__(self) -> None:
        self._began, self._lock = time.monotonic(), Lock()
        self._state: dict[str, Any] = {"description": "starting"}
        self._shown: Progress | None = None

    def report(self, name: str, fraction: float) -> None:
        with self._lock:
            self._state["description"] = name
            if not math.isnan(fraction):
                self._state.update(total=1, completed=min(fraction, 0.99))
            if self._shown is not None:
                self._shown.update(self._shown.task_ids[0], **self._state)

    def show(self) -> None:
        from rich.console import Console
        from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

        columns = TextColumn("{task.description}"), BarColumn(), TimeElapsedColumn()
        bar = Progress(
            *columns,
            console=Console(stderr=True),
            transient=True,
            redirect_stdout=False,
            get_time=time.monotonic,
        )
        with self._lock:
            bar.update(bar.add_task("", total=None), **self._state)
            bar.tasks[0].start_time = self._began
            bar.start()
            self._shown = bar

    def close(self) -> None:
        if self._shown is not None:
            self._shown.stop()


@contextmanager
def progress_bar() -> Iterator[Callable[[str, float], object] | None]:
    if sys.stderr is None or not sys.stderr.isatty():
        yield None
        return
    bar = _Bar()
    timer = Timer(_DELAY, bar.show)
    timer.start()
    try:
        yield bar.report
    finally:
        timer.cancel()
        timer.join()
        bar.close()


@contextmanager
def stage(name: str, *, shown: bool) -> Iterator[None]:
    """A bar for work that cannot tell how far it has come."""
    with progress_bar() if shown else nullcontext() as report:
        if report is not None:
            report(name, math.nan)
        yield
