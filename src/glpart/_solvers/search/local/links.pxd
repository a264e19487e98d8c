cimport cython
from libcpp.vector cimport vector
from glpart._native.types cimport ConstI32s, I32s, f64, i32, i64
from glpart._solvers.search.parts cimport Parts

@cython.final
cdef class Links:
    cdef Parts parts
    cdef f64 limit
    cdef ConstI32s groups
    cdef vector[vector[i32]] beside
    cdef I32s outdated, is_linked

    cdef bint must_stop(self) noexcept nogil
    cdef i64 excess(self, i32 part) noexcept nogil
    cdef i64 leeway(self, i32 part, i32 sign) noexcept nogil
    cdef bint _is_open(self, i32 v, i32 u) noexcept nogil
    cdef void update(self, i32 part) noexcept nogil
