cimport cython
from libcpp.vector cimport vector
from glpart._native.clock cimport Clock
from glpart._native.types cimport ConstF64s, ConstI32s, ConstI64s, ConstU8s, I32s, I64s, StridedI32s, U8s, f64, i32, i64
from glpart._native.random cimport Random
from glpart._solvers.search.score cimport Score

@cython.final
cdef class Parts:
    cdef readonly object level
    cdef readonly Clock clock
    cdef ConstI32s offsets, heads, roots
    cdef StridedI32s strength
    cdef readonly Score score
    cdef ConstI64s weight, lower, upper
    cdef ConstF64s per_typical
    cdef i64 n
    cdef ConstU8s outward, inward, pinned
    cdef bint directed, strict
    cdef i32 k, measures
    cdef I32s label, count, listed_in, mark, near, joined, seen
    cdef I64s load, rank
    cdef vector[vector[i32]] border
    cdef vector[i32] group, queue, leader, waiting, journal_vertex, journal_label
    cdef vector[i64] journal_rank

    cdef void refresh_border(self, i32 part) noexcept nogil
    cdef f64 outside(self, i32 part, i32 measure, i64 load) noexcept nogil
    cdef f64 miss(self, i32 part, i32 first_measure) noexcept nogil
    cdef i32 border_vertex(self, i32 part, Random random) noexcept nogil
    cdef bint settle(self, i64 effort) noexcept nogil
    cdef bint rank_anew(self, i32 part) noexcept nogil
    cdef i32 contact(self, i32 v, i32 part) noexcept nogil
    cdef i64 detach(self, i32 v, i64 effort) noexcept nogil
    cdef f64 move_group(self, i32 part) noexcept nogil
    cpdef i32 step(self, i32 v, i32 part) noexcept nogil
    cdef i64 checkpoint(self) noexcept nogil
    cdef void roll_back(self, i64 checkpoint) noexcept nogil
    cdef void commit(self) noexcept nogil
    cdef void _remember(self, i32 v) noexcept nogil
    cdef void relabel(self, i32 v, i32 part) noexcept nogil
    cdef void _enlist(self, i32 v) noexcept nogil
    cdef bint _find_hanging(self, i64 effort) noexcept nogil
    cdef bint _neighbours_meet(self, i32 v) noexcept nogil
    cdef bint _is_beside_others(self, i32 v, i32 part) noexcept nogil
    cdef i32 _leader(self, i32 piece) noexcept nogil
    cdef bint _find_stranded(self, i32 v, i64 effort) noexcept nogil
    cdef i32 _support(self, i32 v) noexcept nogil
    cdef void _rescue(self) noexcept nogil
