"""The tools: what each asks, and what its help says."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from . import questions as usual
from .fields import (
    INPUT,
    POLYGONS,
    Band,
    Choice,
    Column,
    Field,
    Number,
    Option,
    RasterSource,
    Source,
    Words,
)


@dataclass(frozen=True)
class Job:
    """`name` is the tool's id, which models and scripts store. Messages call a part by the `noun`."""

    name: str
    title: str
    noun: str
    help: str
    example: str
    common: Sequence[Field]
    advanced: Sequence[Field]
    arguments: Mapping[str, Any]

    @property
    def fields(self) -> dict[str, Field]:
        return {own.name: own for own in (*self.common, *self.advanced)}

    @property
    def is_raster(self) -> bool:
        return isinstance(self.fields[INPUT], RasterSource)


def _units(label: str, *shapes: Any) -> Source:
    own = Source(INPUT, label, "The features to share out. Each goes to one part, whole.", is_needed=True)
    return replace(own, shapes=shapes) if shapes else own


def _weight(label: str, otherwise: str = "features are counted") -> Column:
    return Column(
        "WEIGHT",
        label,
        f"A field of numbers, none negative or NULL. Without one, {otherwise}.",
        "weights",
        holds_numbers=True,
    )


def _parts(label: str, text: str, default: int | None = None) -> Number:
    return Number("PARTS", label, text, "k", default=default, least=1, is_whole=True)


def _aim(*options: Option) -> Choice:
    return Choice("AIM", "Aim", "What makes one valid plan better than another.", options=options)


_COMPACT = Option("Compact outlines", {"objective": "polsby_popper"})
_SHORT = Option("Short borders", {"objective": "cut", "edge_weights": "border"})
_ROUND = Option("Short straight lines to the centre", {"objective": "inertia"})
_RULES = [*usual.BALANCE, *usual.SHARE, *usual.RULES]
_REST = [usual.SUMS, *usual.GROUND, *usual.CHOICES, *usual.SEARCH]

DISTRICTS = Job(
    "districts",
    "Draw districts",
    "district",
    "Shares out polygons, lines or points among connected districts with nearly equal numbers of "
    "people, or of "
    "anything else. Under Advanced you can ask for a group's majority, keep features together or apart, "
    "and get "
    "several plans to choose from.",
    "For a council of 8 wards, pick the census tracts, their field POP, 8 districts and a tolerance of 5%. "
    "Pick the field COUNTY to split few counties.",
    [
        _units("Units, such as tracts"),
        _weight("Population, or what else to balance"),
        _parts("Number of districts", "Each is one connected piece.", 4),
        usual.TOLERANCE,
        _aim(_COMPACT, _SHORT, _ROUND),
        usual.KEEP_WHOLE,
    ],
    [usual.MAX_SPLITS, usual.MEASURE, *_RULES, *_REST],
    {},
)

_AROUND_SITES = [
    usual.SITES,
    usual.SITE_NAME,
    Column(
        "SITE_CAPACITY",
        "Capacity of each site",
        "The most that its part may hold. NULL is no limit.",
        holds_numbers=True,
        owner="SITES",
    ),
    replace(
        usual.TOLERANCE,
        help="Fill this in for equal parts, as for sales territories: how far each may be from the "
        "mean. With 0, "
        "they are as even as they can be.",
        default=None,
    ),
    Number(
        "MAX_DISTANCE",
        "Longest distance (metres)",
        "Nothing is farther from its site: by the way from neighbour to neighbour if that is the aim, "
        "and else in "
        "a straight line.",
        "max_distance",
    ),
    _aim(
        Option("Short straight lines to the sites", {"objective": "inertia"}),
        Option(
            "Short straight lines and compact outlines", {"objective": {"inertia": 1, "polsby_popper": 1}}
        ),
        Option("Short ways from neighbour to neighbour", {"objective": "travel"}),
        _COMPACT,
        _SHORT,
    ),
]
CATCHMENTS = Job(
    "catchments",
    "Catchments and territories around sites",
    "catchment",
    "Gives each school, depot or office a connected area that holds it and keeps to its capacity, with short "
    "distances. For territories with equal work, give a tolerance in place of capacities.",
    "Pick the blocks with their field PUPILS, and the schools with their fields NAME and SEATS. A "
    "longest distance "
    "of 1600 keeps every pupil within a mile.",
    [_units("Units, such as blocks or customers"), _weight("Demand, such as pupils"), *_AROUND_SITES],
    [usual.MINIMUM, usual.KEEP_WHOLE, usual.MAX_SPLITS, usual.MEASURE, *_RULES, *_REST],
    {},
)

