"""No vertex is farther from its part's root than a given distance."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from glpart._core.demands.demand import Chooser, Demand, Model, Room, Words
from glpart._core.errors import brief, counted
from glpart._core.geometry.cover import covering_labels
from glpart._core.geometry.rulers import Near, Ruler
from glpart._core.objectives.objective import least_in_each
from glpart._core.terms.aim import Aim
from glpart._core.terms.tallied import Strayed
from glpart._core.terms.tally import Tally
from glpart._core.values.units import spelled_distance
from glpart._native.arrays import Array, filled, int32, sums_by
from glpart._native.clock import Clock

# Distances are sums and roots of floats, so one that is too long by this share is only rounded so.
_ROUNDING = 1e-9
# What a vertex costs that is just too far, and one that is twice as far or more. Whole numbers do not drift.
_BARELY, _FAR = 8, 72
# Distances are known around each root for this many mean parts' vertices, and for so many more in all.
_PARTS_KNOWN, _SPARE_DISTANCES = 8, 4 * 10**6
# A part may grow by this factor in one run: to so many times its longest distance, or a mean part's vertices.
_GROWTH = 3
# The rounds in which a centre that will do is still bettered.
_CENTRING_ROUNDS = 6


@dataclass(eq=False, repr=False)
class Reach(Demand):
    """Without `roots`, a part may have any vertex as its root that `eligible` allows for those labels."""

    ruler: Ruler
    limit: float
    n: int
    roots: Array | None
    eligible: Callable[[Array], Array]

    advice, needs_roots = "raise max_distance (--max-distance)", True

    def __post_init__(self) -> None:
        self._radius, self.distances = self.limit * (1 + _ROUNDING), (self.limit,)
        self.rests_on_edges = not self.ruler.is_straight
        self.work = self.n * (30 if self.roots is not None else 300)
        self._known: tuple[bytes, Near, Array] | None = None
        self._cover: Array | None = None

    @property
    def fewest_parts(self) -> int:
        return 1 if self.roots is not None else len(self._far_apart)

    def sketch(self, clock: Clock) -> Array | None:
        if self.roots is None and self._cover is None:
            self._cover = covering_labels(self.ruler, self._sweep, self._radius, self.fewest_parts, clock)
        return self._cover

    def miss(self, labels: Array, k: int) -> float:
        return float(self._costs(self._distances(labels, 0)[1]).sum() / _BARELY)

    def aim(self, labels: Array, k: int) -> Aim:
        """Each vertex saves something in the parts whose roots are near. A root saves only in its own."""
        roots, distances = self._distances(labels, _CENTRING_ROUNDS)
        near, ranks = self._around(roots)
        np.maximum.at(longest := np.zeros(len(roots)), labels, distances)
        kept = (near.distances <= _GROWTH * longest[near.centres]) | (ranks < _GROWTH * self.n / k)
        home = filled(self.n, -1)
        home[roots] = np.arange(len(roots))
        kept &= (home[near.vertices] < 0) | (home[near.vertices] == near.centres)
        saved = Tally(
            self.n, near.vertices[kept], near.centres[kept], _FAR - self._costs(near.distances[kept])
        )
        return Aim(Strayed, saved, 1 / _BARELY, float(saved.amounts.sum()) - _FAR * self.n)

    def faults(self, labels: Array, k: int, words: Words) -> list[str]:
        parts, labels = np.unique(labels, return_inverse=True)
        roots = None if self.roots is None else self.roots[np.minimum(parts, k - 1)]
        roots, distances = self._distances(labels, _CENTRING_ROUNDS, roots)
        counts, faults = np.bincount(labels, distances > self._radius), []
        for part, root, count, v in zip(parts, roots, counts, least_in_each(labels, -distances)):
            if part < k and count:
                way = "cannot reach" if np.isinf(distances[v]) else f"is {self._said(distances[v])} from"
                faults.append(
                    f"in {words.part(int(part))}, vertex {brief(words.name(v))} {way} the "
                    f"{'best ' * (self.roots is None)}root {brief(words.name(root))}, and max_distance is "
                    f"{self._said(self.limit)}"
                    + f"; {counted(int(count), 'vertex')} there are too far"
                    * bool(count > 1)
                )
        return faults

    def refutation(self, room: Room, words: Words) -> str | None:
        limit = f"max_distance is {self._said(self.limit)}"
        if self.roots is None:
            if len(self._far_apart) <= room.k:
                return None
            return (
                f"no root is near enough to two of the {len(self._far_apart):,} vertices "
                f"{words.listing(self._far_apart)}, since {limit}; but there can be only "
                f"{counted(room.k, 'part')}"
            )
        near, ranks = self._around(self.roots)
        is_within, (weights, lower, upper) = near.distances <= self._radius, room.loads[0]
        if self._most(room.k) < self.n and ranks[is_within].max() + 1 >= self._most(room.k):
            return None
        parts, vertices = near.centres[is_within], near.vertices[is_within]
        choices = np.bincount(vertices, minlength=self.n)
        if len(lost := np.flatnonzero(choices == 0)):
            nearest = np.min(
                [self.ruler.to_roots(filled(self.n, 0), own)[lost] for own in self.roots[:, None]], 0
            )
            v = int(nearest.argmax())
            way = (
                "can reach no root"
                if np.isinf(nearest[v])
                else f"is {self._said(nearest[v])} from the nearest root"
            )
            others = f"; out of reach are {words.listing(lost)}" * (len(lost) > 1)
            return f"vertex {brief(words.name(lost[v]))} {way}, and {limit}{others}"
        could = sums_by(parts, weights[vertices], room.k).tolist()
        must = sums_by(parts, weights[vertices] * (choices[vertices] == 1), room.k).tolist()
        for part, root in enumerate(map(brief, map(words.name, self.roots.tolist()))):
            if could[part] < lower[part]:
                return (
                    f"{limit}, and that near the root {root} lies a weight of only "
                    f"{words.amount(could[part])}, but its part needs {words.amount(lower[part])}"
                )
            if must[part] > upper[part]:
                return (
                    f"{limit}, so a weight of {words.amount(must[part])} can go to no root but {root}, whose "
                    f"part may hold at most {words.amount(upper[part])}"
                )
        return None

    def constrain(self, model: Model) -> None:
        """A vertex needs a centre of its part that is near, and a centre is that part's root."""
        n, k = self.n, len(model.member[0])
        centres = np.arange(n) if self.roots is None else self.roots
        near = self.ruler.around(centres, self._radius, n)
        choices: list[list[int]] = [[] for _ in range(n)]
        for place, v in zip(near.centres.tolist(), near.vertices.tolist()):
            choices[v].append(place)
        for part in range(k):
            model.clock.check()
            places = range(n) if self.roots is None else [part]
            chosen = {place: model.model.new_bool_var("") for place in places}
            model.model.add_exactly_one(chosen.values())
            for place, is_chosen in chosen.items():
                model.model.add_implication(is_chosen, model.is_root[centres[place]][part])
            for row, own in zip(model.member, choices):
                model.model.add_bool_or([~row[part], *(chosen[place] for place in own if place in chosen)])

    def pins(self, labels: Array, k: int, rng: np.random.Generator) -> Array | None:
        """Parts whose vertices other roots could take over begin anew, at vertices that are too far."""
        if self.roots is not None:
            return None
        roots, distances = self._distances(labels, _CENTRING_ROUNDS)
        farthest = least_in_each(labels, -distances)
        if not len(far := rng.permutation(farthest[distances[farthest] > self._radius])):
            return None
        near = self._around(roots)[0]
        is_shared = (near.distances <= self._radius) & (near.centres != labels[near.vertices])
        is_needed = (np.bincount(near.vertices[is_shared], minlength=self.n) == 0) & (
            distances <= self._radius
        )
        costs = np.bincount(labels, is_needed + (1 + rng.random(self.n)) / (2 * self.n))
        costs[labels[far]] = np.inf
        spared = np.argsort(costs)[: min(len(far), max(1, int((costs < 1).sum()) // 2))]
        pins = filled(self.n, -1)
        pins[far[: len(spared)]] = spared
        return pins if np.isfinite(costs[spared]).all() else None

    def narrowing(self, labels: Array, choose: Chooser | None) -> Chooser:
        """A choice that will not do shows a far vertex, which rules out all that are as far from it."""

        def narrowed(eligible: Array) -> Array:
            centres, bounds = self._centres(labels, eligible, _CENTRING_ROUNDS)
            while choose is not None:
                Clock().check()
                allowed = bounds <= self._radius
                allowed[centres] = True
                distances = self.ruler.to_roots(labels, roots := choose(allowed))
                farthest = least_in_each(labels, -distances)
                if not (wrong := (distances[farthest] > self._radius) & (roots != centres)).any():
                    return roots
                bounds = np.maximum(bounds, self.ruler.from_roots(labels, farthest))
                bounds[roots[wrong]] = np.inf
            return centres

        return narrowed

    def _distances(self, labels: Array, rounds: int, roots: Array | None = None) -> tuple[Array, Array]:
        roots = self.roots if roots is None else roots
        roots = self._centres(labels, self.eligible(int32(labels)), rounds)[0] if roots is None else roots
        return roots, self.ruler.to_roots(labels, roots)

    def _centres(self, labels: Array, eligible: Array, rounds: int) -> tuple[Array, Array]:
        """For each part a root that will do, if it has one; and a floor under each vertex's longest distance.

        Each round tries the vertex of the lowest floor, and the vertex farthest from that raises the floors.
        """
        bounds, clock = np.where(eligible, 0.0, np.inf), Clock()
        best = tried = least_in_each(labels, bounds)
        shortest = np.full(len(best), np.inf)
        while True:
            clock.check()
            distances = self.ruler.to_roots(labels, tried)
            longest = distances[farthest := least_in_each(labels, -distances)]
            best, shortest = np.where(longest < shortest, tried, best), np.minimum(longest, shortest)
            bounds = np.maximum(bounds, self.ruler.from_roots(labels, farthest))
            bounds[tried] = np.maximum(bounds[tried], longest)
            lowest, rounds = bounds[tried := least_in_each(labels, bounds)], rounds - 1
            is_open = (shortest > self._radius) & ((lowest <= self._radius) | (rounds > -_CENTRING_ROUNDS))
            if not ((lowest < shortest) & (is_open | (rounds > 0))).any():
                return int32(best), bounds

    def _most(self, k: int) -> int:
        return (_PARTS_KNOWN * self.n + _SPARE_DISTANCES) // k

    def _around(self, roots: Array) -> tuple[Near, Array]:
        """Vertex by vertex, with each entry's rank around its root."""
        if (known := self._known) is None or known[0] != roots.tobytes():
            near = self.ruler.around(roots, 2 * self._radius, self._most(len(roots)))
            ranks = np.arange(len(near.centres)) - np.searchsorted(near.centres, near.centres)
            order = np.argsort(near.vertices, kind="stable")
            self._known = known = roots.tobytes(), Near(*(own[order] for own in near)), int32(ranks[order])
        return known[1:]

    def _costs(self, distances: Array) -> Array:
        beyond = np.minimum(distances - self._radius, self._radius) / (self._radius or 1)
        return np.where(distances > self._radius, _BARELY + np.rint((_FAR - _BARELY) * beyond), 0)

    @cached_property
    def _sweep(self) -> Array:
        """The vertices by their distance from one on the map's rim. In that order, circles pack closely."""
        rim = int(self.ruler.to_roots(filled(self.n, 0), filled(1, 0)).argmax())
        return np.argsort(self.ruler.to_roots(filled(self.n, 0), filled(1, rim)), kind="stable")

    @cached_property
    def _far_apart(self) -> Array:
        """Vertices of which no two can have the same root."""
        is_free, rivals, chosen, clock = np.ones(self.n, bool), self.ruler.rivals(self._radius), [], Clock()
        for v in self._sweep.tolist():
            if is_free[v]:
                clock.check()
                chosen.append(v)
                is_free[rivals(v)] = False
        return int32(chosen)

    def _said(self, distance: float) -> str:
        return spelled_distance(float(distance), self.ruler.unit, apart_from=self.limit)
