cimport cython
from glpart._native.random cimport Random
from glpart._native.types cimport I32s, f64, i32, i64
from glpart._solvers.search.parts cimport Parts
from libcpp.utility cimport pair
from libcpp.vector cimport vector

@cython.final
cdef class Resplitter:
    cdef Parts parts
    cdef Random random
    # The tree, with parents before children. A vertex's `place` in `order` is -1 outside it.
    cdef vector[i32] order, above
    cdef I32s place
    # Edges that leave the tree: the place of one end, and the other end.
    cdef vector[pair[i32, i32]] frontier
    # For each place: the loads of its subtree, the roots in it, and the new label.
    cdef vector[i64] sums
    cdef vector[i32] roots_below, new_label
    # The parts that miss their ranges, among stale entries.
    cdef vector[i32] off
    cdef I32s is_listed
    cdef f64 unit
    cdef i32 branching, walk
    # What the moves so far have added to the objective.
    cdef f64 cost

    cdef bint all_in_range(self) noexcept nogil
    cdef i32 next_part(self) noexcept nogil
    cdef void enlist(self, i32 part) noexcept nogil
    cdef i32 neighbour_of(self, i32 part) noexcept nogil
    cdef void resplit(self, i32 part, f64 temperature, f64 rate) noexcept nogil
    cdef void grow_tree(self, i32 start, i32 part, i32 other) noexcept nogil
    cdef void sum_subtrees(self, i32 part, i32 other) noexcept nogil
    cdef f64 choose_edge(self, i32 part, i32 other, f64 allowed) noexcept nogil
    cdef i64 added_cost(self, i32 part, i32 other) noexcept nogil
    cdef i64 change_at_best_root(self, i32 part) noexcept nogil
    cdef void swap_labels(self) noexcept nogil
    cdef f64 energy(self, i32 part, i32 measure, i64 load) noexcept nogil