_FEATURES = "Values to be alike in", "They are scaled, so that each counts the same."
_ALIKE = [
    _parts("Number of regions", "Leave it empty for as many as the minimum allows."),
    replace(usual.MINIMUM, label="Minimum in each region"),
    Number(
        "TIDINESS",
        "Weight of tidy borders (%)",
        "With 0, only likeness counts, and the regions get ragged. With 100, short borders count as much.",
        default=20,
        most=1000,
    ),
]
REGIONS = Job(
    "regions",
    "Regions that are alike",
    "region",
    "Merges small areas into connected regions that are alike inside. Give their number, a minimum that "
    "each must "
    "hold, or both. The log says how much of the variance the regions explain.",
    "To publish statistics, pick the tracts, the fields INCOME and AGE, the population POP, and a minimum of "
    "50000. You get as many regions of that size as glpart can find.",
    [
        _units("Units, such as tracts"),
        Column("VALUES", *_FEATURES, "features", is_needed=True, holds_numbers=True, is_multiple=True),
        _weight("Population, or what else the minimum is of"),
        *_ALIKE,
    ],
    [replace(usual.MAXIMUM, label="Maximum in each region"), *usual.RULES, *_REST],
    {"objective": "alike"},
)

_PIECES = [
    _parts("Number of pieces", "Leave it empty if shares or starting points tell it."),
    Words(
        "SHARES",
        "Shares",
        "For unequal pieces, such as 1, 1, 2. They follow the order of the starting points.",
        "shares",
    ),
    replace(usual.TOLERANCE, default=1),
    replace(
        usual.SITES,
        label="Starting points",
        help="Each gets a piece that holds it, such as a gate or a robot's dock.",
        is_needed=False,
    ),
]
_POINT_NAME = replace(usual.SITE_NAME, label="Name of each starting point")
FIELD = Job(
    "field",
    "Divide a field",
    "piece",
    "Cuts a field, a floor or a search area into connected pieces of equal area, or in the shares that "
    "you name. "
    "It is first cut into small square cells, and the borders follow those.",
    "To share a field among three heirs, of whom one gets half, pick the field and type the shares 1, "
    "1, 2. The "
    "outlines are the three pieces.",
    [replace(_units("Field, or other polygons", POLYGONS), help="Holes and ponds are left out."), *_PIECES],
    [
        Number(
            "CELL_SIZE",
            "Cell size (metres)",
            "The default makes about 10,000 cells.",
            "cell_size",
            least=0.001,
        ),
        Number(
            "DIRECTION",
            "Direction of the cells (degrees)",
            "Clockwise from north. By default they follow the longest straight side.",
            "direction",
            most=360,
        ),
        _weight(
            "Balance a field in place of the area",
            "the area is measured. Each polygon's value is spread evenly over it",
        ),
        _POINT_NAME,
        usual.SUMS,
        *usual.GROUND,
        *usual.CHOICES,
        *usual.SEARCH,
    ],
    {"objective": "cut", usual.MEASURES: True},
)

