"""Counts work, and lets a kernel that runs without the GIL notice Ctrl-C and the time limit."""

from __future__ import annotations

import time
from collections.abc import Callable

import cython
from cython.cimports.cpython.exc import PyErr_CheckSignals
from cython.cimports.glpart._native.types import i64


class OutOfTimeError(Exception):
    """The time limit has passed."""


class Clock:
    """A unit of work is about one arc scanned. Budgets in work keep results reproducible.

    A kernel calls `spend` and unwinds when it returns true. Its Python caller then calls
    `check`, which raises what stopped it, before it uses anything that the kernel wrote.
    A pass that is not charged to a solve makes a clock of its own, only to notice Ctrl-C.
    """

    def __init__(
        self, time_limit: float | None = None, progress: Callable[[str, float], object] | None = None
    ) -> None:
        self.work = 0
        self.next_look = 0
        self.stopped = False
        self.error: BaseException | None = None
        self.deadline = None if time_limit is None else time.monotonic() + time_limit
        self.progress = progress

    def spend(self, amount: i64) -> cython.bint:
        self.work += amount
        if self.work >= self.next_look:
            self.next_look = self.work + 2_000_000
            self.look()
        return self.stopped

    def look(self) -> cython.void:
        with cython.gil:
            self._notice()

    def _notice(self) -> None:
        try:
            PyErr_CheckSignals()
            if self.deadline is not None and time.monotonic() >= self.deadline:
                raise OutOfTimeError
        except BaseException as error:
            self.stopped = True
            if self.error is None or isinstance(self.error, OutOfTimeError):
                self.error = error

    def add(self, work: int) -> None:
        self.work += work

    def check(self, work: int = 0) -> None:
        """Count work done in Python, and raise if the solve must stop."""
        self.work += work
        self._notice()
        if self.error is not None:
            raise self.error

    def fork(self) -> Clock:
        """A clock for another thread, with the same count and deadline."""
        twin: Clock = Clock()
        twin.work, twin.deadline = self.work, self.deadline
        return twin

    def turned_back(self, work: int) -> Clock:
        """A clock for another try on this thread, with the same deadline and an earlier count."""
        twin: Clock = self.fork()
        twin.work, twin.progress = work, self.progress
        return twin

    def postpone(self, seconds: float) -> None:
        if self.deadline is not None:
            self.deadline += seconds

    def expire(self) -> None:
        self.deadline = 0.0

    def report(self, stage: str, fraction: float) -> None:
        if self.progress is not None:
            self.progress(stage, min(1.0, fraction))
