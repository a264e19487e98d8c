"""What a vertex costs in a part, for kernels. An objective overrides `cost`."""

import cython
from cython.cimports.glpart._native.types import f64, i32, i64
from cython.cimports.libcpp.vector import vector

# With the edges' strengths, the difference of two prices still fits 32 bits.
DEAREST = cython.declare(f64, 2.0**28)


class Prices:
    """A price is a cost times `scale`, which puts it into the whole units of the cut.

    If `roots_move`, `cost_of_members` gives what the `members` cost as one part with its best root.
    """

    def __init__(self, *, roots_move: bool = False) -> None:
        self.scale, self.roots_move, self.members = 1.0, roots_move, vector[i32]()

    def of(self, v: i32, part: i32) -> i32:
        return cython.cast(i32, min(self.cost(v, part) * self.scale + 0.5, DEAREST))

    def of_members(self) -> i64:
        return cython.cast(i64, min(self.cost_of_members() * self.scale, DEAREST * self.members.size()))

    def cost(self, v: i32, part: i32) -> f64:
        return 0

    def cost_of_members(self) -> f64:
        return 0
