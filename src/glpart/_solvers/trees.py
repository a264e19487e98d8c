"""An exact dynamic programme for a graph that is a forest when its directions are ignored.

Going up from the leaves, a vertex's *table* says what the part that holds it can weigh so far. It
has an entry for each number of finished parts of each kind, and for each root that the part has.
Weights are kept as intervals. A gap narrower than every part's range is closed, since no range
could fall into it; that keeps the tables polynomial in size when the ranges are of few kinds.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Generator, Iterator
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from glpart._core.problems.problem import Problem
from glpart._native import adjacency, traversal
from glpart._native.arrays import Array, filled
from glpart._native.clock import Clock
from glpart._solvers.exact import UndecidedError

# All of the part reaches its top vertex, and it has no root yet. Without given roots, any other is 0.
_NO_ROOT = -1
# The clock's work for one pair of intervals.
_WORK = 150

Span = tuple[int, int]


class _Key(NamedTuple):
    finished: tuple[int, ...]
    root: int


Table = dict[_Key, list[Span]]


class _Offer(NamedTuple):
    """What a child adds to its parent's part: itself as `own`, or nothing if it finishes a part of `kind`."""

    key: _Key
    spans: list[Span]
    own: _Key
    kind: int | None


def applies(problem: Problem) -> bool:
    is_forest = len(problem.undirected.heads) == 2 * (problem.n - len(problem.components[1]))
    return is_forest and not problem.balances and not problem.rules.bind and problem.rules.rivals is None


def solve(problem: Problem, clock: Clock, budget: float) -> Array | None:
    """Labels, or None if there are none."""
    return _Programme(problem, clock, budget).solve()


class _Programme:
    """Vertex n stands above the top vertices of the components, and belongs to no part."""

    def __init__(self, problem: Problem, clock: Clock, budget: float) -> None:
        self.problem, self.clock, self.limit = problem, clock, clock.work + budget
        ranges = [(goal.lower, goal.upper) for goal in problem.goals]
        self.rooted = problem.roots is not None
        # With roots each part is its own kind, and is finished exactly once without any counting.
        self.kinds = ranges if self.rooted else list(Counter(ranges))
        self.wanted = () if self.rooted else tuple(Counter(ranges).values())
        self.numbers: list[list[int]] = [[] for _ in self.kinds]
        kind_of = {own: kind for kind, own in enumerate(self.kinds)}
        for part, own in enumerate(ranges):
            self.numbers[part if self.rooted else kind_of[own]].append(part)
        self.gap = min(high - low for low, high in ranges) + 1
        self.heaviest = max(high for _, high in ranges)
        parents, order = traversal.forest(problem.undirected, problem.components[1])
        everyone = np.arange(problem.n)
        self.leads_up = (adjacency.locate(problem.arcs, everyone, parents) >= 0).tolist()
        self.leads_down = (adjacency.locate(problem.arcs, parents, everyone) >= 0).tolist()
        self.order = [problem.n, *order.tolist()]
        self.children: list[list[int]] = [[] for _ in self.order]
        for v, parent in enumerate(parents.tolist()):
            self.children[problem.n if parent == v else parent].append(v)
        # For each vertex, its table before any child and after each.
        self.tables: list[list[Table]] = [[] for _ in self.order]

    def solve(self) -> Array | None:
        weights = [*self.problem.weights.tolist(), 0]
        root_of = (
            {}
            if self.problem.roots is None
            else {v: part for part, v in enumerate(self.problem.roots.tolist())}
        )
        for v in reversed(self.order):
            alone = _Key((0,) * len(self.wanted), root_of.get(v, _NO_ROOT))
            self.tables[v].append({alone: [(weights[v], weights[v])]})
            for child in self.children[v]:
                self.tables[v].append(self._joined(self.tables[v][-1], child))
        goal = _Key(self.wanted, _NO_ROOT)
        if goal not in self.tables[-1][-1]:
            return None
        labels = filled(self.problem.n + 1, -1)
        # A tree may be deeper than Python's stack, so the recursion has a stack of its own.
        stack, weight = [self._label(self.problem.n, goal, (0, 0), -1, labels)], None
        while stack:
            try:
                stack.append(stack[-1].send(weight))
                weight = None
            except StopIteration as done:
                stack.pop()
                weight = done.value
        return labels[:-1]

    def _offers(self, child: int) -> Iterator[_Offer]:
        for own, spans in self.tables[child][-1].items():
            if own.root == _NO_ROOT and self.leads_up[child]:
                yield _Offer(own, spans, own, None)
            elif self.leads_down[child] and (own.root != _NO_ROOT or not self.rooted):
                yield _Offer(own._replace(root=max(own.root, 0)), spans, own, None)
            for kind in (
                range(len(self.kinds)) if not self.rooted else [] if own.root == _NO_ROOT else [own.root]
            ):
                if any(_meet(span, self.kinds[kind]) for span in spans):
                    self.clock.check(len(own.finished))
                    finished = tuple(done + (index == kind) for index, done in enumerate(own.finished))
                    yield _Offer(_Key(finished, _NO_ROOT), [(0, 0)], own, kind)

    def _together(self, one: _Key, other: _Key) -> _Key | None:
        self.clock.check()
        finished = tuple(map(sum, zip(one.finished, other.finished)))
        if min(one.root, other.root) != _NO_ROOT or any(
            done > most for done, most in zip(finished, self.wanted)
        ):
            return None
        return _Key(finished, max(one.root, other.root))

    def _joined(self, table: Table, child: int) -> Table:
        sums: Table = defaultdict(list)
        for offer, (key, spans) in product(self._offers(child), table.items()):
            self.clock.add(_WORK * (2 + len(spans) * len(offer.spans)) + 10 * len(key.finished))
            if self.clock.work > self.limit:
                raise UndecidedError
            if (joint := self._together(key, offer.key)) is not None:
                sums[joint] += [
                    (own[0] + more[0], own[1] + more[1]) for own, more in product(spans, offer.spans)
                ]
        self.clock.check(4 * _WORK)
        return {key: closed for key, spans in sums.items() if (closed := self._closed(spans))}

    def _closed(self, spans: list[Span]) -> list[Span]:
        closed: list[Span] = []
        for low, high in sorted(span for span in spans if span[0] <= self.heaviest):
            if closed and low <= closed[-1][1] + self.gap:
                closed[-1] = closed[-1][0], max(high, closed[-1][1])
            else:
                closed.append((low, high))
        return closed

    def _label(self, v: int, key: _Key, window: Span, part: int, labels: Array) -> Generator[Any, Any, int]:
        """Label v's subtree so that its open part weighs something in the window, and return that weight."""
        labels[v] = part
        gained = 0
        for child, table in zip(reversed(self.children[v]), reversed(self.tables[v][:-1])):
            low, high = window[0] - gained, window[1] - gained
            offer, key, span = next(
                (offer, before, span)
                for offer, (before, spans) in product(self._offers(child), table.items())
                if self._together(before, offer.key) == key
                for span, more in product(spans, offer.spans)
                if _meet((span[0] + more[0], span[1] + more[1]), (low, high))
            )
            if offer.kind is None:
                gained += yield self._label(child, offer.own, (low - span[1], high - span[0]), part, labels)
            else:
                yield self._label(
                    child, offer.own, self.kinds[offer.kind], self.numbers[offer.kind].pop(), labels
                )
        return gained + self.tables[v][0][key][0][0]


def _meet(one: Span, other: Span) -> bool:
    return one[0] <= other[1] and other[0] <= one[1]
