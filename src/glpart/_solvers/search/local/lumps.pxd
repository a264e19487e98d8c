cimport cython
from glpart._native.random cimport Random
from glpart._native.types cimport ConstI32s, f64, i32, i64
from glpart._solvers.search.parts cimport Parts

@cython.final
cdef class Lumps:
    cdef Parts parts
    cdef Random random
    cdef ConstI32s nests
    cdef i32 rows

    cdef bint detach(self, i32 v, i32 taker) noexcept nogil
    cdef bint gather(self, i32 v, i64 row, i32 most, f64 heaviest) noexcept nogil
    cdef i32 size(self) noexcept nogil
