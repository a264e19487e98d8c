cimport cython
from glpart._native.types cimport i64

@cython.final
cdef class Clock:
    cdef readonly i64 work
    cdef readonly bint stopped
    cdef readonly object deadline
    cdef i64 next_look
    cdef object error, listener
    # Two threads that count on clocks within one cache line would slow each other down.
    cdef char spacing[128]

    cdef bint spend(self, i64 amount) noexcept nogil
    cdef void look(self) noexcept nogil
