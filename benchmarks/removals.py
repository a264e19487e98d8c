"""The search's moves and special cases, each with its families and a patch that takes it out."""

from unittest import mock

from glpart._solvers.search.strategies import evolve, fresh, lanes, polish, regroup, repair, resplit

from glpart._core import settings
from glpart._core.objectives import OBJECTIVES
from glpart._solvers import counts, least
from glpart._solvers.search import multilevel, variation


def _variation(name, *objectives):
    class Without:
        def __enter__(self):
            self.kept = {OBJECTIVES[own]: OBJECTIVES[own].variations for own in objectives}
            for objective, names in self.kept.items():
                objective.variations = tuple(own for own in names if own != name)

        def __exit__(self, *_):
            for objective, names in self.kept.items():
                objective.variations = names

    return Without()


def _returns(owner, name, value):
    return mock.patch.object(owner, name, lambda *_, **__: value)


FIRST = ["equal", "rooted", "districts"]
HARD = ["rooted", "districts", "tight", "balances"]
OPTIMISED = ["cut", "distances"]
REMOVALS = {
    **{f"{name} for the cut": (["cut"], _variation(name, "cut")) for name in OBJECTIVES["cut"].variations},
    **{
        f"{name} for distances": (["distances"], _variation(name, "travel", "inertia"))
        for name in OBJECTIVES["travel"].variations
    },
    "a population": (OPTIMISED, mock.patch.object(evolve._Population, "size", 1)),
    "longer variations": (
        OPTIMISED,
        mock.patch.object(evolve, "task_work", lambda problem, _=1, own=evolve.task_work: own(problem)),
    ),
    "annealing of first parts": (FIRST, _returns(multilevel.Multilevel, "_spare_sweeps", 0)),
    "finer coarsest levels": (
        ["rooted"],
        mock.patch.object(fresh, "coarsest", lambda k, _: k * settings.SMALL_PART),
    ),
    "the polish": (HARD, _returns(polish, "attempts", iter(()))),
    "re-splits for the loads": (HARD, _returns(resplit, "suits", False)),
    "lanes": (["rooted"], _returns(lanes, "attempts", iter(()))),
    "the treatment of small parts in variations": (OPTIMISED, _returns(variation, "has_small_parts", False)),
    "tidying of carved parts": (["counts"], _returns(counts.Counter, "_tidy", None)),
    "flows": (["change", "repaired_cut"], _returns(repair, "pass_flows", None)),
    "exhaustive exchanges": (["change"], _returns(repair, "suits_exchanges", False)),
    "long walks among clusters": (["splits"], _returns(regroup, "attempts", iter(()))),
    "narrowing": (["least"], _returns(least._Evener, "narrow", None)),
}
