"""The user's `progress` and `stop`. They are only ever called on the thread that the user called from."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

# The seconds after which `stop` is asked again, and after which `progress` hears the last report again.
ASK_SECONDS, REPEAT_SECONDS = 0.1, 0.4


class Listener:
    def __init__(
        self, progress: Callable[[str, float], object] | None, stop: Callable[[], object] | None
    ) -> None:
        self._progress, self._stop, self.has_stopped = progress, stop, False
        self._last, self._told, self._asked = ("reading", 0.0), math.inf, -math.inf
        self._step = "", 0, 1

    def begin(self, noun: str, done: int, steps: int) -> None:
        """The reports from now on are about one of several steps."""
        self._step = f"{noun} {done + 1:,} of {steps:,}: ", done, steps
        self.report("search", 0)

    def report(self, stage: str, fraction: float) -> None:
        self._last, self._told = (stage, fraction), math.inf
        if self._progress is not None:
            title, done, steps = self._step
            with listening(None):
                self._progress(title + stage, (done + fraction) / steps)
            self._told = time.monotonic()

    def attend(self) -> None:
        """Every clock on the user's thread calls this, so that no long pass goes by in silence."""
        now = time.monotonic()
        if now >= self._told + REPEAT_SECONDS:
            self.report(*self._last)
        if self._stop is not None and not self.has_stopped and now >= self._asked + ASK_SECONDS:
            with listening(None):
                self.has_stopped = bool(self._stop())
            self._asked = time.monotonic()


# Other threads do not inherit it.
CURRENT: ContextVar[Listener | None] = ContextVar("listener", default=None)


@contextmanager
def listening(listener: Listener | None) -> Iterator[None]:
    """With None, what the user's own functions ask of glpart does not call them again."""
    token = CURRENT.set(listener)
    try:
        yield
    finally:
        CURRENT.reset(token)
