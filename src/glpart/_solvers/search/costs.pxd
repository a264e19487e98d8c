cimport cython
from glpart._native.types cimport ConstF64s, ConstI32s, F64s, I32s, f64, i32

@cython.final
cdef class Costs:
    cdef object objective
    cdef readonly object roots
    cdef readonly f64 step
    cdef ConstF64s mass, points, centres, beyond
    cdef I32s first, owner
    cdef F64s distance
    cdef f64 scale

    cdef i32 of(self, i32 v, i32 part) noexcept nogil
    cdef f64 _travel(self, i32 v, i32 part) noexcept nogil
