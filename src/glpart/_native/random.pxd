cimport cython
from glpart._native.types cimport f64, i32

@cython.final
cdef class Random:
    cdef unsigned long long state
    # As in a clock, it keeps other threads' numbers out of this cache line.
    cdef char spacing[128]

    cdef i32 below(self, i32 bound) noexcept nogil
    cdef f64 uniform(self) noexcept nogil
