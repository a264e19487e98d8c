"""What to make small. Each objective is a file here, and a line in the table."""

from glpart._core.objectives.alike import Alike
from glpart._core.objectives.change import Change
from glpart._core.objectives.cut import Cut
from glpart._core.objectives.inertia import Inertia
from glpart._core.objectives.objective import Objective
from glpart._core.objectives.polsby_popper import PolsbyPopper
from glpart._core.objectives.travel import Travel

OBJECTIVES: dict[str, type[Objective]] = {
    Cut.name: Cut,
    Travel.name: Travel,
    Inertia.name: Inertia,
    Change.name: Change,
    Alike.name: Alike,
    PolsbyPopper.name: PolsbyPopper,
}
