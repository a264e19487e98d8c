"""Adding the parts to a user's own columns."""

from collections.abc import Iterable
from itertools import count

import numpy as np

from glpart._core.errors import brief, warn
from glpart._core.partition import Partition
from glpart._native.arrays import Array


def name_for_old_parts(names: Iterable[object]) -> dict[str, str]:
    """A new name for each column that is called `part` already, so that it is kept."""
    texts = list(map(str, names))
    taken = {text.lower() for text in texts}
    fresh = (name for number in count(1) if (name := f"part_old{number if number > 1 else ''}") not in taken)
    renamed = {text: next(fresh) for text in texts if text.lower() == "part"}
    for old, new in renamed.items():
        warn(f"there is a column {brief(old)} already; the output keeps it as {brief(new)}")
    return renamed


def part_numbers(result: Partition, most: int = 2**31 - 1) -> Array:
    """Each vertex's part for a file that holds only numbers up to `most`, and -1 for no part."""
    names = result.part_names
    if not all(isinstance(name, int) and name <= most for name in names):
        warn(
            f"this format holds only numbers, so the parts {brief(names)} are written as 0 to "
            f"{len(names) - 1}"
        )
        names = tuple(range(len(names)))
    return np.asarray(np.array([*names, -1], np.int32)[result.labels])
