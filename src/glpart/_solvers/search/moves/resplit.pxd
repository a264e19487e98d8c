cimport cython
from glpart._native.random cimport Random
from glpart._native.types cimport I32s, f64, i32, i64
from glpart._solvers.search.parts cimport Parts
from glpart._solvers.search.moves.tree cimport Tree
from libcpp.vector cimport vector

@cython.final
cdef class Resplitter:
    cdef Parts parts
    cdef Random random
    cdef Tree tree
    # For each place in the tree: the loads of its subtree, the vertices there that must stay, and the new label.
    cdef vector[i64] sums, held_below
    cdef vector[i32] new_label
    # The parts that miss their ranges, among stale entries.
    cdef vector[i32] off
    cdef I32s is_listed
    cdef f64 unit, saving
    cdef i32 branching, walk
    # What the moves so far have added to the objective.
    cdef f64 cost

    cdef bint all_in_range(self) noexcept nogil
    cdef i32 next_part(self) noexcept nogil
    cdef void enlist(self, i32 part) noexcept nogil
    cdef i32 neighbour_of(self, i32 part) noexcept nogil
    cdef void resplit(self, i32 part, f64 temperature, f64 rate) noexcept nogil
    cdef bint is_rooted(self, i32 part, i32 other) noexcept nogil
    cdef void sum_subtrees(self, i32 part, i32 other) noexcept nogil
    cdef f64 choose_edge(self, i32 part, i32 other, f64 allowed) noexcept nogil
    cdef i64 added_cost(self, i32 part, i32 other) noexcept nogil
    cdef i64 change_at_best_root(self, i32 part) noexcept nogil
    cdef void swap_labels(self) noexcept nogil
    cdef f64 energy(self, i32 part, i32 measure, i64 load) noexcept nogil
