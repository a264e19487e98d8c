from glpart._native.types cimport ConstF64s, F64s, f64, i32, i64
from libcpp.vector cimport vector

cdef class Term:
    cdef f64 total

    cdef f64 rise(self, i32 v, i32 old, i32 new) noexcept nogil
    cdef void move(self, i32 v, i32 old, i32 new) noexcept nogil
    cdef f64 value(self) noexcept nogil

cdef class Sums(Term):
    cdef i64 width
    cdef ConstF64s columns
    cdef F64s sums, trial, costs
    # The parts whose `costs` are out of date.
    cdef vector[i32] changed

    cdef f64 part_cost(self, i32 part) noexcept nogil
    cdef f64 _cost_with(self, i32 part, i32 v, f64 sign) noexcept nogil
    cdef f64 joining(self, i32 v, i32 u) noexcept nogil
