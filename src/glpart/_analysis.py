"""What the paper's conditions say about a request."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Mapping
from functools import cached_property
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from glpart._core.errors import InputError, Obstacle, brief
from glpart._core.problems.request import Request
from glpart._core.values.amounts import shown
from glpart._native.arrays import Arcs, Array, Number, filled, sums_by
from glpart._native.clock import Clock
from glpart._solvers.theorem import obstacles
from glpart._solvers.theorem.connectivity import relaxed
from glpart._solvers.theorem.connectivity.essential import Essentials, classify
from glpart._solvers.theorem.connectivity.fan import Fan
from glpart._solvers.theorem.connectivity.instance import Instance, Verdict, check
from glpart._solvers.theorem.connectivity.transport import Transport, transport

Value = TypeVar("Value")

# A few vertices are cheaper one by one; more are cheaper all at once.
_SINGLE_LOOKUPS = 16


class Cut(NamedTuple):
    """Without `separator`, the vertices in `behind` reach no root."""

    separator: frozenset[Hashable]
    behind: frozenset[Hashable]


class _ByVertex(Mapping[Hashable, Value], Generic[Value]):
    """A value for each vertex that is no root, computed when asked for."""

    def __init__(self, analysis: Analysis, compute: Callable[[int], Value]) -> None:
        self._analysis = analysis
        self._compute = compute

    def __getitem__(self, name: Hashable) -> Value:
        try:
            v = self._analysis._number(name)
        except InputError as error:
            raise KeyError(str(error)) from None
        return self._compute(v)

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self._analysis._names(np.arange(self._analysis._instance.k, self._analysis._instance.n)))

    def __len__(self) -> int:
        return self._analysis._instance.n - self._analysis._instance.k

    def __repr__(self) -> str:
        return repr(dict(self))


class Analysis:
    """The answers are computed when first asked for. Get one from `analyze`."""

    def __init__(self, request: Request) -> None:
        self._request = request
        self._instance = Instance.of(request.problem)
        self._lookups = 0

    @property
    def roots(self) -> tuple[Hashable, ...]:
        return tuple(self._names(np.arange(self._instance.k)))

    @property
    def connectivity(self) -> Mapping[Hashable, int]:
        """How many disjoint paths lead from each other vertex to distinct roots."""
        return _ByVertex(self, lambda v: self._lookup(v)[0])

    @property
    def essential(self) -> Mapping[Hashable, frozenset[Hashable]]:
        """For each other vertex, the roots whose removal would lower its connectivity."""
        return _ByVertex(self, lambda v: frozenset(self._names(self._lookup(v)[1])))

    @cached_property
    def k_connected(self) -> bool:
        """Whether every other vertex has disjoint paths to all the roots."""
        arcs, k = self._instance.arcs, self._instance.k
        return bool((arcs.degrees()[k:] >= k).all()) and classify(arcs, k, Clock(), stop_below=k).culprit < 0

    @property
    def flow_essential(self) -> bool:
        """Whether every vertex's weight can be sent to its essential roots within the capacities."""
        return self._verdict.holds

    @cached_property
    def witness(self) -> Mapping[Hashable, Mapping[Hashable, Number]] | None:
        """If `flow_essential`, the weight that each other vertex sends to each root that gets any."""
        if not self.flow_essential:
            return None
        problem, k = self._request.problem, self._instance.k
        _, group, sets, _ = self._verdict.essentials
        weights = problem.weights[self._instance.vertices[k:]]
        supply = sums_by(group[k:], weights, sets.n)
        flow = transport(sets, supply, np.array(problem.room(), object), Clock()).flow.tolist()
        cursor, roots, result = sets.offsets.tolist(), self.roots, {}
        for name, own, weight in zip(self.connectivity, group[k:].tolist(), weights.tolist()):
            sent = {} if weight else {roots[sets.out(own)[0]]: shown(0)}
            while weight:
                if amount := min(weight, flow[cursor[own]]):
                    sent[roots[sets.heads[cursor[own]]]] = shown(amount, problem.unit)
                weight -= amount
                flow[cursor[own]] -= amount
                cursor[own] += weight > 0
            result[name] = sent
        return result

    @cached_property
    def obstacle(self) -> Obstacle | None:
        """Why `flow_essential` is false, or None."""
        return (
            None
            if self.flow_essential
            else obstacles.explain(self._request, self._instance, self._verdict, Clock())
        )

    def tightest_cut(self, vertex: Hashable) -> Cut:
        """Of the smallest separators between the vertex and the roots, the one nearest the roots."""
        sides = obstacles.tightest_cut(self._instance, self._number(vertex), Clock())
        return Cut(*(frozenset(self._request.names(side)) for side in sides))

    def disjoint_paths(self, vertex: Hashable) -> list[list[Hashable]]:
        """As many paths as possible from the vertex to distinct roots, sharing only the vertex."""
        v, clock = self._number(vertex), Clock()
        paths = Fan(self._instance.arcs, self._instance.k, clock).paths(v, self._instance.k)
        clock.check()
        return [self._names(np.array([v, *path])) for path in sorted(paths, key=lambda path: path[-1])]

    @cached_property
    def compact(self) -> bool:
        """Whether the vertices can be dealt to roots that they are compact-connected to."""
        self._require_sizes("compact")
        return self.flow_essential and (self.k_connected or self._compact_flow.overloaded is None)

    @cached_property
    def compact_sets(self) -> Mapping[Hashable, frozenset[Hashable]]:
        """For each root, the vertices with k paths to the roots of which only that root gets several."""
        tails, heads = self._compact_sets.tails(), self._compact_sets.heads
        return {root: frozenset(self._names(tails[heads == part])) for part, root in enumerate(self.roots)}

    @cached_property
    def compact_witness(self) -> Mapping[Hashable, Hashable] | None:
        """If `compact`, the root that each other vertex is dealt to."""
        if not self.compact:
            return None
        used = self._compact_flow.flow > 0
        return dict(
            zip(self._names(self._compact_sets.tails()[used]), self._names(self._compact_sets.heads[used]))
        )

    @cached_property
    def compact_obstacle(self) -> Obstacle | None:
        """Why `compact` is false, or None."""
        if self.compact or self._compact_flow.overloaded is None:
            return None
        parts = np.delete(np.arange(self._instance.k), self._compact_flow.overloaded)
        vertices = np.unique(self._compact_sets.tails()[np.isin(self._compact_sets.heads, parts)])
        return obstacles.starved(self._request, parts, self._instance.vertices[vertices], "compact-connected")

    @property
    def local(self) -> bool:
        """Whether every set of roots has enough locally connected vertices. Exponential in k."""
        return self.local_obstacle is None

    @cached_property
    def local_obstacle(self) -> Obstacle | None:
        """Why `local` is false, or None."""
        self._require_sizes("local")
        if self.compact:
            return None
        if self._instance.k > relaxed.MAX_LOCAL_ROOTS:
            raise InputError(
                "local connectivity takes time exponential in the number of "
                "roots, and is decided for at most "
                f"{relaxed.MAX_LOCAL_ROOTS} unless compact connectivity implies "
                f"it; there are {self._instance.k}"
            )
        if (found := relaxed.local_violation(self._instance, Clock())) is None:
            return None
        return obstacles.starved(
            self._request, found[0], self._instance.vertices[found[1]], "locally connected"
        )

    def _require_sizes(self, condition: str) -> None:
        if not self._request.problem.unit_weights:
            raise InputError(
                f"{condition} connectivity is defined for unit weights only, and weights were given"
            )
        if self._instance.room.sum() != self._instance.n - self._instance.k:
            raise InputError(f"{condition} connectivity needs sizes that add up to the number of vertices")

    @cached_property
    def _verdict(self) -> Verdict:
        return check(self._instance, Clock())

    @cached_property
    def _essentials(self) -> Essentials:
        verdict: Verdict | None = self.__dict__.get("_verdict")
        if verdict is not None and verdict.essentials.culprit < 0:
            return verdict.essentials
        return classify(self._instance.arcs, self._instance.k, Clock())

    @cached_property
    def _compact_sets(self) -> Arcs:
        return relaxed.compact_sets(self._instance, Clock())

    @cached_property
    def _compact_flow(self) -> Transport:
        return transport(self._compact_sets, self._instance.weights, self._instance.room, Clock())

    @cached_property
    def _numbers(self) -> Array:
        numbers = filled(self._instance.n, -1)
        numbers[self._instance.vertices] = np.arange(self._instance.n)
        return self._request.spread(numbers)

    def _number(self, name: Any) -> int:
        v = int(self._numbers[self._request.graph.number(name)])
        if v < self._instance.k:
            raise InputError(f"vertex {brief(name)} is {'a root' if v >= 0 else 'on a skipped island'}")
        return v

    def _names(self, vertices: Array) -> list[Hashable]:
        return self._request.names(self._instance.vertices[vertices])

    def _lookup(self, v: int) -> tuple[int, Array]:
        """The connectivity and the essential terminals of v."""
        self._lookups += 1
        if self._lookups > _SINGLE_LOOKUPS or self._instance.n < 100 * _SINGLE_LOOKUPS:
            return int(self._essentials.connectivity[v]), self._essentials.sets.out(self._essentials.group[v])
        clock, k = Clock(), self._instance.k
        separator = np.array(Fan(self._instance.arcs, k, clock).tightest_separator(v, k), int)
        clock.check()
        return len(separator), separator[separator < k]
