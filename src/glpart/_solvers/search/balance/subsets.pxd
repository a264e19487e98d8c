cimport cython
from libcpp.queue cimport priority_queue
from libcpp.utility cimport pair
from libcpp.vector cimport vector
from glpart._native.types cimport i32, i64
from glpart._solvers.search.local.exchange cimport Exchange
from glpart._solvers.search.parts cimport Parts

@cython.final
cdef class Subsets:
    cdef Parts parts
    cdef Exchange exchange
    cdef vector[i32] vertex
    cdef vector[i64] amount, price
    cdef vector[vector[i64]] sums, prices, masks
    cdef vector[pair[i64, i32]] ranked
    cdef priority_queue[pair[i64, i64]] matches

    cdef i64 fit(self, i32 giver, i32 taker, i64 least, i64 most) noexcept nogil
    cdef void _make_moves(self, i64 mask) noexcept nogil
    cdef void _choose_moves(self) noexcept nogil
    cdef void _list_subsets(self, i32 half) noexcept nogil
    cdef void _match(self, i64 least, i64 most) noexcept nogil
