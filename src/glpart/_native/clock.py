"""Counts work, and lets a kernel that runs without the GIL notice Ctrl-C and the time limit."""

from __future__ import annotations

import time

import cython
from cython.cimports.cpython.exc import PyErr_CheckSignals
from cython.cimports.glpart._native.types import i64

from glpart._native.listener import CURRENT, Listener


class OutOfTimeError(Exception):
    """The time limit has passed, or the user has asked to stop."""


class Clock:
    """A unit of work is about one arc scanned. Budgets in work keep results reproducible.

    A kernel calls `spend` and unwinds when it returns true. Its Python caller then calls
    `check`, which raises what stopped it, before it uses anything that the kernel wrote.
    A pass that is not charged to a solve makes a clock of its own, only to notice Ctrl-C and to attend
    to the user. Only a clock with a `listener` reports, and stops when the user asks for that.
    """

    def __init__(self, time_limit: float | None = None, listener: Listener | None = None) -> None:
        self.work = 0
        self.next_look = 0
        self.stopped = False
        self.error: BaseException | None = None
        self.deadline = None if time_limit is None else time.monotonic() + time_limit
        self.listener = listener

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
            if (current := CURRENT.get()) is not None:
                current.attend()
            if self.has_run_out:
                raise OutOfTimeError
        except BaseException as error:
            self.stopped = True
            if self.error is None or isinstance(self.error, OutOfTimeError):
                self.error = error

    @property
    def was_stopped(self) -> bool:
        return self.listener is not None and self.listener.has_stopped

    @property
    def has_run_out(self) -> bool:
        return self.was_stopped or (self.deadline is not None and time.monotonic() >= self.deadline)

    @property
    def seconds_left(self) -> float | None:
        return None if self.deadline is None else max(0.0, self.deadline - time.monotonic())

    def within(self, seconds: float | None) -> Clock:
        """A clock that counts from nothing, and that ends after so long if this one has not before."""
        twin: Clock = self.fork(0)
        if seconds is not None and (self.deadline is None or time.monotonic() + seconds < self.deadline):
            twin.deadline = time.monotonic() + seconds
        return twin

    def add(self, work: int) -> None:
        self.work += work

    def check(self, work: int = 0) -> None:
        """Count work done in Python, and raise if the solve must stop."""
        self.work += work
        self._notice()
        if self.error is not None:
            raise self.error

    def fork(self, work: int | None = None) -> Clock:
        """A clock for another thread or another try, with the same deadline, and the same count or this."""
        twin: Clock = Clock(None, self.listener)
        twin.work, twin.deadline = self.work if work is None else work, self.deadline
        return twin

    def used(self, since: float) -> float:
        """The share that has passed of the time that was left then."""
        return 0 if self.deadline is None else (time.monotonic() - since) / max(self.deadline - since, 1e-9)

    def postpone(self, seconds: float) -> None:
        if self.deadline is not None:
            self.deadline += seconds

    def expire(self) -> None:
        self.deadline, self.next_look = 0.0, 0

    def begin(self, noun: str, done: int, steps: int) -> None:
        if self.listener is not None:
            self.listener.begin(noun, done, steps)

    def report(self, stage: str, fraction: float) -> None:
        if self.listener is not None and self.listener is CURRENT.get():
            self.listener.report(stage, min(1.0, fraction))
