"""The fields that several tools share."""

from __future__ import annotations

from .fields import LINES, POLYGONS, Choice, Column, Number, Option, Source, Switch

# Among the arguments, this asks for the area or the length as the weight, unless a field is chosen.
MEASURES = "measures"

SITES = Source(
    "SITES",
    "Sites",
    "Each site gets a part that holds it. A site that is a line or a polygon counts as a point inside it.",
    stands_for=("sites",),
    is_needed=True,
)
SITE_NAME = Column(
    "SITE_NAME",
    "Name of each site",
    "The parts get these names. Without them, they are numbered.",
    owner="SITES",
)
TOLERANCE = Number(
    "TOLERANCE",
    "Tolerance (%)",
    "How far a part may be from its target, on either side. With 0, the parts are made as even as they "
    "can be.",
    "tolerance",
    default=5,
    most=1000,
)
MINIMUM = Number("MINIMUM", "Minimum in each part", "No part holds less.", "minimum")
MAXIMUM = Number("MAXIMUM", "Maximum in each part", "No part holds more.", "maximum")
KEEP_WHOLE = Column(
    "KEEP_WHOLE",
    "Keep whole where possible",
    "A field that names larger units, such as counties, of which few are to be split. Of several, the first "
    "counts most.",
    stands_for=("fewest_splits",),
    is_multiple=True,
)
MAX_SPLITS = Number(
    "MAX_SPLITS",
    "Most splits",
    "A limit for the first field that is kept whole. A unit in three parts has two splits. Below the limit, "
    "the aim comes first.",
    "max_splits",
    is_whole=True,
)
MEASURE = Choice(
    "MEASURE",
    "Without a field, share out",
    "What is balanced if no field is chosen for that.",
    options=[Option("The number of features", {}), Option("Their area or length", {MEASURES: True})],
)
SUMS = Column(
    "SUMS",
    "Fields to add up for each part",
    "They appear in the table of parts.",
    stands_for=("sums",),
    holds_numbers=True,
    is_multiple=True,
)

BALANCE = [
    Column("BALANCE", "Second field to balance", "Such as visits beside sales.", holds_numbers=True),
    Number(
        "BALANCE_TOLERANCE",
        "Second tolerance (%)",
        "The tolerance for the second field.",
        default=10,
        most=1000,
    ),
]
SHARE = [
    Column(
        "GROUP",
        "Group",
        "A number of people, such as a minority's adults, whose share is bounded.",
        holds_numbers=True,
    ),
    Column(
        "GROUP_TOTAL",
        "Group is a share of",
        "The total that the group is divided by. The default is what is balanced.",
        holds_numbers=True,
    ),
    Number("GROUP_ABOVE", "Group's share is above (%)", "With 50, the group is a majority.", most=100),
    Number("GROUP_AT_MOST", "Group's share is at most (%)", "An upper bound on the share.", most=100),
    Number(
        "GROUP_PARTS",
        "Group's share holds in so many parts",
        "glpart chooses which. The default is all.",
        least=1,
        is_whole=True,
    ),
]
RULES = [
    Column(
        "TOGETHER", "Keep together", "Features with the same value in this field are in one part.", "together"
    ),
    Column(
        "APART", "Keep apart", "Features with the same value in this field are in different parts.", "apart"
    ),
    Column("WITHIN", "Stay within", "No part holds two different values of this field.", "within"),
    Column(
        "FIXED",
        "Fixed part",
        "The number or name of the part that a feature must be in. NULL leaves it free.",
        "fixed",
    ),
]

ISLANDS = Choice(
    "ISLANDS",
    "Islands",
    "What becomes of pieces that touch nothing else. The log lists each bridge and all that is left out.",
    options=[
        Option("Join them by the shortest bridges", {"attach_islands": True}),
        Option("Leave them out", {"skip_islands": True}),
        Option("Give them parts of their own", {}),
    ],
)
BARRIERS = Source(
    "BARRIERS",
    "Barriers",
    "Rivers or railways that part neighbours. Cells inside a polygon are left out.",
    stands_for=("barriers",),
    shapes=(LINES, POLYGONS),
)
LINKS = Source(
    "LINKS",
    "Ferries and bridges",
    "Each line makes neighbours of what lies at its two ends.",
    stands_for=("link",),
    shapes=(LINES,),
)
WAYS = [ISLANDS, BARRIERS, LINKS]
GROUND = [
    *WAYS,
    Choice(
        "NEIGHBOURS",
        "Neighbours",
        "Which polygons or lines count as connected. Points are always joined to those around them.",
        stands_for=("contiguity",),
        options=[
            Option("Those that share a border or meet", {}),
            Option("Also those that share a corner", {"contiguity": "queen"}),
            Option("Also detached ones, such as buildings", {"contiguity": "nearest"}),
        ],
    ),
    Number(
        "SNAP",
        "Widest gap between neighbours (metres)",
        "This forgives slivers, and lines that stop short.",
        "snap",
    ),
    Column(
        "LABEL",
        "Name of each feature",
        "What messages call a feature. The default is the layer's display name if that is text, or else the "
        "feature's id.",
    ),
]

PLANS = Number(
    "PLANS",
    "Number of plans",
    "Several plans that really differ, in the fields plan1, plan2 and so on, the best first.",
    "count",
    default=1,
    least=1,
    most=1000,
    is_whole=True,
)
CHOICES = [
    PLANS,
    Number(
        "DIFFER",
        "Least difference between plans (%)",
        "So much of what is shared out changes its part between any two plans.",
        "differ",
        default=10,
        most=100,
    ),
]
KEEP_ATTEMPT = Switch(
    "KEEP_ATTEMPT",
    "Keep the nearest attempt if no valid plan is found",
    "It is connected, but misses what the log says. The output VALID is then false.",
)
SEARCH = [
    Number(
        "EFFORT",
        "Effort",
        "The work to spend on a better plan, in multiples of the default. More is never worse, and "
        "Cancel keeps "
        "the best plan so far.",
        "effort",
        default=1,
        least=0.01,
        most=1e9,
    ),
    Number(
        "TIME_LIMIT",
        "Time limit (seconds)",
        "The search ends then. Without a valid plan, it goes on until then, whatever the effort.",
        "time_limit",
        least=0.1,
    ),
    Number(
        "SEED",
        "Seed",
        "Another seed gives another plan, and the same seed the same.",
        "seed",
        default=0,
        is_whole=True,
    ),
    KEEP_ATTEMPT,
]
