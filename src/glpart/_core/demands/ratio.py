"""Bounds on a part's sum of one amount divided by its sum of another, in every part or in some."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from glpart._core.demands.demand import Demand, Load, Model, Room, Words
from glpart._core.errors import counted
from glpart._core.partition import Gauge, Score
from glpart._core.terms.aim import Aim
from glpart._core.terms.shortfall import Shortfall
from glpart._core.values.amounts import capped, in_floats, shown
from glpart._core.values.units import spelled_ratio
from glpart._native.arrays import Array, sums_by

# The parts that a fault names as the nearest to a bound.
_NEAREST = 4


class Bound(NamedTuple):
    """`sign` is 1 for a floor and -1 for a cap."""

    value: Fraction
    sign: int
    is_strict: bool

    def surplus(self, of: Any, per: Any) -> Any:
        """A whole number that is at least `is_strict` just if the bound holds."""
        return self.sign * (of * self.value.denominator - per * self.value.numerator)

    @property
    def word(self) -> str:
        return [["at most", "below"], ["at least", "above"]][self.sign > 0][self.is_strict]


@dataclass(eq=False, repr=False)
class Proportion(Demand):
    """`of` and `per` are exact integers, and their ratio times `scale` is the user's. So are the `bounds`.

    With `parts`, the bounds need hold only in so many.
    """

    of: Array
    per: Array
    scale: Fraction
    bounds: list[Bound]
    parts: int | None
    title: str
    column: str

    def __post_init__(self) -> None:
        self.advice = f"loosen the ratio {self.title}" + " or ask it of fewer parts" * bool(self.parts)

    @property
    def fewest_parts(self) -> int:
        return self.parts or 1

    def miss(self, labels: Array, k: int) -> float:
        if sum(map(self._holds, *self._sums(labels, k))) >= (self.parts or k):
            return 0
        columns, lines, typical = self._in_floats
        return max(Shortfall(lines, min(self.parts or k, k), 0, columns, labels, k).current() / typical, 1e-9)

    def aim(self, labels: Array, k: int) -> Aim:
        columns, lines, typical = self._in_floats
        return Aim(partial(Shortfall, lines, min(self.parts or k, k), typical), columns, 1 / typical, 0)

    def faults(self, labels: Array, k: int, words: Words) -> list[str]:
        sums = list(zip(*self._sums(labels, k)))
        missing = [part for part, own in enumerate(sums) if not self._holds(*own)]
        if self.parts is None:
            return [
                f"{self.title} is {self._said(*sums[part])} in {words.part(part)}, and must be {self._range}"
                for part in missing
            ]
        if (met := k - len(missing)) >= self.parts:
            return []
        missing.sort(key=lambda part: self._gap(*sums[part]))
        nearest = [
            f"{self._said(*sums[part])} in {words.part(part)}"
            for part in missing[: min(self.parts - met, _NEAREST)]
        ]
        return [
            f"{self.title} is {self._range} in only {counted(met, 'part')}, and must be in {self.parts}"
            + f"; the next best {'is' if len(nearest) == 1 else 'are'} {', '.join(nearest)}" * bool(nearest)
        ]

    def refutation(self, room: Room, words: Words) -> str | None:
        wanted, where = self.parts or 1, "every part" if self.parts is None else counted(self.parts, "part")
        need = f"{self.title} must be {self._range} in {where}"
        if wanted > room.k:
            return f"{need}, but there can be only {room.k}"
        whole = int(self.of.sum()), int(self.per.sum())
        if (self.parts is None or not whole[1]) and not self._holds(*whole):
            return f"{need}, but over all the vertices it is {self._said(*whole)}"
        for bound in self.bounds:
            surplus = self._surplus(bound)
            # Whatever has a surplus without any `per` may help a part that has some.
            if (able := int(np.count_nonzero(surplus >= bound.is_strict))) < wanted:
                return f"{need}, but only {counted(able, 'vertex')} can give a part such a ratio"
            if self.parts and (most := self._too_few(bound, surplus, room.loads[0])) is not None:
                least, side = sum(sorted(room.loads[0].lower)[:wanted]), ["low", "high"][bound.sign > 0]
                return (
                    f"{need}, but the group is too {['large', 'small'][bound.sign > 0]}: "
                    f"{'such a part weighs' if wanted == 1 else 'together they weigh'} at least "
                    f"{words.amount(least)}, and the vertices with the {side}est ratios that make up that "
                    f"weight have {'only ' * (bound.sign > 0)}{most} between them"
                )
        return None

    def constrain(self, model: Model) -> None:
        from ortools.sat.python.cp_model import LinearExpr

        parts = list(zip(*model.member))
        met = [model.model.new_bool_var("") for _ in parts]
        model.model.add(sum(met) >= (self.parts or len(parts)))
        for members, is_met in zip(parts, met):
            model.clock.check()
            model.model.add_bool_or([~is_met, *(members[v] for v in np.flatnonzero(self.per).tolist())])
            for bound in self.bounds:
                surplus = self._surplus(bound).tolist()
                # Large amounts are rounded up, so as to lose no solution.
                shift = max(0, sum(map(abs, surplus)).bit_length() - 50)
                total = LinearExpr.weighted_sum(members, [-(-own >> shift) for own in surplus])
                model.model.add(total >= int(bound.is_strict)).only_enforce_if(is_met)

    def rests_on(self, labels: Array, k: int) -> Array:
        return np.flatnonzero(list(map(self._holds, *self._sums(labels, k))))[: self.parts or 0]

    def gauges(self, labels: Array, k: int) -> list[Gauge]:
        values = [self._value(of, per) if per else None for of, per in zip(*self._sums(labels, k))]
        met = sum(map(self._holds, *self._sums(labels, k)))
        verdict = f"{self.title} is {self._range} in " + (
            "every part" if met == k else f"{met:,} of the {counted(k, 'part')}"
        )
        verdict += f"; {self.parts:,} asked for" if self.parts else ""
        score = Score(f"parts_{self.column}", f"parts with {self.title} {self._range}", "", met)
        return [
            Gauge(
                self.column, self.title, "%" * self._is_share, values, self._marks, verdict, scores=(score,)
            )
        ]

    def _sums(self, labels: Array, k: int) -> list[list[int]]:
        return [sums_by(labels, own, k + 1)[:k].tolist() for own in (self.of, self.per)]

    def _holds(self, of: int, per: int) -> bool:
        return per > 0 and all(bound.surplus(of, per) >= bound.is_strict for bound in self.bounds)

    def _gap(self, of: int, per: int) -> Fraction | float:
        return max(own.sign * (own.value - Fraction(of, per)) for own in self.bounds) if per else math.inf

    def _surplus(self, bound: Bound) -> Array:
        largest = max(int(self.of.sum()), int(self.per.sum()), 1) * sum(bound.value.as_integer_ratio())
        kind = np.int64 if largest < 2**62 else object
        return np.asarray(bound.surplus(self.of.astype(kind), self.per.astype(kind)))

    def _too_few(self, bound: Bound, surplus: Array, load: Load) -> str | None:
        """The best ratio of as much weight as the parts need, if that misses the bound.

        The best vertices are found in floats. But the proof is exact, and holds at any price of weight: no
        set that heavy has more surplus than all that gain at this price, less the price of that weight.
        """
        least, weights = sum(sorted(load.lower)[: self.parts]), load.weights
        with np.errstate(divide="ignore", invalid="ignore"):
            rates = np.nan_to_num(np.sign(surplus).astype(float) * _roughly(abs(surplus)) / _roughly(weights))
        order = np.argsort(-rates, kind="stable")
        count = int(np.searchsorted(np.cumsum(weights[order]), min(least, int(weights.sum()))))
        last, best = order[count], order[: count + 1]
        if surplus[last] >= 0 or not weights[last] or surplus[best].sum() > 0:
            return None
        price, per_weight = -int(surplus[last]), int(weights[last])
        gains = surplus.astype(object) * per_weight + weights.astype(object) * price
        if gains[gains > 0].sum() - price * least >= bound.is_strict:
            return None
        return self._said(int(self.of[best].sum()), int(self.per[best].sum()))

    @cached_property
    def _in_floats(self) -> tuple[Array, list[tuple[float, float, float]], float]:
        """The two columns; each bound as a sign, a slope and a margin; and a typical vertex's surplus."""
        (of, of_unit), (per, per_unit) = in_floats(self.of), in_floats(self.per)
        lines = [
            (
                float(own.sign),
                capped(own.value * per_unit / of_unit),
                float(Fraction(2 * own.is_strict - 1, 2 * own.value.denominator * of_unit)),
            )
            for own in self.bounds
        ]
        gaps = np.abs(of - min(lines[0][1], 2 * of.sum() / max(per.sum(), 1) + 1) * per)
        return np.c_[of, per], lines, float(gaps.sum() / max(np.count_nonzero(gaps), 1)) or 1.0

    @cached_property
    def _is_share(self) -> bool:
        """Whether it reads best as a percentage."""
        whole = Fraction(int(self.of.sum()), max(int(self.per.sum()), 1))
        return max(whole, *(bound.value for bound in self.bounds)) * self.scale <= 1

    @cached_property
    def _range(self) -> str:
        factor, sign = (100, "%") if self._is_share else (1, "")
        return " and ".join(
            f"{own.word} {shown(factor * self.scale * own.value):.10g}{sign}" for own in self.bounds
        )

    def _value(self, of: int, per: int) -> float:
        return capped(self.scale * of / per)

    def _said(self, of: int, per: int) -> str:
        """With enough digits to tell it from a bound that it misses."""
        if not per:
            return "undefined, for want of anything to divide by,"
        return spelled_ratio(self._value(of, per), "%" * self._is_share, self._marks)

    @cached_property
    def _marks(self) -> tuple[float, ...]:
        return tuple(capped(bound.value * self.scale) for bound in self.bounds)


def _roughly(values: Array) -> Array:
    return in_floats(values)[0]
