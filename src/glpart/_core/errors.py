"""The ways a request can end without a partition."""

from __future__ import annotations

import importlib
import sys
import warnings
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from itertools import islice
from typing import Any, Literal

from glpart._core.partition import Partition


@dataclass(frozen=True)
class Obstacle:
    """Why a condition fails. `str()` says it in words.

    - `"separator"`: removing `separator` cuts `vertex` off from the roots. It has too few
      members or arcs, or holds no root. `vertices` is everything that it cuts off.
    - `"overloaded"`: `vertices` have essential roots only among `roots`, and outweigh their room.
    - `"starved"`: only `vertices` are connected well enough to `roots`, too few to fill them.
    - `"cycle"`: `vertices` form a cycle, so the graph is no DAG.
    """

    kind: Literal["separator", "overloaded", "starved", "cycle"]
    reason: str
    vertex: Hashable | None = None
    separator: frozenset[Hashable] = frozenset()
    roots: frozenset[Hashable] = frozenset()
    vertices: frozenset[Hashable] = frozenset()

    def __str__(self) -> str:
        return self.reason


class GlpartError(Exception):
    """The base of every error that glpart raises."""


class InputError(GlpartError, ValueError):
    """The request or a file is malformed."""


class InfeasibleError(GlpartError):
    """It is proved that no partition meets the request."""


class ConditionError(GlpartError):
    """The chosen method's hypothesis fails, for the reason in `obstacle`. A partition may exist."""

    def __init__(self, message: str, obstacle: Obstacle | None = None) -> None:
        super().__init__(message)
        self.obstacle = obstacle


class NotFoundError(GlpartError):
    """Effort or time ran out. `best` is the nearest connected partition found, if any."""

    def __init__(self, message: str, best: Partition | None = None) -> None:
        super().__init__(message)
        self.best = best


class Interrupted(KeyboardInterrupt):
    """Ctrl-C came after valid `plans` were found. The first is the `best`, and others are alternatives."""

    def __init__(self, *plans: Partition) -> None:
        super().__init__(*plans)
        self.plans, self.best = plans, plans[0]


class Note(UserWarning):
    """Something was decided for the user, most likely rightly."""


_HEARER: ContextVar[Callable[[str, bool], object] | None] = ContextVar("hearer", default=None)


@contextmanager
def notes(hear: Callable[[str, bool], object]) -> Iterator[None]:
    """Meanwhile, on this thread, glpart tells its warnings to `hear` and not to Python's `warnings`.

    `hear` gets the message, and whether it is a warning and no mere note of something decided for the user.

    >>> import glpart, networkx as nx
    >>> with notes(lambda message, is_warning: print(message)):
    ...     ring = glpart.read_graph(nx.cycle_graph(3), link=[(0, 1)])
    link: every pair are neighbours already, so it changes nothing
    """
    if not callable(hear):
        raise InputError(f"notes needs a function to call, not {brief(hear)}")
    token = _HEARER.set(hear)
    try:
        yield
    finally:
        _HEARER.reset(token)


@contextmanager
def gathering() -> Iterator[dict[str, type[Warning]]]:
    """What this thread would `warn` of meanwhile is only noted, with its category."""
    gathered = dict[str, type[Warning]]()
    with notes(lambda message, is_warning: gathered.update({message: UserWarning if is_warning else Note})):
        yield gathered


@contextmanager
def warning_once() -> Iterator[None]:
    """For work that reads one request several times. Its warnings come at its end, and each only once."""
    try:
        with gathering() as gathered:
            yield
    finally:
        for message, category in gathered.items():
            warn(message, category)


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """A warning that points at the user's call."""
    if (hear := _HEARER.get()) is not None:
        hear(message, category is not Note)
        return
    frame, depth = sys._getframe(), 1
    while frame.f_back is not None and frame.f_globals.get("__name__", "").startswith(
        ("glpart.", "contextlib")
    ):
        frame, depth = frame.f_back, depth + 1
    warnings.warn(message, category, stacklevel=depth)


def require(module: str, purpose: str, extra: str) -> Any:
    """An optional library, or an error that names the extra which brings it, or else why it does not load."""
    if (library := optional(module, purpose)) is None:
        raise InputError(
            f"{purpose} needs glpart's extra '{extra}', which is not installed "
            f"(No module named {module.partition('.')[0]!r})"
        )
    return library


def optional(module: str, purpose: str) -> Any:
    """A library, or None if it is not installed. One that is there but broken is an error."""
    try:
        return importlib.import_module(module)
    except (ImportError, OSError) as error:
        if isinstance(error, ModuleNotFoundError) and f"{module}.".startswith(f"{error.name}."):
            return None
        cause: BaseException = error
        while cause.__cause__ is not None:
            cause = cause.__cause__
        # Ctrl-C while a compiled module loads comes out as an ImportError.
        if isinstance(cause, KeyboardInterrupt):
            raise cause from None
        raise InputError(
            f"{purpose} needs {module.partition('.')[0]}, which is installed but cannot be loaded: "
            f"{printable(str(cause))[:400]}"
        ) from error


def printable(text: str) -> str:
    """The text with control characters spelled out, so that it cannot steer a terminal."""
    return text if text.isprintable() else "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def brief(value: object) -> str:
    """A user's value as it appears in a message."""
    if isinstance(value, int) and value.bit_length() > 256:
        return f"about {'-' * (value < 0)}2^{value.bit_length()}"
    text = repr(value.item() if hasattr(value, "item") and getattr(value, "ndim", 1) == 0 else value)
    return text if len(text) <= 80 else text[:77] + "..."


def listing(values: Iterable[object], most: int = 8, count: int | None = None) -> str:
    """The first few values, for a message. `count` is their number, if not all are passed."""
    remaining = iter(values)
    shown = ", ".join(map(brief, islice(remaining, most)))
    more = sum(1 for _ in remaining) if count is None else max(0, count - most)
    return f"{shown} and {more:,} more" if more else shown or "none"


def counted(count: int, noun: str) -> str:
    """As in "1 part" and "1,200 vertices"."""
    return f"{count:,} {noun if count == 1 else plural(noun)}"


def plural(noun: str) -> str:
    return "vertices" if noun == "vertex" else f"{noun}s"
