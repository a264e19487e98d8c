cimport cython
from glpart._native.types cimport ConstF64s, ConstI32s, f64, i32, i64
from libcpp.utility cimport pair
from libcpp.vector cimport vector

@cython.final
cdef class Ledger:
    # Each vertex's groups and its weights by their parts in the start, with where its entries begin.
    cdef ConstI32s first_group, groups, first_home, homes
    cdef ConstF64s mass
    # For each group, the parts that it is in and its vertices there.
    cdef vector[vector[pair[i32, i32]]] shares
    cdef i64 splits
    cdef f64 moved, most_moved

    cdef i64 penalty(self) noexcept nogil
    cdef i32 rise(self, i32 v, i32 old, i32 new) noexcept nogil
    cdef void move(self, i32 v, i32 old, i32 new) noexcept nogil
    cdef i32 _count(self, i32 group, i32 part) noexcept nogil
    cdef void _add(self, i32 group, i32 part, i32 change) noexcept nogil
    cdef f64 _staying(self, i32 v, i32 part) noexcept nogil
