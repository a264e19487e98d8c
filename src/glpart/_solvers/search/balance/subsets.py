"""Shift an exact weight between two parts by the cheapest set of moves on their border.

It meets in the middle: the moves are dealt into two halves, the cheapest subsets of each are
listed, and the two lists are matched by their sums.
"""

import cython
from cython.cimports.glpart._native.types import f64, i32, i64
from cython.cimports.glpart._solvers.search.local.exchange import Exchange
from cython.cimports.glpart._solvers.search.parts import Parts
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.queue import priority_queue
from cython.cimports.libcpp.utility import pair
from cython.cimports.libcpp.vector import vector

# The subsets that are listed for each half, and the partners that each is matched with.
LISTED, PARTNERS = cython.declare(i32, 1024), cython.declare(i32, 4)
# Neighbouring moves change each other's gains, or forbid each other, so this many matches are tried.
MATCHES_TRIED = cython.declare(i32, 30)
# A subset is a bit mask in a signed 64-bit number.
MOST_MOVES = cython.declare(i32, 62)
# The third list of each kind is scratch space.
SCRATCH = cython.declare(i32, 2)


class Subsets:
    def __init__(self, parts: Parts, exchange: Exchange) -> None:
        self.parts, self.exchange = parts, exchange
        self.vertex, self.amount, self.price = vector[i32](), vector[i64](), vector[i64]()
        self.sums, self.prices = vector[vector[i64]](), vector[vector[i64]]()
        self.masks = vector[vector[i64]]()
        self.sums.resize(SCRATCH + 1)
        self.prices.resize(SCRATCH + 1)
        self.masks.resize(SCRATCH + 1)
        self.ranked = vector[pair[i64, i32]]()
        self.matches = priority_queue[pair[i64, i64]]()

    def fit(self, giver: i32, taker: i32, least: i64, most: i64) -> i64:
        """The weight that went from `giver` to `taker`: from `least` to `most`, or else 0."""
        self.exchange.list_options(giver, taker, least, most)
        self._choose_moves()
        self._list_subsets(0)
        self._list_subsets(1)
        self._match(least, most)
        start, before = self.parts.checkpoint(), self.parts.load[taker]
        best: i64 = 0
        best_gain: f64 = 0
        tries: i32 = min(MATCHES_TRIED, cython.cast(i32, self.matches.size()))
        for _attempt in range(tries):
            mask = self.matches.top().second
            self.matches.pop()
            self._make_moves(mask)
            fits: cython.bint = least <= self.parts.load[taker] - before <= most and self.exchange.harmless()
            if fits and (best == 0 or self.exchange.gained > best_gain):
                best, best_gain = mask, self.exchange.gained
            self.parts.roll_back(start)
        self._make_moves(best)
        return self.parts.load[taker] - before

    def _make_moves(self, mask: i64) -> cython.void:
        self.exchange.gained = 0
        for move in range(cython.cast(i32, self.vertex.size())):
            if mask >> move & 1:
                self.exchange.make_move(self.vertex[move])

    def _choose_moves(self) -> cython.void:
        self.ranked.clear()
        for index in range(1, cython.cast(i32, self.exchange.options.size())):
            self.ranked.push_back(pair[i64, i32](-self.exchange.gain[self.exchange.options[index]], index))
        sort(self.ranked.begin(), self.ranked.end())
        self.ranked.resize(min(cython.cast(i32, self.ranked.size()), MOST_MOVES))
        self.vertex.clear()
        self.amount.clear()
        self.price.clear()
        for option in self.ranked:
            self.vertex.push_back(self.exchange.options[option.second])
            self.amount.push_back(self.exchange.amounts[option.second])
            # Of equally cheap subsets, the smaller comes first.
            self.price.push_back(MOST_MOVES * option.first + 1)

    def _list_subsets(self, half: i32) -> cython.void:
        """The cheapest first. Each move merges the list with a copy of itself that has the move."""
        self.sums[half].assign(1, 0)
        self.prices[half].assign(1, 0)
        self.masks[half].assign(1, 0)
        one: i64 = 1
        for move in range(half, cython.cast(i32, self.vertex.size()), 2):
            size: i32 = self.sums[half].size()
            merged: i32 = min(2 * size, LISTED)
            self.sums[SCRATCH].resize(merged)
            self.prices[SCRATCH].resize(merged)
            self.masks[SCRATCH].resize(merged)
            plain: i32 = 0
            added: i32 = 0
            for slot in range(merged):
                takes: cython.bint = plain == size or (
                    added < size and self.prices[half][added] + self.price[move] < self.prices[half][plain]
                )
                old = added if takes else plain
                self.sums[SCRATCH][slot] = self.sums[half][old] + takes * self.amount[move]
                self.prices[SCRATCH][slot] = self.prices[half][old] + takes * self.price[move]
                self.masks[SCRATCH][slot] = self.masks[half][old] | takes * (one << move)
                added += takes
                plain += not takes
            self.sums[half].swap(self.sums[SCRATCH])
            self.prices[half].swap(self.prices[SCRATCH])
            self.masks[half].swap(self.masks[SCRATCH])
            self.parts.clock.spend(merged)

    def _match(self, least: i64, most: i64) -> cython.void:
        self.matches = priority_queue[pair[i64, i64]]()
        self.ranked.clear()
        size: i32 = self.sums[1].size()
        for index in range(size):
            self.ranked.push_back(pair[i64, i32](self.sums[1][index], index))
        sort(self.ranked.begin(), self.ranked.end())
        for index in range(cython.cast(i32, self.sums[0].size())):
            low: i32 = 0
            high = size
            while low < high:
                middle = (low + high) // 2
                if self.sums[0][index] + self.ranked[middle].first < least:
                    low = middle + 1
                else:
                    high = middle
            for place in range(low, min(low + PARTNERS, size)):
                other = self.ranked[place].second
                if self.sums[0][index] + self.sums[1][other] <= most:
                    price = self.prices[0][index] + self.prices[1][other]
                    self.matches.push(pair[i64, i64](-price, self.masks[0][index] | self.masks[1][other]))
        self.parts.clock.spend(10 * (size + self.sums[0].size()))
