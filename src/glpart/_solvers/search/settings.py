"""The search's tunables. Work is counted in arcs scanned; a graph's size is its vertices and arcs."""

from typing import NamedTuple

# Budgets

# Work before giving up: about ten seconds' worth, and more in proportion to a huge graph's size.
GIVE_UP_WORK = 5 * 10**8
GIVE_UP_WORK_PER_SIZE = 400
# A tiny graph has few partitions, so its budget is at most this times its size squared.
TINY_WORK_PER_SIZE_SQUARED = 1000
# When strategies take turns, work that got nearer the ranges counts as this share of itself.
GAINFUL_WORK_SHARE = 1 / 4
# Shares of that budget: for repairs before starting afresh, and for work on a valid partition.
REPAIR_SHARE = 1 / 10
NEARER_SHARE = 1 / 100
POLISH_SHARE = 1 / 30
# Work on a valid partition is at most a tenth of a second's, unless finding it took longer.
POLISH_WORK = 10**7
POLISH_WORK_AFTER_LONG_SEARCH = 5 * 10**7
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
# For small parts that would be most of their load, so it is at most this share of the mean.
MOST_SLACK_SHARE = 0.2
# Arcs that a test of connectivity may scan. Balancing must move large groups; refinement need not.
REFINE_TEST_WORK, BALANCE_TEST_WORK = 120, 2000
# Moves without a gain after which a pass between two parts ends. A long border adds to them.
PATIENCE, LONG_PATIENCE, LAST_RESORT_PATIENCE = 4, 30, 40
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
# After a V-cycle that fails, regions are annealed for this many times its work.
REGION_WORK_FACTOR = 4
# Sweeps of annealing in a V-cycle.
REVISIT_SWEEPS = 60


# Subsets listed for each half of a border's moves. Their pairs must outnumber the possible sums.
SUBSETS_LISTED = 1024
# How many parts away from one that is off a re-split may happen.
RESPLIT_WALK = 3
# Temperatures of re-splitting, as the square root of a miss in typical weights. All from 0.06 to 0.16
# solve census tracts; the warm end also gets parts of two to five vertices unstuck.
RESPLIT_TEMPERATURES = 0.07, 0.13
# Work for a round of it, and the rounds after which it turns back to the best attempt.
RESPLIT_WORK_PER_SIZE, MOST_RESPLIT_WORK, RESPLIT_ROUNDS = 1000, 2 * 10**7, 16
# Vertices a part above which a spanning tree costs too much for what it finds.
RESPLIT_LARGEST_PART = 300

# Carving, where the number of parts is to be found

# The mean degree below which subtrees are tried as first regions.
TREE_LIKE_DEGREE = 2.5
# The oldest vertices beside a growing region, among which it chooses.
CARVE_CHOICES = 16
# The most regions that are carved anew at once.
MOST_CARVED = 6
# The most slack with which a region is finished at once, as a share of the limit.
CARVE_CLOSE_SLACK = 0.15
# The most slack that a mended region aims at, in multiples of its neighbourhood's mean.
CARVE_MOST_MARGIN = 1.5
# What a cut edge for each vertex weighs beside the squared slack, and the temperature on that scale.
CARVE_CUT_WEIGHT, CARVE_HEAT = 0.1, 0.03
# The default work, of which a third again goes to the borders: for any graph, and for each unit of size.
CARVE_WORK, CARVE_WORK_PER_SIZE = 10**8, 500

# Objectives of distance

# The cut breaks ties and keeps borders smooth. It weighs this share of the objective.
CUT_SHARE_OF_COST = 1 / 500
# The strength of a typical edge beside the costs, which are rounded to whole numbers.
EDGE_STRENGTH = 64
# Distances are kept for this many times a part's size beyond it, and this many times in all.
DISTANCES_PER_VERTEX = 1, 8
# Distances kept on top of that, for all parts together. It covers every pair on a small graph.
DISTANCES_KEPT = 2_000_000
# A vertex whose distance is not kept counts as this many times the farthest that is.
UNKNOWN_DISTANCE = 1.5


class Cooling(NamedTuple):
    """An annealing run. Temperatures and energies are in typical edges, and loads in typical weights."""

    # The first and the last temperature.
    hot: float
    cold: float
    # The first and the last pressure on a load that is one typical weight out of its range.
    soft: float
    stiff: float
    # What each sweep adds to the price of such a load: a fixed amount, and a share of that pressure.
    drift: float = 0
    follow: float = 0
    # How far pressure sets in inside the range, as a share of the way to the ideal load.
    margin: float = 0
    # One in this many moves that would not pay is tested for a group that would.
    group_odds: int = 512


