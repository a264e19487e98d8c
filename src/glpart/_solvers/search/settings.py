"""The search's tunables. Work is counted in arcs scanned; a graph's size is its vertices and arcs."""

from typing import NamedTuple

# Budgets

# Work before giving up: ten to twenty seconds' worth, and more in proportion to a huge graph's size.
GIVE_UP_WORK = 10**9
GIVE_UP_WORK_PER_SIZE = 400
# A tiny graph has few partitions, so its budget is at most this times its size squared.
TINY_WORK_PER_SIZE_SQUARED = 1000
# Shares of that budget: for repairs before starting afresh, and for work on a valid partition.
REPAIR_SHARE = 1 / 10
NEARER_SHARE = 1 / 100
POLISH_SHARE = 1 / 30
# Work on a valid partition is at most a tenth of a second's, unless finding it took longer.
POLISH_WORK = 10**7
POLISH_WORK_AFTER_LONG_SEARCH = 10**8
# With equal weights a first attempt is hard to better, so only tiny graphs are polished.
POLISH_WORK_EQUAL_WEIGHTS = 600_000
# Work, per size, that suffices to pass weight along chains of parts once.
NEARER_WORK_PER_SIZE = 10
# What an attempt costs in Python, as work, however small the graph.
ATTEMPT_WORK = 100_000
# Work for one refinement of a level, and how many times that its balancing may take.
REFINE_WORK = 10**6
REFINE_WORK_PER_ARC = 30
BALANCE_FACTOR = 30
FINAL_BALANCE_FACTOR = 100

# Coarsening

# Vertices in a cluster. Larger clusters mean fewer levels, which is where the time goes.
CLUSTER_SIZE = 4
# A level that keeps more than this share of its vertices is not worth having.
LEAST_SHRINKAGE = 0.8
# No cluster outweighs this many mean vertices of the coarsest level.
HEAVIEST_CLUSTER = 3
# Vertices below which clusters are grown in random order. Above, vertex order is kinder to the cache.
SHUFFLE_BELOW = 3000
# Vertices a part on the coarsest level. Attempts take turns, since bottlenecks need finer ones.
COARSEST_TO_GROW = (40, 160, 640)
COARSEST_TO_REVISIT = (20, 80, 320)
# Vertices that a part needs before it is halved.
COARSEST_TO_HALVE = 30

# First parts

# Vertices of the level from which two independent passes run side by side.
TWO_PASSES_FROM = 50_000
# With this many parts luck averages out, and a second pass pays only where loads are hard to meet.
ONE_PASS_FROM_PARTS = 32
# Places from which a halving is tried: one for this many top vertices to a coarse one, within bounds.
SHRINKAGE_PER_HALVING_TRY = 40
FEWEST_HALVING_TRIES, MOST_HALVING_TRIES = 3, 12
# How far a half may be off, in typical weights.
HALVING_SLACK = 2
# Sweeps of annealing on the coarsest level. They cost about one pass over the top level; fewer do harm.
FEWEST_SMOOTHING_SWEEPS, MOST_SMOOTHING_SWEEPS = 100, 3000
SMOOTHING_WORK_PER_ARC = 2 / 3
# Greedy plans tried at once on a graph with the theorem's degrees, and between other attempts.
FIRST_LANE_PLANS, LATER_LANE_PLANS = 12, 2
# Ways tried to share the parts among the components of a graph.
ALLOTMENTS = 8

# Balancing and refinement

# How far a coarse level's loads may miss their ranges, in its typical weights.
COARSE_SLACK = 4.0
# Arcs that a test of connectivity may scan. Balancing must move large groups; refinement need not.
REFINE_TEST_WORK, BALANCE_TEST_WORK = 200, 2000
# Moves without a gain after which a pass between two parts ends. A long border adds to them.
PATIENCE, HALVING_PATIENCE, LONG_PATIENCE, LAST_RESORT_PATIENCE = 5, 8, 30, 40
# Sweeps over all pairs of parts. Where a level's border is a tiny share of the graph, more cost little.
SWEEPS, LONG_SWEEPS = 2, 4
ARCS_PER_BORDER_VERTEX_FOR_LONG = 300
# Chains that may fail before a part is left as it is, and idle rounds before uneven weights give up.
CHAIN_FAILURES, IDLE_ROUNDS = 12, 4
# Rounds of annealing where chains fail: the unit, and the most units that an attempt may get.
PRESS_ROUNDS, MOST_PRESS_UNITS = 8, 64
# A coarse level gets this fraction of them, since the finer levels can still mend its loads.
COARSE_PRESS_SHARE = 1 / 4
# Repairs start without annealing, which moves more vertices than need be.
REPAIR_PRESS_ROUNDS = (0, 0, 0, 8, 16, 32)
# A valid part within this many mean vertices of its target is left, since annealing spoils the cut.
NEAR_ENOUGH = 1 / 20
# Sweeps of annealing in a V-cycle.
REVISIT_SWEEPS = 60


class Cooling(NamedTuple):
    """Temperatures are in typical edges, and so is the energy of a load one typical weight off.

    `stiffness` is that energy at once, and `drift` what each sweep adds while the load stays off.
    """

    hot: float
    cold: float
    stiffness: float
    drift: float


# Towards the right loads, at whatever cost to the cut.
PRESS = Cooling(hot=0.7, cold=0.5, stiffness=0.6, drift=0.03)
PRESS_SWEEPS = 30
# Towards a small cut, with the loads held loosely.
SMOOTH = Cooling(hot=0.6, cold=0.2, stiffness=0.2, drift=0.01)
