"""Matching the parts of two plans, against trying every matching."""

from fractions import Fraction

import numpy as np
import pytest
import truth
from scipy.optimize import linear_sum_assignment

from glpart._core.problems import matching
from glpart._core.problems.matching import Overlaps, difference
from glpart._core.problems.rivals import Rivals
from glpart._native.arrays import Arcs, int32
from glpart._native.clock import Clock
from glpart._solvers.search.level import Level
from glpart._solvers.search.parts import Parts


def as_sets(labels):
    return [set(np.flatnonzero(labels == part).tolist()) for part in range(labels.max() + 1)]


@pytest.mark.parametrize("full_table", [0, 10**5])
def test_the_difference_is_that_of_the_best_matching_and_the_tolls_prove_it(monkeypatch, full_table):
    monkeypatch.setattr(matching, "_FULL_TABLE", full_table)
    rng = np.random.default_rng(0)
    for _ in range(200):
        one, other = (int32(rng.integers(rng.integers(1, 6), size=14)) for _ in range(2))
        weights = np.r_[rng.choice([0, 1, 1, 7, 30], 13), 1].astype(float)
        true = truth.difference(as_sets(one), as_sets(other), weights)
        assert difference(one, other, weights) == pytest.approx(float(true), abs=1e-12)
        overlaps = Overlaps.of(one, other, weights)
        tolls = overlaps.tolls()
        after_toll = overlaps._replace(amounts=overlaps.amounts - tolls[overlaps.columns])
        assert tolls.sum() + after_toll.largest().sum() == overlaps.kept()


def test_thousands_of_parts_are_matched_as_in_a_full_table():
    rng = np.random.default_rng(1)
    one, other = (int32(np.sort(rng.integers(k, size=20_000))) for k in (900, 1100))
    np.add.at(table := np.zeros((900, 1100)), (one, other), weights := rng.integers(9, size=20_000) * 1.0)
    assert Overlaps.of(one, other, weights).kept() == table[linear_sum_assignment(table, maximize=True)].sum()


@pytest.mark.parametrize("weights", [[2**100] * 4, [2**100, 2**100 + 1, 2**100 - 1, 2**100]])
def test_huge_weights_never_pass_for_more_different_than_they_are(weights):
    plan, other = int32([0, 0, 1, 1]), int32([0, 1, 1, 1])
    true = truth.difference(as_sets(plan), as_sets(other), weights)

    def misses(share):
        rivals = Rivals.of(np.array(weights, object), share)
        return bool(Rivals((plan,), rivals.weights, rivals.most_kept).miss(other))

    assert misses(true + Fraction(1, 2**110)) and not misses(true - Fraction(1, 10**9))
    assert not misses(true) or len(set(weights)) > 1


def test_the_term_is_exact_where_it_is_made_and_never_lets_a_plan_too_near_pass():
    rng, n = np.random.default_rng(2), 12
    arcs = Arcs(int32(np.arange(n + 1) * (n - 1)), int32([u for v in range(n) for u in range(n) if u != v]))
    for _ in range(60):
        plan, labels = (
            int32(rng.permutation(np.r_[:3, rng.choice(3, n - 3, p=[0.7, 0.2, 0.1])])) for _ in "ab"
        )
        weights = rng.integers(1, 9, n)
        (aim,) = Rivals((plan,), weights * 1.0, 0).aims(labels)
        ones, no_ways = np.ones(len(arcs.heads), np.int32), np.empty((2, 0), np.uint8)
        for turn in range(6):
            kept = float((1 - truth.difference(as_sets(plan), as_sets(labels), weights)) * weights.sum())
            unlimited = aim._replace(weight=1, limit=np.inf)
            level = Level(arcs, ones, weights[None], no_ways, int32([]), aims=(unlimited,))
            value = Parts(level, labels, 3, Clock()).score.total()
            assert value == kept if turn == 0 else value >= kept
            labels = int32(rng.permutation(labels))
