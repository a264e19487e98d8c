cimport cython
from libcpp.vector cimport vector
from glpart._native.clock cimport Clock
from glpart._native.types cimport I32s, U8s, i32, i64

@cython.final
cdef class Fan:
    cdef Clock clock
    cdef vector[i32] heads, queue, came_from, used, ends, path, separator, inside, changed
    cdef I32s first, last, before, end_of, steps, anchor
    cdef U8s flags
    cdef i32 source
    cdef i64 budget

    cdef i32 route(self, i32 source, i32 need, i64 budget) noexcept nogil
    cdef void forget_paths(self) noexcept nogil
    cdef void tighten(self) noexcept nogil
    cdef void set_sink(self, i32 v, bint sink) noexcept nogil
    cdef bint is_sink(self, i32 v) noexcept nogil
    cdef void _release(self) noexcept nogil
    cdef bint _is_goal(self, i32 v) noexcept nogil
    cdef void _cut_before(self, i32 v) noexcept nogil
    cdef void _retrace(self) noexcept nogil
    cdef bint _visit(self, i32 v, i32 came_from) noexcept nogil
    cdef bint _search(self, i32 start, bint augment) noexcept nogil
    cdef i32 _exit(self, i32 v) noexcept nogil
    cdef void _augment(self) noexcept nogil
    cdef void _trace(self, i32 end) noexcept nogil
