cimport cython
from glpart._native.clock cimport Clock
from glpart._native.random cimport Random
from glpart._native.types cimport ConstI32s, I32s, U8s, i32, i64
from libcpp.utility cimport pair
from libcpp.vector cimport vector

@cython.final
cdef class Patch:
    cdef ConstI32s offsets, heads, label, group
    cdef Clock clock
    cdef Random random
    cdef U8s inside, is_barred
    cdef vector[i32] parts, doors, order, above
    cdef I32s place
    # Edges that leave the tree, within a group and between two: the place of one end, and the other end.
    cdef vector[pair[i32, i32]] inner, outer

    cdef void clear(self) noexcept nogil
    cdef void join(self, i32 part) noexcept nogil
    cdef void gather(self, i32 v, i32 count, i64 part_size) noexcept nogil
    cdef void span(self, i32 start, i32 size, i32 branching) noexcept nogil
    cdef void _reach(self, i32 v, i32 parent) noexcept nogil
