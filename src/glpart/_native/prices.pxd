from glpart._native.types cimport f64, i32, i64
from libcpp.vector cimport vector

cdef class Prices:
    cdef public f64 scale
    cdef bint roots_move
    cdef vector[i32] members

    cdef i32 of(self, i32 v, i32 part) noexcept nogil
    cdef i64 of_members(self) noexcept nogil
    cdef f64 cost(self, i32 v, i32 part) noexcept nogil
    cdef f64 cost_of_members(self) noexcept nogil
