"""Measure glpart and its peers, and print Markdown tables. Linux only.

With no suite all run, which takes about an hour.
"""

import argparse
import os
from pathlib import Path

import numpy as np
from measure import tick
from suites import choices, files, lawful, maps, quality, regions, requests, rules, search, theorem

SUITES = [
    search.equal,
    search.rooted,
    search.districts,
    quality.effort,
    quality.records,
    regions.alike,
    regions.alike_at_scale,
    rules.splits,
    rules.change,
    rules.large,
    lawful.lawful,
    lawful.lawful_at_scale,
    choices.alternatives,
    choices.cluster,
    requests.most,
    requests.balances,
    requests.distances,
    requests.packing,
    requests.giving_up,
    requests.time_limits,
    theorem.methods,
    theorem.theorem,
    theorem.hunt,
    theorem.condition,
    search.scaling,
    files.files,
    files.polygons,
    files.tetrahedra,
    maps.maps,
    maps.crowds,
    maps.terraces,
    search.interrupts,
]

if __name__ == "__main__":
    names = [suite.__name__ for suite in SUITES]
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=", ".join(names))
    parser.add_argument(
        "--graph", type=Path, help="use this file's largest component in equal, rooted and condition"
    )
    parser.add_argument("--states", type=Path, help="a folder of census graphs, for records")
    parser.add_argument("--precincts", type=Path, help="a folder of precinct graphs, for splits and change")
    parser.add_argument("--shapes", type=Path, help="a folder of precinct graphs with borders, for lawful")
    parser.add_argument("--vertices", type=int, default=20_000, help="the smaller size in hunt")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    if unknown := set(options.suites) - set(names):
        parser.error(f"there is no suite {unknown.pop()!r}")
    print(f"{os.cpu_count()} cores; one tick is {1000 * tick():.0f} ms")
    for suite in SUITES:
        if suite.__name__ in (options.suites or names):
            print(f"\n## {suite.__name__}\n")
            suite(options, np.random.default_rng(options.seed))
