"""Every tunable of the search. benchmarks/ablation.py measures what each is worth.

Work is counted in arcs scanned, and a graph's size is its vertices and arcs. Energies are in typical
moves, and loads in typical weights. Kernels read these when they are made, not when they are imported.
"""

# Budgets

# Work before giving up: about ten seconds' worth, and more in proportion to a huge graph's size.
GIVE_UP_WORK = 5 * 10**8
GIVE_UP_WORK_PER_SIZE = 400
# A tiny graph has few partitions, so no budget exceeds this times its size squared.
TINY_WORK_PER_SIZE_SQUARED = 1000
# Shares of a budget: for a side question or a stage, and for one step.
SIDE_SHARE = 0.2
STEP_SHARE = 0.02
# One pass over a graph, such as a refinement or a variation, takes the larger of these.
PASS_WORK = 500_000
PASS_WORK_PER_SIZE = 100
# What Python costs, as work: for an attempt, and for each part of a new request.
ATTEMPT_WORK = 100_000
PART_WORK = 4000
# Vertices times parts up to which `auto` uses the exact model: to decide, and to prove loads the most even.
EXACT_SIZE = 3000
LEAST_EXACT_SIZE = 150
# The share of a time limit that the last levelling of the loads may take, even when the limit has passed.
OVERTIME_SHARE = 0.05
# Fruitless tries after which a loop ends: where they are dear or gain little, and where they are cheap.
PATIENCE = 4
LONG_PATIENCE = 30

# Coarsening and first parts

# Vertices in a cluster. Larger clusters mean fewer levels, which is where the time goes.
CLUSTER_SIZE = 4
# A level that keeps more than this share of its vertices is not worth having.
LEAST_SHRINKAGE = 0.8
# Vertices below which clusters are grown in random order. Above, vertex order is kinder to the cache.
SHUFFLE_BELOW = 3000
# A part of so few vertices is small: it is not coarsened or halved, and needs re-splits.
SMALL_PART = 35
# Vertices of the level from which two passes run side by side, and parts from which luck averages out.
# Levels of twice as many are coarsened in two halves at once.
TWO_PASSES_FROM = 50_000
ONE_PASS_FROM_PARTS = 32
# A graph is tangled if more of its arcs than this leave their nearest root's region.
TANGLED_SHARE = 0.1

# Balancing and refinement

# How far a level's loads may miss their ranges, times the cube root of its vertices a part, and the most
# that is as a share of the mean load.
COARSE_SLACK = 0.4
MOST_SLACK_SHARE = 0.2
# Arcs that a test of connectivity may scan. Balancing must move large groups; refinement need not.
REFINE_TEST_WORK = 120
BALANCE_TEST_WORK = 2000
# Chains that may fail before a part is left as it is.
CHAIN_FAILURES = 12
# A chain passes through a part that could take only this share of the surplus.
SLIVER = 0.06
# Moves looked at on each side of a border to fit a narrow range, and subsets listed for each half of them.
TRADE_OPTIONS = 64
SUBSETS_LISTED = 1024
# Rounds of annealing where chains fail, as the unit of ever longer attempts.
PRESS_ROUNDS = 8
# A valid part within this many mean vertices of its target is left, since annealing spoils the cut.
NEAR_ENOUGH = 0.05

# Annealing

# The first temperature, and the share of it that is left at the end. Pressure rises by the same factor.
HEAT = 0.65
COOLING = 0.35
# The last pressure on a load that is one typical weight out of its range, and how fast its price follows.
PRESSURE = 0.5
PRICE_RATE = 0.02
# A run draws its numbers from within this factor of their settings, since no one value suits all graphs.
SPREAD = 3.0
# The share of a run after which its state is new enough to keep.
WARM_UP = 0.2
# Sweeps in which borders just settle, and sweeps in which they are drawn well.
SHORT_SWEEPS = 30
LONG_SWEEPS = 300
# When loads are pressed, one in this many moves that would not pay is tested for a group that would.
GROUP_ODDS = 8
# Borders gather stale entries, which only waste a try, so they are cleaned after this many sweeps.
SWEEPS_PER_REFRESH = 4
# The most neighbouring parts that are annealed, or carved anew, at once.
REGION_PARTS = 6

# Re-splits

# Vertices a part above which a spanning tree costs too much for what it finds.
RESPLIT_LARGEST_PART = 300
# Their temperature, as the square root of a miss.
RESPLIT_TEMPERATURE = 0.065
# A re-split seldom saves more than this many times the heat, so one that misses by more is not priced.
RESPLIT_SAVING = 2.0
# The most parts that may leave their ranges for a better objective. More are seldom all back in them.
MOST_PARTS_TO_WANDER = 12
# A tree branches at one step in this many. Long branches give it more even splits.
BRANCHING = 8

# Carving, where the number of parts is to be found

# The oldest vertices beside a growing region, among which it chooses.
CARVE_CHOICES = 16
# The most slack with which a region is finished at once, as a share of the limit.
CARVE_CLOSE_SLACK = 0.15
# What a cut edge for each vertex weighs beside the squared slack, and the temperature on that scale.
CARVE_CUT_WEIGHT = 0.1
CARVE_HEAT = 0.03

# The optimiser

# Two partitions whose borders differ by less than this share compete for one place in the population.
SAME_FAMILY = 0.1
# The cut breaks ties and keeps borders smooth. It weighs this share of an objective of distances.
CUT_SHARE = 0.002
# Travel is known for at most this many times a part's vertices, around its root.
DISTANCES_PER_VERTEX = 8

# Rules

# The typical weights that may move to spare the cut one edge, which keeps a repair's borders tidy.
CHANGE_PER_EDGE = 0.03
# The temperature of a walk among clusters of groups, in clusters.
CLUSTER_TEMPERATURE = 0.12
# The most that a cluster counts in addition if it has a part for each of its groups, and so is rare.
CLUSTER_RARITY = 3.0
# How much longer than the start's a repair's borders may get for the sake of moving less.
TIDY_CUT = 1.15