# Towards the right loads, at whatever cost to the cut.
PRESS = Cooling(hot=0.7, cold=0.5, soft=0.6, stiff=0.6, drift=0.03, margin=0.5, group_odds=8)
PRESS_SWEEPS = 30
# Towards a small cut, with the loads held loosely.
SMOOTH = Cooling(hot=0.6, cold=0.2, soft=0.2, stiff=0.2, drift=0.01, margin=0.5, group_odds=8)


# The optimiser

# Work for each further unit of `effort`, at least. It is the default run's work where that is more.
LEAST_EFFORT_WORK = 10**7
# The optimiser's work by default with an objective of distances, which the first parts know nothing of.
DISTANCE_WORK, DISTANCE_WORK_PER_SIZE = 6 * 10**6, 80
# Small parts settle slowly, so each gets this much more, up to a share of the budget for giving up.
DISTANCE_WORK_PER_PART, DISTANCE_SHARE = 10**6, 1 / 5
# A variation's work. It grows with the square root of the number made, doubling by the sixtieth.
TASK_WORK_PER_SIZE, TASKS_PER_LONGER = 100, 20
# On a huge graph the first take a few seconds, so that even the default effort sees one end.
MOST_FIRST_TASK_WORK = 15 * 10**7
# On a small graph it is at least this, or this much per size, so that Python's share stays small.
LEAST_TASK_WORK, LEAST_TASK_WORK_PER_SIZE = 2 * 10**6, 4000
# By distance, small parts have many far-apart layouts, and more but shorter variations see more of them.
SHORT_TASK_WORK = 400_000
# Variations under way at once, which bounds the threads used: at first, one more for each so many, at most.
FIRST_TASKS_AHEAD, TASKS_PER_MORE_AHEAD, MOST_TASKS_AHEAD = 4, 8, 128
# The population is this factor times the variations made to this power. Short runs need depth, long
# ones breadth.
POPULATION_FACTOR, POPULATION_POWER, LARGEST_POPULATION = 0.4, 0.6, 40
# Two partitions whose borders differ by less than this share compete for one place.
SAME_FAMILY = 0.1
# The odds of each variation. Re-splits apply to small parts only, and there they matter most.
VARIATIONS = {"fresh": 1, "combine": 3, "v_cycle": 2, "regions": 2, "anneal": 1, "resplits": 6}
VARIATIONS_BY_DISTANCE = {"fresh": 1, "regions": 1, "anneal": 2, "move_root": 2, "resplits": 8, "shake": 2}
# Under travel a re-split cannot move the roots, so shakes must do that more often.
SHAKE_ODDS_BY_TRAVEL = 8
SMALL_PART = 40
# Each run draws its cooling between two of these. Single vertices of a small part with uneven
# weights are large beside its range, so they need more heat to move and more pressure to come back.
EVEN_COOLINGS = Cooling(0.4, 0.15, 0.03, 0.2, follow=0.005), Cooling(1.0, 0.3, 0.3, 1.0, follow=0.05)
LUMPY_COOLINGS = Cooling(0.5, 0.2, 0.1, 0.4, follow=0.005), Cooling(1.5, 0.7, 2.0, 4.0, follow=0.05)
# The most heat on the finer levels of a V-cycle. More would melt what the coarsest level found.
FINER_LEVEL_HEAT = 0.4
# Drawn for each run: vertices a part on the coarsest level, parts in a region, and its sweeps.
COARSEST_TO_EVOLVE, REGION_SIZES, REGION_SWEEPS = (10, 40, 160), (2, 3, 4, 6), (100, 300, 1000)
# A sweep's work for each border vertex, and the fewest sweeps in which borders can settle.
WORK_PER_BORDER_VERTEX, FEWEST_SWEEPS = 12, 20
# The most work for a shake, per size of a part: some dozens of re-splits.
SHAKE_WORK_PER_SIZE = 300
# Rounds of annealing in one variation, between which free roots move to their best vertices,
# and the least work for which moving them pays.
ROOT_ROUNDS, ROOT_ROUND_WORK_PER_SIZE = 3, 25
# Re-splits: bounds on their heat in typical edges, and on the temperature at which up to so many
# parts may leave their ranges. More parts would hardly ever be back in them all at once.
RESPLIT_HEAT, WANDER_TEMPERATURES, MOST_PARTS_TO_WANDER = (1, 4), (0.05, 0.25), 12
# By distance a re-split changes many steps at once, so its heat is drawn from this range on a log scale.
RESPLIT_HEAT_BY_DISTANCE = 2, 80
# The heat at which re-splits bring small parts back into their ranges after a variation.
REPAIR_HEAT = 4
