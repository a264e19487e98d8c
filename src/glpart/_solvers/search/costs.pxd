cimport cython
from glpart._native.types cimport ConstF64s, ConstI32s, F64s, I32s, f64, i32, i64
from libcpp.vector cimport vector

@cython.final
cdef class Costs:
    cdef object objective
    cdef readonly object roots
    cdef readonly f64 step
    cdef ConstF64s mass, points, centres, beyond
    cdef I32s first, owner
    cdef F64s distance
    cdef f64 scale
    cdef bint any_root
    cdef vector[i32] members

    cdef i32 of(self, i32 v, i32 part) noexcept nogil
    cdef i64 of_members(self) noexcept nogil
    cdef f64 _square(self, i32 v, f64 x, f64 y, f64 z) noexcept nogil
    cdef f64 _travel(self, i32 v, i32 part) noexcept nogil
