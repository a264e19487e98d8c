"""A number means the decimal that was typed, and a float the one that it prints as."""

import random
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import glpart
from glpart import Balance

PATH, UP = nx.path_graph("abcd"), [0.1, 0.2, 0.15, 0.15]
HALVES = {frozenset("ab"), frozenset("cd")}


@pytest.mark.parametrize(
    "kind",
    [
        list,
        np.array,
        pd.Series,
        lambda values: np.array(values, np.float32),
        lambda values: pd.Series(values, dtype="float32"),
        lambda values: list(np.array(values, np.float32)),
        lambda values: [Decimal(str(value)) for value in values],
        lambda values: [0.1, Fraction(1, 5), Decimal("0.15"), np.float32(0.15)],
    ],
)
@pytest.mark.parametrize(
    "request_",
    [
        {"k": 2, "maximum": 0.3},
        {"k": 2, "minimum": np.float32(0.3)},
        {"k": 2, "tolerance": 0},
        {"sizes": [0.3, 0.3], "tolerance": 0},
        {"k": "most", "minimum": 0.3},
        {"k": "fewest", "maximum": 0.3},
    ],
)
def test_tenths_add_up(kind, request_):
    weights = kind(UP)
    weights = weights.set_axis(list("abcd")) if isinstance(weights, pd.Series) else weights
    result = glpart.partition(PATH, weights=weights, **request_)
    assert (set(result.parts), result.loads) == (HALVES, (0.3, 0.3))
    assert glpart.verify(PATH, [0, 0, 1, 1], weights=weights, **request_).ok


def test_in_balances_and_tolerances():
    assert set(glpart.partition(PATH, 2, balances=[Balance(UP, maximum=0.3)]).parts) == HALVES
    assert glpart.verify(PATH, [0, 0, 1, 1], weights=[0.3, 0.4, 0.6, 0.7], tolerance=0.3).ok
    assert not glpart.verify(PATH, [0, 0, 1, 1], weights=[0.3, 0.4, 0.6, 0.7], tolerance=0.2999999999).ok


@pytest.mark.parametrize("digits", [1, 3, 9, 15, 17])
def test_the_verdict_is_that_of_decimal_arithmetic(digits):
    rng = random.Random(digits)
    for _ in range(30):
        scale = 10.0 ** rng.randint(-20, 20)
        weights = [float(f"{rng.random() * scale:.{digits}g}") for _ in range(50)]
        total, graph = sum(Fraction(repr(weight)) for weight in weights), nx.path_graph(50)
        assert glpart.verify(graph, [0] * 50, weights=weights, minimum=total, maximum=total).ok
        assert not glpart.verify(
            graph, [0] * 50, weights=weights, maximum=total * (1 - Fraction(1, 10**60))
        ).ok


@pytest.mark.parametrize(
    ("values", "options"),
    [
        ("0.1 0.2 0.15 0.15", "-k 2 --maximum 0.3"),
        ("0,1 0,2 0,15 0,15", "-k 2 --tolerance 0"),
        ("0.7 0.1 0.4 0.4", "-k most --minimum 0.8"),
        ("1e-1 2E-1 .15 0.150", "--sizes 0.3,0.3 --tolerance 0%"),
        ("0.10000000000000000001 0.2 0.15000000000000000001 0.15", "-k 2 --maximum 0.30000000000000000001"),
    ],
)
def test_in_files_and_options(cli, write, values, options):
    write("path.csv", "source,target\na,b\nb,c\nc,d\n")
    write("w.csv", "name;w\n" + "".join(f"{v};{value}\n" for v, value in zip("abcd", values.split())))
    files = "path.csv", "--vertices", "w.csv"
    assert cli("partition", *files, "--weights", "w", *options.split(), "-o", "plan.json")[0] == 0
    assert "2 connected parts" in cli("verify", *files, "plan.json")[1]
    assert cli("verify", *files, write("odd.txt", "0\n1\n1\n1\n"), "--weights", "w", *options.split())[0] == 1


def test_a_list_that_looks_like_one_number_is_questioned(cli, write):
    write("path.csv", "source,target\na,b\nb,c\n")
    write("w.csv", "name,w\na,2000\nb,1000\nc,1000\n")
    request = "partition", "path.csv", "--vertices", "w.csv", "--weights", "w", "-k", 2, "--minimum"
    assert "1500" in cli(*request, "1,500")[2].partition("warning")[2]
    assert "warning" not in cli(*request, "1000,1500")[2]


def test_least_takes_the_nearer_rounding():
    graph = nx.empty_graph(8)
    graph.add_edges_from([(0, 1), (1, 2), (1, 3), (1, 5), (1, 6), (2, 4), (3, 4), (4, 5), (5, 7)])
    weights = [0, 2, 1, 0, 0, 1, 2, 1]
    assert glpart.partition(graph, sizes=[4.25, 2.75], weights=weights, tolerance="least").loads == (4, 3)
