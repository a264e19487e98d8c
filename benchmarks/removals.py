"""The search's moves and special cases, each with a patch that takes it out."""

from unittest import mock

from glpart._solvers import budgets, counts, least
from glpart._solvers.search import multilevel, population
from glpart._solvers.search.moves import fresh, repair, tables


def _returns(owner, name, value):
    return mock.patch.object(owner, name, lambda *_, **__: value)


REMOVALS = {
    **{
        f"{name} in {stage}": mock.patch.dict(table, {name: move._replace(suits=lambda _: False)})
        for stage in ("LANES", "FINDING", "POLISH", "IMPROVING")
        for table in [getattr(tables, stage)]
        for name, move in table.items()
    },
    "a population": mock.patch.object(population, "GROWTH", 0),
    "annealing of first parts": _returns(multilevel.Multilevel, "_spare_sweeps", 0),
    "finer coarsest levels": mock.patch.object(fresh, "coarsest", lambda k, _: k * budgets.SMALL_PART),
    "tidying of carved parts": _returns(counts.Counter, "_tidy", None),
    "flows": _returns(repair, "pass_flows", None),
    "narrowing": _returns(least._Evener, "narrow", None),
}
