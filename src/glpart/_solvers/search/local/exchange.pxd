cimport cython
from libcpp.utility cimport pair
from libcpp.vector cimport vector
from glpart._native.types cimport I64s, U8s, f64, i32, i64
from glpart._solvers.search.parts cimport Parts

@cython.final
cdef class Exchange:
    cdef Parts parts
    cdef i32 giver, taker, pushes
    cdef i64 least, most, effort
    cdef bint guarded
    cdef f64 gained, resolution, others_missed, breach
    cdef I64s gain
    cdef U8s state
    cdef vector[i32] touched, options
    cdef vector[i64] amounts
    cdef vector[vector[pair[i64, i32]]] heaps

    cdef i64 run(self, i32 giver, i32 taker, i64 least, i64 most, i32 patience) noexcept nogil
    cdef i64 trade(self, i32 giver, i32 taker, i64 least, i64 most) noexcept nogil
    cdef void list_options(self, i32 giver, i32 taker, i64 least, i64 most) noexcept nogil
    cdef void make_move(self, i32 v) noexcept nogil
    cdef f64 _others_miss(self) noexcept nogil
    cdef bint harmless(self) noexcept nogil
    cdef void _begin(self, i32 giver, i32 taker, i64 least, i64 most) noexcept nogil
    cdef i64 _miss(self, i64 moved) noexcept nogil
    cdef i32 _other(self, i32 v) noexcept nogil
    cdef i32 _pop(self, i32 side) noexcept nogil
    cdef i64 _steps(self, i32 v) noexcept nogil
    cdef i32 _list(self, i32 v) noexcept nogil
    cdef void _offer(self, i32 v) noexcept nogil
    cdef bint _ready(self, i32 side) noexcept nogil
    cdef i32 _next(self, i64 moved) noexcept nogil
    cdef i64 _detach(self, i32 v) noexcept nogil
    cdef void _move(self) noexcept nogil
