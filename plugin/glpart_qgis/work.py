"""glpart's work, on a thread of its own, while the tool's thread attends to the log, the bar and Cancel.

So what cannot be stopped, such as finding neighbours, can at least be left behind. And pyproj must not be
used on QGIS's own threads, where it is known to crash the program on a tool's second run.
"""

from __future__ import annotations

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from queue import SimpleQueue
from typing import TypeVar

from qgis.core import QgsProcessingException

import glpart

from .fields import Run

_Result = TypeVar("_Result")
_LOOK_SECONDS = 0.05
# While a step cannot tell how far it has come, the bar nears this share of it, and is halfway after so long.
_BLIND_SHARE, _BLIND_SECONDS = 0.3, 4


def check_cancelled(run: Run) -> None:
    if run.feedback.isCanceled():
        raise QgsProcessingException("Cancelled before there was a plan, so nothing is written.")


class Worker:
    def __init__(self, run: Run, wording: glpart.Wording) -> None:
        self._run, self._wording, self._said = run, wording, set[str]()
        self._notes = SimpleQueue[tuple[str, bool]]()
        self._fraction, self._cancelled = 0.0, threading.Event()

    def progress(self, stage: str, fraction: float) -> None:
        self._fraction = 0 if stage in ("reading", "bridges") else fraction

    def stop(self) -> bool:
        return self._cancelled.is_set()

    def worded(self, message: object) -> str:
        """As a sentence."""
        text = self._wording(message)
        return text[:1].upper() + text[1:] + "." * (not text.endswith((".", "?")))

    def do(self, title: str, until: float, step: Callable[[], _Result], *, may_leave: bool) -> _Result:
        """The bar runs up to `until` meanwhile. On Cancel, a step that it `may_leave` is not waited for."""
        feedback, began, future = self._run.feedback, time.monotonic(), Future[_Result]()
        feedback.setProgressText(title)
        start, self._fraction = feedback.progress(), 0
        last = 0.0

        def attempt() -> None:
            try:
                with glpart.notes(lambda *note: self._notes.put(note)):
                    future.set_result(step())
            except BaseException as error:
                future.set_exception(error)

        self._heed_cancel(may_leave)
        threading.Thread(target=attempt, name="glpart", daemon=True).start()
        while not wait([future], _LOOK_SECONDS).done:
            self._tell()
            self._heed_cancel(may_leave)
            # Each of glpart's stages counts from 0, and gets what is left of the bar.
            if (fraction := self._fraction) < last:
                start, began = feedback.progress(), time.monotonic()
            last, seconds = fraction, time.monotonic() - began
            share = max(0.9 * fraction, _BLIND_SHARE * seconds / (seconds + _BLIND_SECONDS))
            feedback.setProgress(max(feedback.progress(), start + share * (until - start)))
        self._tell()
        feedback.setProgress(until)
        return future.result()

    def _heed_cancel(self, may_leave: bool) -> None:
        if self._run.feedback.isCanceled():
            self._cancelled.set()
            if may_leave:
                check_cancelled(self._run)

    def _tell(self) -> None:
        while not self._notes.empty():
            message, is_warning = self._notes.get()
            if message not in self._said:
                self._said.add(message)
                feedback = self._run.feedback
                (feedback.pushWarning if is_warning else feedback.pushInfo)(self.worded(message))
