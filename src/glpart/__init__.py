"""Split a graph into connected parts with the sizes, and if wanted the roots, that you name."""

from glpart._analysis import Analysis, Cut
from glpart._api import analyze, partition, verify
from glpart._choices import alternatives, compare, describe
from glpart._comparison import Comparison
from glpart._core.errors import (
    ConditionError,
    GlpartError,
    InfeasibleError,
    InputError,
    NotFoundError,
    Obstacle,
    notes,
)
from glpart._core.graphs.graph import Graph
from glpart._core.graphs.maps import Layer, Raster
from glpart._core.partition import Partition
from glpart._description import Description
from glpart._io.reading import read_graph
from glpart._request.options import Balance, Levels, Ratio, Sites
from glpart._request.verification import Verification
from glpart._version import __version__ as __version__
from glpart._words.wording import Wording

__all__ = [
    "Analysis",
    "Balance",
    "Comparison",
    "ConditionError",
    "Cut",
    "Description",
    "GlpartError",
    "Graph",
    "InfeasibleError",
    "InputError",
    "Layer",
    "Levels",
    "NotFoundError",
    "Obstacle",
    "Partition",
    "Raster",
    "Ratio",
    "Sites",
    "Verification",
    "Wording",
    "alternatives",
    "analyze",
    "compare",
    "describe",
    "notes",
    "partition",
    "read_graph",
    "verify",
]

# Tracebacks then show the names to catch.
for _error in GlpartError, *GlpartError.__subclasses__():
    _error.__module__ = __name__


def __getattr__(name: str) -> object:
    """The public modules load heavy libraries, so they are imported on first use."""
    if name not in ("generators", "plot", "reference"):
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    import importlib

    return importlib.import_module(f"{__name__}.{name}")
