"""What each number and each move of the search is worth, on generated requests. Linux only.

A number is divided and multiplied by three, and a move is taken out. The numbers that a kernel declares are
compiled in, and cannot be changed here. For each family that it changes, a row has the mean change in score,
in counted work and in processor time, with a star if that is beyond chance.
Scores and work are reproducible.
"""

import argparse
import importlib
import json
import math
import multiprocessing
import os
import pkgutil
import time
import warnings
from contextlib import ExitStack
from pathlib import Path
from unittest import mock

import numpy as np
import trials
from removals import REMOVALS

import glpart
from glpart import _solvers
from glpart._core import objectives
from glpart._native.clock import Clock

FACTOR = 3
# A change is beyond chance if it is this many standard errors from none.
ERRORS = 2


def variants():
    """The patches of each. A number is patched where it stands, and wherever it was imported."""
    modules = [
        importlib.import_module(found.name)
        for package in (_solvers, objectives)
        for found in pkgutil.walk_packages(package.__path__, f"{package.__name__}.")
    ]
    owners = {}
    for module in modules:
        for name, value in vars(module).items():
            if name.isupper() and type(value) in (int, float):
                owners.setdefault((name, value), []).append(module)
    scaled = {
        f"{name} = {value} {sign} {FACTOR}": [
            mock.patch.object(own, name, _scaled(value, factor)) for own in found
        ]
        for (name, value), found in owners.items()
        for sign, factor in (("/", 1 / FACTOR), ("*", FACTOR))
    }
    return scaled | {f"without {name}": [removal] for name, removal in REMOVALS.items()}


def _scaled(value, factor):
    """A share stays below one, and a count whole."""
    if isinstance(value, int):
        return max(1, round(value * factor))
    return min(value * factor, (1 + value) / 2) if value < 1 else value * factor


def run(task):
    """The score, or None if it was not solved; the work; and the time."""
    variant, index = task
    _, seed, trial = TRIALS[index]
    with ExitStack() as stack, warnings.catch_warnings(action="ignore"):
        for patch in VARIANTS.get(variant, ()):
            stack.enter_context(patch)
        began, clock = time.process_time(), Clock()
        try:
            with mock.patch("glpart._api.Clock", lambda *_: clock):
                score = float(trial.score(glpart.partition(trial.graph, **trial.arguments, seed=seed)))
        except (glpart.NotFoundError, glpart.InfeasibleError):
            score = None
        return score, clock.work, time.process_time() - began


def cell(pairs):
    """`pairs` has the outcomes of a family's requests, before and after."""
    if all(old[:2] == new[:2] for old, new in pairs):
        return ""
    solved = [np.log(np.divide(new[:3], old[:3])) for old, new in pairs if old[0] and new[0]]
    words = []
    for changes, digits in zip(np.transpose(solved), (1, 0, 0)):
        is_sure = abs(changes.mean()) > ERRORS * changes.std() / math.sqrt(max(len(changes) - 1, 1))
        words.append(f"{math.expm1(changes.mean()):+.{digits}%}{'*' * bool(is_sure)}")
    if lost := sum(new[0] is None for _, new in pairs) - sum(old[0] is None for old, _ in pairs):
        words.append(f"{lost:+} unsolved")
    return " ".join(words)


def row(title, before, after):
    """`after` has outcomes by the request's index."""
    cells = (
        (family, cell([(before[index], after[index]) for index in after if TRIALS[index][0] == family]))
        for family in dict.fromkeys(TRIALS[index][0] for index in after)
    )
    print(f"| {title} | {'; '.join(f'{family} {text}' for family, text in cells if text)} |", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", help="run the variants whose names hold one of these")
    parser.add_argument("--families", nargs="+", default=[family.__name__ for family in trials.FAMILIES])
    parser.add_argument("--seeds", type=int, nargs="+", default=[0, 1, 2])
    parser.add_argument("--effort", type=float, default=4, help="for the families of the optimiser")
    parser.add_argument("--save", type=Path, help="only store this build's outcomes")
    parser.add_argument("--against", type=Path, help="only compare this build with stored outcomes")
    options = parser.parse_args()
    trials.OPTIMISE["effort"] = options.effort
    TRIALS = [
        (family.__name__, seed, trial)
        for family in trials.FAMILIES
        if family.__name__ in options.families
        for seed in options.seeds
        for trial in family(np.random.default_rng(seed))
    ]
    VARIANTS, os.environ["GLPART_THREADS"] = variants(), "1"
    keys = [
        f"{family} {seed} {sum(own[:2] == (family, seed) for own in TRIALS[:at])}"
        for at, (family, seed, _) in enumerate(TRIALS)
    ]
    with multiprocessing.get_context("fork").Pool() as pool:
        plain = pool.map(run, [("", index) for index in range(len(TRIALS))], 1)
        print(f"{len(plain)} requests, {sum(own[0] is None for own in plain)} unsolved\n")
        print("| variant | effect |\n| --- | --- |")
        if options.save:
            options.save.write_text(json.dumps(dict(zip(keys, plain))))
        elif options.against:
            stored = json.loads(options.against.read_text())
            row("this build", [stored[key] for key in keys], dict(enumerate(plain)))
        for variant in () if options.save or options.against else VARIANTS:
            if any(word in variant for word in options.words or [""]):
                row(
                    variant,
                    plain,
                    dict(enumerate(pool.map(run, [(variant, own) for own in range(len(plain))], 1))),
                )
