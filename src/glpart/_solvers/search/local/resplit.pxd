cimport cython
from glpart._native.random cimport Random
from glpart._native.types cimport I32s, f64, i32, i64
from glpart._solvers.search.parts cimport Parts
from glpart._solvers.search.local.patch cimport Patch
from libcpp.vector cimport vector

@cython.final
cdef class Resplitter:
    cdef Parts parts
    cdef Random random
    cdef Patch patch
    # For each place in the tree: the loads of its subtree, the vertices there that must stay, and the new label.
    cdef vector[i64] sums, held_below
    cdef vector[i32] new_label
    # The parts that miss their ranges, among stale entries.
    cdef vector[i32] off
    cdef I32s is_listed
    cdef i32 branching
    # What the re-splits so far have added to the score, and by how much a proposed one typically changes it.
    cdef f64 cost, stake

    cdef bint all_in_range(self) noexcept nogil
    cdef i32 next_part(self) noexcept nogil
    cdef void enlist(self, i32 part) noexcept nogil
    cdef i32 pair_with(self, i32 part) noexcept nogil
    cdef void resplit(self, i32 part, f64 temperature, f64 heat) noexcept nogil
    cdef bint is_rooted(self, i32 part, i32 other) noexcept nogil
    cdef void sum_subtrees(self, i32 part, i32 other) noexcept nogil
    cdef f64 choose_edge(self, i32 part, i32 other, f64 allowed) noexcept nogil
    cdef f64 redraw(self) noexcept nogil
    cdef f64 energy(self, i32 part, i32 measure, i64 load) noexcept nogil
