"""The search for connected parts of the right loads with a low score, where no theorem helps.

`stages` gives the tables in `moves/` their budgets, and `loop` runs them. The words used:

- *work*: about one arc scanned. Budgets count work, so equal input and seed give equal output.
- *level*: one graph of a multilevel hierarchy. The *top* level is the problem's own graph.
- *range*: the loads that a part may have. Its *miss* is how far its load lies outside.
- *typical weight*: the mean of a level's non-zero vertex weights, the unit for slack.
- *attempt*: connected parts, valid or not. A *move* makes one attempt after another, most from a *parent*.
- *group*: a vertex and whatever would lose its way to the root without it. Groups move whole.
- *lump*: a few neighbours, or a part's whole piece of a county, that try to move as one.
- *rival*: an earlier plan among alternatives, which a new one must *depart* from.
- *V-cycle*: coarsening within the parts, and refining on the way back.
- *lane*: a part about one vertex wide, which lets other parts pass it in a thin graph.
"""

from glpart._solvers.search.moves.even import level_out
from glpart._solvers.search.regions.carving import Carving
from glpart._solvers.search.stages import Search

__all__ = ["Carving", "Search", "level_out"]
