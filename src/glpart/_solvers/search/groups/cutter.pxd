cimport cython
from glpart._native.clock cimport Clock
from glpart._native.random cimport Random
from glpart._native.types cimport ConstF64s, ConstI32s, ConstI64s, ConstU8s, I32s, StridedI32s, f64, i32, i64
from glpart._solvers.search.local.patch cimport Patch
from libcpp.vector cimport vector

@cython.final
cdef class Cutter:
    cdef ConstI32s offsets, heads, anchor, twin
    cdef StridedI32s strength
    cdef ConstI64s weight, lower, upper, knot
    cdef i64 n, k, rows
    # A piece may miss its bounds by `slack` times its row's `step`.
    cdef ConstF64s step
    cdef f64 slack
    cdef i32 branching
    cdef Clock clock
    cdef Random random
    cdef Patch patch
    cdef I32s cluster, home, best_cluster, best_home
    cdef vector[vector[i32]] members, parts
    # The clusters that may change, by their parts. Those in the `patch` are being cut anew.
    cdef vector[i32] active
    # The region's parts that have no anchor, in the order in which pieces take them, and their summed bounds.
    cdef vector[i32] free
    cdef vector[i64] free_bounds
    # The columns of each subtree, and of what has not been cut off.
    cdef vector[i64] sums, rest
    # Each place's piece, each piece's parts, and by how much those pieces would raise the score and the cut.
    cdef vector[i32] piece
    cdef vector[vector[i32]] taken
    cdef i64 gain, added
    cdef i64 score, cut, best_score, best_cut

    cdef void divide_cluster(self, i32 cluster, f64 limit, f64 slack) noexcept nogil
    cdef bint split(self, i32 cluster, i32 tries) noexcept nogil
    cdef bint is_record(self) noexcept nogil
    cdef void cut_region(self, i32 branching) noexcept nogil
    cdef void prepare_sums(self) noexcept nogil
    cdef i32 free_parts_for(self, i64 at, i32 used) noexcept nogil
    cdef void measure_pieces(self) noexcept nogil
    cdef f64 denser(self) noexcept nogil
    cdef void measure_cut(self) noexcept nogil
    cdef void apply(self) noexcept nogil
