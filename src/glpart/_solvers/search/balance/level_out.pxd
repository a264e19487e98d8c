cimport cython
from glpart._native.types cimport ConstF64s, f64, i32, i64
from glpart._solvers.search.local.exchange cimport Exchange
from glpart._solvers.search.local.links cimport Links
from glpart._solvers.search.parts cimport Parts
from libcpp.vector cimport vector

@cython.final
cdef class Leveller:
    cdef Parts parts
    cdef Links links
    cdef Exchange exchange
    cdef ConstF64s target
    cdef vector[i32] snapshot
    cdef i32 patience
    # What the two parts at hand missed their ranges by, before the move.
    cdef f64 missed

    cdef f64 deviation(self, i32 part, i64 change) noexcept nogil
    cdef bint evens(self, i32 giver, i32 taker, i64 before, i64 after) noexcept nogil
    cdef void begin_move(self, i32 giver, i32 taker) noexcept nogil
    cdef bint keep_if_better(self, i32 giver, i32 taker, i64 moved) noexcept nogil
    cdef bint even_out_pairs(self) noexcept nogil
    cdef bint move_singles(self) noexcept nogil
    cdef bint move_single(self, i32 v, i32 giver, i32 taker) noexcept nogil