REBALANCE = Job(
    "rebalance",
    "Rebalance a plan",
    "district",
    "Makes an existing plan even and connected again, and moves as little as it can. The districts keep "
    "their "
    "names. You can also add districts, or close some.",
    "After a census, pick the tracts, the field WARD with today's wards, the new population POP, and a "
    "tolerance "
    "of 5%. The table of parts says what each ward gains and loses.",
    [
        _units("Units, such as tracts"),
        Column(
            "START",
            "Present plan",
            "The field with each feature's district. NULL is none yet.",
            "start",
            is_needed=True,
        ),
        _weight("Population, or what else to balance"),
        usual.TOLERANCE,
        _aim(Option("Move as little as possible", {"objective": "change"}), _COMPACT, _SHORT, _ROUND),
        Number(
            "MAX_CHANGE",
            "Most that may move (%)",
            "A limit on the share that changes its district. With another aim and no limit, all may move.",
            "max_change",
            most=100,
        ),
    ],
    [
        _parts(
            "Number of districts",
            "The default is that of the present plan. With fewer, the smallest are closed.",
        ),
        Words("DROP", "Districts to close", "Their names, with commas between them.", "drop"),
        usual.KEEP_WHOLE,
        usual.MAX_SPLITS,
        usual.MEASURE,
        *_RULES,
        *_REST,
    ],
    {},
)

COMPARE = Job(
    "compare",
    "Check and compare plans",
    "part",
    "Checks that each plan's parts are connected and keep to the limits that you give, and sets the "
    "plans' scores "
    "side by side. The log lists every fault. Parts that match have the same colour. A faulty plan does "
    "not stop "
    "a model, which can look at the output VALID.",
    "Pick the result of Draw districts, the fields WARD and part, the population POP, and a tolerance "
    "of 5%. The "
    "table of scores says which plan is valid, which is more compact, and how many people the two place "
    "differently.",
    [
        replace(_units("Units, such as tracts"), help="The features that the plans share out."),
        Column(
            "COMPARED",
            "Plans",
            "One field for each plan, with each feature's part.",
            is_needed=True,
            is_multiple=True,
        ),
        _weight("Population, or what else is balanced"),
        replace(
            usual.TOLERANCE,
            help="How far a part may be from the mean. Left empty, that is not checked.",
            default=None,
        ),
        replace(
            usual.KEEP_WHOLE,
            label="Count the splits of",
            help="Fields that name larger units, such as counties.",
        ),
        usual.SUMS,
    ],
    [
        _parts("Number of parts", "Left empty, a plan may have any number."),
        usual.MINIMUM,
        usual.MAXIMUM,
        replace(usual.MAX_SPLITS, help="A limit for the first field whose splits are counted."),
        usual.MEASURE,
        *_RULES,
        *usual.GROUND,
    ],
    {},
)


def _for_rasters(job: Job, example: str, *common: Field, advanced: Sequence[Field] = ()) -> Job:
    raster = RasterSource(INPUT, "Raster", "Its cells that have data are shared out.", is_needed=True)
    return replace(
        job,
        name=f"{job.name}raster",
        title=f"{job.title} (raster)",
        help=f"This is the tool “{job.title}” for the cells of a raster. It gives a raster of the parts' "
        "numbers.",
        example=example,
        common=[raster, *common],
        arguments={**job.arguments, usual.MEASURES: True},
        advanced=[*advanced, *usual.WAYS, *usual.SEARCH],
    )


def _band(label: str) -> Band:
    return Band(
        "WEIGHT",
        label,
        "A band with no negative numbers. Without one, the area in square metres is measured.",
        "weights",
    )


JOBS = [
    DISTRICTS,
    CATCHMENTS,
    REGIONS,
    FIELD,
    REBALANCE,
    COMPARE,
    _for_rasters(
        CATCHMENTS,
        "Pick a raster of people and its band, the clinics, and a tolerance of 2%. Each clinic then "
        "serves as "
        "many people as the others.",
        _band("Demand, such as people"),
        *_AROUND_SITES,
        advanced=[usual.MINIMUM],
    ),
    _for_rasters(
        REGIONS,
        "For management zones, pick a raster with bands of yield and moisture, 5 regions, and a minimum "
        "of 20000, "
        "which is two hectares.",
        Band("VALUES", *_FEATURES, "features", is_needed=True, is_multiple=True),
        _band("What the minimum is of"),
        *_ALIKE,
        advanced=[REGIONS.fields["MAXIMUM"]],
    ),
    _for_rasters(
        FIELD,
        "Pick a raster of the expected harvest and its band, and 4 pieces. Each piece then yields a quarter.",
        _band("What to balance"),
        *_PIECES,
        advanced=[_POINT_NAME],
    ),
]
