"""A progress bar on standard error, shown only on a terminal and only once a run proves long."""

import math
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from threading import Timer

_DELAY = 0.7


@contextmanager
def progress_bar() -> Iterator[Callable[[str, float], object] | None]:
    if sys.stderr is None or not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    columns = TextColumn("{task.description}"), BarColumn(), TimeElapsedColumn()
    bar = Progress(
        *columns, console=Console(stderr=True), transient=True, redirect_stdout=False, get_time=time.monotonic
    )
    task = bar.add_task("starting", total=None)

    def report(name: str, fraction: float) -> None:
        bar.update(task, description=name)
        if not math.isnan(fraction):
            bar.update(task, total=1, completed=min(fraction, 0.99))

    timer = Timer(_DELAY, bar.start)
    timer.start()
    try:
        yield report
    finally:
        timer.cancel()
        timer.join()
        if bar.live.is_started:
            bar.stop()


@contextmanager
def stage(name: str, *, shown: bool) -> Iterator[None]:
    """A bar for work that cannot tell how far it has come."""
    with progress_bar() if shown else nullcontext() as report:
        if report is not None:
            report(name, math.nan)
        yield
