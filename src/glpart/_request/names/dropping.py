"""The parts of a start that the user says are to go."""

from collections.abc import Hashable

from glpart._core.errors import InputError, brief, listing
from glpart._core.partition import Plan
from glpart._core.values.spelling import skeleton
from glpart._request.options import Options
from glpart._request.plans import part_name
from glpart._request.values import is_list


def read_drop(options: Options, start: Plan | None, fixed: Plan | None) -> list[Hashable]:
    """Their names as the start has them."""
    if (given := options.drop) is None:
        return []
    if start is None:
        raise InputError("drop needs a start (--start), the plan whose parts it names")
    if options.count:
        raise InputError(f"k = {options.count!r} finds the number of parts, which drop would fix")
    gone: dict[Hashable, None] = {}
    for value in given if is_list(given) else [given]:
        alike = [own for own in start.names if skeleton(own) == skeleton(part_name(value))]
        if (name := part_name(value)) not in start.names and len(alike) != 1:
            raise InputError(
                f"drop: start has no part {brief(value)}; its parts are {listing(start.names, 20)}"
            )
        gone[name if name in start.names else alike[0]] = None
    if len(gone) == len(start.names):
        raise InputError("drop names every part of start, so none would be left")
    for name in gone:
        if fixed is not None and name in fixed.names:
            raise InputError(f"drop: part {brief(name)} cannot go, since fixed keeps vertices in it")
    return list(gone)
