"""From the user's objective, and the arguments that it is measured by, to the problem's `Objective`."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from glpart._core.errors import InputError, brief, listing
from glpart._core.geometry.borders import Shapes
from glpart._core.geometry.rulers import Ruler, Straight, Ways
from glpart._core.objectives import OBJECTIVES
from glpart._core.objectives.objective import Objective
from glpart._core.problems.request import Request
from glpart._core.terms.tally import Tally
from glpart._native import adjacency
from glpart._native.arrays import Arcs, Array
from glpart._request.geometry import as_floats, measures_lengths, placed
from glpart._request.options import Options
from glpart._request.values import read_positions


def with_objective(request: Request, options: Options, lengths: Array | None) -> Request:
    """And with a ruler, if the distances to the roots matter."""
    given = _Given(request, options, lengths)
    problem = replace(request.problem, objective=_objective(given))
    is_measured = problem.objective.needs_roots or options.max_distance is not None
    return replace(request, problem=problem, ruler=given.ruler() if is_measured else None)


def _objective(given: _Given) -> Objective:
    weights = {OBJECTIVES[name].of(given): weight for name, weight in given.options.objectives.items()}
    if len(weights) == 1:
        return next(iter(weights))
    from glpart._core.objectives.mix import Mix

    return Mix(weights)


def check_objective(options: Options) -> None:
    """No argument that measures an objective is ignored."""
    if options.lengths is not None and not options.takes("lengths"):
        raise InputError(
            f"lengths are for the objective {_takers('lengths')} and for max_distance; the cut takes "
            "edge_weights"
        )
    if options.lengths is not None and not isinstance(options.lengths, str):
        raise InputError(f"lengths must name an edge attribute, not {brief(options.lengths)}")
    if options.features is not None and not options.takes("features"):
        raise InputError(
            f"features are for the objective {_takers('features')} (--objective), which was not asked for"
        )
    if options.positions is not None and not options.takes("positions") and not options.attach_islands:
        raise InputError(
            f"positions are for the objective {_takers('positions')}, for attach_islands, and for "
            "max_distance without lengths, and none of those was asked for"
        )


def _takers(argument: str) -> str:
    return listing(name for name, objective in OBJECTIVES.items() if argument in objective.takes)


class _Given(NamedTuple):
    request: Request
    options: Options
    lengths: Array | None

    def mass(self) -> Array:
        return as_floats(self.request.problem.weights, self.request.problem.unit, "weights")

    def points(self, purpose: str) -> Array:
        return self.request.without_islands(placed(self.request.graph, self.options, purpose).in_space())

    def origins(self, purpose: str) -> tuple[Tally, int]:
        if (origins := self.request.problem.rules.origins) is None:
            raise InputError(f"{purpose} needs a start (--start), the plan that change is measured from")
        return origins, self.request.problem.unit

    def ways_in(self) -> tuple[Arcs, Array]:
        arcs, incoming = self.request.problem.arcs, self.request.problem.incoming
        if self.lengths is None:
            return incoming, np.empty(0)
        return incoming, self.lengths[adjacency.locate(arcs, incoming.heads, incoming.tails())]

    def features(self, purpose: str) -> dict[str, Array]:
        if self.options.features is None:
            raise InputError(
                f"{purpose} needs features (--features A,B), the values that parts are to be alike in"
            )
        from glpart._request.features import read_features

        return read_features(self.request, self.options.features)

    def shapes(self, purpose: str) -> Shapes:
        from glpart._request.shapes import read_shapes

        return read_shapes(self.request, purpose)

    def ruler(self) -> Ruler:
        """That of `max_distance`, or else of the objective."""
        graph, options = self.request.graph, self.options
        kind = graph.kind.at(options.positions)
        if options.max_distance is None:
            positions = None if options.takes("lengths") else placed(graph, options, "max_distance")
        else:
            positions = read_positions(graph, options.positions) if options.lengths is None else None
        if positions is None:
            is_measured = graph.kind.is_in_metres and str(options.lengths).lower() == "length"
            if measures_lengths(graph, options):
                is_measured = kind.is_metric(placed(graph, options, ""))
            return Ways(*self.ways_in(), "steps" if options.lengths is None else "m" * is_measured)
        points = self.request.without_islands(positions.in_space())
        if not np.abs(points).max() < 1e100:
            raise InputError("the coordinates are too large to measure distances by")
        return Straight(points, positions.ground, "m" * kind.is_metric(positions))

    def arcs(self) -> Arcs:
        return self.request.problem.arcs
