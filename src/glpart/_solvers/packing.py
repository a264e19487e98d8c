"""Bin packing in which every bin must come out full, and an item may weigh anything in its range.

It is bin completion (Korf): the bins are filled one after another, the smallest first, in every way that
leaves a rest which adds up. A table of the sums that the remaining items can reach steers each filling, so
that little is tried in vain. A search that runs out of ways has proved that there is no packing.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple, TypeVar

import numpy as np

from glpart._native.clock import Clock

Node = TypeVar("Node")

# The bits in one table of sums, and in all those of a search. Larger weights are rounded to fit.
_TABLE_BITS, _ALL_BITS = 2**20, 2**31
# The clock's work for a step in Python, and the bits of a table that are shifted in that time.
_STEP_WORK, _BITS_A_STEP = 200, 50_000
# A bin is first filled from this share of each range, so that the first bins do not use up all the play.
_FIRST_PLAY = 8
# The dead ends that are remembered, times the kinds of item.
_MEMORY = 2**23


class Item(NamedTuple):
    upper: int
    lower: int


class Bin(NamedTuple):
    """The weight that its items cannot hold yet and that they do not need yet, and its room for more."""

    uncovered: int
    unclaimed: int
    room: int
    bare: bool = True

    def fits(self, item: Item) -> bool:
        return self.room > 0 and self.unclaimed >= item.lower

    def adding(self, item: Item, copies: int = 1) -> Bin:
        return Bin(
            self.uncovered - copies * item.upper,
            self.unclaimed - copies * item.lower,
            self.room - copies,
            self.bare and not copies,
        )

    @property
    def done(self) -> bool:
        return self.uncovered <= 0 and not self.bare


class _Rest(NamedTuple):
    """The least and the most that some bins take together, in weight and in items."""

    least: int
    most: int
    fewest_items: int
    most_items: int

    def plus(self, other: _Rest) -> _Rest:
        return _Rest(*map(sum, zip(self, other)))


class _GaveUpError(Exception):
    pass


class Packing:
    """Equal items are of one *kind*. A *stock* has the number of each kind that are in no bin yet."""

    def __init__(self, items: Sequence[Item], bins: Sequence[Bin], clock: Clock) -> None:
        self._numbers: dict[Item, list[int]] = defaultdict(list)
        for number, item in enumerate(items):
            self._numbers[item].append(number)
        self._kinds, self._count, self._clock = list(self._numbers), len(items), clock
        self._order = sorted(range(len(bins)), key=lambda index: bins[index].unclaimed)
        self._bins = [bins[index] for index in self._order]
        cover = [0, *accumulate(sorted((item.upper for item in items), reverse=True))]
        fill = [0, *accumulate(sorted(item.lower for item in items))]
        each = [
            _Rest(
                max(0, own.uncovered),
                own.unclaimed,
                max(int(own.bare), bisect_left(cover, own.uncovered)),
                min(own.room, bisect_right(fill, own.unclaimed) - 1),
            )
            for own in self._bins
        ]
        # What the bins from each one on take.
        self._rests = list(accumulate(reversed(each), _Rest.plus, initial=_Rest(0, 0, 0, 0)))[::-1]
        self._stock = tuple(map(len, self._numbers.values()))
        self._dead_ends: set[tuple[int, tuple[int, ...]]] = set()
        self._limit = 0.0
        # Whether it is proved that there is no packing. For equal items, these numbers settle that.
        self.is_impossible = (
            any(item.lower > item.upper for item in self._kinds)
            or any(own.fewest_items > own.most_items for own in each)
            or not self._suits(self._stock, self._rests[0])
        )

    def search(self, rng: np.random.Generator, work: float) -> list[int] | None:
        """Each item's bin, or None if that was not found within the work. Each call goes another way."""
        self._limit = self._clock.work + work
        # Large items go first, since the small ones fill the last bins more easily.
        ranks = np.argsort(sorted(range(len(self._kinds)), key=self._kinds.__getitem__))
        order = np.argsort(-(1 + ranks) * rng.random(len(ranks)) ** rng.uniform(0, 2)).tolist()
        path: list[tuple[int, ...]] = []

        def fillings(node: tuple[int, tuple[int, ...]]) -> Iterator[tuple[int, tuple[int, ...]]]:
            index, stock = node
            path[index:] = [stock]
            if node not in self._dead_ends:
                yield from ((index + 1, left) for left in self._fillings(index, stock, order, rng))
                if len(self._dead_ends) * len(stock) < _MEMORY:
                    self._dead_ends.add(node)

        try:
            if not self.is_impossible and self._can_fill_each():
                for index, stock in _depth_first((0, self._stock), fillings):
                    if index == len(self._bins):
                        return self._bins_of([*path[:index], stock])
        except _GaveUpError:
            return None
        self.is_impossible = True
        return None

    def _spend(self, steps: int) -> None:
        self._clock.check(steps * _STEP_WORK)
        if self._clock.work > self._limit:
            raise _GaveUpError

    def _totals(self, stock: Sequence[int]) -> Item:
        return Item(*(sum(map(int.__mul__, bounds, stock)) for bounds in [*zip(*self._kinds)] or [(), ()]))

    def _suits(self, stock: Sequence[int], rest: _Rest) -> bool:
        upper, lower = self._totals(stock)
        return (
            lower <= rest.most and upper >= rest.least and rest.fewest_items <= sum(stock) <= rest.most_items
        )

    def _can_fill_each(self) -> bool:
        sums = self._sums(list(zip(self._kinds, self._stock)), self._bins[-1].unclaimed)
        return all(sums.can_fill(0, own) for own in set(self._bins))

    def _sums(self, supply: Sequence[tuple[Item, int]], most: int) -> _Sums:
        bits = max(1, min(_TABLE_BITS, _ALL_BITS // (len(self._bins) * (len(supply) + 1))))
        return _Sums(supply, most, bits, self._spend)

    def _fillings(
        self, index: int, stock: tuple[int, ...], order: Sequence[int], rng: np.random.Generator
    ) -> Iterator[tuple[int, ...]]:
        """The stocks that can be left when this bin is full."""
        kinds, rest = [kind for kind in order if stock[kind]], self._rests[index + 1]
        whole, most = [self._kinds[kind] for kind in kinds], sum(stock) - rest.fewest_items
        own = self._bins[index]._replace(room=min(self._bins[index].room, most))
        for items in dict.fromkeys([self._near_middle(whole, stock, self._rests[index]), tuple(whole)]):
            supply = [(item, stock[kind]) for item, kind in zip(items, kinds)]
            for taken in self._subsets(own, supply, sum(stock) - rest.most_items, rng):
                left = list(stock)
                for kind, copies in zip(kinds, taken):
                    left[kind] -= copies
                self._spend(4 + len(stock) // 8)
                if self._suits(left, rest):
                    yield tuple(left)

    def _near_middle(self, items: Iterable[Item], stock: Sequence[int], rest: _Rest) -> tuple[Item, ...]:
        """Each range narrowed around the same point, at which the stock would fill the remaining bins."""
        upper, lower = self._totals(stock)
        play = max(1, upper - lower)
        spare = min(max((rest.least + rest.most) // 2 - lower, 0), play)
        middles = ((item, item.lower + (item.upper - item.lower) * spare // play) for item in items)
        return tuple(
            Item(middle - (middle - item.upper) // _FIRST_PLAY, middle + (item.lower - middle) // _FIRST_PLAY)
            for item, middle in middles
        )

    def _subsets(
        self, empty: Bin, supply: Sequence[tuple[Item, int]], fewest: int, rng: np.random.Generator
    ) -> Iterator[list[int]]:
        """The copies of the first few kinds that fill the bin, with no fewer items than that."""
        sums, taken = self._sums(supply, empty.unclaimed), list[int]()
        later = [*accumulate((count for _, count in reversed(supply)), initial=0)][::-1]

        def choices(node: tuple[int, Bin]) -> Iterator[tuple[int, Bin]]:
            at, own = node
            if at == len(supply):
                return
            item, count = supply[at]
            most = min(count, own.room, own.unclaimed // item.lower if item.lower else count)
            copies = range(most, max(0, fewest - (empty.room - own.room) - later[at + 1]) - 1, -1)
            first = int(rng.integers(len(copies))) if len(copies) > 2 else 0
            for turn in range(len(copies)):
                self._spend(1)
                taken[at:] = [copies[(first + turn) % len(copies)]]
                if sums.can_fill(at + 1, fuller := own.adding(item, taken[at])):
                    yield at + 1, fuller

        for at, own in _depth_first((0, empty), choices):
            if at == len(supply) and own.done:
                yield taken[:at]

    def _bins_of(self, stocks: Sequence[Sequence[int]]) -> list[int]:
        chosen = [0] * self._count
        for index, before, after in zip(self._order, stocks, stocks[1:]):
            for numbers, end, begin in zip(self._numbers.values(), before, after):
                for number in numbers[begin:end]:
                    chosen[number] = index
        return chosen


class _Sums:
    """For the supply from each kind on, a bit for each weight up to `most` that some of it can have.

    Weights are counted in grains and rounded outwards, so a sum may be allowed wrongly but is never missed.
    """

    def __init__(
        self, supply: Sequence[tuple[Item, int]], most: int, bits: int, spend: Callable[[int], None]
    ) -> None:
        # A grain far finer than the narrowest range would tell nothing more.
        narrowest = min((item.upper - item.lower for item, _ in supply), default=0)
        self._grain = grain = max(most // bits, narrowest // 4) + 1
        bits = -(-most // grain) + 1
        every, table = (1 << bits) - 1, 1
        self._tables, self._lightest = [b"\1"], [most + 1]
        for item, count in reversed(supply):
            copies = 1
            # Any number of copies is a sum of some of 1, 2, 4, ... and the rest.
            while copies := min(copies, count):
                low = min(copies * item.lower // grain, bits)
                width = min(-(-copies * item.upper // grain), bits) - low
                spend(1 + width.bit_length() // 4 + (4 + width.bit_length()) * bits // _BITS_A_STEP)
                table |= _smeared(table << low, width) & every
                count, copies = count - copies, 2 * copies
            self._tables.append(table.to_bytes(bits // 8 + 1, "little"))
            self._lightest.append(min(self._lightest[-1], item.lower))

    def can_fill(self, first: int, own: Bin) -> bool:
        if own.uncovered <= 0 or own.unclaimed < self._lightest[-1 - first]:
            return own.uncovered <= 0
        low, high = own.uncovered // self._grain, -(-own.unclaimed // self._grain)
        window = int.from_bytes(self._tables[-1 - first][low // 8 : high // 8 + 1], "little")
        return bool(window >> low % 8 & (1 << high - low + 1) - 1)


def _smeared(bits: int, width: int) -> int:
    """With each bit copied to the next `width` places above it."""
    done = 0
    while done < width:
        step = min(done + 1, width - done)
        bits, done = bits | bits << step, done + step
    return bits


def _depth_first(root: Node, children: Callable[[Node], Iterator[Node]]) -> Iterator[Node]:
    """Every node. The tree may be deeper than Python's stack."""
    stack = [iter([root])]
    while stack:
        if (node := next(stack[-1], None)) is None:
            stack.pop()
        else:
            yield node
            stack.append(children(node))
